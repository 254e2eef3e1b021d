// Scalar expressions and conditions.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "parser/rewrite/objects.hpp"
#include "parser/rewrite/pointers.hpp"

namespace pmsc::parser::rewrite {
namespace {

void note_free_variables(Builder& builder, const Term& term) {
  if (term.is(Term::Kind::variable) && !builder.bound.contains(term.symbol)) {
    builder.slot(builder.variable_of(*term.symbol, *term.node)).variable.in_statement_function =
        true;
  }
  for (const Term& operand : term.operands) note_free_variables(builder, operand);
}

Expr expand_statement_function(Builder& builder, const Term& call) {
  const Symbol& function = *call.symbol;
  std::vector<Expr> values;
  for (const Term& actual : call.operands) values.push_back(builder.once(scalar(builder, actual)));
  for (std::size_t i = 0; i < values.size(); ++i) {
    builder.bound.insert_or_assign(&function.formals->symbols[i], std::move(values[i]));
  }
  const Node& definition = (*function.definition)[1];
  const Term body = converted(names::analyse(definition, *function.formals), call.type);
  if (body.rank > 0) invalid(definition, "expected a scalar");
  builder.count_statement();
  Expr result = scalar(builder, body);
  note_free_variables(builder, body);
  if (!std::holds_alternative<Reference>(result.node)) result.source = snippet(*call.node);
  return result;
}

Expr scalar_operation(Builder& builder, const Term& term) {
  if (term.op == Op::len) {
    Expr length = length_of(builder, term[0]);
    length.source = snippet(*term.node);
    return length;
  }
  Operation applied{term.op};
  applied.operands.reserve(term.operands.size());
  for (const Term& operand : term.operands) applied.operands.push_back(scalar(builder, operand));
  return {std::move(applied), term.type, snippet(*term.node)};
}

Condition term_condition(Builder& builder, const Term& term);

void add_operands(Builder& builder, const Term& term, Op op, Condition& junction) {
  check_budget();
  if (!term.is(Term::Kind::operation) || term.op != op) {
    junction.operands.push_back(term_condition(builder, term));
    return;
  }
  for (const Term& operand : term.operands) add_operands(builder, operand, op, junction);
}

Condition term_condition(Builder& builder, const Term& term) {
  Condition condition;
  const Op op = term.is(Term::Kind::operation) ? term.op : Op::equal;
  if (op == Op::convert) return term_condition(builder, term[0]);
  if (op == Op::logical_and || op == Op::logical_or) {
    condition.kind = op == Op::logical_and ? Condition::Kind::all : Condition::Kind::any;
    add_operands(builder, term, op, condition);
  } else if (op == Op::logical_not) {
    condition.kind = Condition::Kind::negation;
    condition.operands.push_back(term_condition(builder, term[0]));
  } else {
    condition.prelude = builder.collect([&] { condition.test = scalar(builder, term); });
  }
  return condition;
}

}  // namespace

Expr designate(Builder& builder, const Term& variable) {
  Reference reference{builder.variable_of(*variable.symbol, *variable.node)};
  for (const Term& subscript : variable.operands)
    reference.subscripts.push_back(scalar(builder, subscript));
  Snippet text = snippet(*variable.node);
  text.text += variable.suffix;
  return {std::move(reference), variable.type, std::move(text)};
}

Expr as_read(Expr reference, const Term& variable) {
  if (variable.symbol->role != Symbol::Role::constant && !variable.symbol->temporary) {
    std::get<Reference>(reference.node).read = source_order(*variable.node);
  }
  return reference;
}

Expr scalar(Builder& builder, const Term& term) {
  check_budget();
  switch (term.kind) {
    case Term::Kind::constant:
      return {Constant{term.value}, term.type, snippet(*term.node)};
    case Term::Kind::variable:
      if (const auto formal = builder.bound.find(term.symbol); formal != builder.bound.end()) {
        return formal->second;
      }
      return contents_of(builder, as_read(designate(builder, term), term));
    case Term::Kind::operation:
      return scalar_operation(builder, term);
    case Term::Kind::statement_function:
      return expand_statement_function(builder, term);
    case Term::Kind::call:
      return function_call(builder, term);
    default: {
      if (term.intrinsic == names::Intrinsic::allocated) return allocation_status(builder, term);
      Expr result = intrinsic_view(builder, term).element({});
      result.source = snippet(*term.node);
      return result;
    }
  }
}

Expr scalar(Builder& builder, const Node& node, Category category) {
  if (!has_open_choice(builder, node)) {
    return scalar(builder, names::analyse_scalar(node, *builder.scope, category));
  }
  std::optional<Expr> kept;
  for_each_choice(builder, node, [&] {
    Expr value = scalar(builder, node, category);
    if (!kept) kept = builder.reference(builder.hidden(value.type, "tmp"));
    builder.assign(*kept, std::move(value));
  });
  kept->source = snippet(node);
  return *kept;
}

Condition condition_of(Builder& builder, const Node& node) {
  if (has_open_choice(builder, node)) {
    Condition condition;
    condition.prelude =
        builder.collect([&] { condition.test = scalar(builder, node, Category::logical); });
    return condition;
  }
  return term_condition(builder, names::analyse_scalar(node, *builder.scope, Category::logical));
}

bool is_substring(const Term& term) {
  return term.is(Term::Kind::operation) && term.op == Op::substring && !term.parenthesized;
}

bool is_assignable(Builder& builder, const Term& term) {
  if (is_substring(term)) return is_assignable(builder, term[0]);
  return term.is(Term::Kind::variable) && !term.parenthesized &&
         term.symbol->role == Symbol::Role::variable &&
         (term.symbol->intent != Intent::in || term.symbol->indirect) &&
         !builder.bound.contains(term.symbol) &&
         builder.slot(builder.variable_of(*term.symbol, *term.node)).loops == 0;
}

void require_assignable(Builder& builder, const Term& term) {
  if (is_assignable(builder, term)) return;
  if (is_substring(term)) require_assignable(builder, term[0]);
  const Node& node = *term.node;
  if (term.is(Term::Kind::call) && term.callee->external) {
    invalid(node, fmt::format("expected a variable, but '{}' is not an array", term.callee->name));
  }
  if (!term.is(Term::Kind::variable) || term.parenthesized ||
      term.symbol->role != Symbol::Role::variable) {
    invalid(node, "expected a variable that can be given a value");
  }
  invalid(node,
          fmt::format(
              term.symbol->intent == Intent::in
                  ? fmt::runtime("'{}' is INTENT(IN), and cannot be changed")
                  : fmt::runtime("'{}' is a DO variable, and cannot be changed inside its loop"),
              term.symbol->name));
}

}  // namespace pmsc::parser::rewrite
