// Gives names, operators, subscripts and calls their meaning.

#include "parser/names/term.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/intrinsics.hpp"

namespace pmsc::parser::names {
namespace {

using Kind = Term::Kind;

constexpr std::array<std::pair<std::string_view, Op>, 22> binary_operators{{
    {"+", Op::add},
    {"-", Op::subtract},
    {"*", Op::multiply},
    {"/", Op::divide},
    {"**", Op::power},
    {"//", Op::concatenate},
    {"<", Op::less},
    {".lt.", Op::less},
    {"<=", Op::less_equal},
    {".le.", Op::less_equal},
    {">", Op::greater},
    {".gt.", Op::greater},
    {">=", Op::greater_equal},
    {".ge.", Op::greater_equal},
    {"==", Op::equal},
    {".eq.", Op::equal},
    {"/=", Op::not_equal},
    {".ne.", Op::not_equal},
    {".and.", Op::logical_and},
    {".or.", Op::logical_or},
    {".eqv.", Op::equivalent},
    {".neqv.", Op::not_equivalent},
}};

[[noreturn]] void refuse_operator(const Node& word) {
  unsupported(word,
              fmt::format("pmsc knows no procedure that defines {} for these operands", word.text));
}

std::optional<Op> binary_operator(const Node& word) {
  if (word.text == ".xor.") return Op::not_equivalent;
  for (const auto& [text, op] : binary_operators) {
    if (text == word.text) return op;
  }
  return std::nullopt;
}

/// No procedure can redefine an operator for operands that Fortran's own takes, so this comes
/// first.
std::optional<Term> defined_operator(const Node& node, const Node& word,
                                     const std::vector<Term>& operands, const Scope& scope) {
  std::optional<Term> call = defined_operation(node, operator_name(word.text), operands, scope);
  if (!call && (operands.front().derived != nullptr || operands.back().derived != nullptr)) {
    refuse_operator(word);
  }
  return call;
}

void require_number(const Term& term) {
  if (term.type.category <= Category::complex) return;
  invalid(*term.node, fmt::format("expected a number, but this is {}", type_name(term.type)));
}

Term unary_term(const Node& node, const Scope& scope) {
  std::vector<Term> operands = terms(analyse_any(node[1], scope));
  if (auto call = defined_operator(node, node[0], operands, scope)) return *std::move(call);
  Term operand = std::move(operands[0]);
  const Type type = operand.type;
  if (node[0].text == ".not.") {
    require(operand, Category::logical);
    return operation_term(Op::logical_not, type, terms(std::move(operand)), node);
  }
  if (node[0].text.size() > 1) refuse_operator(node[0]);
  require_number(operand);
  if (node[0].text == "-") return operation_term(Op::negate, type, terms(std::move(operand)), node);
  operand.parenthesized = true;
  return operand;
}

Term text_operation(Op op, Term left, Term right, const Node& node) {
  require(left, Category::character);
  require(right, Category::character);
  const bool known = left.type.length >= 0 && right.type.length >= 0;
  const std::int64_t sum = std::int64_t{left.type.length} + right.type.length;
  const Type joined{Category::character, 1, known && sum < 1 << 30 ? static_cast<int>(sum) : -1};
  return operation_term(op, op == Op::concatenate ? joined : default_logical,
                        terms(std::move(left), std::move(right)), node);
}

Term binary_term(const Node& node, const Scope& scope) {
  std::vector<Term> operands;
  for (const std::size_t side : {0U, 2U}) operands.push_back(analyse_any(node[side], scope));
  if (auto call = defined_operator(node, node[1], operands, scope)) return *std::move(call);
  if (!binary_operator(node[1])) refuse_operator(node[1]);
  const Op op = *binary_operator(node[1]);
  Term left = std::move(operands[0]);
  Term right = std::move(operands[1]);
  const bool compares = is_comparison(op);
  if (op == Op::concatenate || (compares && left.is(Category::character))) {
    return text_operation(op, std::move(left), std::move(right), node);
  }
  for (const Term* operand : {&left, &right}) {
    if (op >= Op::logical_and) {
      require(*operand, Category::logical);
    } else {
      require_number(*operand);
    }
  }
  const Type type = common_type(left.type, right.type);
  if (compares && op < Op::equal && type.category == Category::complex) {
    invalid(node[1], "complex numbers have no order");
  }
  const bool integer_exponent = op == Op::power && right.is(Category::integer);
  if (!integer_exponent) right = converted(std::move(right), type);
  return operation_term(op, compares ? default_logical : type,
                        terms(converted(std::move(left), type), std::move(right)), node);
}

Term group_term(const Node& node, const Scope& scope) {
  if (node.children.size() > 2) invalid(node[2], "expected ')'");
  Term first = analyse_any(node[0], scope);
  if (node.children.size() == 1) {
    first.parenthesized = true;
    return first;
  }
  Term second = analyse(node[1], scope);
  require_number(first);
  require_number(second);
  const Type part{Category::real,
                  common_type(common_type(first.type, default_real), second.type).kind};
  return operation_term(
      Op::make_complex, {Category::complex, part.kind},
      terms(converted(std::move(first), part), converted(std::move(second), part)), node);
}

Term named_term(const Node& name, const Scope& scope) {
  const Symbol* symbol = lookup(scope, name.text);
  if (symbol == nullptr) {
    if (scope.missing_module) throw Error(*scope.missing_module);
    invalid(name, fmt::format("'{}' is not declared before this point", name.text));
  }
  if (symbol->role != Symbol::Role::variable && symbol->role != Symbol::Role::constant) {
    invalid(name, fmt::format("expected a value, but '{}' is a procedure", name.text));
  }
  return symbol_term(*symbol, name);
}

Term optional_integer(const Node& node, const Scope& scope) {
  return node.present() ? analyse_scalar(node, scope, Category::integer) : Term{};
}

Term subscript_term(const Node& node, const Scope& scope) {
  if (node.is(Tag::range)) {
    Term triplet{Kind::triplet, &node, default_integer, 1};
    for (const Node& part : node.children)
      triplet.operands.push_back(optional_integer(part, scope));
    if (integer_value(triplet[2]) == 0) invalid(node[2], "the stride of a section cannot be zero");
    return triplet;
  }
  Term subscript = analyse(node, scope);
  if (subscript.is(Category::real)) unsupported(node, "a real subscript is not supported");
  require(subscript, Category::integer);
  if (subscript.rank > 1) invalid(node, "expected a subscript of rank 0 or 1");
  return subscript;
}

Term element_term(const Node& node, const Scope& scope) {
  Term array = named_term(node[0], scope);
  return subscripted(std::move(array), subscript_terms(node[1], scope), node);
}

Term substring_term(const Node& node, const Scope& scope) {
  Term text = analyse(node[0], scope);
  const Node& range = node[1].children.size() == 1 ? node[1][0] : node[1];
  if (!text.is(Category::character) || !range.is(Tag::range) || range[2].present()) {
    invalid(node[1], "expected no parentheses here, or a substring such as (2:n) of a text");
  }
  Term first = optional_integer(range[0], scope);
  Term last = optional_integer(range[1], scope);
  if (!first.present()) first = constant_term(std::int64_t{1}, default_integer, range);
  if (!last.present()) last = length_term(text, range);
  Type type{Category::character, 1, -1};
  const std::optional<std::int64_t> from = integer_value(first);
  const std::optional<std::int64_t> to = integer_value(last);
  if (from > 0 && to && *to < 1 << 30)
    type.length = static_cast<int>(*to < *from ? 0 : *to - *from + 1);
  if (range[0].present() && range[0].text == range[1].text) type.length = 1;
  return operation_term(Op::substring, type,
                        terms(std::move(text), std::move(first), std::move(last)), node);
}

Term statement_function_term(const Node& node, const Scope& scope) {
  const Symbol& function = *lookup(scope, node[0].text);
  const auto& formals = function.formals->symbols;
  if (node.line <= function.definition->line) {
    invalid(node,
            fmt::format("the statement function '{}' is not yet defined here", function.name));
  }
  if (formals.size() != node[1].children.size()) {
    invalid(node, fmt::format("'{}' takes {} arguments", function.name, formals.size()));
  }
  Term term{Kind::statement_function, &node, type_of(function, position(node))};
  term.symbol = &function;
  for (std::size_t i = 0; i < formals.size(); ++i) {
    const Type type = type_of(formals[i], formals[i].position);
    term.operands.push_back(converted(analyse_scalar(node[1][i], scope, type.category), type));
  }
  return term;
}

Term applied_term(const Node& node, const Scope& scope) {
  if (node[0].is(Tag::component)) {
    if (std::optional<Term> part = component_term(node, scope)) return *std::move(part);
  }
  switch (meaning_of(scope, node)) {
    case Applied::array:
      return element_term(node, scope);
    case Applied::substring:
      return substring_term(node, scope);
    case Applied::statement_function:
      return statement_function_term(node, scope);
    case Applied::intrinsic:
      return analyse_intrinsic(node, scope);
    case Applied::function:
      break;
  }
  return analyse_call(node, scope, true);
}

/// An item of an array constructor. The first item decides `type`, unless it is given.
Term constructor_item(const Node& node, const Scope& scope, std::optional<Type>& type) {
  const std::size_t control = syntax::implied_do_control(node);
  if (control == 0) {
    Term item = analyse_any(node, scope);
    if (!type) type = item.type;
    if (item.derived != nullptr) return item;
    return converted(std::move(item), *type);
  }
  Term loop{Kind::implied_do, &node, default_integer, 1};
  loop.own_scope = index_scope(node[control][0], scope);
  loop.symbol = &loop.own_scope->symbols.front();
  loop.operands = terms(optional_integer(node[control][1], scope),
                        optional_integer(node[control + 1], scope), Term{});
  if (control + 2 < node.children.size())
    loop.operands[2] = optional_integer(node[control + 2], scope);
  if (integer_value(loop[2]) == 0) invalid(node[control + 2], "the step of a loop cannot be zero");
  for (std::size_t i = 0; i < control; ++i) {
    loop.operands.push_back(constructor_item(node[i], *loop.own_scope, type));
  }
  return loop;
}

Term constructor_term(const Node& node, const Scope& scope) {
  std::optional<Type> type;
  const bool of_objects = node[0].is(Tag::name) && !node[1].children.empty();
  if (node[0].present() && !of_objects) type = declared_type(node[0], scope);
  if (type && type->length < 0) {
    unsupported(node[0], "an array constructor whose length is not a constant is not supported");
  }
  Term term{Kind::constructor, &node, default_integer, 1};
  for (const Node& item : node[1].children) {
    term.operands.push_back(constructor_item(item, scope, type));
  }
  if (!type) invalid(node, "expected a type, as in [integer ::], in an empty array constructor");
  term.type = *type;
  for (const Term& item : term.operands) {
    if (item.derived != nullptr) term.derived = item.derived;
    const auto is_object = [](const Term& part) { return part.derived != nullptr; };
    if (item.is(Kind::implied_do) && std::ranges::any_of(item.operands, is_object)) {
      unsupported(node, "an implied DO of values of derived type is not supported");
    }
  }
  return term;
}

}  // namespace

std::vector<Term> subscript_terms(const Node& list, const Scope& scope) {
  std::vector<Term> subscripts;
  for (const Node& item : list.children) subscripts.push_back(subscript_term(item, scope));
  return subscripts;
}

Term analyse(const Node& node, const Scope& scope) {
  Term term = analyse_any(node, scope);
  if (term.derived != nullptr) unsupported(node, "a value of derived type is not supported here");
  return term;
}

Term analyse_any(const Node& node, const Scope& scope) {
  check_budget();
  switch (node.tag) {
    case Tag::name:
      return named_term(node, scope);
    case Tag::number:
    case Tag::boz:
    case Tag::string:
    case Tag::logical:
      return analyse_literal(node, scope);
    case Tag::unary:
      return unary_term(node, scope);
    case Tag::binary:
      return binary_term(node, scope);
    case Tag::group:
      return group_term(node, scope);
    case Tag::apply:
      return applied_term(node, scope);
    case Tag::constructor:
      return constructor_term(node, scope);
    case Tag::component:
      return *component_term(node, scope);
    default:
      invalid(node, "expected an expression");
  }
}

Term analyse_scalar(const Node& node, const Scope& scope, Category category) {
  Term term = analyse(node, scope);
  require(term, category);
  if (term.rank != 0)
    invalid(node, fmt::format("expected a scalar, but this has rank {}", term.rank));
  return term;
}

std::shared_ptr<Scope> index_scope(const Node& name, const Scope& outer) {
  auto scope = std::make_shared<Scope>();
  nest(*scope, outer);
  const Symbol* shadowed = lookup(outer, name.text);
  const std::optional<Type> type = shadowed != nullptr ? known_type(*shadowed) : std::nullopt;
  Symbol& index = declare(*scope, name);
  index.is_index = true;
  index.type = type && type->category == Category::integer ? *type : default_integer;
  return scope;
}

}  // namespace pmsc::parser::names
