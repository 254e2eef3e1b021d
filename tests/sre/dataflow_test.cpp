#include <gtest/gtest.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <string>
#include <tuple>

#include "core/text/encoding.hpp"
#include "parser/parser.hpp"
#include "pm/file/model_file.hpp"
#include "pm/model.hpp"
#include "sre/dataflow/engine.hpp"
#include "tests/support/errors.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::sre {
namespace {

using support::diagnostic_of;
using support::says;

std::string flow_sample(const std::string& path) {
  return core::read_bytes(PMSC_SOURCE_DIR "/" + path);
}

bool same_flow_outputs(const core::Outputs& a, const core::Outputs& b) {
  return std::ranges::equal(a, b, [](const auto& x, const auto& y) {
    return x.first == y.first &&
           std::ranges::equal(x.second.values, y.second.values, core::identical);
  });
}

class Flowing {
 public:
  explicit Flowing(const std::string& text)
      : routine_(parser::Library().routines("test.f90", text).front()),
        program_(pm::build_model(routine_)),
        uses_(pm::invert(program_->graph)) {}

  [[nodiscard]] core::Data data(std::int64_t n, std::uint64_t seed = 1) const {
    return core::random_data(routine_.variables, {{"n", n}}, seed, core::Arithmetic::real);
  }
  [[nodiscard]] DataflowRun run(const core::Data& given, int jobs = 1) const {
    return run_dataflow(uses_, given, {.jobs = jobs});
  }
  [[nodiscard]] bool agrees(const core::Data& given) const {
    return same_flow_outputs(run(given).outputs, validate::run_direct(routine_, given));
  }

  /// The fault of a run after one edit of the model file.
  core::Diagnostic fault_after(const std::string& from, const std::string& to, int jobs = 1,
                               std::int64_t n = 3) {
    std::string text = pm::model_file(pm::model_text(program_->graph, &uses_));
    text.replace(text.find(from), from.size(), to);
    const auto models = pm::read_models("edited.pm", text);
    return diagnostic_of(
        [&] { run_dataflow(models.front().uses.value(), data(n), {.jobs = jobs}); });
  }

