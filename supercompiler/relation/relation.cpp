#include "supercompiler/relation/relation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "pm/isl/reachability.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/operations.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/closed/keys.hpp"
#include "supercompiler/relation/isl_text.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

std::string tuple_name(const pm::Graph& graph, pm::NodeId id) {
  const pm::Node& node = pm::node_of(graph, id);
  std::set<std::string> taken;
  if (node.kind != pm::NodeKind::undefined) return isl_name(pm::name_of(graph, id), taken);
  return isl_name(pm::variable_of(graph, node.variable).name + "_undefined", taken);
}

std::string read_name(const pm::Graph& graph, pm::PortId port) {
  const int read = pm::node_of(graph, port.node).ports[static_cast<std::size_t>(port.port)].read;
  return read == 0 ? "R" : fmt::format("R{}", read);
}

std::string function_name(std::size_t function) { return fmt::format("F{}", function + 1); }

std::vector<pm::NodeId> predicates_in(const Answer& answer, std::vector<pm::Tree> trees) {
  trees.push_back(answer.tree);
  for (const Function& function : answer.functions) trees.push_back(function.tree);
  for (const Search& search : answer.searches) trees.push_back(search.otherwise);
  std::set<pm::NodeId> nodes;
  for (pm::Tree tree : trees) {
    for (const pm::Test* test : pm::tests_of(tree)) {
      if (pm::is_predicate(test)) nodes.insert(test->node);
    }
  }
  return {nodes.begin(), nodes.end()};
}

/// Writes down where each leaf of an answer's trees can be reached. Sets of paths are Boolean trees
/// of keys, so a path that needs two equal predicates to differ reaches nothing.
class RelationWriter {
 public:
  RelationWriter(pm::Graph& graph, const Answer& answer)
      : graph_(graph),
        forest_(graph.forest),
        answer_(answer),
        equality_(graph),
        keys_(graph, equality_),
        everywhere_(pm::everywhere(forest_)),
        read_{read_name(graph, answer.question.port), answer.question.vars},
        sources_(graph),
        calls_(graph) {
    const std::vector<pm::Tree> conditions = sre::conditions_of(graph, answer.question);
    keys_.restrict_to(predicates_in(answer, conditions));
    runs_ = forest_.yes();
    for (pm::Tree condition : conditions) runs_ = narrowed(runs_, condition);
  }

  Relation write() {
    if (answer_.has_spare_candidates) not_tight_ = "it may keep writes that are always overwritten";
    add(read_, answer_.tree, runs_);
    if (answer_.functions.empty()) {
      if (sources_.has_run_time_integers()) {
        not_tight_ = "it lets run-time integers take any value";
      }
      return {sources_.str(), not_tight_};
    }
    for (std::size_t n = 0; n < answer_.functions.size(); ++n) {
      add({function_name(n), answer_.functions[n].vars}, answer_.functions[n].tree, forest_.yes());
    }
    IslText start(graph_);
    for (const pm::Clause& clause : affine_clauses(runs_)) {
      start.add(read_, read_.name, forest_.indices(static_cast<int>(read_.vars.size())), clause,
                {});
    }
    return {pm::reachable(start.str(), calls_.str(), sources_.str()),
            "there is no closed form, and isl may overestimate what the folded graph reaches"};
  }

 private:
  pm::Tree affine(pm::Tree set) {
    return pm::for_some(forest_, set, pm::is_predicate, everywhere_);
  }

  pm::Tree bounded(pm::Tree set) {
    if (set->size > *tuning::largest_with_predicates) {
      const auto is_shared = [](const pm::Test* test) {
        return pm::is_predicate(test) && Keys::is_shared(test);
      };
      if (std::ranges::any_of(pm::tests_of(set), is_shared))
        not_tight_ = "it lets some equal tests differ";
      set = affine(set);
    }
    if (set->size <= *tuning::largest_affine) return set;
    not_tight_ = "some of its conditions have too many cases";
    const pm::Context common = pm::assume(forest_, everywhere_, set);
    return common == nullptr ? forest_.none() : pm::conjunction(forest_, pm::literals(common));
  }

  pm::Tree narrowed(pm::Tree set, pm::Tree condition) {
    return bounded(
        pm::logical_and(forest_, set, bounded(keys_.of(condition, everywhere_)), everywhere_));
  }

  std::vector<pm::Clause> affine_clauses(pm::Tree set) {
    return pm::clauses(forest_, affine(set), everywhere_, nullptr, pm::Order::free);
  }

  void add(const Tuple& from, pm::Tree tree, pm::Tree set) {
    // A vertex is made after those below it, so this takes each after all that lead to it.
    std::map<int, std::pair<pm::Tree, pm::Tree>, std::greater<>> pending{{tree->id, {tree, set}}};
    while (!pending.empty()) {
      core::check_budget();
      const auto [vertex, paths] = pending.extract(pending.begin()).mapped();
      if (pm::is_leaf(vertex)) {
        add_leaf(from, vertex, paths);
        continue;
      }
      for (const bool holds : {true, false}) {
        pm::Tree next = holds ? vertex->then : vertex->otherwise;
        pm::Tree more = narrowed(paths, forest_.boolean({vertex->test, holds}));
        const auto [entry, fresh] = pending.emplace(next->id, std::pair(next, more));
        pm::Tree& all = entry->second.second;
        if (!fresh) all = bounded(pm::logical_or(forest_, all, more, everywhere_));
      }
    }
  }

  void add_leaf(const Tuple& from, pm::Tree leaf, pm::Tree set) {
    const auto target = static_cast<std::size_t>(leaf->target);
    if (leaf->kind == pm::VertexKind::search) return add_search(answer_.searches[target], set);
    if (pm::is_none(leaf)) return;
    for (const pm::Clause& clause : affine_clauses(set)) {
      if (leaf->kind == pm::VertexKind::call) {
        calls_.add(from, function_name(target), leaf->args, clause, {});
      } else {
        sources_.add(from, tuple_name(graph_, leaf->target), leaf->args, clause, {});
      }
    }
  }

  void add_search(const Search& search, pm::Tree set) {
    pm::Tree reached = affine(set);
    for (const Candidate& candidate : search.candidates) {
      pm::Tree instances = narrowed(reached, pm::conjunction(forest_, candidate.where));
      for (pm::Tree guard : candidate.guards) instances = narrowed(instances, affine(guard));
      for (const pm::Clause& clause : affine_clauses(instances)) {
        sources_.add(read_, tuple_name(graph_, candidate.write), candidate.args, clause,
                     search.vars);
      }
    }
    add(read_, search.otherwise, set);
  }

  pm::Graph& graph_;
  pm::Forest& forest_;
  const Answer& answer_;
  Equality equality_;
  Keys keys_;
  pm::Context everywhere_;
  Tuple read_;
  pm::Tree runs_ = nullptr;
  IslText sources_;
  IslText calls_;
  std::string not_tight_;
};

}  // namespace

Relation possible_sources(pm::Graph& graph, const Answer& answer) {
  return RelationWriter(graph, answer).write();
}

}  // namespace pmsc::supercompiler
