#include <gtest/gtest.h>

#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

using UsesJson = nlohmann::json;
using UsesScope = std::map<std::string, std::int64_t>;
using Sight = std::pair<std::string, std::vector<std::int64_t>>;

/// Evaluates the JSON of `uses` and `graph` by docs/dataflow.md alone, at n = 4.
class UsesScript {
 public:
  /// `taken` has the instances of P1 that are true.
  explicit UsesScript(std::set<std::vector<std::int64_t>> taken = {}) : taken_(std::move(taken)) {}

  static UsesScope scope_of(const UsesJson& vars, const std::vector<std::int64_t>& at) {
    UsesScope scope{{"n", 4}, {"1", 1}};
    for (std::size_t n = 0; n < at.size(); ++n) scope[vars[n]] = at[n];
    return scope;
  }

  /// The leaves that a tree gives.
  void walk(const UsesJson& tree, UsesScope scope, std::multiset<Sight>& found) const {
    const std::string kind = tree["kind"];
    if (kind == "if") {
      walk(tree[holds(tree["cond"], scope) ? "then" : "else"], scope, found);
    } else if (kind == "union") {
      for (const UsesJson& member : tree["members"]) walk(member, scope, found);
    } else if (kind == "each") {
      for (auto k = sum(tree["from"], scope); k <= sum(tree["to"], scope); ++k) {
        scope[tree["var"]] = k;
        walk(tree["then"], scope, found);
      }
    } else if (kind != "none") {
      found.emplace(tree.value("id", "") + tree.value("port", ""), sums(tree["args"], scope));
    }
  }

  void readers(const UsesJson& result, const UsesJson& list, const UsesScope& outer,
               std::multiset<Sight>& found) const {
    for (const UsesJson& reader : list) {
      std::multiset<Sight> instances;
      UsesScope scope = outer;
      for (std::int64_t k = 0; k <= (reader["each"].empty() ? 0 : 5); ++k) {
        for (const std::string name : reader["each"]) scope[name] = k;
        walk(reader["tree"], scope, instances);
      }
      for (const auto& [ignored, at] : instances) {
        if (reader["kind"] != "blender") found.emplace(reader.value("id", "output"), at);
        for (const UsesJson& blender : result["blenders"]) {
          if (blender["id"] != reader.value("id", "")) continue;
          readers(result, blender["readers"], scope_of(blender["vars"], at), found);
        }
      }
    }
  }

 private:
  static std::int64_t sum(const UsesJson& expression, const UsesScope& scope) {
    std::int64_t total = 0;
    for (const auto& term : expression.items())
      total += term.value().get<std::int64_t>() * scope.at(term.key());
    return total;
  }
  static std::vector<std::int64_t> sums(const UsesJson& expressions, const UsesScope& scope) {
    std::vector<std::int64_t> all;
    for (const UsesJson& expression : expressions) all.push_back(sum(expression, scope));
    return all;
  }
  [[nodiscard]] bool holds(const UsesJson& cond, const UsesScope& scope) const {
    if (cond["kind"] == "predicate") return taken_.contains(sums(cond["args"], scope));
    return cond["kind"] == "zero" ? sum(cond["expr"], scope) == 0 : sum(cond["expr"], scope) > 0;
  }

  std::set<std::vector<std::int64_t>> taken_;
};

UsesJson results_of(std::vector<std::string> words) {
  words.insert(words.end(), {"--format", "json"});
  return UsesJson::parse(invoke(words).out)["results"];
}

// In both routines every write is under P1 and is read, so a run's pairs tell where P1 was true.
TEST(Uses, SymbolicAnswersGiveTheReadersOfARun) {
  for (const char* path : {"examples/bubble.f90", "examples/paths.f90"}) {
    const UsesJson symbolic = results_of({"uses", path});
    for (const char* seed : {"1", "2", "3"}) {
      const UsesJson run = results_of({"uses", path, "--set", "n=4", "--seed", seed});
      std::set<std::vector<std::int64_t>> taken;
      for (const UsesJson& reader : run[0]["readers"])
        taken.insert(reader["write_at"].get<std::vector<std::int64_t>>());
      ASSERT_FALSE(taken.empty());
      for (std::size_t write = 0; write < run.size(); ++write) {
        for (const auto& at : taken) {
          std::multiset<Sight> seen;
          for (const UsesJson& reader : run[write]["readers"]) {
            if (reader["write_at"] == at)
              seen.emplace(reader.value("id", "output"),
                           reader["at"].get<std::vector<std::int64_t>>());
          }
          std::multiset<Sight> said;
          const UsesJson& result = symbolic[write];
          UsesScript(taken).readers(result, result["readers"],
                                    UsesScript::scope_of(result["write"]["vars"], at), said);
          EXPECT_EQ(said, seen) << path << " " << result["write"]["id"];
        }
      }
    }
  }
}

