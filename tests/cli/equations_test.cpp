#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

TEST(List, GivesEachIdWithItsPlaceAndText) {
  EXPECT_TRUE(contains(invoke({"list", "examples/max.f90"}).out,
                       "  P1(i)  7:9   r < x(i)\n  R1(i)  7:9   r\n  R2(i)  7:13  x(i)\n"));
  const auto json =
      nlohmann::json::parse(invoke({"list", "examples/max.f90", "--format", "json"}).out);
  EXPECT_EQ(
      json["routines"][0]["writes"][1],
      nlohmann::json::parse(
          R"json({"id": "S2", "text": "r = x(i)", "line": 8, "column": 7, "vars": ["i"], "name": "r"})json"));
}

TEST(Sre, HasThePapersEquationsForMax) {
  const std::string text = invoke({"sre", "examples/max.f90"}).out;
  EXPECT_TRUE(contains(
      text,
      "  for 1 <= i <= n:\n    R1(i) =\n      B1(i - 1)  if i > 1\n      S1         otherwise\n"
      "    P1(i) = R1(i) < x_in(i)\n"));
  EXPECT_TRUE(contains(text, "  r_out =\n    B1(n)  if n >= 1\n"));
  const auto json =
      nlohmann::json::parse(invoke({"sre", "examples/max.f90", "--format", "json"}).out);
  EXPECT_EQ(json["results"][0]["equations"][1]["value"], "R1 < R2");
}

TEST(Sre, FormulasKeepTheirGrouping) {
  const char* program =
      "subroutine s(n, a, b, c, k)\nc = (a - (b - a))/(a*b) + (-a)**2\nk = k*(n + 1)\nend\n";
  const std::string text = invoke({"sre"}, program).out;
  EXPECT_TRUE(contains(text, "S1 = (a_in - (b_in - a_in))/(a_in*b_in) + (-a_in)**2\n"));
  EXPECT_TRUE(contains(text, "*(n + 1)\n"));
}

TEST(RunCommand, EveryEngineSorts) {
  for (const char* engine : {"direct", "sre", "dataflow"}) {
    const auto json = nlohmann::json::parse(invoke({"run", "examples/bubble.f90", "--engine",
                                                    engine, "--data", "-", "--format", "json"},
                                                   R"({"n": 2, "a": [5, 9, 1]})")
                                                .out);
    EXPECT_EQ(json["outputs"], nlohmann::json::parse(R"({"a": [1, 5, 9]})")) << engine;
    EXPECT_EQ(json.contains("parallel_steps"), std::string(engine) == "dataflow");
  }
}

TEST(RunCommand, RandomDataMeetsWhatIsAssumed) {
  EXPECT_TRUE(
      invoke({"run", "examples/bubble.f90", "--assume", "n == 3"}).out.starts_with("a(0:3) = ["));
  EXPECT_TRUE(refuses({"run", "examples/bubble.f90", "--assume", "n > 2", "--data", "-"},
                      "does not meet what is assumed", R"({"n": 0, "a": [1]})"));
}

}  // namespace
}  // namespace pmsc::cli
