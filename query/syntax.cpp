#include "query/syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <string_view>
#include <utility>

#include "parser/parser.hpp"
#include "query/spelling.hpp"
#include "query/subject.hpp"

namespace pmsc::query {
namespace {

using core::Op;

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
  return !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
         std::ranges::all_of(text, [](unsigned char letter) {
           return std::isalnum(letter) != 0 || letter == '_' || letter == '$' || letter == '%';
         });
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

/// `values` are those of the names that references index.
std::optional<pm::Linear> affine(const core::Expr& expr, const pm::Linears& values,
                                 pm::Forest& forest) {
  if (const auto* constant = std::get_if<core::Constant>(&expr.node)) {
    const auto* number = std::get_if<std::int64_t>(&constant->value);
    return number != nullptr ? std::optional<pm::Linear>(*number) : std::nullopt;
  }
  if (const auto* reference = std::get_if<core::Reference>(&expr.node)) {
    return values[static_cast<std::size_t>(reference->variable)];
  }
  const auto* operation = std::get_if<core::Operation>(&expr.node);
  if (operation == nullptr) return std::nullopt;
  pm::Linears operands;
  for (const core::Expr& operand : operation->operands) {
    const auto value = affine(operand, values, forest);
    if (!value) return std::nullopt;
    operands.push_back(*value);
  }
  const pm::Linear& left = operands.front();
  const pm::Linear& right = operands.back();
  if (operation->op == Op::convert) return left;
  if (operation->op == Op::negate) return -left;
  if (operation->op == Op::add) return left + right;
  if (operation->op == Op::subtract) return left - right;
  if (operation->op == Op::multiply && left.is_constant()) return left.constant() * right;
  if (operation->op == Op::multiply && right.is_constant()) return right.constant() * left;
  if (operation->op == Op::divide && right.is_constant() && right.constant().sign() > 0) {
    return forest.floor(left, right.constant());
  }
  return std::nullopt;
}

/// A name that means nothing yet becomes one more of `vars`.
pm::Linear meaning_of(const std::string& symbol, pm::Graph& graph, std::vector<std::string>& vars) {
  auto var = std::ranges::find(vars, symbol);
  if (var == vars.end()) {
    if (graph.settings.contains(symbol)) return graph.settings.at(symbol);
    for (const pm::VariableId parameter : graph.parameters) {
      if (pm::variable_of(graph, parameter).name == symbol)
        return graph.forest.parameter(parameter);
    }
    var = vars.insert(var, symbol);
  }
  return graph.forest.index(static_cast<int>(var - vars.begin()));
}

}  // namespace

Query parse_query(const std::string& text) {
  Query query;
  std::string rest = squeezed(text);
  if (const std::size_t at = rest.find('@'); at != std::string::npos) {
    const std::string place = rest.substr(at + 1);
    query.place = place == "end" ? Query::Place::end : Query::Place::line;
    query.line = positive_number(place).value_or(0);
    if (place != "end" && query.line == 0)
      bad_query(text, "a line number or 'end' must follow '@'");
    rest.erase(at);
  }
  query.percent = rest.starts_with('%');
  if (query.percent) rest.erase(0, 1);
  query.head = rest.substr(0, rest.find('('));
  if (!is_name(query.head)) bad_query(text, "it must start with an id or a variable's name");
  if (query.head.size() < rest.size()) {
    const auto arguments = split_arguments(std::string_view(rest).substr(query.head.size()));
    if (!arguments) bad_query(text, "its parentheses or commas do not match");
    query.arguments = *arguments;
  }
  return query;
}

std::string reference_text(const Query& query) {
  if (query.arguments.empty()) return query.head;
  return fmt::format("{}({})", query.head, fmt::join(query.arguments, ","));
}

std::optional<int> id_number(const Query& query, char letter,
                             std::span<const core::Variable> variables) {
  const bool is_variable = std::ranges::count(variables, query.head, &core::Variable::name) > 0;
  if (query.head[0] != letter || (is_variable && !query.percent)) return std::nullopt;
  return positive_number(std::string_view(query.head).substr(1));
}

Iteration iteration_of(const Query& query, pm::Graph& graph, pm::NodeId node) {
  const std::vector<std::string>& context = pm::node_of(graph, node).context;
  if (query.arguments.empty())
    return {context, graph.forest.indices(static_cast<int>(context.size()))};
  if (query.arguments.size() != context.size()) {
    std::string id = query.head;
    id[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(id[0])));
    throw NoMatch(core::Fault::invalid, pm::node_of(graph, node).text.position,
                  fmt::format("{} has {} {}, and the query gives {}", id, context.size(),
                              context.size() == 1 ? "index" : "indices", query.arguments.size()),
                  context.empty() ? fmt::format("It is in no loop: ask for {}.", id)
                                  : fmt::format("Ask for {}({}).", id, fmt::join(context, ",")));
  }
  return arguments_of(query, graph, context);
}

Iteration arguments_of(const Query& query, pm::Graph& graph, std::vector<std::string> vars) {
  Iteration iteration{.vars = std::move(vars)};
  for (const std::string& argument : query.arguments) {
    std::vector<std::string> symbols;
    const core::Expr expr = parser::parse_integer_expression(argument, symbols);
    pm::Linears values;
    for (const std::string& symbol : symbols)
      values.push_back(meaning_of(symbol, graph, iteration.vars));
    const auto value = affine(expr, values, graph.forest);
    if (!value) bad_query(reference_text(query), fmt::format("'{}' is not affine", argument));
    iteration.at.push_back(*value);
  }
  return iteration;
}

}  // namespace pmsc::query
