#include "report/notation/formula.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/budget.hpp"
#include "query/mapped.hpp"

namespace pmsc::report {
namespace {

using core::Op;

enum Precedence : std::uint8_t {
  equivalence,
  disjunctive,
  conjunctive,
  negation,
  relation,
  concatenation,
  additive,
  multiplicative,
  power,
  primary,
};

Precedence precedence_of(Op op) {
  if (op == Op::add || op == Op::subtract || op == Op::negate) return additive;
  if (op == Op::multiply || op == Op::divide) return multiplicative;
  if (op == Op::power) return power;
  if (op >= Op::less && op <= Op::not_equal) return relation;
  if (op == Op::logical_and) return conjunctive;
  if (op == Op::logical_or) return disjunctive;
  if (op == Op::logical_not) return negation;
  if (op == Op::equivalent || op == Op::not_equivalent) return equivalence;
  return op == Op::concatenate ? concatenation : primary;
}

struct Spelled {
  Phrase phrase;
  int precedence = primary;
};

/// Has it an operator outside all parentheses?
bool is_compound(const Phrase& phrase) {
  int depth = 0;
  return std::ranges::any_of(phrase, [&](const Token& token) {
    depth += static_cast<int>(token.text == "(") - static_cast<int>(token.text == ")");
    return depth == 0 && token.text.find_first_of(" -*/") != std::string::npos;
  });
}

std::string conversion_name(core::Type type) {
  if (type.category == core::Category::real) return type.kind == 8 ? "dble" : "real";
  if (type.category == core::Category::complex) return "cmplx";
  return type.category == core::Category::integer ? "int" : "convert";
}

Spelled spell_formula(const pm::Formula& formula, const OperandRule& operand);

Phrase spell_above(const pm::Formula& formula, int least, const OperandRule& operand) {
  Spelled inner = spell_formula(formula, operand);
  if (inner.precedence >= least) return std::move(inner.phrase);
  return symbol("(") + inner.phrase + symbol(")");
}

Spelled spell_application(std::string function, const pm::Formula& formula,
                          const OperandRule& operand) {
  const auto arguments = mapped(
      formula.operands, [&](const pm::Formula& part) { return formula_phrase(part, operand); });
  return {applied({{Token::Kind::function, std::move(function)}}, arguments)};
}

Spelled spell_operation(const pm::Formula& formula, const OperandRule& operand) {
  const Op op = formula.op;
  const int own = precedence_of(op);
  const std::string sign(core::spelling(op));
  if (own == primary) {
    return spell_application(op == Op::convert ? conversion_name(formula.type) : sign, formula,
                             operand);
  }
  if (formula.operands.size() == 1) {
    return {symbol(op == Op::negate ? "-" : sign + " ") +
                spell_above(formula.operands[0], own + 1, operand),
            own};
  }
  Phrase phrase = spell_above(formula.operands[0], own == power ? own + 1 : own, operand);
  for (std::size_t n = 1; n < formula.operands.size(); ++n) {
    phrase += symbol(own >= multiplicative ? sign : " " + sign + " ");
    phrase += spell_above(formula.operands[n], own + 1, operand);
  }
  return {std::move(phrase), own};
}

Spelled spell_formula(const pm::Formula& formula, const OperandRule& operand) {
  using Kind = pm::Formula::Kind;
  core::check_budget();
  if (formula.kind == Kind::operation) return spell_operation(formula, operand);
  if (formula.kind == Kind::function) return spell_application(formula.name, formula, operand);
  if (formula.kind == Kind::constant) {
    const std::string text = core::literal(formula.constant, formula.type);
    return {code(text), text.starts_with('-') ? additive : primary};
  }
  if (formula.kind == Kind::port || formula.kind == Kind::affine) {
    Phrase phrase = operand(formula);
    const int precedence = is_compound(phrase) ? additive : primary;
    return {std::move(phrase), precedence};
  }
  if (formula.number < 0) return spell_application(formula.name, formula, operand);
  const char* what = formula.kind == Kind::call_writes ? "whether" : "what";
  return {words(fmt::format("{} ", what)) + code(formula.name) +
          words(fmt::format(" writes to its argument {}", formula.number + 1))};
}

}  // namespace

Phrase formula_phrase(const pm::Formula& formula, const OperandRule& operand) {
  return spell_formula(formula, operand).phrase;
}

}  // namespace pmsc::report
