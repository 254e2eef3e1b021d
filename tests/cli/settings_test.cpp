#include <nlohmann/json.hpp>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

const std::string flagged = R"(
subroutine s(upper, uplo, word, rest, n, x, copy, length)
  logical upper
  character uplo, word*4, rest*(*), copy*6
  integer n, length
  real x
  x = 0
  if (upper) x = 1
  if (uplo == 'U') x = x + 2
  copy = word // uplo // '|'
  length = len(rest) + n
end
)";

nlohmann::json outputs_with(const std::string& settings, const std::string& engine,
                            const std::string& input = flagged) {
  const Session session =
      invoke({"run", "--set", settings, "--engine", engine, "--format", "json"}, input);
  EXPECT_EQ(session.status, 0) << session.err;
  const auto json = nlohmann::json::parse(session.out);
  return json.at("outputs");
}

TEST(Settings, ReachEveryEngine) {
  for (const char* engine : {"direct", "sre", "dataflow"}) {
    EXPECT_EQ(outputs_with("UPPER=T,uplo=Upper,word=ab,rest=' a, ''b',n=+1", engine),
              nlohmann::json::parse(R"({"x": 3, "copy": "ab  U|", "length": 7})"));
    EXPECT_EQ(outputs_with("upper = .FALSE. , uplo=u,word=007,rest=\"\",n=0", engine),
              nlohmann::json::parse(R"({"x": 0, "copy": "007 u|", "length": 0})"));
  }
}

TEST(Settings, AreInTheJsonWithTheirTypes) {
  const Session session = invoke(
      {"source", "x@end", "--set", "upper=true,word=T,uplo=1,n=1", "--format=json"}, flagged);
  EXPECT_EQ(nlohmann::json::parse(session.out).at("results").at(0).at("set"),
            nlohmann::json::parse(R"({"upper": true, "word": "T   ", "uplo": "1", "n": 1})"));
}

TEST(Settings, ALogicalDecidesItsTests) {
  EXPECT_TRUE(contains(invoke({"source", "x@9", "--set", "upper=true"}, flagged).out, "\n  S2\n"));
  EXPECT_TRUE(contains(invoke({"source", "x@9", "--set", "upper=f"}, flagged).out, "\n  S1\n"));
}

TEST(Settings, HoldInHashedRuns) {
  for (const char* seed : {"1", "2", "3", "4", "5", "6"}) {
    const auto reaches_the_sum = [&](const std::string& setting) {
      const std::string source =
          "subroutine s(c, x, y)\ncharacter c\ncall unknown(y)\n"
          "if (c == 'U') y = x\nend";
      const Session session = invoke({"trace", "--seed", seed, "--set", setting}, source);
      return session.out.find("<- input x") != std::string::npos;
    };
    EXPECT_TRUE(reaches_the_sum("c=U"));
    EXPECT_FALSE(reaches_the_sum("c=u"));
  }
  EXPECT_EQ(invoke({"check", "--set", "upper=true,uplo=U"}, flagged).status, 0);
}

TEST(Settings, StayInAModelFile) {
  const std::string settings = "upper=true,uplo=U,word='\"',rest=r,n=2";
  const std::string model = invoke({"graph", "--format", "model", "--set", settings}, flagged).out;
  EXPECT_TRUE(model.starts_with("(pmsc-model 3)"));
  EXPECT_EQ(outputs_with("uplo=Up", "sre", model), outputs_with(settings, "direct"));
  EXPECT_TRUE(refuses({"run", "--set", "uplo=L"}, "this model was made for uplo = 'U'", model));
  EXPECT_TRUE(invoke({"graph", "--format", "model", "--set", "n=2"}, flagged)
                  .out.starts_with("(pmsc-model 1)"));
}

TEST(Settings, OfTheWrongTypeAreRefused) {
  EXPECT_TRUE(refuses({"list", "--set", "upper=1"}, "but it takes true or false", flagged));
  EXPECT_TRUE(refuses({"list", "--set", "n=U"}, "but it takes a 64-bit integer", flagged));
  EXPECT_TRUE(refuses({"list", "--set", "n=99999999999999999999"}, "a 64-bit integer", flagged));
  EXPECT_TRUE(refuses({"list", "--set", "x=1"}, "not an integer, logical or character", flagged));
  for (const char* malformed : {"uplo=", "uplo='U", "uplo='U'x", "=U", "n=1,", "n,uplo=U"}) {
    EXPECT_TRUE(refuses({"list", "--set", malformed}, "--set takes names with values", flagged));
  }
}

}  // namespace
}  // namespace pmsc::cli
