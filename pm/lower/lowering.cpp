#include "pm/lower/lowering.hpp"

#include <memory>
#include <utility>

#include "pm/calls/claims.hpp"

namespace pmsc::pm {
namespace lowering {

std::string fresh_name(const Lowering& lowering, std::string stem) {
  while (lowering.names.contains(stem)) stem += '_';
  return stem;
}

NodeId emit(Lowering& lowering, Region* region, Node node) {
  const NodeId id = add_node(lowering.graph, std::move(node));
  region->items.emplace_back(Compute{id});
  return id;
}

Tree outcome_of(const Lowering& lowering, const Region* region, NodeId predicate) {
  Forest& forest = lowering.forest;
  return forest.if_predicate(predicate, forest.indices(region->loops), forest.yes(), forest.none());
}

void note_write(Lowering& lowering, Flow& flow, VariableId variable, Tree value) {
  if (lowering.counters.contains(variable)) return;  // A callee may not change it.
  lowering.assigned.insert(variable);
  store(lowering, flow, variable, value);
}

const Region& lower_routine(Lowering& lowering) {
  lowering.graph.variables = lowering.routine.variables;
  lowering.claims = std::make_shared<calls::Claims>();
  number_labels(lowering.routine.body, lowering.label_order);
  const Flow entry = enter(lowering);
  lowering.entry = entry.scalars;
  lower_block(lowering, lowering.routine.body, {entry});
  return *entry.region;
}

}  // namespace lowering

std::unique_ptr<Program> lower(const core::Routine& routine, const Options& options) {
  if (routine.refusal) throw core::Error(*routine.refusal);
  auto program = std::make_unique<Program>();
  Graph& graph = program->graph;
  graph.routine = routine.name;
  graph.position = routine.position;
  graph.sources = routine.sources;

  lowering::Lowering state{routine, options, *program, graph, graph.forest, routine.linker.get()};
  if (options.probe) state.probe_site = lowering::locate_probe(routine, *options.probe);
  const lowering::Region& root = lower_routine(state);
  graph.purity = trace_purity(state);
  assemble(state, root);
  graph.footprints = state.claims;
  return program;
}

}  // namespace pmsc::pm
