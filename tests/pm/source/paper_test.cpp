// The paper's rules and worked examples. Trees are compared by their values at all small points,
// so no test here depends on the order in which a tree asks its questions.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <functional>

#include "core/tuning.hpp"
#include "pm/model.hpp"
#include "pm/source/effects.hpp"
#include "tests/validate/samples.hpp"

namespace pmsc::pm {
namespace {

/// The parameter, a subscript, two loop variables, and the outcome of every predicate.
struct Given {
  int n = 0;
  int q = 0;
  int i = 0;
  int j = 0;
  bool p = false;
};

/// The term that a tree should give, such as `S2{3}` or `none`; empty where it does not matter.
using Meaning = std::function<std::string(const Given&)>;

template <typename... Indices>
std::string term(const char* name, Indices... at) {
  return fmt::format("{}{{{}}}", name, fmt::join(std::vector<int>{at...}, ","));
}

std::string term_at(Graph& graph, Tree tree, const Given& given) {
  const std::vector<std::int64_t> parameters(graph.variables.size(), given.n);
  const std::vector<std::int64_t> indices{given.i, given.j};
  const Oracle oracle = [&](NodeId, PointView) { return given.p ? 1 : 0; };
  const Valuation valuation{parameters, indices, {}, &oracle};
  Tree leaf = descend(substitute(graph.forest, tree, {{graph.forest.cell(0), given.q}}), valuation);
  if (is_none(leaf)) return "none";
  return fmt::format("{}{{{}}}", name_of(graph, leaf->target),
                     fmt::join(evaluate(leaf->args, valuation).value_or(Point()), ","));
}

::testing::AssertionResult means(Graph& graph, Tree tree, const Meaning& meaning) {
  constexpr int side = 7;  // Each number is from -1 to 5.
  int compared = 0;
  for (int code = 0; code < 2 * side * side * side * side; ++code) {
    int rest = code;
    const auto next = [&] { return (std::exchange(rest, rest / side) % side) - 1; };
    const Given given{next(), next(), next(), next(), rest == 1};
    const std::string expected = meaning(given);
    if (expected.empty()) continue;
    ++compared;
    if (const std::string found = term_at(graph, tree, given); found != expected) {
      return ::testing::AssertionFailure()
             << fmt::format("{}, not {}, at n={} q={} i={} j={} p={}", found, expected, given.n,
                            given.q, given.i, given.j, given.p);
    }
  }
  return ::testing::AssertionResult(compared > 0) << "no point was compared";
}

/// The effect rules, on statements that write the array `a`.
class EffectRules : public ::testing::Test {
 protected:
  /// The effect of the last statement. Blenders are not numbered yet, so each is B0.
  Tree effect_of(const std::string& statements) {
    program_ = lower(validate::routine_in("subroutine f(n, a, b, k)\nreal a(-9:*), b(*)\n"
                                          "integer k(*)\n" +
                                          statements + "\nend\n"),
                     {});
    Layout& layout = layout_.emplace(*program_);
    Effects effects(graph(), blenders_.emplace(graph(), layout), false);
    const auto& variables = graph().variables;
    const auto a = std::ranges::find(variables, "a", &core::Variable::name) - variables.begin();
    const BlockLayout& body = layout.routine();
    return effects.of({&body, writers_in(body, static_cast<VariableId>(a)).back()},
                      static_cast<VariableId>(a));
  }
  void expect_effect(const std::string& statements, const Meaning& meaning) {
    Tree effect = effect_of(statements);
    EXPECT_FALSE(has_predicate(effect));
    EXPECT_TRUE(means(graph(), effect, meaning));
  }
  Graph& graph() { return program_->graph; }
  const Blenders::Choice* choice_of(NodeId node) { return blenders_.value().choice_of(node); }
  /// The one term of an effect.
  static Tree only_term(Tree effect) {
    std::vector<Tree> terms = vertices(effect);
    std::erase_if(terms, [](Tree vertex) { return vertex->kind != VertexKind::node; });
    EXPECT_EQ(terms.size(), 1U);
    return terms.at(0);
  }

