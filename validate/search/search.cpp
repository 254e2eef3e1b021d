#include "validate/search/search.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>

#include "core/budget.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/search/mutator.hpp"
#include "validate/search/real_data.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

/// Data that were kept, and what their run covered.
struct Specimen {
  Run run;  ///< Its data are hashed, also if they stand for real ones.
  bool ended = false;
  std::size_t readings = 0;
  /// The numbers of its reads, and greater numbers for all else that it covered.
  std::vector<int> features;
  std::vector<Decision> opening;  ///< Its first decisions, where arguments are checked.
};

/// A read that saw a certain write, or none; in the read's own iteration, or not.
struct Pairing {
  int key = 0;
  int feature = 0;
};

/// What is known of one test.
struct Target {
  std::array<int, 2> features{};  ///< By outcome; 0 until some run has it.
  std::array<bool, 2> seen{};
  Decision decision;         ///< An evaluation of it,
  std::size_t specimen = 0;  ///< and whose.
  int attempts = 0;
};

class InputSearch {
 public:
  InputSearch(const core::Routine& routine, const Survey& survey, const pm::Graph& graph,
              const Effort& effort, std::uint64_t seed, core::Arithmetic arithmetic)
      : routine_(routine),
        survey_(survey),
        footprints_(graph.footprints.get()),
        arithmetic_(arithmetic),
        effort_(effort),
        dice_(seed),
        mutator_(routine, survey, graph, dice_),
        targets_(survey.tests.size()),
        pairings_(routine.reads + 1),
        last_run_with_(routine.reads + 1),
        reads_left_(routine.reads) {
    for (const auto* test : survey.tests) test_numbers_.emplace(test, test_numbers_.size());
  }

  std::vector<Specimen> explore() && {
    for (const int size : {3, 4, 1, 2, 0}) try_fresh(size);
    for (int count = 0; count < effort_.runs; ++count) try_fresh({});
    while (!specimens_.empty() && !breaching_ && steps_ < effort_.steps &&
           runs_ - last_find_ < patience()) {
      Target* target = dice_.percent(65) ? open_target() : nullptr;
      if (target != nullptr) {
        ++target->attempts;
        mutate(target->specimen, target->decision);
      } else if (dice_.percent(10)) {
        try_fresh(dice_.between(2, 6));
      } else {
        mutate(recent_specimen(), {});
      }
    }
    // Loops with large constant bounds keep every short run from what follows them.
    if (reads_left_ > 0 && !some_run_ended_) {
      try_data(mutator_.fresh(3, arithmetic_), tuning::steps_of_a_long_run);
    }
    if (breaching_) return {*std::move(breaching_)};
    if (is_real()) std::erase_if(specimens_, [](const Specimen& each) { return !each.ended; });
    return std::move(specimens_);
  }

 private:
  [[nodiscard]] bool is_real() const { return arithmetic_ == core::Arithmetic::real; }

  [[nodiscard]] std::uint64_t usual_steps() const {
    return is_real() ? tuning::steps_of_a_real_run : tuning::steps_of_a_run;
  }

  void try_fresh(std::optional<std::int64_t> size) {
    if (steps_ < effort_.steps || !some_run_ended_)
      try_data(mutator_.fresh(size, arithmetic_), usual_steps());
  }

  [[nodiscard]] int patience() const {
    return reads_left_ == 0 ? effort_.patience / 8 : effort_.patience;
  }

  /// A test that has had only one outcome; rather one that has seldom been tried.
  Target* open_target() {
    std::vector<Target*> open;
    for (auto& target : targets_) {
      if (target.seen[0] != target.seen[1]) open.push_back(&target);
    }
    if (open.empty()) return nullptr;
    Target* first = dice_.among(open);
    Target* second = dice_.among(open);
    return first->attempts <= second->attempts ? first : second;
  }

  std::size_t recent_specimen() {
    const auto first = dice_.next() % specimens_.size();
    return std::max(first, dice_.next() % specimens_.size());
  }

