#include "supercompiler/retreat.hpp"

#include <unordered_map>

#include "parser/budget.hpp"

namespace pmsc::supercompiler {

System question_system(const Task& task, pm::Context context) {
  Definition question{.context = context};
  for (const std::string& name : task.question.vars) {
    question.parameters.push_back({static_cast<int>(question.parameters.size()), name});
  }
  return {std::move(question)};
}

Parameter parameter_for(const pm::Node& node, std::size_t position, int number) {
  return {number, node.context[position], true};
}

System plain_equations(const Task& task) {
  pm::Graph& graph = task.workspace.graph;
  System system = question_system(task, sre::context_of(graph, task.question));
  system[0].tree = sre::first_step(graph, task.question);
  std::unordered_map<pm::NodeId, int> functions;
  const auto as_call = [&](pm::Tree leaf) {
    if (!is_unfoldable(task, leaf)) return leaf;
    const auto [entry, fresh] = functions.emplace(leaf->target, static_cast<int>(system.size()));
    if (fresh) {
      const pm::Node& node = pm::node_of(graph, leaf->target);
      Definition equation{.context = node.domain->context};
      if (equation.context == nullptr) equation.context = pm::everywhere(graph.forest);
      for (std::size_t n = 0; n < leaf->args.size(); ++n) {
        equation.parameters.push_back(parameter_for(node, n, static_cast<int>(n)));
      }
      equation.tree = task.workspace.unfolder.step(graph.forest.node(
          leaf->target, graph.forest.indices(static_cast<int>(leaf->args.size()))));
      system.push_back(std::move(equation));
    }
    return graph.forest.leaf(pm::VertexKind::call, entry->second, leaf->args);
  };
  for (std::size_t n = 0; n < system.size(); ++n) {  // NOLINT(modernize-loop-convert): it grows.
    parser::check_budget();
    const pm::Tree tree = pm::map_leaves(graph.forest, system[n].tree, as_call);
    system[n].tree = tree;
  }
  return system;
}

}  // namespace pmsc::supercompiler
