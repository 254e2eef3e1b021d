// The part of the search for scenarios that tries alternatives, and jumps back from contradictions.

#include <algorithm>

#include "core/budget.hpp"
#include "lint/scenario/finder.hpp"
#include "lint/tuning.hpp"

namespace pmsc::lint {

/// Tries each of `count` alternatives, unless one fails for reasons that the others share.
bool ScenarioFinder::choose(const Scenario& known, std::size_t count,
                            const std::function<bool(std::size_t, const Scenario&)>& alternative) {
  const std::size_t deepest = known.because.size() - 1;
  const std::size_t choice = std::min(known.depth, deepest);
  Scenario chosen = known;
  ++chosen.depth;
  chosen.because.set(choice);
  Choices all = known.because;
  for (std::size_t n = 0; n < count; ++n) {
    if (alternative(n, chosen)) return true;
    if (!blame_.test(choice)) return false;
    all |= blame_;
  }
  if (choice < deepest) all.reset(choice);
  return fail(all);
}

/// Counts a step. Each deepens the stack, since it calls the rest of the search.
bool ScenarioFinder::is_exhausted() {
  core::check_budget();
  return --steps_left_ < 0;
}

bool ScenarioFinder::fail(const Choices& because) {
  blame_ = because;
  return false;
}

/// Goes on with one more affine literal.
bool ScenarioFinder::narrowed(pm::Literal literal, const Scenario& known, const Next& next) {
  const pm::Context context = pm::assume(graph_.forest, known.context, literal);
  if (context == nullptr) return fail(known.because | excluding(literal, known));
  if (context == known.context) return next(known);
  Scenario more = known;
  more.context = context;
  more.bounds.push_back({literal, known.because});
  return next(more);
}

/// The choices behind a few early bounds that together contradict the literal. It adds bounds from
/// the oldest on, until there is a contradiction. The last one added is part of the cause: that is
/// kept, and the search is repeated among the older ones, until those kept are enough.
Choices ScenarioFinder::excluding(pm::Literal literal, const Scenario& known) {
  pm::Forest& forest = graph_.forest;
  steps_left_ -= static_cast<int>(known.bounds.size() / *tuning::bounds_for_a_step);
  Choices because;
  std::span<const Supposed<pm::Literal>> suspects = known.bounds;
  for (pm::Context needed = pm::assume(forest, start_, literal); needed != nullptr;) {
    std::size_t count = 0;
    for (pm::Context so_far = needed; so_far != nullptr; ++count) {
      // The solver need not see a contradiction again when the literals come in another order.
      if (count == suspects.size()) return Choices().set();
      so_far = pm::assume(forest, so_far, suspects[count].fact);
    }
    because |= suspects[count - 1].because;
    needed = pm::assume(forest, needed, suspects[count - 1].fact);
    suspects = suspects.first(count - 1);
  }
  return because;
}

/// Wraps `next` for a second goal that must be met however the first is, as in `a .and. b`. The
/// choices made for the first goal since `known` are not reasons for the second, so it forgets
/// them.
ScenarioFinder::Next ScenarioFinder::afresh(const Scenario& known, const Next& next) {
  return [&known, &next](const Scenario& met) {
    if (met.because == known.because && met.values_followed == known.values_followed) {
      return next(met);
    }
    Scenario fresh = met;
    fresh.because = known.because;
    fresh.values_followed = known.values_followed;
    return next(fresh);
  };
}

}  // namespace pmsc::lint
