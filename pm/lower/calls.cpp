// A call is its reads and then its writes. Each has an instance for the cells of its footprint. A
// write that may or may not happen there is under the predicate "the call writes this cell".

#include "pm/lower/calls.hpp"

#include <utility>

#include "pm/calls/jottings.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/lower/reader.hpp"
#include "pm/tidy/logic.hpp"

namespace pmsc::pm::lowering {
namespace {

using calls::Access;

/// `condition` may be null, for true.
Region* only_where(Lowering& lowering, Region* region, Tree condition,
                   const core::Snippet& source) {
  if (condition == nullptr || !condition->partial) return region;
  if (is_none(condition)) return lowering.regions.dead_end(region, lowering.forest);
  return region_where(lowering, region, condition, source);
}

/// The summary of the routine itself wants the callee's shapes, with their strides.
calls::Jottings::Use jotted_use(Lowering& lowering, const Flow& flow, calls::CallSite& call,
                                std::size_t position, bool writes) {
  const VariableId array = reference_in(call.arguments()[position].value).variable;
  if (!comes_from_outside(variable_of(lowering.graph, array))) return {array, writes};
  std::string trouble;
  const auto value_of = [&](const core::Expr& operand) {
    return meaning_of(lowering, flow, operand);
  };
  return {array, writes, call.passing(position, value_of, trouble)};
}

void jot(Lowering& lowering, Region* region, calls::Jottings::Use use) {
  lowering.jottings->uses[emit(lowering, region, {.kind = NodeKind::use})] = std::move(use);
}

/// One argument that a call may write.
struct Written {
  std::size_t position = 0;
  Tree cell = nullptr;  ///< Null if the argument is whole.
  calls::ArgumentFootprint footprint;
};

void write_argument(Lowering& lowering, const core::Call& call, const Written& written,
                    const core::Snippet& source, Region* region) {
  Forest& forest = lowering.forest;
  const core::Argument& argument = call.arguments[written.position];
  const VariableId id = reference_in(argument.value).variable;
  const Tree may = written.footprint.cells[Access::may_write];
  const Tree must = may == nullptr ? forest.none() : written.footprint.cells[Access::must_write];
  Node write{.number = argument.write,
             .text = source,
             .formula = {.kind = Formula::Kind::call_value,
                         .type = argument.value.type,
                         .number = static_cast<int>(written.position),
                         .name = call.name,
                         .site = call.site,
                         .assumed = call.assumed},
             .variable = id,
             .cell = written.cell};
  const bool certain = argument.writes == core::Writes::always ||
                       (may != nullptr && entails(forest, may, must, region->context));
  write.footprint = {Footprint::Kind::none, may, written.footprint.remark};
  if (may != nullptr || certain) {
    const bool all = certain || !written.footprint.remark.empty();
    write.footprint.kind = all ? Footprint::Kind::all : Footprint::Kind::within;
  }
  if (argument.whole) {
    const CellLoops loops = over_cells(lowering, region, subscript_names(lowering, id), source);
    write.formula.cell_rank = loops.body->loops - region->loops;
    region = loops.body;
    write.cell = loops.cell;
  }
  region = only_where(lowering, region, may, source);
  if (!certain) {
    const core::Snippet text{argument.value.source.position,
                             call.name + " writes " + variable_of(lowering.graph, id).name};
    Node writes{.kind = NodeKind::predicate, .text = text, .formula = write.formula};
    writes.footprint = {may == nullptr ? Footprint::Kind::none : Footprint::Kind::within, nullptr,
                        may == nullptr ? write.footprint.remark : ""};
    writes.formula.kind = Formula::Kind::call_writes;
    writes.formula.type = {core::Category::logical};
    Region* in_doubt = only_where(lowering, region, negate(forest, must), source);
    const Tree outcome = outcome_of(lowering, region, emit(lowering, in_doubt, std::move(writes)));
    region = region_where(lowering, region, splice(forest, must, forest.yes(), outcome), source);
  }
  emit(lowering, region, std::move(write));
}

}  // namespace

calls::ArgumentFootprint footprint_if_needed(Lowering& lowering, Flow& flow, calls::CallSite& call,
                                             std::size_t position) {
  const core::Argument& argument = call.arguments()[position];
  const bool needed = argument.writes == core::Writes::maybe || (argument.whole && argument.reads);
  if (!needed || lowering.jottings != nullptr) return {};
  return calls::footprint_of(lowering, flow, call, position);
}

void read_whole(Lowering& lowering, Flow& flow, calls::CallSite& call, std::size_t position,
                const calls::ArgumentFootprint& footprint) {
  if (lowering.jottings != nullptr) {
    return jot(lowering, flow.region, jotted_use(lowering, flow, call, position, false));
  }
  const core::Expr& array = call.arguments()[position].value;
  const core::Reference& reference = reference_in(array);
  const CellLoops loops = over_cells(lowering, flow.region,
                                     subscript_names(lowering, reference.variable), array.source);
  const Tree cells = footprint.cells[Access::may_read];
  Node read{.kind = NodeKind::use,
            .text = array.source,
            .ports = {{reference.read, array.source, reference.variable, loops.cell}}};
  if (cells != nullptr) read.footprint = {Footprint::Kind::within, cells};
  emit(lowering, only_where(lowering, loops.body, cells, array.source), std::move(read));
}

void lower_call(Lowering& lowering, const core::Call& call, const core::Snippet& source,
                Flow& flow) {
  Reader reader(lowering, flow);
  calls::CallSite site(lowering, flow, call.site, call.arguments);
  std::vector<Written> written;
  for (std::size_t position = 0; position < call.arguments.size(); ++position) {
    const core::Argument& argument = call.arguments[position];
    calls::ArgumentFootprint footprint = reader.argument(site, position);
    if (argument.writes == core::Writes::never) continue;
    const Tree cell = argument.whole ? nullptr : reader.place(reference_in(argument.value));
    written.push_back({position, cell, std::move(footprint)});
  }
  reader.finish_use(source);
  for (const Written& each : written) {
    if (lowering.jottings != nullptr && each.cell == nullptr) {
      jot(lowering, flow.region, jotted_use(lowering, flow, site, each.position, true));
    } else {
      write_argument(lowering, call, each, source, flow.region);
    }
  }
  for (const Written& each : written) {
    if (each.footprint.cells[Access::may_write] == lowering.forest.none()) continue;
    note_write(lowering, flow, reference_in(call.arguments[each.position].value).variable, nullptr);
  }
}

}  // namespace pmsc::pm::lowering
