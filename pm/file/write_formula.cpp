#include "pm/file/write_formula.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/budget.hpp"

namespace pmsc::pm {
namespace {

constexpr int formula_indent = 6;

/// The shortest text that reads back as the same number, and never as an integer.
std::string real_word(double value, int kind) {
  if (std::isnan(value)) return "+nan";
  if (std::isinf(value)) return value < 0 ? "-inf" : "+inf";
  const std::string digits =
      kind == 4 ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string type_suffix(core::Type type, core::Type usual) {
  return type == usual ? "" : ":" + type_word(type);
}

std::string constant_word(const core::Value& value, core::Type type) {
  using core::Category;
  if (const auto* integer = std::get_if<std::int64_t>(&value)) {
    return std::to_string(*integer) + type_suffix(type, {});
  }
  if (const auto* logical = std::get_if<bool>(&value)) {
    return (*logical ? ".true." : ".false.") + type_suffix(type, {Category::logical});
  }
  if (const auto* real = std::get_if<double>(&value)) {
    return real_word(*real, type.kind) + type_suffix(type, {Category::real, 8});
  }
  if (const auto* complex = std::get_if<std::complex<double>>(&value)) {
    return real_word(complex->real(), type.kind) + "," + real_word(complex->imag(), type.kind) +
           type_suffix(type, {Category::complex, 8});
  }
  const std::string& text = *std::get<core::Text>(value);
  return quoted_bytes(text) +
         type_suffix(type, {Category::character, 1, static_cast<int>(text.size())});
}

class FormulaWriter {
 public:
  FormulaWriter(std::string& out, std::span<const Operand> operands, TreeWriter& trees)
      : out_(&out), operands_(operands), trees_(&trees) {}

  void write(const Formula& formula) {
    core::check_budget();
    switch (formula.kind) {
      case Formula::Kind::constant:
        *out_ += constant_word(formula.constant, formula.type);
        return;
      case Formula::Kind::port:
        port(formula);
        return;
      case Formula::Kind::affine:
        affine(formula);
        return;
      case Formula::Kind::operation:
        operation(formula);
        return;
      case Formula::Kind::function:
        prefix(fmt::format("{}:{} {} {}", formula.assumed ? "assumed-function" : "function",
                           type_word(formula.type), quoted_bytes(formula.name), formula.site),
               formula);
        return;
      case Formula::Kind::call_value:
      case Formula::Kind::call_writes:
        call(formula);
        return;
    }
  }

 private:
  void port(const Formula& formula) {
    const Operand& operand = operands_[static_cast<std::size_t>(formula.number)];
    const std::string name = operand.name + type_suffix(formula.type, operand.type);
    if (formula.operands.empty()) {
      *out_ += name;
    } else {
      prefix("element " + name, formula);
    }
  }

  void affine(const Formula& formula) {
    const bool bare = formula.affine->kind == VertexKind::value && formula.type == core::Type() &&
                      (formula.affine->mask & (floor_bit | runtime_bit)) == 0;
    if (!bare) *out_ += "(affine" + type_suffix(formula.type, {}) + " ";
    trees_->write(formula.affine, formula_indent);
    if (!bare) *out_ += ')';
  }

  void operation(const Formula& formula) {
    const std::string word =
        std::string(core::spelling(formula.op)) +
        type_suffix(formula.type, usual_result(formula.op, formula.operands.front().type));
    if (!is_infix(formula.op) || formula.operands.size() != 2) {
      prefix(word, formula);
      return;
    }
    *out_ += '(';
    write(formula.operands[0]);
    *out_ += " " + word + " ";
    write(formula.operands[1]);
    *out_ += ')';
  }

  void call(const Formula& formula) {
    prefix(fmt::format("{}{}:{} {} {} {} {}", formula.assumed ? "assumed-" : "",
                       formula.kind == Formula::Kind::call_value ? "call-value" : "call-writes",
                       type_word(formula.type), quoted_bytes(formula.name), formula.site,
                       formula.number, formula.cell_rank),
           formula);
  }

  void prefix(const std::string& head, const Formula& formula) {
    *out_ += "(" + head;
    for (const Formula& operand : formula.operands) {
      *out_ += ' ';
      write(operand);
    }
    *out_ += ')';
  }

  std::string* out_;
  std::span<const Operand> operands_;
  TreeWriter* trees_;
};

}  // namespace

void write_formula(std::string& out, const Formula& formula, std::span<const Operand> operands,
                   TreeWriter& trees) {
  FormulaWriter(out, operands, trees).write(formula);
}

Formula formula_of_bound(const core::Expr& bound) {
  core::check_budget();
  Formula formula{.type = bound.type};
  const auto add = [&](const core::Expr& operand) {
    formula.operands.push_back(formula_of_bound(operand));
  };
  if (const auto* constant = std::get_if<core::Constant>(&bound.node)) {
    formula.constant = constant->value;
  } else if (const auto* reference = std::get_if<core::Reference>(&bound.node)) {
    formula.kind = Formula::Kind::port;
    formula.number = reference->variable;
    for (const auto& subscript : reference->subscripts) add(subscript);
  } else if (const auto* operation = std::get_if<core::Operation>(&bound.node)) {
    formula.kind = Formula::Kind::operation;
    formula.op = operation->op;
    for (const auto& operand : operation->operands) add(operand);
  } else {
    const auto& call = std::get<core::FunctionCall>(bound.node);
    formula.kind = Formula::Kind::function;
    formula.name = call.name;
    formula.site = call.site;
    formula.assumed = call.assumed;
    for (const auto& argument : call.arguments) add(argument.value);
  }
  return formula;
}

}  // namespace pmsc::pm
