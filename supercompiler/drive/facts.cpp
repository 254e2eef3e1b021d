#include "supercompiler/drive/facts.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "core/budget.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

bool earlier_fact(Fact a, Fact b) {
  return std::pair(a.meaning->id, a.holds) < std::pair(b.meaning->id, b.holds);
}

template <typename List>
auto latest(const List& list) {
  return std::span(list).last(std::min(list.size(), *tuning::facts_compared));
}

}  // namespace

void Support::add(Fact fact) {
  const auto position = std::lower_bound(facts.begin(), facts.end(), fact, earlier_fact);
  if (position == facts.end() || *position != fact) facts.insert(position, fact);
}

void Support::add(const Support& other) {
  if (facts.empty()) {
    facts = other.facts;
  } else {
    for (const Fact fact : other.facts) add(fact);
  }
  for (const int function : other.functions) add_function(function);
  if (asked.empty()) {
    asked = other.asked;
  } else {
    for (const Meaning* meaning : other.asked) add_asked(meaning);
  }
}

void Support::add_function(int function) {
  const auto position = std::lower_bound(functions.begin(), functions.end(), function);
  if (position == functions.end() || *position != function) functions.insert(position, function);
}

void Support::add_asked(const Meaning* meaning) {
  if (asked.size() < *tuning::tests_noted &&
      std::find(asked.begin(), asked.end(), meaning) == asked.end()) {
    asked.push_back(meaning);
  }
}

void Support::remove(Fact fact) {
  const auto position = std::lower_bound(facts.begin(), facts.end(), fact, earlier_fact);
  if (position != facts.end() && *position == fact) facts.erase(position);
}

bool Support::uses(Fact fact) const {
  return std::binary_search(facts.begin(), facts.end(), fact, earlier_fact);
}

/// One search for a true path through a Boolean tree, given one more fact.
struct Facts::Trial {
  Fact supposed;
  pm::Context context = nullptr;
  Support support;
  std::unordered_set<pm::Tree> visited;
};

pm::Context Facts::assume(pm::Tree boolean, pm::Context context) {
  context = pm::assume(*forest_, context, boolean);
  while (context != nullptr && !pm::is_leaf(boolean)) {
    const bool is_predicate = boolean->test->kind == pm::TestKind::predicate;
    const Fact fact = is_predicate ? equality_->fact_of({boolean->test, true}) : Fact{};
    Support unused;
    std::optional<bool> holds = is_predicate ? implied(fact.meaning, context, unused)
                                             : pm::decide(*forest_, context, boolean->test);
    if (holds && is_predicate) holds = *holds == fact.holds;
    if (!holds && !pm::is_none(boolean->then) && !pm::is_none(boolean->otherwise)) break;
    if (!holds) holds = pm::is_none(boolean->otherwise);
    if (is_predicate) push({fact.meaning, fact.holds == *holds});
    context = pm::assume(*forest_, context, {boolean->test, *holds});
    boolean = *holds ? boolean->then : boolean->otherwise;
  }

  if (context == nullptr || pm::is_none(boolean)) return nullptr;
  for (const pm::Tree vertex : pm::vertices(boolean)) {
    if (vertex->test == nullptr || vertex->test->kind != pm::TestKind::predicate) continue;
    auto& trees = disjunctions_[equality_->fact_of({vertex->test, true}).meaning->shape];
    if (trees.empty() || trees.back() != boolean) trees.push_back(boolean);
  }
  return context;
}

void Facts::push(Fact fact) {
  positions_[fact.meaning].push_back(stack_.size());
  positions_of_shape_[fact.meaning->shape].push_back(stack_.size());
  stack_.push_back(fact);
}

void Facts::pop() {
  positions_[stack_.back().meaning].pop_back();
  positions_of_shape_[stack_.back().meaning->shape].pop_back();
  stack_.pop_back();
}

std::optional<bool> Facts::stated(const Meaning* meaning) const {
  const auto found = positions_.find(meaning);
  if (found == positions_.end() || found->second.empty()) return std::nullopt;
  return stack_[found->second.front()].holds;
}

std::optional<bool> Facts::implied(const Meaning* meaning, pm::Context context, Support& support) {
  if (const auto known = of_equal(meaning, context, support)) return known;
  const auto found = disjunctions_.find(meaning->shape);
  if (found == disjunctions_.end()) return std::nullopt;
  for (const pm::Tree boolean : latest(found->second)) {
    for (const bool holds : {true, false}) {
      Trial trial{.supposed = {meaning, holds}, .context = context};
      if (may_hold(boolean, trial)) continue;
      support.add(trial.support);
      return !holds;
    }
  }
  return std::nullopt;
}

std::optional<bool> Facts::of_equal(const Meaning* meaning, pm::Context context, Support& support) {
  const auto alike = positions_of_shape_.find(meaning->shape);
  if (alike == positions_of_shape_.end()) return std::nullopt;
  if (const auto holds = stated(meaning)) {
    support.add({meaning, *holds});
    return holds;
  }
  for (const std::size_t position : latest(alike->second)) {
    if (equality_->equal(stack_[position].meaning, meaning, context)) {
      support.add(stack_[position]);
      return stack_[position].holds;
    }
  }
  return std::nullopt;
}

bool Facts::may_hold(pm::Tree boolean, Trial& trial) {
  if (pm::is_leaf(boolean)) return !pm::is_none(boolean);
  if (!trial.visited.insert(boolean).second) return false;
  core::check_budget();
  std::optional<bool> taken;
  if (boolean->test->kind == pm::TestKind::predicate) {
    const Fact fact = equality_->fact_of({boolean->test, true});
    taken = equality_->equal(fact.meaning, trial.supposed.meaning, trial.context)
                ? trial.supposed.holds
                : of_equal(fact.meaning, trial.context, trial.support);
    if (taken) taken = *taken == fact.holds;
  } else {
    taken = pm::decide(*forest_, trial.context, boolean->test);
  }
  return (taken != false && may_hold(boolean->then, trial)) ||
         (taken != true && may_hold(boolean->otherwise, trial));
}

}  // namespace pmsc::supercompiler