TEST(Uses, ADestinationInJsonCanBeEvaluated) {
  const UsesJson graph = results_of({"graph", "examples/paths.f90", "--kind", "use"})[0];
  std::multiset<Sight> sent;
  for (const UsesJson& node : graph["nodes"]) {
    if (node["id"] == "B1")
      UsesScript().walk(node["destination"], UsesScript::scope_of(node["vars"], {4, 4, 2}), sent);
  }
  EXPECT_EQ(sent, (std::multiset<Sight>{{"r_outA1", {2, 4}}}));
  sent.clear();
  for (const UsesJson& node : graph["nodes"]) {
    if (node["id"] == "B1")
      UsesScript().walk(node["destination"], UsesScript::scope_of(node["vars"], {2, 2, 1}), sent);
  }
  std::erase_if(sent, [](const Sight& sight) { return sight.first.front() == 'F'; });
  EXPECT_EQ(sent,
            (std::multiset<Sight>{{"P1R1", {2, 3, 1}}, {"P1R1", {2, 4, 1}}, {"P1R3", {3, 2, 1}}}));
}

TEST(Uses, SaysWhenNothingSeesAWrite) {
  EXPECT_TRUE(contains(invoke({"uses", "S1"}, "subroutine f(x)\nx = 1\nx = 2\nend").out,
                       "no read sees the value"));
  EXPECT_TRUE(
      contains(invoke({"uses", "S2(0)", "examples/sum.f90"}).out, "this instance never runs"));
  EXPECT_TRUE(contains(invoke({"uses", "S2(2)", "examples/max.f90", "--data", "-"},
                              R"({"n": 2, "x": [5, 1], "r": 0})")
                           .out,
                       "this instance does not run"));
  EXPECT_TRUE(contains(invoke({"uses", "R1", "examples/sum.f90"}).err, "names no write of total"));
}

TEST(Uses, FollowsAValueIntoACall) {
  const Session session =
      invoke({"uses", "S1"}, "subroutine f(a, y)\nreal a(9)\na(3) = 0\ncall g(a)\ny = a(3)\nend");
  EXPECT_TRUE(contains(session.out, "R1(3)\n"));
  EXPECT_TRUE(contains(session.out, "if not P1(3)"));
}

TEST(Uses, RefusesARunTimeIntegerByItsPlace) {
  const Session session =
      invoke({"uses"}, "subroutine f(a, k)\nreal a(9)\ninteger k(9)\na(k(1)) = 0\nend");
  EXPECT_EQ(session.status, 2);
  EXPECT_TRUE(
      contains(session.err, ":4:3: error: f has no U-graph: only a run knows the value of 'k(1)'"));
}

TEST(GraphPicture, DrawsFiltersAndBlendersAsThePaperDoes) {
  const std::string use =
      invoke({"graph", "examples/max.f90", "--kind", "use", "--format", "dot"}).out;
  EXPECT_TRUE(use.starts_with("digraph \"largest\""));
  EXPECT_TRUE(contains(use, R"x(label="F2(i)", shape=invtrapezium)x"));
  EXPECT_TRUE(contains(use, R"x(label="B1(i): r", shape=trapezium)x"));
  for (const char* look : {"arrowhead=odot", "style=dotted", "style=dashed"})
    EXPECT_TRUE(contains(use, look));
  const std::string source = invoke({"graph", "examples/max.f90", "--format", "dot"}).out;
  EXPECT_EQ(source.find("invtrapezium"), std::string::npos);
  EXPECT_TRUE(contains(source, "style=dashed"));
}

}  // namespace
}  // namespace pmsc::cli
