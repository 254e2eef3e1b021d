#include "validate/fuzz/against.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/budget.hpp"
#include "core/files.hpp"
#include "core/process.hpp"
#include "pm/isl/pairs.hpp"
#include "pm/program.hpp"
#include "validate/check/replay.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/search/dice.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

/// Collects the instances and the pairs of many runs.
class PairCollector : public Observer {
 public:
  void run(const core::Routine& routine, const core::Data& data) {
    constexpr std::uint64_t steps = tuning::steps_of_a_trial;
    if (record(routine, data, steps).fault) return;
    vectors_ = {};
    seed_ = data.seed;
    observe(routine, data, *this, vectors_);
  }

  void read(const Reading& reading, CellRef /*place*/) override {
    if (reading.read == 0) return;
    const auto& reader = note('R', reading.read, reading.at);
    const auto& source = reading.seen.source;
    if (source.kind != SourceKind::write) return;
    pairs_.try_emplace({reader, note('S', source.id, source.at)}, seed_);
  }

  void write(const Source& instance, CellRef place) override {
    if (instance.id != 0 && !place.whole) note('S', instance.id, instance.at);
  }

  [[nodiscard]] const std::set<pm::NamedPoint>& points() const { return points_; }
  /// Each with the seed of the first run that had it.
  [[nodiscard]] const std::map<pm::PointPair, std::uint64_t>& pairs() const { return pairs_; }

 private:
  const pm::NamedPoint& note(char letter, int number, VectorId id) {
    const auto at = vectors_[id];
    return *points_.insert({fmt::format("{}{}", letter, number), {at.begin(), at.end()}}).first;
  }

  Vectors vectors_;
  std::uint64_t seed_ = 0;
  std::set<pm::NamedPoint> points_;
  std::map<pm::PointPair, std::uint64_t> pairs_;
};

core::Completion ask_analyser(const Trial& trial, const std::string& command, double seconds) {
  const core::TemporaryFolder folder;
  const std::string path = folder.path() / trial.file;
  core::write_file(path, trial.text);
  return core::run_program({.arguments = {"sh", "-c", command + R"( "$1")", "sh", path},
                            .input = trial.text,
                            .seconds = seconds});
}

std::string first_line(const std::string& text) {
  constexpr std::size_t longest = 200;
  return text.substr(0, std::min(text.find('\n'), longest));
}

Score score_relation(Trial& trial, const std::string& relation, std::uint64_t seed) {
  constexpr std::uint64_t runs = 256;
  const auto& routine = *trial.routine;
  Dice dice(seed);
  const core::Settings sizes{{"n", dice.between(2, 3)},
                             {"m", 2},
                             {"inc", dice.among({1, 2, -1})},
                             {"kept", dice.between(0, 2)},
                             {std::string(bound_name), 3}};
  const auto model = pm::lower(routine, {});
  const auto data = [&](std::uint64_t run) {
    auto hashed = core::random_data(routine.variables, sizes, run, core::Arithmetic::hashed);
    hashed.footprints = model->graph.footprints.get();
    return hashed;
  };
  PairCollector collector;
  for (std::uint64_t run = 0; run < runs; ++run) collector.run(routine, data(run));
  const auto claimed = pm::pairs_among(relation, sizes, collector.points());

  Score score{.seen = collector.pairs().size(), .claimed = claimed.size()};
  for (const auto& [pair, run] : collector.pairs()) {
    if (claimed.contains(pair) || ++score.missed > 1) continue;
    fail(trial, {"against",
                 instance_text(pair.first.first, pair.first.second),
                 {},
                 instance_text(pair.second.first, pair.second.second),
                 "a relation without it",
                 replay_text(data(run), routine.variables)});
  }
  score.unseen = score.claimed - (score.seen - score.missed);
  return score;
}

}  // namespace

Score score_analyser(Trial& trial, const std::string& command, std::uint64_t seed, double seconds) {
  constexpr int not_executable = 126;
  constexpr int not_found = 127;
  if (!trial.routine || trial.routine->refusal) return {.declined = "pmsc cannot run the program"};
  core::Completion answer;
  try {
    const core::TimeLimit limit(seconds);
    answer = ask_analyser(trial, command, seconds);
    if (answer.status == 0) return score_relation(trial, answer.output, seed);
  } catch (const core::Error& error) {
    return {.declined = error.diagnostic().message};
  }
  if (answer.status == not_executable || answer.status == not_found) {
    throw core::Error(core::Fault::invalid, {},
                      "the command of --against cannot be run: " + first_line(answer.errors));
  }
  const std::string said = first_line(answer.errors);
  return {.declined =
              fmt::format("exit status {}{}{}", answer.status, said.empty() ? "" : ": ", said)};
}

}  // namespace pmsc::validate
