#include "validate/check/exercise.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/budget.hpp"

namespace pmsc::validate {
namespace {

/// Removes the functions that call no other that is left. What stays leads into a cycle.
bool has_cycle(const supercompiler::Answer& answer) {
  std::vector<std::set<int>> callees;
  for (const auto& function : answer.functions) {
    auto& called = callees.emplace_back();
    for (const pm::Tree vertex : vertices(function.tree)) {
      if (vertex->kind == pm::VertexKind::call) called.insert(vertex->target);
    }
  }
  for (std::size_t removed = 1; removed > 0;) {
    removed = 0;
    for (auto& called : callees) {
      core::check_budget();
      const auto before = called;
      for (const int callee : before) removed += callees[callee].empty() ? called.erase(callee) : 0;
    }
  }
  return std::ranges::any_of(callees, [](const auto& called) { return !called.empty(); });
}

}  // namespace

Tally::Tally(const core::Routine& routine, const Survey& survey)
    : routine_(routine),
      exercise_{.reads = static_cast<int>(survey.reads.size()) - 1,
                .loop_depth = survey.loop_depth,
                .test_depth = survey.test_depth,
                .divides = survey.divides},
      exercised_(survey.reads.size()) {}

void Tally::add(const Trace& trace) {
  ++exercise_.runs;
  audited_sites_.insert(trace.conduct.sites.begin(), trace.conduct.sites.end());
  for (const auto& [callee, tally] : trace.conduct.footprints)
    exercise_.footprints[callee] += tally;
  exercise_.instances += trace.readings.size();
  for (const auto& [read, at, seen] : trace.readings) {
    exercised_[read] = true;
    if (seen.source.kind == SourceKind::write &&
        trace.vectors.in_two_iterations(at, seen.source.at)) {
      carried_.insert(read);
    }
  }
}

void Tally::add(const supercompiler::Answer& answer, pm::Valuation valuation) {
  answers_.insert(&answer);
  pm::Point arguments;
  for (pm::Tree tree = answer.tree;;) {
    core::check_budget();
    reached_.insert(tree);
    if (tree->kind == pm::VertexKind::branch) {
      tree = evaluate(*tree->test, valuation).value() ? tree->then : tree->otherwise;
    } else if (tree->kind == pm::VertexKind::call) {
      arguments = evaluate(tree->args, valuation).value();
      valuation.indices = pm::view(arguments);
      tree = answer.functions[tree->target].tree;
    } else {
      return;
    }
  }
}

Exercise Tally::total() const {
  Exercise total = exercise_;
  for (int read = 1; read <= total.reads; ++read) {
    if (!exercised_[read]) total.reads_missed.push_back(read);
  }
  total.calls.count = audited_sites_.size();
  for (int site = 1; std::cmp_less_equal(site, routine_.links.size()); ++site) {
    const core::Target& callee = routine_.links[site - 1].callee;
    if (audited_sites_.contains(site) || callee.kind == core::Target::Kind::intrinsic ||
        callee.kind == core::Target::Kind::presence) {
      continue;
    }
    ++total.calls.skipped[callee.kind == core::Target::Kind::defined
                              ? "no compared run returned from it, or the callee is refused"
                              : "the callee is unknown"];
  }
  total.carried_reads = static_cast<int>(carried_.size());
  std::unordered_set<pm::Tree> all;
  const auto count = [&](pm::Tree tree) {
    for (const pm::Tree vertex : vertices(tree)) {
      if (!is_none(vertex)) all.insert(vertex);
    }
  };
  for (const auto* answer : answers_) {
    total.cyclic_graphs += has_cycle(*answer) ? 1 : 0;
    count(answer->tree);
    for (const auto& function : answer->functions) count(function.tree);
  }
  total.vertices = all.size();
  total.vertices_reached = reached_.size();
  return total;
}

}  // namespace pmsc::validate
