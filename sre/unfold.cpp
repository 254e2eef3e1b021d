#include "sre/unfold.hpp"

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::sre {
namespace {

pm::Tree source_at(pm::Graph& graph, pm::PortId port, std::span<const pm::Linear> at) {
  const pm::Tree source = pm::source_of(graph, port.node, port.port);
  return pm::substitute(graph.forest, source, pm::binding(graph.forest, at));
}

/// The affine literals of a node's domain at an instance. Those that are constants have no test.
std::vector<pm::Literal> domain_at(pm::Graph& graph, pm::NodeId node,
                                   std::span<const pm::Linear> at) {
  const pm::Context domain = pm::node_of(graph, node).domain->context;
  if (domain == nullptr) return {{nullptr, false}};
  const pm::Substitution instance = pm::binding(graph.forest, at);
  std::vector<pm::Literal> all;
  for (const pm::Literal literal : pm::literals(domain)) {
    all.push_back(pm::substituted(graph.forest, literal, instance));
  }
  return all;
}

using Expanded = std::unordered_map<pm::Tree, pm::Tree>;

pm::Tree expand_joins(pm::Graph& graph, pm::Tree tree, Expanded& done) {
  if (!pm::has_predicate(tree)) return tree;
  if (const auto found = done.find(tree); found != done.end()) return found->second;
  core::check_budget();
  const pm::Tree then = expand_joins(graph, tree->then, done);
  const pm::Tree otherwise = expand_joins(graph, tree->otherwise, done);
  const pm::Test* test = tree->test;
  if (test->kind != pm::TestKind::predicate ||
      pm::node_of(graph, test->node).kind != pm::NodeKind::join) {
    return done[tree] = graph.forest.branch(test, then, otherwise);
  }
  const pm::Tree boolean = expand_joins(graph, source_at(graph, {test->node, 0}, test->args), done);
  return done[tree] = pm::splice(graph.forest, boolean, then, otherwise);
}

}  // namespace

pm::Tree without_joins(pm::Graph& graph, pm::Tree tree) {
  Expanded done;
  return expand_joins(graph, tree, done);
}

pm::Context assume_runs(pm::Graph& graph, pm::Context context, pm::NodeId node,
                        std::span<const pm::Linear> at) {
  return pm::assume_all(graph.forest, context, domain_at(graph, node, at));
}

pm::Context context_of(pm::Graph& graph, const Question& question) {
  return assume_runs(graph, pm::everywhere(graph.forest), question.port.node, question.at);
}

std::vector<pm::Tree> conditions_of(pm::Graph& graph, const Question& question) {
  const pm::Substitution instance = pm::binding(graph.forest, question.at);
  Expanded done;
  std::vector<pm::Tree> all;
  for (const pm::Tree general : pm::conditions(pm::node_of(graph, question.port.node).domain)) {
    const pm::Tree condition =
        expand_joins(graph, pm::substitute(graph.forest, general, instance), done);
    if (condition != graph.forest.yes()) all.push_back(condition);
  }
  return all;
}

pm::Tree first_step(pm::Graph& graph, const Question& question) {
  return without_joins(graph, source_at(graph, question.port, question.at));
}

pm::Tree Unfolder::step(pm::Tree term) {
  if (const auto found = steps_.find(term); found != steps_.end()) return found->second;
  const pm::Node& node = pm::node_of(*graph_, term->target);
  const int port = node.kind == pm::NodeKind::write ? node.formula.number : 0;
  const pm::Tree source =
      without_joins(*graph_, source_at(*graph_, {term->target, port}, term->args));
  steps_.emplace(term, source);
  return source;
}

pm::Context Unfolder::assume_runs(pm::Context context, pm::Tree term) {
  auto entry = domains_.find(term);
  if (entry == domains_.end())
    entry = domains_.emplace(term, domain_at(*graph_, term->target, term->args)).first;
  return pm::assume_all(graph_->forest, context, entry->second);
}

}  // namespace pmsc::sre
