#include "supercompiler/fold/whistle.hpp"

#include <algorithm>

#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {

std::optional<Recurrence> Whistle::blow(const Configuration& reached, const Facts& facts,
                                        int passed_over) const {
  const std::span<const std::size_t> depths = visits(reached.term);
  for (auto at = depths.rbegin(); at != depths.rend(); ++at) {
    const Ancestor& ancestor = path_[*at];
    if (passed_over != 0 && ancestor.function == passed_over) break;
    if (ancestor.peeled) continue;
    const auto learnt = facts.since(ancestor.facts_below);
    const auto latest = learnt.last(std::min(learnt.size(), *tuning::tests_noted));
    return Recurrence{
        reached.term, reached.context, {latest.begin(), latest.end()}, ancestor.term, *at};
  }
  return std::nullopt;
}

bool Whistle::may_peel(pm::Tree term) const { return visits(term).size() < *tuning::most_laps; }

void Whistle::enter(const Ancestor& ancestor) {
  visits_[ancestor.term->target].push_back(path_.size());
  path_.push_back(ancestor);
}

void Whistle::leave() {
  visits_[path_.back().term->target].pop_back();
  path_.pop_back();
}

std::span<const std::size_t> Whistle::visits(pm::Tree term) const {
  const auto found = visits_.find(term->target);
  if (found == visits_.end()) return {};
  return found->second;
}

}  // namespace pmsc::supercompiler