 private:
  std::unique_ptr<Program> program_;
  std::optional<Layout> layout_;
  std::optional<Blenders> blenders_;
};

TEST_F(EffectRules, AnAssignmentWritesOneCell) {
  expect_effect("a(n + 1) = 0", [](Given g) { return g.q == g.n + 1 ? term("S1") : "none"; });
}

TEST_F(EffectRules, SeqPrefersTheLaterWriteAndPassesOtherVariables) {
  expect_effect("if (n > 0) then\na(2) = 0\nb(2) = 0\na(n) = 0\nend if", [](Given g) {
    if (g.n <= 0) return std::string("none");
    if (g.q == g.n) return term("S3");
    return g.q == 2 ? term("S1") : "none";
  });
}

TEST_F(EffectRules, AnAffineConditionChoosesBetweenTheBranches) {
  expect_effect("if (n > 2) then\na(1) = 0\nelse\na(n) = 0\nend if", [](Given g) {
    if (g.n > 2) return g.q == 1 ? term("S1") : "none";
    return g.q == g.n ? term("S2") : "none";
  });
}

TEST_F(EffectRules, FoldFindsTheOnlyIterationThatWritesACell) {
  expect_effect("do i = 1, n\na(i + 1) = 0\nend do",
                [](Given g) { return g.q >= 2 && g.q <= g.n + 1 ? term("S1", g.q - 1) : "none"; });
}

TEST_F(EffectRules, FoldFindsTheLastOfSeveralIterations) {
  expect_effect("do i = 1, n\ndo j = 1, n\na(i + j) = 0\nend do\nend do", [](Given g) {
    const int i = std::min(g.n, g.q - 1);
    return g.q >= 2 && g.q <= 2 * g.n ? term("S1", i, g.q - i) : "none";
  });
}

TEST_F(EffectRules, FoldFollowsTheStep) {
  expect_effect("do i = n, 1, -2\na(0) = 0\nend do",
                [](Given g) { return g.q == 0 && g.n >= 1 ? term("S1", 2 - (g.n % 2)) : "none"; });
}

TEST_F(EffectRules, ABlenderHidesAPredicateFromFold) {
  const std::string loop = "do i = 1, n\nif (b(i) > 0) a(i + 1) = 0\nend do";
  expect_effect(loop,
                [](Given g) { return g.q >= 2 && g.q <= g.n + 1 ? term("B0", g.q - 1) : "none"; });
  const NodeId blender = only_term(effect_of(loop))->target;
  const Blenders::Choice* choice = choice_of(blender);
  ASSERT_NE(choice, nullptr);
  EXPECT_TRUE(means(graph(), choice->then, [](Given g) { return term("S1", g.i); }));
  EXPECT_TRUE(is_none(choice->otherwise));
  // Proposition 2: the blender's own index gives the cell.
  EXPECT_EQ(node_of(graph(), blender).cell,
            graph().forest.value({Linear(graph().forest.index(0)) + 1}));
}

TEST_F(EffectRules, ASnapshotHidesARunTimeSubscriptFromFold) {
  const std::string loop = "do i = 1, n\na(k(i)) = 0\nend do";
  expect_effect(loop, [](Given g) { return g.n >= 1 ? term("B0", g.n, g.q) : "none"; });
  EXPECT_EQ(choice_of(only_term(effect_of(loop))->target), nullptr);
}

TEST(Snapshots, AreNotTakenInALoopOverAllCells) {
  core::tune("pm.snapshot_size=least");
  const auto program =
      build_model(validate::routine_in("subroutine f(a)\nreal a(3, 3)\ncall g(a)\nend\n"));
  EXPECT_NO_THROW(complete(program->graph));
  core::tune("usual");
}

/// The S-graphs of the paper's section 6.
class PaperGraph : public ::testing::Test {
 protected:
  void load(const std::string& example) {
    program_ = build_model(validate::routine_at("examples/" + example));
    complete(program_->graph);
  }
  ::testing::AssertionResult source_is(const std::string& node, int port, const Meaning& meaning) {
    Graph& graph = program_->graph;
    const auto id =
        std::ranges::find(graph.order, node, [&](NodeId n) { return name_of(graph, n); });
    if (id == graph.order.end()) return ::testing::AssertionFailure() << "there is no " << node;
    return means(graph, source_of(graph, *id, port), meaning);
  }
  /// `meaning` where `1 <= i <= n`.
  static Meaning in_loop(const Meaning& meaning) {
    return [=](Given g) { return g.i >= 1 && g.i <= g.n ? meaning(g) : ""; };
  }

 private:
  std::unique_ptr<Program> program_;
};

TEST_F(PaperGraph, OfSum) {
  load("sum.f90");
  EXPECT_TRUE(source_is(
      "S2", 0, in_loop([](Given g) { return g.i == 1 ? term("S1") : term("S2", g.i - 1); })));
  EXPECT_TRUE(source_is("S2", 1, in_loop([](Given g) { return term("x_in", g.i); })));
  EXPECT_TRUE(
      source_is("s_out", 0, [](Given g) { return g.n > 0 ? term("S2", g.n) : term("S1"); }));
}

// These are the recurrence equations of section 7.2.
TEST_F(PaperGraph, OfMax) {
  load("max.f90");
  const Meaning r = [](Given g) { return g.i == 1 ? term("S1") : term("B1", g.i - 1); };
  EXPECT_TRUE(source_is("P1", 0, in_loop(r)));
  EXPECT_TRUE(source_is("B1", 0, in_loop([&](Given g) { return g.p ? term("S2", g.i) : r(g); })));
  EXPECT_TRUE(
      source_is("r_out", 0, [](Given g) { return g.n > 0 ? term("B1", g.n) : term("S1"); }));
}

// One blender holds a(j - 1) after the IF, and another holds a(j).
TEST_F(PaperGraph, OfBubble) {
  load("bubble.f90");
  const auto in_nest = [](const Meaning& meaning) {
    return in_loop([=](Given g) { return g.j >= 1 && g.j <= g.i ? meaning(g) : ""; });
  };
  const char* const lower = "B2";
  const char* const upper = "B1";
  const Meaning left = [&](Given g) {
    if (g.j > 1) return term(upper, g.i, g.j - 1);
    return g.i == g.n ? term("a_in", 0) : term(lower, g.i + 1, 1);
  };
  const Meaning right = [&](Given g) {
    return g.i == g.n ? term("a_in", g.j) : term(lower, g.i + 1, g.j + 1);
  };
  EXPECT_TRUE(source_is("P1", 0, in_nest(left)));
  EXPECT_TRUE(source_is("P1", 1, in_nest(right)));
  // Proposition 3: inside the branch, a write of that branch is seen with no blender.
  EXPECT_TRUE(source_is("S3", 0, in_nest([](Given g) { return term("S1", g.i, g.j); })));
  EXPECT_TRUE(
      source_is(lower, 0, in_nest([&](Given g) { return g.p ? term("S2", g.i, g.j) : left(g); })));
  EXPECT_TRUE(
      source_is(upper, 0, in_nest([&](Given g) { return g.p ? term("S3", g.i, g.j) : right(g); })));
}

}  // namespace
}  // namespace pmsc::pm
