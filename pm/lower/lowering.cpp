#include "pm/lower/lowering.hpp"

#include <memory>
#include <utility>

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

}  // namespace lowering

std::unique_ptr<Program> lower(const core::Routine& routine, const Options& options) {
  if (routine.refusal) throw core::Error(*routine.refusal);
  auto program = std::make_unique<Program>();
  Graph& graph = program->graph;
  graph.routine = routine.name;
  graph.position = routine.position;
  graph.sources = routine.sources;
  graph.variables = routine.variables;

  lowering::Lowering state{routine, options, *program, graph, graph.forest};
  if (options.probe) state.probe_site = lowering::locate_probe(routine, *options.probe);
  lowering::number_labels(routine.body, state.label_order);
  const lowering::Flow entry = enter(state);
  lower_block(state, routine.body, {entry});
  graph.purity = trace_purity(state);
  assemble(state, *entry.region);
  return program;
}

}  // namespace pmsc::pm
