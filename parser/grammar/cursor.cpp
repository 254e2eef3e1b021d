#include "parser/grammar/cursor.hpp"

#include <algorithm>

namespace pmsc::parser::grammar {
namespace {

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_name_part(char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '$'; }
char peek(std::string_view text, std::size_t i) { return i < text.size() ? text[i] : '\0'; }

std::size_t skip_while(std::string_view text, std::size_t i, bool (*wanted)(char)) {
  while (wanted(peek(text, i))) ++i;
  return i;
}

std::size_t skip_kind(std::string_view text, std::size_t i) {
  const bool has_kind = peek(text, i) == '_' && is_name_part(peek(text, i + 1));
  return has_kind ? skip_while(text, i, is_name_part) : i;
}

std::size_t skip_exponent(std::string_view text, std::size_t i) {
  const char letter = peek(text, i);
  if (letter != 'e' && letter != 'd' && letter != 'q') return i;
  const std::size_t figures = i + (peek(text, i + 1) == '+' || peek(text, i + 1) == '-' ? 2 : 1);
  return is_digit(peek(text, figures)) ? skip_while(text, figures, is_digit) : i;
}

}  // namespace

void Cursor::record(Tag tag, Mark from) {
  from.offset = std::min(from.offset, here.offset);
  tape->records.resize(here.nodes);
  tape->records.push_back({tag, from, here.offset});
  ++here.nodes;
}

bool Cursor::fail(Expectation expectation) const {
  const std::size_t offset = next_token();
  if (offset > tape->furthest) {
    tape->furthest = offset;
    tape->expected.clear();
  }
  if (offset == tape->furthest) tape->expected.push_back(expectation);
  return false;
}

bool Cursor::take_token(std::string_view token) {
  if (!rest().starts_with(token)) return false;
  consume(token.size());
  return true;
}

bool Cursor::take_keyword(std::string_view keyword) {
  const std::string_view text = rest();
  std::size_t length = 0;
  for (const char c : keyword) {
    if (peek(text, length) == c) {
      ++length;
    } else if (c != ' ') {
      return false;
    }
  }
  if (!tape->fixed_form && is_name_part(peek(text, length))) return false;
  consume(length);
  return true;
}

std::size_t scan_name(std::string_view text) {
  // What starts with `_` is no name of Fortran's, but may be a macro that was not defined.
  const std::size_t underscores = std::min(text.find_first_not_of('_'), text.size());
  return is_letter(peek(text, underscores)) ? skip_while(text, 0, is_name_part) : 0;
}

std::size_t scan_digits(std::string_view text) { return skip_while(text, 0, is_digit); }

std::size_t scan_number(std::string_view text) {
  std::size_t length = scan_digits(text);
  if (length == 0 && !(peek(text, 0) == '.' && is_digit(peek(text, 1)))) return 0;
  // The dot of `1.eq.n` belongs to the operator.
  if (peek(text, length) == '.' && scan_dotted(text.substr(length)) == 0) {
    length = skip_while(text, length + 1, is_digit);
  }
  return skip_kind(text, skip_exponent(text, length));
}

std::size_t scan_string(std::string_view text) {
  const char quote = peek(text, 0);
  if (quote != '\'' && quote != '"') return 0;
  std::size_t length = 0;
  while (peek(text, length) == quote) {
    const std::size_t end = text.find(quote, length + 1);
    if (end == std::string_view::npos) return 0;
    length = end + 1;
  }
  return length;
}

std::size_t scan_kinded_string(std::string_view text) {
  const std::size_t prefix = skip_while(text, 0, is_name_part);
  if (prefix < 2 || text[prefix - 1] != '_') return 0;
  const std::size_t quoted = scan_string(text.substr(prefix));
  return quoted == 0 ? 0 : prefix + quoted;
}

std::size_t scan_boz(std::string_view text) {
  const char base = peek(text, 0);
  if (base != 'b' && base != 'o' && base != 'z' && base != 'x') return 0;
  const std::size_t figures = scan_string(text.substr(1));
  return figures == 0 ? 0 : figures + 1;
}

std::size_t scan_logical(std::string_view text) {
  if (!text.starts_with(".true.") && !text.starts_with(".false.")) return 0;
  return skip_kind(text, scan_dotted(text));
}

std::size_t scan_dotted(std::string_view text) {
  if (peek(text, 0) != '.') return 0;
  const std::size_t end = skip_while(text, 1, is_letter);
  return end > 1 && peek(text, end) == '.' ? end + 1 : 0;
}

std::size_t scan_cosubscripts(std::string_view text) {
  const std::size_t end = peek(text, 0) == '[' ? text.find(']') : std::string_view::npos;
  return end == std::string_view::npos ? 0 : end + 1;
}

std::size_t scan_parentheses(std::string_view text) {
  if (peek(text, 0) != '(') return 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size();) {
    if (text[i] == '(') ++depth;
    if (text[i] == ')' && --depth == 0) return i + 1;
    i += std::max<std::size_t>(1, scan_string(text.substr(i)));
  }
  return 0;
}

}  // namespace pmsc::parser::grammar
