// Holds lint to runs of random programs. PMSC_CASES multiplies their number.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <map>
#include <set>
#include <sstream>

#include "lint/lint.hpp"
#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/tuned.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/fuzz/gfortran.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::lint {
namespace {

/// Lint trusts a call to write what it may write, and a run with calls has no real values.
validate::Trial random_trial(const std::string& name, bool initialised) {
  validate::GeneratorOptions options{.always_initialised = initialised};
  options.features.erase(validate::Feature::calls);
  options.features.erase(validate::Feature::blas);
  options.features.erase(validate::Feature::offsets);
  if (!initialised) options.features.erase(validate::Feature::objects);  // They come with calls.
  validate::Trial trial =
      validate::try_program(*validate::programs(options), name, 1, {.forms = {}, .real_runs = 3});
  if (trial.routine == nullptr) RC_FAIL(trial.verdict.reason.value_or(core::Diagnostic{}).message);
  RC_PRE(!trial.routine->refusal);
  return trial;
}

/// What lint says with the usual thresholds, and with each at its least, where its fallback is
/// used.
std::vector<Report> reports_on(const core::Routine& routine) {
  std::vector<Report> reports{examine(routine)};
  const support::Tuned tuned("least");
  reports.push_back(examine(routine));
  return reports;
}

/// The loops that either report calls parallel, once for each directive.
std::vector<LoopVerdict> parallel_loops(const core::Routine& routine) {
  const std::vector<Report> reports = reports_on(routine);
  std::vector<LoopVerdict> loops = reports[0].loops;
  for (std::size_t n = 0; n < reports[1].loops.size(); ++n) {
    const LoopVerdict& other = reports[1].loops[n];
    if (!is_parallel(loops[n]) || directive(other) != directive(loops[n])) loops.push_back(other);
  }
  std::erase_if(loops, std::not_fn(is_parallel));
  return loops;
}

/// Runs one loop's iterations out of order, and checks what its clauses promise: a copy is read
/// only in the iteration that wrote it, and after the loop only if that was the last.
class Shuffler : public validate::Observer {
 public:
  Shuffler(const core::Routine& routine, const LoopVerdict& loop) : routine_(routine), loop_(loop) {
    const auto program = pm::build_model(routine);
    for (const pm::NodeId id : program->graph.order) {
      const pm::Node& node = pm::node_of(program->graph, id);
      if (std::ranges::none_of(node.loops, [&](pm::LoopId around) {
            return is_it(pm::loop_of(program->graph, around).source.position) &&
                   pm::loop_of(program->graph, around).variable == loop.variable;
          })) {
        continue;
      }
      if (node.kind == pm::NodeKind::write) writes_.insert(node.number);
      for (const pm::Port& port : node.ports) reads_.insert(port.read);
    }
  }

  std::int64_t schedule(const core::Do& loop, std::int64_t turn, std::int64_t count) override {
    if (find_position(routine_.body, loop) == nullptr) return turn;
    ++iteration_;
    in_last_ = turn == count - 1;
    shuffled_ = shuffled_ || count > 1;
    // The copy of the last iteration is what a lastprivate variable gets.
    const std::int64_t moved = loop_.last_privates.empty() ? count : count - 1;
    return turn < moved ? moved - 1 - turn : turn;
  }

  void write(const validate::Source& instance, validate::CellRef place) override {
    const bool inside = instance.id != 0 && writes_.contains(instance.id);
    stamps_[key_of(place)] = {inside ? iteration_ : 0, inside && in_last_};
  }

  void read(const validate::Reading& reading, validate::CellRef place) override {
    const std::string& name = routine_.variables[static_cast<std::size_t>(place.variable)].name;
    const bool is_last = std::ranges::count(loop_.last_privates, name) > 0;
    if (reading.read == 0 || (!is_last && std::ranges::count(loop_.privates, name) == 0)) return;
    const Stamp stamp = stamps_[key_of(place)];
    if (reads_.contains(reading.read)) {
      RC_ASSERT(stamp.iteration == iteration_);
    } else {
      RC_ASSERT(stamp.iteration == 0 || (is_last && stamp.is_last));
    }
  }

