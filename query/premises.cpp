#include "query/premises.hpp"

#include <set>
#include <vector>

#include "query/reply.hpp"

namespace pmsc::query {
namespace {

void collect_assumed_pure(const pm::Formula& formula, pm::FunctionNames& functions) {
  if (formula.assumed) {
    functions.insert(
        {formula.kind != pm::Formula::Kind::function && formula.number >= 0, formula.name});
  }
  for (const pm::Formula& operand : formula.operands) collect_assumed_pure(operand, functions);
}

void add_listed(const std::map<int, pm::FunctionNames>& lists, int key, pm::FunctionNames& all) {
  const auto found = lists.find(key);
  if (found != lists.end()) all.insert(found->second.begin(), found->second.end());
}

/// The answer's sources, and the predicates and run-time integers that decide on it or on reaching
/// the read.
std::vector<pm::NodeId> nodes_behind(const Reply& reply) {
  std::vector<pm::Tree> trees = reply.reach.conditions;
  trees.push_back(reply.answer.tree);
  for (const auto& function : reply.answer.functions) trees.push_back(function.tree);
  for (const auto& search : reply.answer.searches) {
    trees.push_back(search.otherwise);
    for (const auto& candidate : search.candidates) {
      trees.insert(trees.end(), candidate.guards.begin(), candidate.guards.end());
    }
  }
  std::vector<pm::NodeId> nodes = sources_of(reply);
  for (const pm::Tree tree : trees) {
    for (const pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->test != nullptr && vertex->test->kind == pm::TestKind::predicate) {
        nodes.push_back(vertex->test->node);
      }
      if (!pm::has_runtime_integer(vertex)) continue;
      for (const pm::Var atom : pm::own_atoms(vertex)) {
        if (atom->kind == pm::AtomKind::runtime) nodes.push_back(atom->number);
      }
    }
  }
  return nodes;
}

/// Nothing unless a write to another variable might be what a read of this one sees.
std::vector<std::string> taken_as_separate(const pm::Graph& graph, const core::Variable& read) {
  std::vector<std::string> names;
  for (const core::Variable& other : graph.variables) {
    const bool has_dummy =
        read.storage == core::Storage::argument || other.storage == core::Storage::argument;
    const bool in_one_object = read.part && other.part && read.part->object == other.part->object;
    if (&other != &read && read.may_overlap && other.may_overlap && other.written && has_dummy &&
        !in_one_object && other.type == read.type) {
      names.push_back(other.name);
    }
  }
  if (!names.empty()) names.insert(names.begin(), read.name);
  return names;
}

}  // namespace

// The arguments of a function are read by its own node, or by the `use` nodes just before that.
PremiseFinder::PremiseFinder(const pm::Graph& graph) : graph_(&graph) {
  std::set<pm::VariableId> given;
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    for (const pm::Port& port : node.ports) given.insert(port.variable);
    pm::FunctionNames functions;
    collect_assumed_pure(node.formula, functions);
    for (const pm::AssumedPure& function : functions) {
      for (const pm::VariableId variable : given) takers_[variable].insert(function);
    }
    if (node.kind != pm::NodeKind::use) given.clear();
  }
}

Premises PremiseFinder::of(const Reply& reply) const {
  Premises premises;
  premises.separate = taken_as_separate(*graph_, pm::variable_of(*graph_, read_of(reply).variable));
  add_doubts(reader_of(reply), read_of(reply), premises.pure);
  if (reply.through_copies) add_doubts_of_copies(read_of(reply).variable, premises.pure);
  for (const pm::NodeId id : nodes_behind(reply)) {
    const pm::Node& node = pm::node_of(*graph_, id);
    const bool call_write = node.kind == pm::NodeKind::write && node.formula.number >= 0 &&
                            node.formula.kind == pm::Formula::Kind::call_value;
    const bool in_doubt = call_write || node.formula.kind == pm::Formula::Kind::call_writes;
    if (in_doubt && node.footprint.kind == pm::Footprint::Kind::none) {
      premises.callees.emplace(node.formula.name, node.footprint.remark);
    }
    if (node.kind != pm::NodeKind::write) collect_assumed_pure(node.formula, premises.pure);
  }
  return premises;
}

void PremiseFinder::add_doubts(const pm::Node& node, const pm::Port& read,
                               pm::FunctionNames& pure) const {
  add_listed(takers_, read.variable, pure);
  if (node.kind == pm::NodeKind::output) {
    add_listed(graph_->purity.outputs, read.variable, pure);
  } else {
    add_listed(graph_->purity.reads, read.read, pure);
  }
}

/// An answer that follows copies rests on the read of each copy that can lead to the variable.
void PremiseFinder::add_doubts_of_copies(pm::VariableId variable, pm::FunctionNames& pure) const {
  std::set<pm::VariableId> reached{variable};
  for (std::size_t known = 0; known != reached.size();) {
    known = reached.size();
    for (const pm::NodeId id : graph_->order) {
      const pm::Node& node = pm::node_of(*graph_, id);
      const bool copies =
          node.kind == pm::NodeKind::write && node.formula.kind == pm::Formula::Kind::port;
      if (!copies || !reached.contains(node.variable)) continue;
      const pm::Port& original = node.ports[static_cast<std::size_t>(node.formula.number)];
      add_doubts(node, original, pure);
      reached.insert(original.variable);
    }
  }
}

}  // namespace pmsc::query