  /// One change often trips an earlier check, as a larger `k` does `k > n`. That is then undone
  /// by further changes.
  void mutate(std::size_t parent, std::optional<Decision> aim) {
    core::Data data = specimens_[parent].run.data;
    if (aim) mutator_.flip(data, *aim);
    if (!aim || dice_.percent(15)) mutator_.shake(data);
    while (dice_.percent(20)) mutator_.shake(data);
    for (int repairs = 0;; ++repairs) {
      const Trace trace = try_data(data, usual_steps());
      const auto& opening = specimens_[parent].opening;
      const auto [was, now] =
          std::mismatch(opening.begin(), opening.end(), trace.decisions.begin(),
                        trace.decisions.end(), [](const Decision& a, const Decision& b) {
                          return a.test == b.test && a.outcome == b.outcome;
                        });
      const bool tripped = was != opening.end() && now != trace.decisions.end() &&
                           was->test == now->test && !(aim && aim->test == now->test) &&
                           trace.decisions.size() < opening.size();
      if (!tripped || repairs == tuning::repairs) return;
      mutator_.repair(data, *now, specimens_[parent].run.data);
    }
  }

  Trace try_data(core::Data data, std::uint64_t steps) {
    core::check_budget();
    ++runs_;
    steps_ += routine_.variables.size();  // About the cost of setting a run up.
    if (!mutator_.satisfy_assumptions(data)) return {};
    data.footprints = footprints_;
    const auto real =
        is_real() ? real_data_like(data, routine_, survey_, mutator_.settings()) : std::nullopt;
    if (is_real() && !real) return {};
    Trace trace = record(routine_, real ? *real : data, steps, Ending::dropped);
    if (trace.breach) breaching_ = {{data, steps}, false, 0, {1}};
    for (std::size_t v = 0; real && v < real->variables.size(); ++v) {
      steps_ += real->variables[v].values.size() / tuning::cells_for_a_step;
    }
    steps_ += trace.steps;
    some_run_ended_ |= !trace.fault;
    const auto known = feature_count();
    std::vector<int> features = features_of(trace);
    const bool found = feature_count() != known;
    if (found) last_find_ = runs_;
    // Runs of other lengths reach other corners of the affine conditions.
    const bool varied = std::cmp_less(lengths_.size(), 2 * effort_.runs) && !trace.fault &&
                        lengths_.insert(trace.readings.size()).second;
    if (found || varied || specimens_.empty()) {
      Specimen specimen{
          {std::move(data), steps}, !trace.fault, trace.readings.size(), std::move(features)};
      if (trace.steps > steps && !is_real()) shorten(specimen);
      keep(std::move(specimen), trace);
    }
    return trace;
  }

  /// A run that does not end soon repeats itself, and a shorter prefix is cheaper to compare.
  void shorten(Specimen& specimen) {
    for (std::uint64_t steps = 300; steps < specimen.run.steps; steps *= 4) {
      ++runs_;
      const Trace prefix = record(routine_, specimen.run.data, steps, Ending::dropped);
      if (features_of(prefix).size() < specimen.features.size()) continue;
      specimen.run.steps = steps;
      specimen.readings = prefix.readings.size();
    }
  }

  void keep(Specimen specimen, const Trace& trace) {
    const auto length = std::min(trace.decisions.size(), tuning::opening_length);
    specimen.opening.assign(trace.decisions.begin(), trace.decisions.begin() + length);
    for (const auto& decision : trace.decisions) {
      auto& target = target_of(decision);
      const bool first = !target.seen[0] && !target.seen[1];
      target.seen.at(decision.outcome ? 1 : 0) = true;
      if (first || dice_.percent(25)) {
        target.decision = decision;
        target.specimen = specimens_.size();
      }
    }
    specimens_.push_back(std::move(specimen));
  }

  [[nodiscard]] std::size_t feature_count() const { return last_run_with_.size(); }

  Target& target_of(const Decision& decision) { return targets_[test_numbers_.at(decision.test)]; }

  /// A read sees few writes, so a list is faster here than a hash table.
  Pairing& pairing(int read, int key) {
    auto& known = pairings_[read];
    const auto found = std::ranges::find(known, key, &Pairing::key);
    return found != known.end() ? *found : known.emplace_back(Pairing{key});
  }

  /// What a run covered, each once: its reads, their pairings, the outcomes of its tests, and that
  /// it ended. A feature that no run had before gets the next number.
  std::vector<int> features_of(const Trace& trace) {
    const bool is_clean = !trace.conduct.read_undefined && trace.conduct.stood_in_for.empty();
    std::vector<int> features;
    const auto add = [&](int feature) {
      if (std::exchange(last_run_with_[feature], runs_) != runs_) features.push_back(feature);
    };
    const auto number_and_add = [&](int& feature) {
      if (feature == 0) {
        feature = static_cast<int>(feature_count());
        last_run_with_.push_back(0);
      }
      add(feature);
    };
    for (const auto& [read, at, seen] : trace.readings) {
      if (last_run_with_[read] == 0) --reads_left_;
      add(read);
      // Only a real run that ends is compared, and only a clean one with a compiled run.
      if (is_real() && !trace.fault) number_and_add(pairing(read, is_clean ? -1 : -2).feature);
      const int writer = seen.source.kind == SourceKind::write ? seen.source.id : 0;
      number_and_add(pairing(read, (2 * writer) + (seen.source.at == at ? 1 : 0)).feature);
    }
    for (const auto& decision : trace.decisions) {
      number_and_add(target_of(decision).features.at(decision.outcome ? 1 : 0));
    }
    if (!trace.fault) number_and_add(ending_feature_);
    return features;
  }

