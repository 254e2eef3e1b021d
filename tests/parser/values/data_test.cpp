#include "core/values/data.hpp"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <set>

#include "core/values/json.hpp"
#include "parser/parser.hpp"
#include "tests/support/errors.hpp"

namespace pmsc::parser {
namespace {

Routine subroutine_with(const std::string& arguments, const std::string& body) {
  return Library().routines("s.f90", "subroutine s(" + arguments + ")\n" + body + "\nend").at(0);
}

/// The data as the routine gets it.
std::string data_read(const Routine& routine, const std::string& json,
                      const Settings& settings = {}) {
  return data_json(data_from_json("d.json", json, routine.variables, settings), routine.variables)
      .dump();
}

TEST(DataFile, ReadsEveryType) {
  const Routine routine = subroutine_with(
      "k, x, z, p, c", "integer(8) k; real x(0:2); complex(8) z(2); logical p; character(3) c");
  EXPECT_EQ(
      data_read(
          routine,
          "\xEF\xBB\xBF"
          R"({"K": "9007199254740993", "x": [0.1, "NaN", "-Infinity"], "z": [1, [2, 3]], "p": true, "c": "a"})"),
      R"({"k":"9007199254740993","x":[0.1,"NaN","-Infinity"],"z":[[1.0,0.0],[2.0,3.0]],"p":true,"c":"a  "})");
}

TEST(DataFile, TakesOpenExtentsFromTheData) {
  const Routine routine =
      subroutine_with("n, i, j, k", "integer i(1), j(n, *), k(0:, :)\nj(1, 1) = size(k)");
  const Data data = data_from_json(
      "d.json", R"({"i": [1, 2, 3], "j": [1, 2, 3, 4], "k": [[1, 2, 3], [4, 5, 6]]})",
      routine.variables, {{"n", 2}});
  EXPECT_EQ(data.variables[1].extent, (std::vector<std::int64_t>{3}));
  EXPECT_EQ(data.variables[2].extent, (std::vector<std::int64_t>{2, 2}));
  EXPECT_EQ(cell_at(data.variables[3], 5), (std::vector<std::int64_t>{2, 2}));
  EXPECT_EQ(entry_value(data, routine.variables, 3, std::vector<std::int64_t>{0, 2}),
            Value(std::int64_t{4}));
  const auto outside = support::diagnostic_of(
      [&] { entry_value(data, routine.variables, 3, std::vector<std::int64_t>{3, 1}); });
  EXPECT_TRUE(support::says(outside, "k(3,1) is outside the bounds k(0:2,1:2)"));
}

TEST(DataFile, MayLeaveOutResultsAndInitialisedVariables) {
  const Routine routine = subroutine_with("n, r", "real r(n)\ninteger :: calls = 7\nr(1) = calls");
  EXPECT_EQ(data_read(routine, R"({"n": 2})"), R"({"n":2,"r":[0.0,0.0],"calls":7})");
}

TEST(DataFile, NamesEachFault) {
  const Routine routine = subroutine_with("n, x", "real x(n)");
  for (const auto& [json, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "d.json:1:1: error: the file is empty"},
           {"{\"n\": 1,\n \"x\": [1,]}", "d.json:2:10: error: this is not valid JSON"},
           {R"({"n": 1, "x": [-Infinity]})", "in quotes"},
           {"[1]", "expected a JSON object"},
           {std::string(100'000, '['), "expected a value or a list"},
           {R"({"x": [1]})", "no value is given for 'n'"},
           {R"({"n": 1})", "no value is given for 'x'"},
           {R"({"n": 1, "y": [1]})", "d.json:1:10: error: 'y' is not an input"},
           {R"({"n": 1, "N": 1})", "'n' is given twice"},
           {R"({"n": 1.5})", "'n' must be an integer that fits in integer(4), but is 1.5"},
           {R"({"n": 4294967297})", "fits in integer(4)"},
           {R"({"n": [1]})", "but is a list"},
           {R"({"n": 1, "x": 1})", "expected a flat list"},
           {R"({"n": 2, "x": [1]})", "call for 2 values, but the list has 1"},
           {R"({"n": 2, "x": [1, "2"]})", "'x(2)' must be a number"},
           {R"({"n": 1, "x": [1e39]})", "fits in real(4)"},
           {R"({"n": 1, "x": [1e999]})", "number overflow"}}) {
    EXPECT_TRUE(support::says(
        support::diagnostic_of([&, &text = json] { data_read(routine, text); }), message));
  }
  const auto conflict =
      support::diagnostic_of([&] { data_read(routine, R"({"n": 1})", {{"n", 2}}); });
  EXPECT_TRUE(support::says(conflict, "'n' is 1 here, but 2 in --set"));
}

TEST(RandomData, FollowsTheSeedAndReadsBack) {
  const Routine routine = subroutine_with(
      "m, n, lda, a, z, b, c", "real a(lda, *), b(:, :); complex z(m, n); character(*) c");
  const auto drawn = [&](std::uint64_t seed) {
    return data_json(random_data(routine.variables, {{"m", 9}}, seed, Arithmetic::real),
                     routine.variables);
  };
  EXPECT_EQ(drawn(1), drawn(1));
  EXPECT_NE(drawn(1), drawn(2));
  EXPECT_EQ(drawn(1)["lda"], 9);
  EXPECT_EQ(data_read(routine, drawn(1).dump()), drawn(1).dump());
}

TEST(RandomData, RefusesHugeRuns) {
  for (const std::string declaration :
       {"real x(n)", "real x(*)", "real x(n, n, n)", "real w(n*n); w(1) = 0"}) {
    const Routine routine = subroutine_with("n, x", declaration);
    const auto error = support::diagnostic_of(
        [&] { random_data(routine.variables, {{"n", 1'000'000'000}}, 1, Arithmetic::real); });
    EXPECT_EQ(error.fault, Fault::limit) << declaration;
  }
}

TEST(RandomData, StandsInForCallsOnlyWhenHashed) {
  const std::vector<std::int64_t> iteration{1};
  std::set<bool> writes;
  std::multiset<std::int64_t> statuses;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Data data = random_data({}, {}, seed, Arithmetic::hashed);
    writes.insert(call_writes(data, {1, iteration}, 0, {}));
    statuses.insert(std::get<std::int64_t>(call_value(data, {1, iteration}, 0, {}, Type{})));
  }
  EXPECT_EQ(writes.size(), 2U);
  EXPECT_GT(statuses.count(0), 80U);
  EXPECT_EQ(*statuses.begin(), -2);
  EXPECT_EQ(*statuses.rbegin(), 6);
  EXPECT_EQ(support::diagnostic_of([] { function_value({}, "f", {}, {}); }).fault,
            Fault::unsupported);
}

}  // namespace
}  // namespace pmsc::parser
