#include "parser/text/statement_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "parser/text/lines.hpp"

namespace pmsc::parser {
namespace {

constexpr std::size_t longest_statement_text = 100'000;
constexpr std::size_t most_statements_of_a_file = 500'000;
constexpr std::size_t deepest_brackets = 500;
constexpr int largest_statement_label = 99'999;

[[noreturn]] void stray_character(char32_t character, Position where) {
  throw Error(Fault::invalid, where,
              fmt::format("the character U+{:04X} may stand only in a comment or a string",
                          static_cast<unsigned>(character)),
              "Retype it in ASCII: word processors replace quotes and minus signs.");
}

/// Can a Hollerith constant follow this text? None does in `real*8 h` or `do 10 h = 1, n`.
bool may_precede_hollerith(std::string_view text) {
  if (text.ends_with(' ')) text.remove_suffix(1);
  std::string_view marks = "(,/=.";
  if (text.starts_with("data")) marks = "(,/*";
  if (text.starts_with("write(") || text.starts_with("write (")) marks = "(,/=.)";
  if (text.starts_with("format(") || text.starts_with("format (")) marks = "(,/:)x'\"";
  return !text.empty() && marks.find(text.back()) != std::string_view::npos;
}

}  // namespace

void StatementBuilder::add(char32_t character, Position where) {
  if (in_literal()) {
    add_to_literal(character, where);
  } else if (is_blank_character(character)) {
    if (!blank_) blank_ = where;
  } else if (character < ' ' || character > '~') {
    stray_character(character, where);
  } else if (character == ';') {
    end_statement();
  } else if (current_.text.empty() && is_ascii_digit(character) && !(label_start_ && blank_)) {
    add_label_digit(character, where);
  } else {
    add_code(lower_case(static_cast<char>(character)), where);
  }
}

void StatementBuilder::add_label_digit(char32_t digit, Position where) {
  if (!label_start_) label_start_ = where;
  blank_.reset();
  current_.label = (current_.label * 10) + static_cast<int>(digit - '0');
  if (current_.label > largest_statement_label) {
    throw Error(Fault::invalid, *label_start_, "a label has at most five digits");
  }
}

void StatementBuilder::add_to_literal(char32_t character, Position where) {
  std::string bytes;
  append_utf8(bytes, character);
  for (const char byte : bytes) append(byte, where);
  if (quote_ != 0) {
    if (bytes.front() == quote_) quote_ = 0;  // A doubled quote opens the literal again.
    return;
  }
  if (character == '\'') append('\'', where);
  if (--hollerith_left_ == 0) append('\'', where);
}

void StatementBuilder::add_code(char character, Position where) {
  if (character == 'h' && (fixed_form_ || !blank_) && start_hollerith()) return;
  if (blank_ && !fixed_form_ && !current_.text.empty()) append(' ', *blank_);
  append(character, where);
  if (character == '\'' || character == '"') {
    quote_ = character;
    literal_start_ = where;
  }
  match_bracket(character);
}

/// If the text ends with the count of a Hollerith constant, replaces that by an opening quote.
bool StatementBuilder::start_hollerith() {
  constexpr std::size_t most_digits = 4;
  std::string& text = current_.text;
  const std::size_t start = text.find_last_not_of("0123456789") + 1;
  const std::size_t digits = text.size() - start;
  if (digits == 0 || digits > most_digits) return false;
  if (!may_precede_hollerith(std::string_view(text).substr(0, start))) return false;
  hollerith_left_ = std::stoul(text.substr(start));
  if (hollerith_left_ == 0) return false;
  literal_start_ = current_.positions[start];
  text.resize(start);
  current_.positions.resize(start);
  current_.after_blank.resize(start);
  append('\'', literal_start_);
  return true;
}

void StatementBuilder::match_bracket(char character) {
  const Position where = current_.positions.back();
  if (character == '(' || character == '[') {
    open_brackets_.push_back(current_.text.size() - 1);
    if (open_brackets_.size() > deepest_brackets) {
      throw Error(
          Fault::limit, where,
          fmt::format("parentheses are nested beyond the limit of {} levels", deepest_brackets),
          "Split the expression into several statements.");
    }
  } else if (character == ')' || character == ']') {
    const char opening = character == ')' ? '(' : '[';
    if (open_brackets_.empty() || current_.text[open_brackets_.back()] != opening) {
      throw Error(Fault::invalid, where,
                  fmt::format("expected a '{}' to match this '{}'", opening, character));
    }
    open_brackets_.pop_back();
  }
}

void StatementBuilder::append(char byte, Position where) {
  if (current_.text.size() == longest_statement_text) {
    throw Error(
        Fault::limit, current_.positions.front(),
        fmt::format("this statement exceeds the limit of {} characters", longest_statement_text),
        "Split it into several statements.");
  }
  current_.after_blank.push_back(fixed_form_ && blank_ && !current_.text.empty());
  current_.text += byte;
  current_.positions.push_back(where);
  blank_.reset();
}

void StatementBuilder::end_statement() {
  if (in_literal()) {
    throw Error(Fault::invalid, literal_start_,
                quote_ != 0 ? fmt::format("expected a closing {} for this string", quote_)
                            : "this Hollerith constant is shorter than its count");
  }
  if (!open_brackets_.empty()) {
    const char opening = current_.text[open_brackets_.back()];
    throw Error(
        Fault::invalid, current_.positions[open_brackets_.back()],
        fmt::format("expected a '{}' to close this '{}'", opening == '(' ? ')' : ']', opening),
        fixed_form_ ? "A line that continues a statement needs a mark in column 6."
                    : "If the statement goes on, end the line with '&'.");
  }
  if (label_start_ && current_.text.empty()) {
    throw Error(Fault::invalid, *label_start_, "expected a statement after this label");
  }
  if (label_start_ && current_.label == 0) {
    throw Error(Fault::invalid, *label_start_, "a label cannot be zero");
  }
  if (!current_.text.empty() && finished_.size() == most_statements_of_a_file) {
    throw Error(
        Fault::limit, current_.positions.front(),
        fmt::format("the file exceeds the limit of {} statements", most_statements_of_a_file),
        "Split it into smaller files.");
  }
  check_budget();
  current_.fixed_form = fixed_form_;
  if (!current_.text.empty()) finished_.push_back(std::exchange(current_, {}));
  label_start_.reset();
  blank_.reset();
}

std::vector<StatementText> StatementBuilder::finish() && {
  end_statement();
  return std::move(finished_);
}

}  // namespace pmsc::parser
