#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

const std::string nested_calls = R"(subroutine top(n, a, s)
  real a(n, n), s
  do j = 1, n
    call middle(n, a(1, j))
  end do
  s = first(n, a(1, 2))
end
subroutine middle(n, x)
  real x(n)
  call bottom(n - 1, x(2))
end
subroutine bottom(n, y)
  real y(0:*)
  y(0) = n
end
function first(n, z)
  real z(*)
  first = z(1)
end
)";

Session inlined(std::vector<std::string> words, const std::string& source) {
  words.insert(words.end(), {"--inline", "--routine", "top"});
  Session session = invoke(words, source);
  EXPECT_EQ(session.err, "");
  return session;
}

/// `check` holds the inlined routine to the original.
::testing::AssertionResult agrees(const std::string& source, const std::string& status = "exact") {
  const auto json =
      nlohmann::json::parse(inlined({"check", "--format=json", "--forms=sre"}, source).out);
  const auto& verdict = json.at("routines").at(0);
  const bool compared = verdict.contains("compared") && verdict["compared"].contains("inline") &&
                        verdict["compared"]["inline"]["count"] > 0;
  return ::testing::AssertionResult(verdict.at("status") == status && compared) << verdict.dump(1);
}

TEST(Inline, NamesTheCalleesStatementAndThePathOfCalls) {
  const std::string constant = "subroutine top(a)\nreal a(4, 4)\ncall middle(3, a(4, 1))\nend\n" +
                               nested_calls.substr(nested_calls.find("subroutine middle"));
  const std::string text = inlined({"source", "a(1,2)@end"}, constant).out;
  EXPECT_TRUE(contains(text, "\n  S1\n"));
  EXPECT_TRUE(contains(
      text, "line 11  y(0) = n (it writes a), in bottom from <stdin>:7 in middle from <stdin>:3"));
  const auto json =
      nlohmann::json::parse(inlined({"source", "a(1,2)@end", "--format=json"}, constant).out);
  EXPECT_EQ(json["results"][0]["tree"], nlohmann::json::parse(R"({
    "kind": "write", "id": "S1", "line": 11, "file": "<stdin>", "args": [],
    "calls": [{"callee": "middle", "file": "<stdin>", "line": 3, "column": 1},
              {"callee": "bottom", "file": "<stdin>", "line": 7, "column": 3}]})"));
  // The point before a call is before all that it does.
  EXPECT_TRUE(contains(inlined({"source", "a(1,2)@3"}, constant).out, "\n  a(1, 2) on entry\n"));
}

TEST(Inline, AgreesThroughNestedCallsAndFunctions) { EXPECT_TRUE(agrees(nested_calls)); }

TEST(Inline, TakesOnlyTheNamedCallees) {
  const std::string list = invoke({"list", "--inline=Middle", "--routine=top"}, nested_calls).out;
  EXPECT_TRUE(contains(list, "bottom writes a(2, j), in middle from <stdin>:4"));
  EXPECT_EQ(list.find("first = z(1)"), std::string::npos);
  EXPECT_TRUE(refuses({"list", "--inline=midle"}, "Did you mean 'middle'?", nested_calls));
}

TEST(Inline, KeepsThePathInAModelFile) {
  const std::string model = inlined({"graph", "--format=model"}, nested_calls).out;
  EXPECT_TRUE(model.starts_with("(pmsc-model 3)"));
  EXPECT_EQ(invoke({"list"}, model).out, inlined({"list"}, nested_calls).out);
  EXPECT_TRUE(refuses({"list", "--inline"}, "a model file has none", model));
}

