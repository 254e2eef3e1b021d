#include "pm/file/words.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>

namespace pmsc::pm {
namespace {

constexpr std::array<std::string_view, 5> category_words{"integer", "real", "complex", "logical",
                                                         "character"};
constexpr int longest_character_type = 1 << 20;

bool is_kind_of(core::Category category, int kind) {
  if (category == core::Category::character) return kind == 1 || kind == 4;
  if (category == core::Category::real || category == core::Category::complex) {
    return kind == 4 || kind == 8 || kind == 10 || kind == 16;
  }
  return kind == 1 || kind == 2 || kind == 4 || kind == 8 || kind == 16;
}

}  // namespace

std::string type_word(core::Type type) {
  std::string word(word_for(type.category, category_words));
  word += std::to_string(type.kind);
  if (type.category == core::Category::character) {
    word += type.length < 0 ? "*" : "*" + std::to_string(type.length);
  }
  return word;
}

std::optional<core::Type> type_named(std::string_view word) {
  const char* end = word.data() + word.size();
  for (std::size_t n = 0; n < category_words.size(); ++n) {
    if (!word.starts_with(category_words.at(n))) continue;
    core::Type type{.category = static_cast<core::Category>(n)};
    const char* rest =
        std::from_chars(word.data() + category_words.at(n).size(), end, type.kind).ptr;
    if (rest != end && type.category == core::Category::character) {
      type.length = -1;
      std::from_chars(rest + 1, end, type.length);
    }
    if (is_kind_of(type.category, type.kind) && type.length <= longest_character_type &&
        type_word(type) == word) {
      return type;
    }
  }
  return std::nullopt;
}

core::Type usual_result(core::Op op, core::Type first_operand) {
  const bool compares = op >= core::Op::less && op <= core::Op::not_equal;
  return compares ? core::Type{.category = core::Category::logical} : first_operand;
}

bool is_infix(core::Op op) {
  return op != core::Op::negate && op != core::Op::logical_not &&
         std::isalpha(static_cast<unsigned char>(core::spelling(op).front())) == 0;
}

std::string quoted_bytes(std::string_view bytes) {
  std::string text = "\"";
  for (const char byte : bytes) {
    if (byte == '"' || byte == '\\') text += '\\';
    if (byte >= ' ' && byte <= '~') {
      text += byte;
    } else {
      text += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
    }
  }
  return text + '"';
}

}  // namespace pmsc::pm
