#include "query/syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <string_view>

#include "core/text/characters.hpp"
#include "parser/parser.hpp"
#include "query/mapped.hpp"
#include "query/spelling.hpp"

namespace pmsc::query {
namespace {

[[noreturn]] void bad_query(const std::string& text, const std::string& why) {
  throw core::Error(core::Fault::invalid, {},
                    fmt::format("cannot read the query '{}': {}", text, why),
                    "Queries look like R3, R3(i,1), a(j-1), a, a(k)@12 or a(k)@end.");
}

std::optional<int> positive_number(std::string_view digits) {
  int number = 0;
  const auto [rest, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (error != std::errc() || rest != digits.data() + digits.size() || number < 1) return {};
  return number;
}

bool is_name(std::string_view text) {
  return !text.empty() && core::is_ascii_letter(text[0]) &&
         std::ranges::all_of(text, [](char c) { return core::is_word_character(c) || c == '%'; });
}

/// Splits `(a,f(b,c))` at its own commas. Nothing if it is not one such list.
std::optional<std::vector<std::string>> split_arguments(std::string_view list) {
  if (list == "()") return std::vector<std::string>();
  std::vector<std::string> parts(1);
  int depth = 1;
  for (const char letter : list.substr(1)) {
    if (depth == 0) return std::nullopt;
    depth += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (letter == ',' && depth == 1) {
      parts.emplace_back();
    } else if (depth > 0) {
      parts.back() += letter;
    }
  }
  if (depth != 0 || std::ranges::count(parts, "") > 0) return std::nullopt;
  return parts;
}

/// Splits `a(i)%b(j)` at each `%` outside parentheses.
std::vector<std::string> split_steps(std::string_view designator) {
  std::vector<std::string> steps(1);
  int depth = 0;
  for (const char letter : designator) {
    depth += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (letter == '%' && depth == 0) {
      steps.emplace_back();
    } else {
      steps.back() += letter;
    }
  }
  return steps;
}

}  // namespace

Query parse_query(const std::string& text) {
  Query query;
  std::string rest = squeezed(text);
  if (const std::size_t at = rest.find('@'); at != std::string::npos) {
    const std::string moment = rest.substr(at + 1);
    query.moment = moment == "end" ? Query::Moment::end : Query::Moment::line;
    query.line = positive_number(moment).value_or(0);
    if (moment != "end" && query.line == 0)
      bad_query(text, "a line number or 'end' must follow '@'");
    rest.erase(at);
  }
  query.percent = rest.starts_with('%');
  if (query.percent) rest.erase(0, 1);
  query.spelled = rest;
  // The cell `a(i)%b(j)` is `(i, j)` of the variable `a%b`.
  for (const std::string& step : split_steps(rest)) {
    const std::string name = step.substr(0, step.find('('));
    if (!is_name(name)) bad_query(text, "it must start with an id or a variable's name");
    query.head += query.head.empty() ? name : '%' + name;
    if (name.size() == step.size()) continue;
    const auto arguments = split_arguments(std::string_view(step).substr(name.size()));
    if (!arguments) bad_query(text, "its parentheses or commas do not match");
    query.arguments.insert(query.arguments.end(), arguments->begin(), arguments->end());
  }
  try {
    query.expressions = mapped(query.arguments, parse_expression);
  } catch (const core::Error& error) {
    query.no_expressions = error.diagnostic();
  }
  return query;
}

pm::OpenExpr parse_expression(const std::string& text) {
  pm::OpenExpr parsed{.text = text};
  parsed.expr = parser::parse_integer_expression(text, parsed.names);
  return parsed;
}

const std::vector<pm::OpenExpr>& expressions_of(const Query& query) {
  if (query.no_expressions) throw core::Error(*query.no_expressions);
  return query.expressions;
}

std::string reference_text(const Query& query) {
  if (query.arguments.empty()) return query.head;
  if (query.spelled.find(")%") != std::string::npos) return query.spelled;
  return fmt::format("{}({})", query.head, fmt::join(query.arguments, ","));
}

std::optional<int> id_number(const Query& query, char letter,
                             std::span<const core::Variable> variables) {
  const bool is_variable = std::ranges::count(variables, query.head, &core::Variable::name) > 0;
  if (query.head[0] != letter || (is_variable && !query.percent)) return std::nullopt;
  return positive_number(std::string_view(query.head).substr(1));
}

}  // namespace pmsc::query
