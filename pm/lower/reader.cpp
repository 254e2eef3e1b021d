#include "pm/lower/reader.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/calls/results.hpp"
#include "pm/lower/affine.hpp"
#include "pm/lower/calls.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm::lowering {

Formula Reader::formula(const core::Expr& expression) {
  core::check_budget();
  if (const auto* constant = std::get_if<core::Constant>(&expression.node)) {
    return {.type = expression.type, .constant = constant->value};
  }
  if (const auto* call = std::get_if<core::FunctionCall>(&expression.node)) {
    return function_formula(*call, expression.type);
  }
  const auto* operation = std::get_if<core::Operation>(&expression.node);
  if (operation == nullptr) return reference_formula(expression);
  Formula result{.kind = Formula::Kind::operation, .type = expression.type, .op = operation->op};
  result.operands.reserve(operation->operands.size());
  for (const core::Expr& operand : operation->operands) {
    result.operands.push_back(formula(operand));
  }
  return result;
}

Formula Reader::reference_formula(const core::Expr& expression) {
  const core::Reference& reference = reference_in(expression);
  const VariableId variable = reference.variable;
  if (reference.read == 0 && (variable_of(lowering_->graph, variable).parameter ||
                              lowering_->counters.contains(variable))) {
    const Tree value = flow_->scalars.get(variable);
    return {.kind = Formula::Kind::affine, .type = expression.type, .affine = value};
  }
  const Tree where = cell(reference);
  const int port = static_cast<int>(ports_.size());
  ports_.push_back({repeating_ ? 0 : reference.read, expression.source, variable, where});
  return {.kind = Formula::Kind::port, .type = expression.type, .number = port};
}

Formula Reader::function_formula(const core::FunctionCall& call, core::Type type) {
  Formula result{.kind = Formula::Kind::function,
                 .type = type,
                 .name = call.name,
                 .site = call.site,
                 .assumed = call.assumed};
  const bool opaque =
      !call.repeatable || std::ranges::any_of(call.arguments, &core::Argument::whole);
  if (opaque) {
    result.kind = Formula::Kind::call_value;
    result.number = -1;
  }
  calls::CallSite site(*lowering_, *flow_, call.site, call.arguments);
  calls::claim_result(*lowering_, site, type);
  for (std::size_t position = 0; position < call.arguments.size(); ++position) {
    const core::Argument& actual = call.arguments[position];
    if (!opaque && actual.reads) {
      result.operands.push_back(formula(actual.value));
    } else if (!repeating_) {
      argument(site, position);
    }
  }
  return result;
}

void Reader::read_subscripts(const core::Reference& reference) {
  if (repeating_) return;
  for (const core::Expr& subscript : reference.subscripts) formula(subscript);
}

Tree Reader::cell(const core::Reference& reference) {
  read_subscripts(reference);
  return place(reference);
}

Tree Reader::place(const core::Reference& reference) {
  std::vector<Tree> subscripts;
  subscripts.reserve(reference.subscripts.size());
  for (const core::Expr& subscript : reference.subscripts) {
    subscripts.push_back(integer(subscript));
  }
  return tuple_of(pieces_in(*lowering_, flow_->region), subscripts);
}

calls::ArgumentFootprint Reader::argument(calls::CallSite& call, std::size_t position) {
  const core::Argument& argument = call.arguments()[position];
  if (argument.reads && !argument.whole) {
    formula(argument.value);
  } else {
    read_subscripts(reference_in(argument.value));
  }
  calls::ArgumentFootprint footprint = footprint_if_needed(*lowering_, *flow_, call, position);
  if (argument.reads && argument.whole) read_whole(*lowering_, *flow_, call, position, footprint);
  return footprint;
}

NodeId Reader::finish(Node node) {
  node.ports = std::exchange(ports_, {});
  return emit(*lowering_, flow_->region, std::move(node));
}

void Reader::finish_use(const core::Snippet& text) {
  if (!ports_.empty()) finish({.kind = NodeKind::use, .text = text});
}

Tree Reader::integer(const core::Expr& expression) {
  const Tree value = meaning_of(*lowering_, *flow_, expression);
  const bool usable = is_affine(value) || (!flow_->region->dead && is_worth_keeping(value));
  return usable ? value : runtime_integer(expression);
}

Tree Reader::runtime_integer(const core::Expr& expression) {
  if (flow_->region->dead) return lowering_->forest.value({0});  // No run will ever ask.
  std::vector<Available>& available = flow_->available;
  for (const Available& entry : available) {
    if (are_alike(*entry.expression, expression)) return entry.value;
  }
  Reader again(*lowering_, *flow_);
  again.repeating_ = true;
  Node node{.text = expression.source, .formula = again.formula(expression)};
  node.ports = std::move(again.ports_);
  const Var integer = emit_integer(*lowering_, flow_->region, std::move(node));
  note_expression(*lowering_, *flow_, integer, expression);
  const Tree value = lowering_->forest.value({integer});
  if (available.size() == *tuning::available) available.erase(available.begin());
  available.push_back({&expression, value});
  return value;
}

std::vector<std::string> subscript_names(const Lowering& lowering, VariableId array) {
  const std::size_t rank = variable_of(lowering.graph, array).dimensions.size();
  std::vector<std::string> names;
  for (std::size_t dimension = 1; dimension <= rank; ++dimension) {
    names.push_back(fresh_name(lowering, rank == 1 ? "q" : "q" + std::to_string(dimension)));
  }
  return names;
}

CellLoops over_cells(Lowering& lowering, Region* region, const std::vector<std::string>& names,
                     const core::Snippet& source) {
  std::vector<Loop>& loops = lowering.graph.loops;
  Linears cell;
  for (const std::string& name : names) {
    cell.emplace_back(lowering.forest.index(region->loops));
    loops.push_back({.kind = LoopKind::cells,
                     .variable = name,
                     .source = source,
                     .hidden = true,
                     .depth = region->loops,
                     .bounds = lowering.forest.yes()});
    region = lowering.regions.nest(region, static_cast<LoopId>(loops.size() - 1));
  }
  return {region, lowering.forest.value(std::move(cell))};
}

}  // namespace pmsc::pm::lowering