  [[nodiscard]] bool shuffled() const { return shuffled_; }

 private:
  struct Stamp {
    int iteration = 0;
    bool is_last = false;
  };
  using CellKey = std::pair<int, std::vector<std::int64_t>>;

  static CellKey key_of(validate::CellRef place) {
    return {place.variable, {place.cell.begin(), place.cell.end()}};
  }

  [[nodiscard]] bool is_it(core::Position position) const {
    return position.line == loop_.position.line && position.column == loop_.position.column;
  }

  [[nodiscard]] const core::Do* find_position(const core::Block& block,
                                              const core::Do& wanted) const {
    for (const core::Statement& statement : block) {
      std::vector<const core::Block*> inner;
      if (const auto* loop = std::get_if<core::Do>(&statement.node)) {
        const bool named =
            routine_.variables[static_cast<std::size_t>(loop->variable)].name == loop_.variable;
        if (loop == &wanted) return named && is_it(statement.source.position) ? loop : nullptr;
        inner = {&loop->body};
      } else if (const auto* branch = std::get_if<core::If>(&statement.node)) {
        inner = {&branch->then_block, &branch->else_block};
      } else if (const auto* repeat = std::get_if<core::While>(&statement.node)) {
        inner = {&repeat->body};
      }
      for (const core::Block* body : inner) {
        if (const core::Do* found = find_position(*body, wanted)) return found;
      }
    }
    return nullptr;
  }

  const core::Routine& routine_;
  const LoopVerdict& loop_;
  std::set<int> reads_;
  std::set<int> writes_;
  std::map<CellKey, Stamp> stamps_;
  int iteration_ = 0;
  bool in_last_ = false;
  bool shuffled_ = false;
};

/// A reduction of reals may round differently.
void assert_same_outputs(const core::Outputs& expected, const core::Outputs& found, bool exactly) {
  for (std::size_t v = 0; v < expected.size(); ++v) {
    for (std::size_t cell = 0; cell < expected[v].second.values.size(); ++cell) {
      const core::Value& a = expected[v].second.values[cell];
      const core::Value& b = found[v].second.values[cell];
      if (exactly || !std::holds_alternative<double>(a)) {
        RC_ASSERT(core::identical(a, b));
      } else if (const double x = std::get<double>(a); std::isfinite(x)) {
        RC_ASSERT(std::abs(x - std::get<double>(b)) <= 1e-9 * (1 + std::abs(x)));
      }
    }
  }
}

TEST(RandomPrograms, EveryUninitialisedReadInATraceIsReported) {
  // A hashed run does not stop at a subscript out of bounds, which is another fault.
  const core::Settings wide_arrays{{std::string(validate::bound_name), 60}};
  int undefined = 0;
  int compared = 0;
  EXPECT_TRUE(support::holds_for(150, [&] {
    const validate::Trial trial = random_trial("sample", false);

    std::vector<core::Data> runs = trial.real_runs;
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      runs.push_back(
          core::random_data(trial.routine->variables, wide_arrays, seed, core::Arithmetic::hashed));
    }
    std::set<int> reads;
    bool has_reads = false;
    for (const core::Data& data : runs) {
      for (const validate::Reading& reading :
           validate::record(*trial.routine, data, 5000).readings) {
        has_reads = true;
        if (reading.seen.source.kind == validate::SourceKind::undefined) reads.insert(reading.read);
      }
    }
    undefined += static_cast<int>(reads.size());
    compared += has_reads ? 1 : 0;
    for (const Report& report : reports_on(*trial.routine)) {
      std::set<int> missed = reads;
      for (const Finding& finding : report.findings) {
        if (finding.rule == Rule::uninitialized) missed.erase(finding.id);
      }
      RC_ASSERT(missed == std::set<int>{});
    }
  }));
  RecordProperty("undefined_reads", undefined);

  EXPECT_GT(compared, support::scaled(150) * 3 / 4);
  EXPECT_GT(undefined, support::scaled(10));
}

