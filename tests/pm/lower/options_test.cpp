#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "tests/pm/lower/shape.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/parsed.hpp"

namespace pmsc::pm::lowering {
namespace {

std::string probed(const std::string& statements, const Probe& probe) {
  return listing(*lowered(routine_of(statements), {.probe = probe}));
}

::testing::AssertionResult is_rejected(const Options& options, const std::string& message) {
  const auto lower_it = [&] { lowered(routine_of("k = n; a(k) = x"), options); };
  return support::says(support::diagnostic_of(lower_it), message);
}

TEST(LowerProbes, GoJustBeforeTheirLine) {
  const std::string statements =
      "do i = 1, n\n"    // 2
      "  if (c) then\n"  // 3
      "    x = 1\n"      // 4
      "  else\n"         // 5
      "    ! nothing\n"  // 6
      "    x = 2\n"      // 7
      "  end if\n"       // 8
      "end do";          // 9
  const auto before = [&](int line) { return probed(statements, {"y", {}, line}); };
  const std::string loop = "do i >= 1 and i <= n {";
  EXPECT_EQ(before(2), "U1<y> " + loop + "P1<c> if P1(i) {S1} else {S2}}");
  EXPECT_EQ(before(3), loop + "U1<y> P1<c> if P1(i) {S1} else {S2}}");
  EXPECT_EQ(before(5), loop + "P1<c> if P1(i) {S1 U1<y>} else {S2}}");
  EXPECT_EQ(before(6), loop + "P1<c> if P1(i) {S1} else {U1<y> S2}}");
  EXPECT_EQ(before(8), loop + "P1<c> if P1(i) {S1} else {S2 U1<y>}}");
  EXPECT_EQ(before(9), loop + "P1<c> if P1(i) {S1} else {S2} U1<y>}");
  EXPECT_EQ(before(10), loop + "P1<c> if P1(i) {S1} else {S2}} U1<y>");
}

TEST(LowerProbes, SeeTheJumpsToTheirLine) {
  const std::string statements = "if (c) goto 10\nx = 1\n10 continue\nif (n > 0) return\nx = 2";
  EXPECT_EQ(probed(statements, {"x", {}, 4}),
            "P1<c> if P1 {} else {S1} U1<x> if n >= 1 {} else {S2}");
  EXPECT_EQ(probed(statements, {"x", {}, std::nullopt}),
            "P1<c> if P1 {} else {S1} if n >= 1 {} else {S2} U1<x>");
}

TEST(LowerProbes, GoInsideTheLoopOfABackwardJump) {
  EXPECT_EQ(probed("10 x = x + 1\nif (x < y) goto 10", {"x", {}, 2}),
            "do iter >= 1 until V1 {U1<x> S1<x> P1<x y> if P1(iter) {next}}");
}

TEST(LowerProbes, BindWhatTheProgramBinds) {
  const std::string statements = "k = n - 1; do i = 1, n\nx = 0\nend do";
  const std::string start = "S1 do i >= 1 and i <= n {";
  EXPECT_EQ(probed(statements, {"a", support::parsed({"i + k + j"}), 3}),
            start + "all j {U1<a[n + i + j - 1]>} S2}");
  EXPECT_EQ(probed(statements, {"a", support::parsed({"k - i"}), std::nullopt}),
            start + "S2} all k {all i {U1<a[k - i]>}}");
  EXPECT_EQ(probed(statements, {"a", {}, std::nullopt}), start + "S2} all q {U1<a[q]>}");
}

TEST(LowerProbes, DoNotChangeTheNumbersOfOthers) {
  EXPECT_EQ(probed("k = p(1)\nx = 0\na(p(2)) = 0", {"a", support::parsed({"k"}), 3}),
            "V2='p(1)'@2 S1<p[1]> U1<a[V2]> S2 V1='p(2)'@4 S3[V1]<p[2]>");
}

TEST(LowerProbes, LeaveThePredicatesAndIntegersAsTheyAreOnEveryLine) {
  const std::string source = routine_of(
      "k = 1\n do i = 1, n\n if (c .or. x > 0) then\n k = k + 1\n if (y > 0) goto 20\n"
      "else if (m > i) then\n k = p(i)\n cycle\n end if\n if (a(k) > 0) exit\n end do\n"
      "k = 2*k\n 20 continue\n if (k > 3) return\n a(k) = 0");
  const auto names = [&](const Options& options) {
    std::vector<std::string> all;
    const auto program = lowered(source, options);
    for (const Node& node : program->graph.nodes) {
      const bool named = node.kind == NodeKind::predicate || node.kind == NodeKind::integer;
      if (!named || node.number == 0) continue;
      all.push_back(std::to_string(node.number) + " " + node.text.text + " " +
                    std::to_string(node.text.position.line));
    }
    std::ranges::sort(all);
    return all;
  };
  const std::vector<std::string> plain = names({});
  for (int line = 1; line <= 17; ++line) {
    EXPECT_TRUE(
        std::ranges::includes(names({.probe = Probe{"a", support::parsed({"k"}), line}}), plain))
        << line;
  }
}

TEST(LowerProbes, ThatMakeNoSenseAreRejected) {
  EXPECT_TRUE(is_rejected({.probe = Probe{"b", {}, 2}}, "s has no variable 'b'"));
  EXPECT_TRUE(
      is_rejected({.probe = Probe{"a", support::parsed({"1", "2"}), 2}}, "has 1 subscript, but"));
  EXPECT_TRUE(is_rejected({.probe = Probe{"x", support::parsed({"1"}), 2}}, "without parentheses"));
  EXPECT_TRUE(
      is_rejected({.probe = Probe{"a", support::parsed({"1"}), 9}}, "give a line from 1 to 3"));
  EXPECT_TRUE(is_rejected({.probe = Probe{"a", support::parsed({"n*j"}), 2}},
                          "'n*j' of the query is not an affine"));
}

TEST(LowerOptions, AssumptionsThatMakeNoSenseAreRejected) {
  EXPECT_TRUE(is_rejected({.assumptions = support::parsed({"n*m > 0"})}, "is not affine"));
  EXPECT_TRUE(is_rejected({.assumptions = support::parsed({"n + 1"})}, "is not a condition"));
  EXPECT_TRUE(is_rejected({.assumptions = support::parsed({"k > 0"})},
                          "names 'k', which is not an integer that"));
  EXPECT_TRUE(
      is_rejected({.assumptions = support::parsed({"n > m", "m > n"})}, "'m > n' can never hold"));
  EXPECT_TRUE(is_rejected({.settings = {{"n", 0}}, .assumptions = support::parsed({"n > 0"})},
                          "can never hold"));
}

TEST(LowerOptions, NamesThatTheRoutineLacksAreIgnored) {
  const auto program = lowered(routine_of("a(n) = 0"), {.settings = {{"z", 1}, {"m", 2}},
                                                        .assumptions = support::parsed({"w > w"})});
  EXPECT_EQ(program->graph.settings, (core::Settings{{"m", 2}}));
  EXPECT_EQ(program->graph.parameters, std::vector<VariableId>{0});
}

TEST(LowerOptions, AWrittenArgumentIsAParameterOnlyIfATreeNeedsIt) {
  const auto is_parameter = [](const std::string& statements, const Options& options) {
    return std::ranges::count(lowered(routine_of(statements), options)->graph.parameters, 1) == 1;
  };
  EXPECT_TRUE(is_parameter("m = m + 1; a(m) = 0", {}));
  EXPECT_FALSE(is_parameter("m = m + 1", {}));
  EXPECT_FALSE(is_parameter("m = m + 1; a(m) = 0", {.settings = {{"m", 4}}}));
  EXPECT_EQ(shape("m = m + 1; a(m) = 0", {.settings = {{"m", 4}}}), "S1<m> S2[5]<m>");
}

}  // namespace
}  // namespace pmsc::pm::lowering
