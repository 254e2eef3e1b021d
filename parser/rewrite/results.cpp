// The result of a function that gives an array or a structure is a temporary that the call writes.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "parser/rewrite/passing.hpp"

namespace pmsc::parser::rewrite {
namespace {

/// Works out the declared bounds of a result in the caller, from the arguments of the call.
class ResultShape {
 public:
  ResultShape(Builder& builder, const Term& call, const std::vector<Argument>& arguments)
      : builder_(builder),
        call_(call),
        result_(*call.callee->declared->result_variable),
        arguments_(arguments) {}

  /// Nothing if only the callee can tell.
  std::optional<std::vector<Axis>> axes() {
    std::vector<Axis> axes;
    for (const names::Bounds& bounds : result_.bounds) {
      if (bounds.upper == nullptr) return std::nullopt;
      const std::optional<Expr> lower = bounds.lower != nullptr ? bound(*bounds.lower) : integer(1);
      const std::optional<Expr> upper = bound(*bounds.upper);
      if (!lower || !upper) return std::nullopt;
      axes.push_back({*lower, *upper});
    }
    return axes;
  }

 private:
  std::optional<Expr> bound(const Node& node) {
    try {
      return value(names::analyse_scalar(node, *result_.scope, Category::integer));
    } catch (const Error& error) {
      if (error.diagnostic().fault != Fault::unsupported) throw;
      return std::nullopt;
    }
  }

  std::optional<Expr> value(const Term& term) {
    if (term.is(Term::Kind::constant)) return constant(term.value, term.type);
    if (term.is(Term::Kind::variable))
      return term.operands.empty() ? scalar_given(*term.symbol) : std::nullopt;
    if (term.is(Term::Kind::intrinsic) && term.intrinsic == names::Intrinsic::size)
      return size_given(term);
    if (!term.is(Term::Kind::operation) || !term.is(Category::integer)) return std::nullopt;
    std::vector<Expr> operands;
    for (const Term& operand : term.operands) {
      std::optional<Expr> part = value(operand);
      if (!part) return std::nullopt;
      operands.push_back(*std::move(part));
    }
    if (term.op == Op::convert) return convert(std::move(operands[0]), term.type);
    if (operands.size() == 2 && term.op <= Op::divide)
      return convert(binary(term.op, operands[0], operands[1]), term.type);
    return operation(term.op, term.type, std::move(operands));
  }

  [[nodiscard]] const Argument* argument_for(const Symbol& symbol) const {
    const Symbol& dummy = root_of(symbol);
    if (dummy.scope != result_.scope || dummy.dummy < 0 || dummy.allocatable) return nullptr;
    const std::string key = symbol.name.substr(dummy.name.size());
    const auto found = std::ranges::find_if(arguments_, [&](const Argument& argument) {
      return argument.actual.dummy == dummy.dummy && argument.actual.part.value_or("") == key;
    });
    return found == arguments_.end() ? nullptr : &*found;
  }

  std::optional<Expr> scalar_given(const Symbol& symbol) {
    const Argument* argument = argument_for(symbol);
    if (argument == nullptr || argument->whole || argument->value.type != symbol.type)
      return std::nullopt;
    Expr copy = argument->value;
    bool calls = false;
    Visitor hide{.expression = [&](Expr& part, bool) {
      if (auto* reference = std::get_if<Reference>(&part.node)) reference->read = 0;
      calls = calls || std::holds_alternative<FunctionCall>(part.node);
    }};
    walk(copy, hide);
    return calls ? std::nullopt : std::optional(std::move(copy));
  }

  std::optional<Expr> size_given(const Term& inquiry) {
    const Term& array = inquiry[0];
    if (!is_whole(array) || array.symbol->owner != nullptr || !array.symbol->bounds[0].colon)
      return std::nullopt;
    const Argument* argument = argument_for(*array.symbol);
    if (argument == nullptr || !argument->whole || !argument->actual.is_variable)
      return std::nullopt;
    std::vector<Axis> axes;
    for (const Range& range : argument->actual.section) {
      if (range.count) axes.push_back({integer(1), *range.count});
    }
    const VariableId variable = std::get<Reference>(argument->value.node).variable;
    for (int d = 0; argument->actual.section.empty() && d < array.rank; ++d) {
      if (std::ssize(builder_.slot(variable).variable.dimensions) != array.rank)
        return std::nullopt;
      axes.push_back(builder_.whole_axis(variable, static_cast<std::size_t>(d), *call_.node));
    }
    if (std::ssize(axes) != array.rank) return std::nullopt;
    return convert(builder_.inquire(inquiry, axes, integer_value(inquiry[1]).value_or(0)),
                   inquiry.type);
  }

  Builder& builder_;
  const Term& call_;
  const Symbol& result_;
  const std::vector<Argument>& arguments_;
};

Term structure_result(Builder& builder, const Term& call,
                      const std::optional<std::vector<Axis>>& axes, const std::string& name,
                      std::vector<Argument>& list) {
  const bool allocatable = call.callee->declared->result_variable->allocatable;
  if (!axes && !allocatable)
    unsupported(*call.node, "the shape of this array of structures cannot be told");
  require_harmless_finals(builder, call.derived, *call.node);
  const std::vector<Axis> unset(static_cast<std::size_t>(call.rank), {integer(1), integer(0)});
  Term result = temporary(builder, call, axes.value_or(unset), name, allocatable);
  result.dummy = Actual::result;
  pass_object(builder, result, {{}, {}, {false, true, true}}, list);
  return result;
}

}  // namespace

Term receive_result(Builder& builder, const Term& call, std::vector<Argument>& list) {
  const std::string name = call.callee->declared->name + "_result";
  std::optional<std::vector<Axis>> axes = ResultShape(builder, call, list).axes();
  if (call.derived != nullptr) return structure_result(builder, call, axes, name, list);
  const std::vector<Axis> unset(static_cast<std::size_t>(call.rank), {integer(1), integer(0)});
  Term result = temporary(builder, call, axes.value_or(unset), name);
  const VariableId array = builder.variable_of(*result.symbol, *call.node);
  const auto receive = [&](Expr target, bool whole) -> Actual& {
    target.source = snippet(*call.node);
    list.push_back({std::move(target), whole, false, whole ? Writes::maybe : Writes::always});
    return list.back().actual = {Actual::result, true};
  };
  receive(builder.reference(array), true);
  for (int d = 0; !axes && d < call.rank; ++d) {
    const Expr size = builder.reference(builder.hidden(names::default_integer, "size_" + name));
    builder.slot(array).axes[static_cast<std::size_t>(d)].last = size;
    receive(size, false).part = fmt::format(":size{}", d + 1);
  }
  return result;
}

}  // namespace pmsc::parser::rewrite