TEST(RandomPrograms, NoTraceSeesADeadWrite) {
  int dead = 0;
  int compared = 0;
  EXPECT_TRUE(support::holds_for(80, [&] {
    const validate::Trial trial = random_trial("sample", false);
    std::set<int> writes;
    for (const Report& report : reports_on(*trial.routine)) {
      for (const Finding& finding : report.findings) {
        if (finding.rule == Rule::dead_write) writes.insert(finding.id);
      }
    }
    dead += static_cast<int>(writes.size());
    compared += trial.real_runs.empty() ? 0 : static_cast<int>(writes.size());
    const auto is_seen = [&](const auto& use) {
      return use.seen.source.kind == validate::SourceKind::write &&
             writes.contains(use.seen.source.id);
    };
    for (const core::Data& data : trial.real_runs) {
      const validate::Trace trace = validate::record(*trial.routine, data, validate::step_limit);
      RC_ASSERT(std::ranges::none_of(trace.readings, is_seen) &&
                std::ranges::none_of(trace.finals, is_seen));
    }
  }));
  RecordProperty("dead_writes", dead);

  EXPECT_GT(dead, support::scaled(10));
  EXPECT_GT(compared, dead * 3 / 4);
}

TEST(RandomPrograms, AParallelLoopMayRunInAnotherOrder) {
  int parallel = 0;
  int shuffled = 0;
  EXPECT_TRUE(support::holds_for(200, [&] {
    const validate::Trial trial = random_trial("sample", true);
    for (const LoopVerdict& loop : parallel_loops(*trial.routine)) {
      // The interpreter cannot give an induction its value out of turn. The compiler judges those.
      if (!loop.inductions.empty()) continue;
      bool was_shuffled = false;
      RC_LOG() << "line " << loop.position.line << ": " << directive(loop) << "\n";
      for (const core::Data& data : trial.real_runs) {
        Shuffler shuffler(*trial.routine, loop);
        validate::Vectors vectors;
        const core::Outputs outputs = validate::observe(*trial.routine, data, shuffler, vectors);
        assert_same_outputs(validate::run_direct(*trial.routine, data), outputs,
                            loop.reductions.empty());
        was_shuffled = was_shuffled || shuffler.shuffled();
      }
      ++parallel;
      shuffled += was_shuffled ? 1 : 0;
    }
  }));
  RecordProperty("shuffled_loops", shuffled);

  EXPECT_GT(shuffled, support::scaled(20));
  EXPECT_GT(shuffled, parallel / 2);
}

/// The text with a directive before a loop. Empty if OpenMP does not take that form of DO.
std::string with_directive(const std::string& text, const LoopVerdict& loop) {
  std::istringstream lines(text);
  std::string result;
  std::string line;
  for (int number = 1; std::getline(lines, line); ++number) {
    if (number == loop.position.line) {
      if (line.find("do " + loop.variable + " =") == std::string::npos) return {};
      result += directive(loop) + " num_threads(3) schedule(static, 1)\n";
    }
    result += line + "\n";
  }
  return result;
}

TEST(RandomPrograms, GfortranGivesTheSameOutputsWithTheDirective) {
  std::deque<validate::Trial> trials;
  EXPECT_TRUE(support::holds_for(120, [&] {
    validate::Trial trial = random_trial("sample" + std::to_string(trials.size()), true);
    for (const LoopVerdict& loop : examine(*trial.routine).loops) {
      const std::string text = with_directive(trial.text, loop);
      // The comparison is exact, and a sum or product in another order is not.
      const bool rounds = std::ranges::any_of(
          loop.reductions, [](const Reduction& one) { return one.operation.size() == 1; });
      if (!is_parallel(loop) || rounds || text.empty() || trial.file.ends_with(".f")) continue;
      trial.text = text;
      trials.push_back(std::move(trial));
      return;
    }
  }));
  std::vector<validate::Trial*> all;
  for (validate::Trial& trial : trials) all.push_back(&trial);
  const std::size_t compared = validate::compare_with_gfortran(all, true);
  RecordProperty("compiled", static_cast<int>(compared));

  EXPECT_GT(static_cast<int>(compared), support::scaled(5));
  EXPECT_GT(compared, trials.size() * 3 / 4);
  for (const validate::Trial& trial : trials) EXPECT_FALSE(trial.verdict.mismatch) << trial.text;
}

}  // namespace
}  // namespace pmsc::lint
