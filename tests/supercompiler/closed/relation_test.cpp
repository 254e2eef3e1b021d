#include "supercompiler/relation/relation.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cstddef>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "pm/isl/bridge.hpp"
#include "tests/supercompiler/closed/closing.hpp"
#include "tests/supercompiler/closed/outcomes.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/tuned.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::supercompiler {
namespace {

isl::union_map read_map(const std::string& text) { return isl::union_map(pm::isl_context(), text); }

Relation relation_of(Closing& closing, int read, bool through_copies = false) {
  return possible_sources(closing.graph(), closing.answer(read, through_copies));
}

/// A relation at given sizes, with no parameters.
isl::union_map at_sizes(const pm::Graph& graph, const std::string& relation,
                        const std::vector<std::int64_t>& sizes) {
  isl::union_map map = read_map(relation);
  for (const pm::VariableId id : graph.parameters) {
    const std::string& name = pm::variable_of(graph, id).name;
    map = map.intersect_params(isl::set(
        pm::isl_context(),
        fmt::format("[{0}] -> {{ : {0} = {1} }}", name, sizes[static_cast<std::size_t>(id)])));
  }
  return map.project_out_all_params();
}

/// What differs between the relations and enumeration; nothing if enumeration gave up, or if they
/// agree but a relation could not be proved tight.
std::optional<std::string> difference(Closing& closing, const std::vector<std::int64_t>& sizes) {
  const auto pairs = pairs_by_enumeration(closing.graph(), sizes);
  if (!pairs) return std::nullopt;
  std::ostringstream faults;
  bool proved = true;
  for (int read = 1; std::cmp_less_equal(read, pairs->size()); ++read) {
    const Relation relation = relation_of(closing, read);
    const isl::union_map claimed = at_sizes(closing.graph(), relation.text, sizes);
    const isl::union_map possible = read_map((*pairs)[static_cast<std::size_t>(read) - 1]);
    proved = proved && relation.not_tight.empty();
    if (claimed.is_equal(possible)) continue;
    faults << relation.text << "\n"
           << closing.text(read) << "\nmisses " << possible.subtract(claimed)
           << "\nand wrongly has " << claimed.subtract(possible) << relation.not_tight << "\n";
  }
  if (!proved && faults.str().empty()) return std::nullopt;
  return faults.str();
}

TEST(Relation, OfMaxIsAnyEarlierIterationOrTheStart) {
  Closing max = Closing::of_file("examples/max.f90");
  const Relation relation = relation_of(max, 1);
  EXPECT_EQ(relation.not_tight, "");
  EXPECT_TRUE(read_map(relation.text)
                  .is_equal(read_map("[n] -> { R1[i] -> S2[k] : 1 <= k < i <= n; "
                                     "R1[i] -> S1[] : 1 <= i <= n }")))
      << relation.text;
}

TEST(Relation, RenamesWhatIslWouldTakeForKeywords) {
  Closing closing(R"(subroutine s(max, exists, x, r)
    integer :: max, exists, floor, floor_
    real :: x(9, 9), r
    do floor = 1, max
      do floor_ = 1, exists, 2
        if (r < x(floor, floor_)) r = x(floor, floor_)
      end do
    end do
  end)");
  const std::string text = relation_of(closing, 1).text;
  EXPECT_TRUE(text.starts_with("[max_, exists_] -> {")) << text;
  EXPECT_FALSE(read_map(text).is_empty());
}

TEST(Relation, LetsARunTimeIntegerBeAnythingAndSaysSo) {
  Closing closing(R"(subroutine s(n, p, a, r)
    integer :: n, p(n), i
    real :: a(n), r
    do i = 1, n
      a(p(i)) = 1
    end do
    r = a(1)
  end)");
  const Relation relation = relation_of(closing, 2);
  EXPECT_NE(relation.not_tight, "");
  EXPECT_TRUE(read_map(relation.text)
                  .is_equal(read_map("[n] -> { R2[] -> S1[k] : 1 <= k <= n; R2[] -> a_in[1] }")))
      << relation.text;
}

TEST(Relation, OfAFoldedGraphHoldsAllThatItReaches) {
  Closing bubble = Closing::of_file("examples/bubble.f90");
  const Relation relation = relation_of(bubble, 1, true);
  EXPECT_NE(relation.not_tight, "");
  EXPECT_TRUE(read_map("[n] -> { R1[n, j] -> a_in[k] : 0 <= k < j <= n }")
                  .is_subset(read_map(relation.text)))
      << relation.text;
}

TEST(Relation, SaysThatItIsNotTightBehindACopy) {
  const std::string text = R"(subroutine s(n, c, d, y)
    real :: c(n), d(n)
    do i = 1, n
      if (c(i) > 0 .or. d(i) > 0) t = 1
    end do
    u = t
    y = u
  end)";
  Closing usual(text);
  EXPECT_EQ(relation_of(usual, 4, true).not_tight, "");