  const core::Routine& routine_;
  const Survey& survey_;
  const core::Footprints* footprints_;
  core::Arithmetic arithmetic_;
  const Effort& effort_;
  Dice dice_;
  Mutator mutator_;
  std::vector<Specimen> specimens_;
  std::optional<Specimen> breaching_;
  std::unordered_map<const core::Expr*, std::size_t> test_numbers_;
  std::vector<Target> targets_;
  std::vector<std::vector<Pairing>> pairings_;  ///< By read.
  std::vector<int> last_run_with_;              ///< By feature.
  std::set<std::size_t> lengths_;
  int reads_left_;
  int ending_feature_ = 0;
  int runs_ = 0;
  int last_find_ = 0;
  std::uint64_t steps_ = 0;
  bool some_run_ended_ = false;
};

/// Greedy set cover: each time the run with the most that is new for its length.
std::vector<Run> choose_cover(std::vector<Specimen> specimens, int reads, const Effort& effort) {
  constexpr double worth_of_a_read = 20;
  constexpr double cost_of_a_run = 200;
  std::vector<Run> chosen;
  std::size_t readings = 0;
  const auto gain = [&](const Specimen& specimen) {
    const auto& fresh = specimen.features;
    const auto new_reads = std::ranges::count_if(fresh, [&](int id) { return id <= reads; });
    const bool affordable = readings + specimen.readings <= effort.readings;
    const bool wanted = !fresh.empty() || std::cmp_less(chosen.size(), effort.runs);
    if (new_reads == 0 && !(affordable && wanted)) return 0.0;
    const auto length = static_cast<double>(specimen.readings);
    if (fresh.empty()) return (1 + length) * 1e-15;  // The longest, once all is covered.
    return ((worth_of_a_read * static_cast<double>(new_reads)) +
            static_cast<double>(fresh.size())) /
           (length + cost_of_a_run);
  };
  while (!specimens.empty()) {
    core::check_budget();
    std::vector<double> gains(specimens.size());
    std::ranges::transform(specimens, gains.begin(), gain);
    const auto best = std::ranges::max_element(gains);
    if (*best == 0) break;
    const auto place = specimens.begin() + (best - gains.begin());
    Specimen taken = std::move(*place);
    specimens.erase(place);
    std::ranges::sort(taken.features);
    for (auto& other : specimens) {
      std::erase_if(other.features,
                    [&](int id) { return std::ranges::binary_search(taken.features, id); });
    }
    readings += taken.readings;
    chosen.push_back(std::move(taken.run));
  }
  return chosen;
}

}  // namespace

std::vector<Run> covering_runs(const core::Routine& routine, const Survey& survey,
                               const pm::Graph& graph, const Effort& effort, std::uint64_t seed,
                               core::Arithmetic arithmetic) {
  auto runs = choose_cover(InputSearch(routine, survey, graph, effort, seed, arithmetic).explore(),
                           routine.reads, effort);
  if (arithmetic == core::Arithmetic::hashed) return runs;
  for (Run& run : runs)
    run.data = real_data_like(run.data, routine, survey, graph.settings).value();
  return runs;
}

std::optional<core::Data> telling_data(const core::Routine& routine, const pm::Graph& graph,
                                       std::uint64_t seed, core::Arithmetic arithmetic) {
  std::optional<core::Data> best;
  std::size_t most = 0;
  for (Run& run : covering_runs(routine, survey(routine), graph, {}, seed, arithmetic)) {
    run.data.stand_ins = false;
    const Trace trace = record(routine, run.data, run.steps, Ending::dropped);
    std::set<int> reads;
    for (const auto& reading : trace.readings) reads.insert(reading.read);
    if (trace.fault || (best && reads.size() <= most)) continue;
    most = reads.size();
    best = std::move(run.data);
  }
  return best;
}

}  // namespace pmsc::validate