 private:
  core::Routine routine_;
  std::unique_ptr<pm::Program> program_;
  pm::UseGraph uses_;
};

TEST(Dataflow, GivesTheOutputsOfTheStatements) {
  for (const char* path : {"examples/bubble.f90", "examples/guarded.f90", "examples/max.f90",
                           "examples/paths.f90", "examples/sum.f90", "tests/inputs/jumps.f90"}) {
    const Flowing flowing(flow_sample(path));
    for (std::uint64_t n = 0; n <= 6; ++n) {
      EXPECT_TRUE(flowing.agrees(flowing.data(static_cast<std::int64_t>(n), n)))
          << path << " " << n;
    }
  }
}

TEST(Dataflow, ReproducesThePapersResultForBubble) {
  const Flowing bubble(flow_sample("examples/bubble.f90"));
  for (const std::uint64_t n : {10U, 20U, 40U, 80U}) {
    const Profile profile = bubble.run(bubble.data(static_cast<std::int64_t>(n))).profile;
    EXPECT_EQ(profile.tests, n * (n + 1) / 2);
    EXPECT_EQ(profile.test_steps, (2 * n) - 1);
    EXPECT_GT(profile.parallel_steps, 3 * ((2 * n) - 1));
    EXPECT_LE(profile.parallel_steps, (5 * ((2 * n) - 1)) + 2);
    EXPECT_LE(profile.peak_tokens, 10 * n);
  }
}

TEST(Dataflow, HasTheSameResultsAndFiguresOnAnyNumberOfThreads) {
  const Flowing paths(flow_sample("examples/paths.f90"));
  const core::Data data = paths.data(24);
  const auto figures = [](const Profile& p) {
    return std::tie(p.firings, p.parallel_steps, p.tests, p.test_steps, p.peak_tokens, p.widths);
  };
  const DataflowRun alone = paths.run(data);
  ASSERT_GT(alone.profile.firings, 60'000U);  // Smaller runs start no thread.
  for (const int jobs : {2, 7}) {
    const DataflowRun shared = paths.run(data, jobs);
    EXPECT_TRUE(same_flow_outputs(shared.outputs, alone.outputs));
    EXPECT_EQ(figures(shared.profile), figures(alone.profile));
  }
}

TEST(Dataflow, KeepsTheProfileOfALongRunShort) {
  const Flowing sum(flow_sample("examples/sum.f90"));
  const Profile profile = sum.run(sum.data(10'000)).profile;
  EXPECT_EQ(profile.parallel_steps, 10'003U);  // Start, S1, each S2, and the output.
  EXPECT_EQ(profile.bucket, 4U);
  EXPECT_EQ(profile.widths.size(), 2501U);
  EXPECT_EQ(std::accumulate(profile.widths.begin(), profile.widths.end(), std::uint64_t{0}),
            profile.firings);
}

TEST(Dataflow, FaultsOnACellOutOfBoundsOnlyIfItIsRead) {
  const Flowing shift(R"(subroutine shift(n, c, a)
    logical :: c(n)
    real :: a(n)
    do i = 1, n
      if (c(i)) a(i+1) = a(i+1) + 1
    end do
  end)");
  core::Data data = shift.data(3);
  data.variables[1].values = {true, true, false};
  EXPECT_TRUE(shift.agrees(data));
  data.variables[1].values.back() = true;
  EXPECT_TRUE(says(diagnostic_of([&] { return shift.run(data); }), "a(4) is outside the bounds"));
}

TEST(Dataflow, EvaluatesADestinationExactlyWhen64BitsOverflow) {
  const Flowing far(R"(subroutine far(n, s)
    integer(8) :: n, i
    do i = n, n + 2
      if (mod(i, 2_8) == 0) s = s + 1
      if (i/3 > n/3) s = 2*s
    end do
  end)");
  EXPECT_TRUE(far.agrees(far.data(9'000'000'000'000'000'001)));
  EXPECT_TRUE(far.agrees(far.data(-9'000'000'000'000'000'001)));
}

TEST(Dataflow, RefusesAHugeRunBeforeItIsUnderWay) {
  const Flowing chain("subroutine chain(n, s)\ndo i = 1, n\ns = s + 1\nend do\nend");
  const core::Diagnostic refusal =
      diagnostic_of([&] { return chain.run(chain.data(1'000'000'000)); });
  EXPECT_EQ(refusal.fault, core::Fault::limit);
  EXPECT_TRUE(says(refusal, "500000000 firings"));
}

TEST(Dataflow, RefusesACallOnAWholeArray) {
  const Flowing caller("subroutine caller(n, a)\nreal a(n)\na(1) = 0\ncall other(a)\nend");
  const core::Diagnostic refusal = diagnostic_of([&] { return caller.run(caller.data(2)); });
  EXPECT_EQ(refusal.fault, core::Fault::unsupported);
  EXPECT_EQ(refusal.line, 4);
}

TEST(Dataflow, ReportsEachFaultOfABrokenGraph) {
  Flowing sum(flow_sample("examples/sum.f90"));
  EXPECT_TRUE(says(sum.fault_after("S2.R1{i + 1}", "none"),
                   "a token is left over at port R2 of S2(2), whose port R1 gets none"));
  EXPECT_TRUE(says(sum.fault_after("S2.R2{q}", "(& S2.R2{q} S2.R2{q})"),
                   "port R2 of S2(1) is filled twice"));
  EXPECT_TRUE(says(sum.fault_after("S2.R1{i + 1}", "(& S2.R1{i + 1} (i = 1 -> s_out.A1{} : none))"),
                   "the output s_out is filled twice"));
  Flowing set("subroutine set(n, a)\nreal a(n)\ndo i = 1, n\na(i) = 0\nend do\nend");
  EXPECT_TRUE(says(set.fault_after("a_out.A1{i}", "(i /= 2 -> a_out.A1{i} : none)"),
                   "the output a_out(2) is never reached"));
}

TEST(Dataflow, ReportsTheSameFaultOnAnyNumberOfThreads) {
  Flowing sum(flow_sample("examples/sum.f90"));
  for (const int jobs : {1, 3}) {
    EXPECT_TRUE(
        says(sum.fault_after("S2.R2{q}", "(& S2.R2{q} (q > 777 -> S2.R2{q} : none))", jobs, 60'000),
             "port R2 of S2(778) is filled twice"));
  }
}

}  // namespace
}  // namespace pmsc::sre