  // Now the guard of t is too large to reason about, but nothing about u is.
  const support::Tuned tuned("super.largest_reasoned_static=2");
  Closing hasty(text);
  EXPECT_EQ(relation_of(hasty, 4).not_tight, "");
  EXPECT_NE(relation_of(hasty, 3).not_tight, "");
  EXPECT_EQ(relation_of(hasty, 4, true).not_tight, relation_of(hasty, 3).not_tight);
}

TEST(Relation, MatchesOneIterationOfALoopWithATestOutsideIt) {
  // Each iteration over i writes a(1), whether c(i, 1) is positive or not.
  Closing closing(R"(subroutine s(n, c, a, y)
    real :: c(n, n), a(n)
    do i = 1, n
      do j = 1, n; if (c(i, j) > 0) a(j) = 1; end do
      if (.not. c(i, 1) > 0) a(1) = 2
      do j = 1, n; if (c(i, j) > 5) a(1) = 3; end do
    end do
    y = a(1)
  end)");
  const std::string text = relation_of(closing, 4).text;
  EXPECT_TRUE(read_map(text).is_equal(
      read_map("[n] -> { R4[] -> S3[n, k] : 1 <= k <= n; R4[] -> S1[n, 1] : n >= 1; "
               "R4[] -> S2[n] : n >= 1; R4[] -> a_in[1] : n <= 0 }")))
      << text;
}

TEST(Relation, MissesNothingWithEveryThresholdAtItsLeast) {
  for (const char* path : {"examples/bubble.f90", "examples/guarded.f90", "examples/max.f90"}) {
    Closing usual = Closing::of_file(path);
    for (int read = 1; std::cmp_less_equal(read, pm::reads_of(usual.graph()).size()); ++read) {
      const std::string tight = relation_of(usual, read).text;
      const support::Tuned tuned("least");
      Closing hasty = Closing::of_file(path);
      const Relation relation = relation_of(hasty, read);
      EXPECT_TRUE(read_map(tight).is_subset(read_map(relation.text))) << path << relation.text;
      EXPECT_TRUE(read_map(tight).is_equal(read_map(relation.text)) || !relation.not_tight.empty())
          << path << relation.text;
    }
  }
}

TEST(Relation, IsTightOnTheExamples) {
  for (const char* path : {"examples/bubble.f90", "examples/guarded.f90", "examples/max.f90",
                           "examples/paths.f90", "examples/sum.f90", "tests/inputs/scratch.f90",
                           "tests/inputs/sticky.f90", "tests/inputs/toward_zero.f90"}) {
    Closing closing = Closing::of_file(path);
    EXPECT_EQ(difference(closing, std::vector<std::int64_t>(closing.graph().variables.size(), 3)),
              "")
        << path;
  }
}

TEST(Relation, IsTightOnRandomPrograms) {
  constexpr int programs = 60;
  int compared = 0;
  EXPECT_TRUE(support::holds_for(programs, [&] {
    const validate::Sketch sketch =
        *validate::programs({.size = 8,
                             .features = {validate::Feature::tests, validate::Feature::strides,
                                          validate::Feature::division}});
    Closing closing(validate::fortran_text(sketch, "sample"));
    RC_PRE(pm::is_static(closing.graph()));
    std::vector<std::int64_t> sizes(closing.graph().variables.size());
    for (const pm::VariableId id : closing.graph().parameters) {
      sizes[static_cast<std::size_t>(id)] = support::roll(1, 4);
    }
    const std::optional<std::string> faults = difference(closing, sizes);
    compared += faults ? 1 : 0;
    RC_ASSERT(faults.value_or("") == "");
  }));
  EXPECT_GT(compared, support::scaled(programs) * 3 / 4);
}

}  // namespace
}  // namespace pmsc::supercompiler
