#include "supercompiler/fold/whistle.hpp"

#include <algorithm>
#include <utility>

#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {

void Whistle::enter(const Ancestor& ancestor) {
  places_[ancestor.configuration->term->target].push_back(path_.size());
  path_.push_back(ancestor);
}

std::optional<Configuration> Whistle::leave() {
  places_[path_.back().configuration->term->target].pop_back();
  path_.pop_back();
  if (blown_for_ != path_.size()) return std::nullopt;
  return std::exchange(recurrence_, std::nullopt);
}

bool Whistle::may_peel(pm::Tree term) const {
  const auto found = places_.find(term->target);
  return found == places_.end() || found->second.size() < *tuning::most_laps;
}

const Ancestor* Whistle::blow(const Configuration& reached, const Facts& facts, int above) {
  const std::vector<std::size_t>& places = places_[reached.term->target];
  for (auto place = places.rbegin(); place != places.rend(); ++place) {
    const Ancestor& ancestor = path_[*place];
    if (above != 0 && ancestor.function == above) break;
    if (ancestor.peeled) continue;
    const auto learnt = facts.since(ancestor.facts_below);
    const auto latest = learnt.last(std::min(learnt.size(), *tuning::tests_noted));
    recurrence_ = {reached.term, reached.context, {latest.begin(), latest.end()}};
    blown_for_ = *place;
    return &ancestor;
  }
  return nullptr;
}

}  // namespace pmsc::supercompiler