TEST(Inline, FixesSubscriptsAndBoundsOnEntry) {
  EXPECT_TRUE(agrees(R"(subroutine top(a, b, k)
    real a(3, 2, 4), b(0:20)
    integer k
    k = 2
    call shift(k, a(k, 2, 1), b(k), b(9:1:-2))
  contains
    subroutine shift(ld, x, s, y)
      real x(ld, *), s, y(-1:)
      ld = ld + 1
      x(2, 4) = s
      s = y(0) + size(y)
      y(ubound(y, 1)) = x(1, 1)
    end
  end)"));
}

TEST(Inline, MakesLocalsAnewForEachCall) {
  const std::string source = R"(subroutine top(n, a)
    real a(n)
    do i = 1, n
      call stale(i, a(i))
    end do
  end
  subroutine stale(i, x)
    if (i == 1) t = 1
    x = t
  end)";
  EXPECT_TRUE(contains(inlined({"source", "stale_t"}, source).out, "undefined"));
  EXPECT_TRUE(contains(inlined({"lint"}, source).out,
                       ":9:9: warning: t is read before it is written if i >= 2"));
}

TEST(Inline, LetsACallThatStaysReachGlobalsThatItsCallerLacks) {
  EXPECT_TRUE(agrees(R"(subroutine top(x)
    common /one/ g
    call outer(x)
    x = x + g
  end
  subroutine outer(x)
    call set(x)
    call again(2, x)
    call get(x)
  end
  subroutine set(x)
    common /two/ k
    k = 3
    x = 1
  end
  subroutine get(x)
    common /two/ k
    x = x + k
  end
  recursive subroutine again(n, x)
    common /one/ g
    common /two/ k
    if (n > 0) call again(n - 1, x)
    g = g + k
    k = k + 1
  end)",
                     "opaque"));
}

TEST(Inline, KnowsAbsentArgumentsAndStops) {
  const std::string source = R"(subroutine top(x, y)
    call set(x)
    call set(y, 2.0)
  contains
    subroutine set(z, value)
      real, optional :: value
      if (z > 1) stop
      z = 0
      if (present(value)) z = value
    end
  end)";
  EXPECT_TRUE(agrees(source));
  EXPECT_TRUE(contains(inlined({"source", "x@end"}, source).out, "\n  S1\n"));
  EXPECT_TRUE(contains(inlined({"source", "y@end"}, source).out, "\n  S4\n"));
}

TEST(Inline, SaysWhyACallStays) {
  const auto note = [](const std::string& call, const std::string& callee) {
    return inlined({"source", "a(1)@end"},
                   fmt::format("subroutine top(a)\nreal a(9)\ncall {}\nend\n{}\nend", call, callee))
        .out;
  };
  const std::string plain = "subroutine f(x)\nreal x(9)\nx(1) = 0";
  EXPECT_TRUE(contains(note("g(a)", plain), "Not inlined, since its source is not known: g."));
  EXPECT_TRUE(contains(note("f(a, 1)", plain), "its arguments do not match its dummies: f."));
  EXPECT_TRUE(
      contains(note("f(a)", "subroutine f(x)\nx = 0"), "an argument has the wrong rank: f."));
  EXPECT_TRUE(contains(note("f(a)", "subroutine f(k)\ninteger k(9)\nk(1) = 0"), "another type"));
  EXPECT_TRUE(contains(note("f(a)", "recursive " + plain + "\ncall f(x)"), "it is recursive: f."));
  EXPECT_TRUE(contains(note("f(a)", plain + "\nentry e(x)"), "since it is refused"));
  EXPECT_TRUE(contains(note("f(a)", "subroutine f(x)\nreal x(9)\nsave t\nt = t + 1\nx(1) = t"),
                       "it keeps values"));
}

TEST(Inline, KeepsTheDeepestCallsPastTheLimit) {
  std::string source = "subroutine top(x)\ncall f1(x)\nend\n";
  constexpr int levels = 8;
  for (int level = 1; level < levels; ++level) {
    source += fmt::format("subroutine f{}(x)\n", level);
    for (int call = 0; call < 14; ++call) source += fmt::format("call f{}(x)\n", level + 1);
    source += "end\n";
  }
  source += fmt::format("subroutine f{}(x)\nx = 1\nend\n", levels);
  EXPECT_TRUE(contains(inlined({"source", "x@end", "--form=tree"}, source).out,
                       "the limit is 2000 inlined statements, 16 calls deep: f3."));
}

}  // namespace
}  // namespace pmsc::cli
