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

class JoinExpander {
 public:
  explicit JoinExpander(pm::Graph& graph) : graph_(&graph) {}

  pm::Tree expand(pm::Tree tree) {
    if (!pm::has_predicate(tree)) return tree;
    if (const auto found = done_.find(tree); found != done_.end()) return found->second;
    core::check_budget();
    const pm::Tree then = expand(tree->then);
    const pm::Tree otherwise = expand(tree->otherwise);
    const pm::Tree result = branch(tree->test, then, otherwise);
    done_.emplace(tree, result);
    return result;
  }

 private:
  pm::Tree branch(const pm::Test* test, pm::Tree then, pm::Tree otherwise) {
    if (test->kind != pm::TestKind::predicate ||
        pm::node_of(*graph_, test->node).kind != pm::NodeKind::join) {
      return graph_->forest.branch(test, then, otherwise);
    }
    const pm::Tree boolean = expand(source_at(*graph_, {test->node, 0}, test->args));
    return pm::splice(graph_->forest, boolean, then, otherwise);
  }

  pm::Graph* graph_;
  std::unordered_map<pm::Tree, pm::Tree> done_;
};

}  // namespace

pm::Tree without_joins(pm::Graph& graph, pm::Tree tree) { return JoinExpander(graph).expand(tree); }

pm::Context assume_runs(pm::Graph& graph, pm::Context context, pm::NodeId node,
                        std::span<const pm::Linear> at) {
  return pm::assume_all(graph.forest, context, domain_at(graph, node, at));
}

pm::Context context_of(pm::Graph& graph, const Question& question) {
  return assume_runs(graph, pm::everywhere(graph.forest), question.port.node, question.at);
}

std::vector<pm::Tree> conditions_of(pm::Graph& graph, const Question& question) {
  const pm::Substitution instance = pm::binding(graph.forest, question.at);
  JoinExpander joins(graph);
  std::vector<pm::Tree> all;
  for (const pm::Tree general : pm::conditions(pm::node_of(graph, question.port.node).domain)) {
    const pm::Tree condition = joins.expand(pm::substitute(graph.forest, general, instance));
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
