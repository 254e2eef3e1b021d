#include "lint/analysis.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/behind.hpp"

namespace pmsc::lint {

Analysis::Analysis(const core::Routine& routine, pm::Program& program)
    : program_(program),
      survey_(survey_of(routine)),
      supercompiler_(program.graph),
      equality_(program.graph),
      accesses_(program.graph.variables.size()) {
  const pm::Graph& model = program.graph;
  std::vector<pm::NodeId> nodes = model.order;
  for (pm::NodeId id = 0; std::cmp_less(id, model.nodes.size()); ++id) {
    pm::Node& node = pm::node_of(program.graph, id);
    if (node.kind != pm::NodeKind::output) continue;
    nodes.push_back(id);
    if (pm::variable_of(model, node.variable).storage == core::Storage::result) {
      node.domain = pm::returning_domain(model);  // No caller reads it after a STOP.
    }
  }
  for (const pm::NodeId id : nodes) {
    const pm::Node& node = pm::node_of(model, id);
    if (node.domain->context == nullptr) continue;
    for (int position = 0; std::cmp_less(position, node.ports.size()); ++position) {
      const pm::Port& port = node.ports[static_cast<std::size_t>(position)];
      if (port.variable < 0) continue;
      accesses_[static_cast<std::size_t>(port.variable)].push_back(
          {id, position, port.cell, port.read == 0 ? node.text : port.text, port.read});
    }
    if (node.kind != pm::NodeKind::write) continue;
    const auto target = survey_.targets.find(node.number);
    accesses_[static_cast<std::size_t>(node.variable)].push_back(
        {id, -1, node.cell, target == survey_.targets.end() ? node.text : target->second,
         node.number});
  }
}

const supercompiler::Answer& Analysis::answer(pm::PortId port, supercompiler::Form form) {
  const std::tuple key(port.node, port.port, form);
  if (const auto known = answers_.find(key); known != answers_.end()) return known->second;
  const auto found = supercompiler_.answer(sre::general_question(graph(), port), {.form = form});
  return answers_[key] = found.folded == nullptr ? found : *found.folded;
}

const std::set<pm::NodeId>& Analysis::sources(const Access& read) {
  const auto [known, is_new] = sources_.try_emplace({read.node, read.port});
  if (!is_new) return known->second;
  core::check_budget();
  known->second =
      supercompiler::sources_in(answer({read.node, read.port}, supercompiler::Form::folded));
  return known->second;
}

const Analysis::Reach& Analysis::behind(pm::PortId port) {
  pm::Tree source = pm::source_of(graph(), port.node, port.port);
  const auto [known, is_new] = behind_.try_emplace(source);
  if (!is_new) return known->second;
  const pm::Behind found = pm::behind_blenders(graph(), port);
  known->second.sources = {found.sources.begin(), found.sources.end()};
  known->second.in_loop = std::ranges::any_of(found.blenders, [&](pm::NodeId blender) {
    return !pm::node_of(graph(), blender).loops.empty();
  });
  return known->second;
}

bool can_fold(pm::Tree tree, pm::Var var) {
  return std::ranges::none_of(pm::vertices(tree), [&](pm::Tree vertex) {
    return std::ranges::any_of(pm::own_atoms(vertex), [&](pm::Var atom) {
      return atom->kind == pm::AtomKind::runtime && pm::mentions(pm::Linear(atom), var);
    });
  });
}

std::vector<pm::Var> parameters_in(pm::Tree tree) {
  std::vector<pm::Var> atoms;
  for (pm::Tree vertex : pm::vertices(tree)) {
    for (pm::Var atom : pm::own_atoms(vertex)) pm::collect_atoms(atom, atoms);
  }
  std::erase_if(atoms, [](pm::Var atom) { return atom->kind != pm::AtomKind::parameter; });
  return atoms;
}

bool is_done_by_call(const pm::Node& node) {
  using Kind = pm::Formula::Kind;
  return node.formula.kind == Kind::call_writes ||
         (node.formula.kind == Kind::call_value && node.formula.number >= 0);
}

bool is_left_to_callee(const pm::Graph& graph, const Access& access) {
  const pm::Node& node = pm::node_of(graph, access.node);
  if (!node.loops.empty() && pm::loop_of(graph, node.loops.back()).kind == pm::LoopKind::cells) {
    return true;
  }
  const auto guard = pm::as_literal(node.domain->condition);
  return guard && guard->test->kind == pm::TestKind::predicate &&
         is_done_by_call(pm::node_of(graph, guard->test->node));
}

}  // namespace pmsc::lint
