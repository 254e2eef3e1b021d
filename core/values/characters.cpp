#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/diagnostic.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

constexpr std::size_t longest_character_value = 1'000'000;

/// Cuts the text to a length, or pads it with blanks.
Value text_of_length(std::string text, std::size_t length) {
  if (length > longest_character_value) {
    throw Error(
        Fault::limit, {},
        fmt::format("a character value exceeds the limit of {} bytes", longest_character_value));
  }
  text.resize(length, ' ');
  return std::make_shared<const std::string>(std::move(text));
}

Value whole_text(const std::string& text) { return text_of_length(text, text.size()); }

Value substring_of(const std::string& text, std::int64_t first, std::int64_t last) {
  if (last < first) return whole_text("");
  if (first < 1 || std::cmp_greater(last, text.size())) {
    throw Error(
        Fault::invalid, {},
        fmt::format("substring ({}:{}) is outside a value of length {}", first, last, text.size()));
  }
  return text_of_length(text.substr(static_cast<std::size_t>(first - 1)),
                        static_cast<std::size_t>(last - first + 1));
}

int compare_padded(std::string a, std::string b) {
  const std::size_t length = std::max(a.size(), b.size());
  a.resize(length, ' ');
  b.resize(length, ' ');
  return a.compare(b);
}

std::size_t searched_text(Op op, const std::string& text, const std::string& wanted, bool back) {
  if (op == Op::index) return back ? text.rfind(wanted) : text.find(wanted);
  if (op == Op::scan) return back ? text.find_last_of(wanted) : text.find_first_of(wanted);
  return back ? text.find_last_not_of(wanted) : text.find_first_not_of(wanted);
}

Value repeated_text(const std::string& text, std::int64_t copies) {
  if (copies < 0) throw Error(Fault::invalid, {}, "REPEAT is given a negative count");
  std::string all;
  for (; copies > 0 && !text.empty() && all.size() <= longest_character_value; --copies)
    all += text;
  return whole_text(all);
}

}  // namespace

Value apply_to_characters(Op op, Type result, Operands operands) {
  const auto integer = [&](std::size_t index) {
    return operand<std::int64_t>(op, operands, index);
  };
  const auto text = [&](std::size_t index) -> const std::string& {
    return *operand<Text>(op, operands, index);
  };
  if (op == Op::character) return whole_text({static_cast<char>(integer(0))});
  const std::string& a = text(0);
  if (is_comparison(op)) return compare_by(op, compare_padded(a, text(1)), 0);
  const std::size_t trimmed = a.find_last_not_of(' ') + 1;  // npos + 1 is 0, as for INDEX below.
  switch (op) {
    case Op::convert:
      if (result.category != Category::character) wrong_operands(op);
      return text_of_length(a,
                            result.length < 0 ? a.size() : static_cast<std::size_t>(result.length));
    case Op::concatenate:
      return whole_text(a + text(1));
    case Op::substring:
      return substring_of(a, integer(1), integer(2));
    case Op::resize:
      return text_of_length(a, static_cast<std::size_t>(std::max<std::int64_t>(integer(1), 0)));
    case Op::len:
      return static_cast<std::int64_t>(a.size());
    case Op::len_trim:
      return static_cast<std::int64_t>(trimmed);
    case Op::trim:
      return text_of_length(a, trimmed);
    case Op::adjustl:
      return text_of_length(a.substr(std::min(a.find_first_not_of(' '), a.size())), a.size());
    case Op::adjustr:
      return text_of_length(std::string(a.size() - trimmed, ' ') + a, a.size());
    case Op::ichar:
      return std::int64_t{static_cast<unsigned char>(a.empty() ? ' ' : a.front())};
    case Op::index:
    case Op::scan:
    case Op::verify: {
      const bool back = operands.size() > 2 && operand<bool>(op, operands, 2);
      return static_cast<std::int64_t>(searched_text(op, a, text(1), back) + 1);
    }
    case Op::repeat:
      return repeated_text(a, integer(1));
    case Op::min:
    case Op::max: {
      const bool first = (compare_padded(a, text(1)) < 0) == (op == Op::min);
      return text_of_length(first ? a : text(1), std::max(a.size(), text(1).size()));
    }
    default:
      wrong_operands(op);
  }
}

}  // namespace pmsc::core
