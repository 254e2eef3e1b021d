#include "query/purity.hpp"

namespace pmsc::query {

void collect_assumed_pure(const pm::Formula& formula, FunctionNames& functions) {
  if (formula.assumed)
    functions.insert(
        {formula.kind != pm::Formula::Kind::function && formula.number >= 0, formula.name});
  for (const pm::Formula& operand : formula.operands) collect_assumed_pure(operand, functions);
}

// The arguments of a function are read by its own node, or by the `use` nodes just before that.
std::map<pm::VariableId, FunctionNames> takers_by_variable(const pm::Graph& graph) {
  std::map<pm::VariableId, FunctionNames> takers;
  std::set<pm::VariableId> given;
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    for (const pm::Port& port : node.ports) given.insert(port.variable);
    FunctionNames functions;
    collect_assumed_pure(node.formula, functions);
    for (const AssumedPure& function : functions) {
      for (const pm::VariableId variable : given) takers[variable].insert(function);
    }
    if (node.kind != pm::NodeKind::use) given.clear();
  }
  return takers;
}

}  // namespace pmsc::query
