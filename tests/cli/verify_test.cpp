#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "tests/cli/models.hpp"
#include "tests/support/tuned.hpp"

namespace pmsc::cli {
namespace {

struct Breakage {
  std::string from;
  std::string to;
  std::string constraint;
  std::string counterexample;
};

void expect_caught(const std::string& path, const std::vector<Breakage>& breakages) {
  const std::string model = model_of(path);
  for (const auto& [from, to, constraint, counterexample] : breakages) {
    const Session session = invoke({"verify", "--format", "json"}, edited(model, from, to));
    ASSERT_EQ(session.status, 1) << to << session.err;
    const auto answer = nlohmann::json::parse(session.out);
    std::string objections;
    for (const auto& result : answer["results"][0]["constraints"]) {
      if (result["name"] == constraint && result["status"] == "violated")
        objections = result.dump();
    }
    EXPECT_TRUE(contains(objections, counterexample)) << to << session.out;
  }
}

TEST(Verify, ProvesTheModelsThatPmscMakes) {
  for (const char* path : {"examples/bubble.f90", "examples/guarded.f90", "examples/paths.f90",
                           "tests/inputs/toward_zero.f90", "tests/inputs/huge_strides.f90",
                           "tests/inputs/jumps.f90"}) {
    const Session session = invoke({"verify", path});
    EXPECT_EQ(session.status, 0) << session.out;
    EXPECT_TRUE(contains(session.out, "inverse       proved"));
  }
}

TEST(Verify, FindsASourceThatDoesNotExist) {
  expect_caught(
      "examples/max.f90",
      {{"(i >= 2 -> B1{i - 1} : S1{})", "B1{i - 1}", "consistent",
        "for n = 1, port R1 of P1(1) needs B1(0), which is outside its node's domain"},
       {"B1{i - 1} : S1{}", "B1{i - 1} : none", "consistent", "port R1 of P1(1) has no source"},
       {"B1{i - 1}", "S2{i - 1}", "consistent",
        "needs S2(1), which has no value when P1(1) is false"},
       {"(i <= n) (P1{i})", "(i <= n) (P1{i - 1})", "consistent",
        "the domain of S2(1) needs P1(0)"},
       {"(n >= 1 -> B1{n}", "(n >= 1 and n /= 1000 -> B1{n}", "inverse", "for n = 1000, "}});
}

TEST(Verify, FindsAnEdgeThatDoesNotDescend) {
  expect_caught(
      "examples/max.f90",
      {{"B1{i - 1}", "B1{i}", "well-founded",
        "port R1 of P1(2) needs B1(2), which does not come before it"},
       {"(kind write) (rank 1)", "(kind write) (rank 900)", "well-founded",
        "needs S1, which does not come"},
       {"(kind blender) (rank ", "(kind blender) (rank 9", "well-founded",
        "but is not in that loop"},
       {"(dom (i >= 1) ", "(dom ", "well-founded", "P1(0) comes before the first iteration"}});
  expect_caught("examples/bubble.f90",
                {{"B2{i + 1, j}", "B2{i - 1, j}", "well-founded", "does not come before it"}});
}

TEST(Verify, FindsADestinationThatIsNotTheInverse) {
  expect_caught(
      "examples/max.f90",
      {{"P1.R1{i + 1}", "none", "inverse",
        "port R1 of P1(2) needs B1(1), which does not send to it"},
       {"(i = n -> r_out", "(i <= n -> r_out", "inverse",
        "for n = 2, B1(1) sends to port A1 of r_out"},
       {"S2.R3{i}", "(& S2.R3{i} S2.R3{i})", "inverse", "F1(1) sends twice to port R3 of S2(1)"},
       {"S2.R3{i}", "(@ k (1, 2) -> S2.R3{i})", "inverse", "F1(1) sends twice"},
       {"(filtered R3 F1{i})", "", "inverse",
        "x_in(1) sends to port R3 of S2(1) also when P1(1) is false"},
       {"(R3 real8 x_in{i}", "(R3 real8 x_in{i + 1}", "inverse",
        "needs x_in(2), but the filters bring it"},
       {"(gate (not P1{i}))", "(gate (P1{i}))", "consistent", "needs F2(1), which has no value"},
       {"(gate logical4 P1{i})", "(gate logical4 P1{1})", "inverse",
        "port gate of F1(2) needs P1(2)"}});
}

TEST(Verify, KnowsWhatTripValuesAndStepsAre) {
  EXPECT_TRUE(
      contains(invoke({"verify", "tests/inputs/every_node.f90"}).out, "consistent    proved"));
}

TEST(Verify, SaysWhenItCannotDecide) {
  const support::Tuned tuned("pm.premises=0");
  const Session session = invoke({"verify", "tests/inputs/every_node.f90"});
  EXPECT_EQ(session.status, 3);
  EXPECT_TRUE(contains(session.out, "consistent    could not decide"));
  EXPECT_TRUE(contains(session.out, "the model has no U-graph"));
}

TEST(Verify, KeepsOtherCommandsFromAnUnsoundModel) {
  const std::string cyclic = edited(model_of("examples/max.f90"), "B1{i - 1}", "B1{i}");
  for (const char* command : {"source", "uses", "sre", "run"}) {
    const Session session = invoke({command}, cyclic);
    EXPECT_EQ(session.status, 2);
    EXPECT_TRUE(contains(session.err, "the stored model is not sound"));
  }
}

}  // namespace
}  // namespace pmsc::cli
