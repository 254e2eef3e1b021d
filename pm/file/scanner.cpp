#include "pm/file/scanner.hpp"

#include <fmt/format.h>

#include <charconv>
#include <utility>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "pm/file/words.hpp"

namespace pmsc::pm {
namespace {

constexpr std::size_t longest_number = 1000;
constexpr int largest_count = 1'000'000'000;

bool is_space(char letter) { return letter == ' ' || letter == '\n' || letter == '\t'; }
bool is_digit(char letter) { return core::is_ascii_digit(letter); }
bool is_in_name(char letter) { return core::is_word_character(letter) || letter == '%'; }
bool is_in_word(char letter) {
  return !is_space(letter) && std::string_view("(){}\":;").find(letter) == std::string_view::npos;
}

}  // namespace

std::size_t Scanner::skip_blanks() {
  while (offset_ < text_.size()) {
    if (text_[offset_] == ';') {
      offset_ = std::min(text_.find('\n', offset_), text_.size());
    } else if (is_space(text_[offset_])) {
      ++offset_;
    } else {
      break;
    }
  }
  return offset_;
}

bool Scanner::sees_name() { return !at_end() && is_in_name(text_[offset_]) && !sees_digit(); }

bool Scanner::sees_digit() { return !at_end() && is_digit(text_[offset_]); }

bool Scanner::accept(std::string_view symbol) {
  if (!sees(symbol)) return false;
  offset_ += symbol.size();
  return true;
}

void Scanner::expect(std::string_view symbol) {
  if (!accept(symbol)) {
    fail(fmt::format("expected '{}'{}", symbol, at_end() ? " before the end of the file" : ""));
  }
}

bool Scanner::accept_name(std::string_view keyword) {
  if (!sees(keyword)) return false;
  const std::size_t end = offset_ + keyword.size();
  if (end < text_.size() && is_in_name(text_[end])) return false;
  offset_ = end;
  return true;
}

bool Scanner::opens(std::string_view keyword) {
  core::check_budget();
  Scanner inside = here();
  if (!inside.accept("(") || !inside.accept_name(keyword)) return false;
  *this = inside;
  return true;
}

void Scanner::open(std::string_view keyword) {
  if (!opens(keyword)) fail(fmt::format("expected '({}'", keyword));
}

std::string_view Scanner::take_while(bool (*belongs)(char), const char* what) {
  core::check_budget();
  const std::size_t start = skip_blanks();
  while (offset_ < text_.size() && belongs(text_[offset_])) ++offset_;
  if (offset_ == start) fail(fmt::format("expected {}", what));
  return text_.substr(start, offset_ - start);
}

std::string_view Scanner::name() {
  if (!sees_name()) fail("expected a name");
  return take_while(is_in_name, "a name");
}

std::string_view Scanner::word() { return take_while(is_in_word, "a word"); }

Integer Scanner::natural() {
  const Scanner start = here();
  const std::string_view digits = take_while(is_digit, "a number");
  if (digits.size() > longest_number) {
    start.fail(fmt::format("this number passes the limit of {} digits", longest_number), {},
               core::Fault::limit);
  }
  return Integer::parse(digits).value();
}

Integer Scanner::integer() { return accept("-") ? -natural() : natural(); }

int Scanner::number(int least) {
  const Scanner start = here();
  const Integer value = integer();
  if (value < least || value > largest_count) {
    start.fail(fmt::format("expected a number from {} to {}", least, largest_count));
  }
  return static_cast<int>(value.to_int64());
}

std::string Scanner::bytes() {
  const Scanner start = here();
  expect("\"");
  std::string result;
  while (offset_ < text_.size() && text_[offset_] != '\n') {
    const std::string_view rest = text_.substr(offset_++);
    if (rest.front() == '"') return result;
    unsigned char code = 0;
    if (rest.front() != '\\') {
      result += rest.front();
    } else if (rest.starts_with("\\\\") || rest.starts_with("\\\"")) {
      result += text_[offset_++];
    } else if (rest.size() >= 4 && rest[1] == 'x' &&
               std::from_chars(rest.data() + 2, rest.data() + 4, code, 16).ptr == rest.data() + 4) {
      result += static_cast<char>(code);
      offset_ += 3;
    } else {
      fail(R"(expected \\, \" or \x and two hexadecimal digits)");
    }
  }
  start.fail("this string does not end on its line");
}

std::string Scanner::text() {
  std::string result = core::to_utf8(bytes());
  std::ranges::replace_if(result, [](unsigned char byte) { return byte < ' '; }, ' ');
  return result;
}

core::Type Scanner::type() {
  const Scanner start = here();
  const auto named = type_named(word());
  if (!named) start.fail("expected a type, such as integer4, real8 or character1*5");
  return *named;
}

core::Type Scanner::type_or(core::Type usual) {
  if (!text_.substr(offset_).starts_with(':')) return usual;
  ++offset_;
  return type();
}

Scanner Scanner::pass() {
  Scanner start = here();
  for (std::size_t depth = 0;;) {
    if (depth > 0) skip_blanks();
    if (offset_ == text_.size()) start.fail("this is not closed before the end of the file");
    const char letter = text_[offset_];
    const bool closes = letter == ')' || letter == '}';
    if (depth == 0 && (closes || is_space(letter) || letter == ';')) break;
    if (letter == '"') {
      bytes();
      continue;
    }
    ++offset_;
    if (letter == '(' || letter == '{') ++depth;
    if (closes && --depth == 0) break;
  }
  if (offset_ == start.offset_) fail("expected a tree or a formula");
  start.passed_end_ = offset_;
  return start;
}

void Scanner::expect_end() const {
  if (offset_ >= passed_end_) return;
  fail("expected a blank or a closing parenthesis here",
       "Blanks separate the items of a list. An operation is written like (R1 + R2).");
}

void Scanner::fail(std::string message, std::string advice, core::Fault fault) const {
  const std::string_view before = text_.substr(0, offset_);
  const std::size_t line_start = before.rfind('\n') + 1;  // 0 if there is none.
  const std::string_view line = text_.substr(line_start, text_.find('\n', offset_) - line_start);
  const core::SourceFile file{*path_, {std::string(line)}};
  core::Diagnostic diagnostic =
      diagnose(fault, {&file, 1, core::count_characters(before.substr(line_start)) + 1},
               std::move(message), std::move(advice));
  diagnostic.line += static_cast<int>(std::ranges::count(before, '\n'));
  throw core::Error(std::move(diagnostic));
}

}  // namespace pmsc::pm
