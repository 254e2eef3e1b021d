#include <gtest/gtest.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/text/encoding.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

constexpr const char* mixed_routines = R"(subroutine plain(x)
  x = x + 1
end
subroutine caller(x)
  call unknown(x)
  x = x + 1
end
subroutine aliased(x)
  equivalence (y, z)
  y = 1
  x = z
end
)";

TEST(CheckCommand, CountsEachStatusAndSucceeds) {
  const Session session = invoke({"check", "--format", "json"}, mixed_routines);
  EXPECT_EQ(session.status, 0) << session.err;
  const auto routines = nlohmann::json::parse(session.out).at("routines");
  ASSERT_EQ(routines.size(), 3U);
  EXPECT_EQ(routines[0]["status"], "exact");
  EXPECT_EQ(routines[0]["reads_exercised"], 1);
  EXPECT_FALSE(routines[0].contains("reason"));
  EXPECT_EQ(routines[1]["status"], "opaque");
  EXPECT_EQ(routines[2]["status"], "refused");
  EXPECT_EQ(routines[2]["line"], 9);
}

TEST(CheckCommand, PrintsTheSameForAnyNumberOfJobs) {
  const Session alone = invoke({"check", "examples", "--jobs", "1"});
  EXPECT_NE(alone.out.find("largest: exact, 3 of 3 reads exercised"), std::string::npos)
      << alone.out;
  EXPECT_EQ(invoke({"check", "examples", "--jobs", "2"}).out, alone.out);
  EXPECT_EQ(invoke({"check", "examples", "--jobs", "8"}).out, alone.out);
}

TEST(CheckCommand, SaysWhatEachJudgeComparedAndSkipped) {
  const Session session =
      invoke({"check", "--format", "json", "examples/runtime.f90", "--gfortran"});
  const auto routines = nlohmann::json::parse(session.out).at("routines");
  const auto& scatter = routines.at(0).at("compared");
  EXPECT_GT(scatter["closed"]["count"], 0);
  EXPECT_EQ(scatter["uses"]["count"], 0);
  EXPECT_EQ(scatter["uses"]["skipped"].size(), 1U);
  EXPECT_EQ(scatter["gfortran"]["reads"], 2);
  const auto& update = routines.at(2).at("compared");
  EXPECT_EQ(update["calls"]["skipped"]["the callee is unknown"], 1);
  EXPECT_EQ(update["gfortran"]["runs"], 0);
}

TEST(CheckCommand, DoesNotCountAFoldedGraphAsAClosedForm) {
  const Session session = invoke({"check", "--format", "json", "examples/bubble.f90"});
  const auto compared = nlohmann::json::parse(session.out).at("routines").at(0).at("compared");
  ASSERT_EQ(compared["copies"]["skipped"].size(), 1U);
  EXPECT_EQ(
      compared["copies"]["count"].get<int>() + compared["copies"]["skipped"].front().get<int>(),
      compared["folded"]["count"]);
  EXPECT_TRUE(
      contains(invoke({"trace", "examples/bubble.f90", "--through-copies", "--by", "closed"}).err,
               "have no closed form"));
}

TEST(Callees, AreRunForEveryCommandThatTakesData) {
  const auto with_data = [](std::vector<std::string> words) {
    words.insert(words.end(), {"examples/calls.f90", "--routine", "halve_row", "--data", "-"});
    return invoke(words, R"({"n": 2, "a": [2, 4, 6, 8]})").out;
  };
  EXPECT_TRUE(contains(with_data({"run"}), "[1.0, 4.0, 3.0, 8.0]"));
  EXPECT_EQ(with_data({"run", "--engine", "sre"}), with_data({"run"}));
  EXPECT_TRUE(contains(with_data({"source", "a(1,2)@end"}), "S1(1, 2)"));
  EXPECT_TRUE(contains(with_data({"source", "a(2,2)@end"}), "a(2, 2) on entry"));
  EXPECT_EQ(with_data({"trace", "--by", "closed"}), with_data({"trace"}));
}

TEST(CheckCommand, CountsALimit) {
  const Session session = invoke({"check", "examples/paths.f90", "--timeout", "1e-9"});
  EXPECT_EQ(session.status, 0);
  EXPECT_NE(session.out.find("limit: the time limit"), std::string::npos) << session.out;
}

TEST(CheckCommand, RefusesWrongUsage) {
  EXPECT_EQ(invoke({"check", "no/such/file.f90"}).status, 2);
  EXPECT_EQ(invoke({"check"}, "subroutine f(\n").status, 2);
  EXPECT_EQ(invoke({"check", "examples", "--forms", "fold"}).status, 2);
  EXPECT_EQ(invoke({"check", "examples/max.f90", "--routine", "larges"}).status, 2);
  EXPECT_EQ(invoke({"check", "examples/max.f90", "--set", "size=3"}).status, 2);
}

TEST(TraceCommand, PrintsALineOfJsonForEachRead) {
  const Session session = invoke({"trace", "examples/max.f90", "--format", "json", "--data", "-"},
                                 R"({"n": 1, "x": [-1]})");
  EXPECT_EQ(
      session.out,
      R"({"read": {"line": 7, "column": 9, "at": [1]}, "source": {"kind": "write", "line": 5, "at": []}}
{"read": {"line": 7, "column": 13, "at": [1]}, "source": {"kind": "input", "name": "x", "at": [1]}}
)");
}

TEST(TraceCommand, EveryFormGivesTheSameLinesInTheSameOrder) {
  const std::string routine = R"(subroutine f(n, p, a, s)
    integer p(n)
    real a(n)
    do i = 1, n
      s = s + a(p(i))
      if (s > 0) call unknown(a, s)
    end do
  end)";
  const Session direct = invoke({"trace"}, routine);
  EXPECT_NE(direct.err.find("hashed arithmetic"), std::string::npos);
  EXPECT_NE(direct.out.find("R5("), std::string::npos) << direct.out;
  for (const char* form : {"sre", "tree", "folded", "closed"}) {
    EXPECT_EQ(invoke({"trace", "--by", form}, routine).out, direct.out) << form;
  }
  EXPECT_EQ(invoke({"trace", "--by", "uses"}, routine).status, 2);
}

TEST(TraceCommand, FollowsCopies) {
  const Session direct = invoke({"trace", "examples/bubble.f90", "--through-copies"});
  EXPECT_EQ(direct.out.find("<- S"), std::string::npos);
  EXPECT_NE(direct.out.find("<- input a(0)"), std::string::npos);
  EXPECT_EQ(invoke({"trace", "examples/bubble.f90", "--through-copies", "--by", "closed"}).out,
            direct.out);
}

TEST(FuzzCommand, ASeedGivesTheSameProgramsForAnyJobsAndShards) {
  const core::TemporaryFolder whole;
  const core::TemporaryFolder parts;
  const Session alone = invoke({"fuzz", "--count", "9", "--jobs", "1", "--emit", whole.path()});
  EXPECT_EQ(alone.status, 0) << alone.out;
  EXPECT_EQ(invoke({"fuzz", "--count", "9", "--jobs", "3"}).out, alone.out);
  for (const char* shard : {"1/2", "2/2"}) {
    invoke({"fuzz", "--count", "9", "--shard", shard, "--emit", parts.path()});
  }
  int files = 0;
  for (const auto& file : std::filesystem::directory_iterator(whole.path())) {
    EXPECT_EQ(core::read_bytes(file.path()),
              core::read_bytes(parts.path() / file.path().filename()));
    ++files;
  }
  EXPECT_EQ(files, 27);
}

TEST(FuzzCommand, EmittedDataReplayTheEmittedTrace) {
  const core::TemporaryFolder folder;
  invoke({"fuzz", "--count", "1", "--without", "fixed-form", "--emit", folder.path()});
  const std::string stem = folder.path() / "fuzz1";
  EXPECT_EQ(invoke({"trace", stem + ".f90", "--routine", "fuzz1", "--data", stem + ".json", "--by",
                    "closed", "--format", "json"})
                .out,
            core::read_bytes(stem + ".trace.jsonl"));
}

TEST(FuzzCommand, ShrinksAndSavesThePairThatAnAnalyserMisses) {
  const core::TemporaryFolder folder;
  const Session session = invoke({"fuzz", "--count", "12", "--size", "5", "--against", "echo { } #",
                                  "--save", folder.path(), "--format", "json"});
  EXPECT_EQ(session.status, 1) << session.err;
  const auto summary = nlohmann::json::parse(session.out);
  EXPECT_EQ(summary["counts"]["pairs_missed"], summary["counts"]["pairs_seen"]);
  EXPECT_TRUE(std::filesystem::exists(summary["failures"].at(0)["file"].get<std::string>()));
}

TEST(FuzzCommand, RefusesWrongUsage) {
  EXPECT_EQ(invoke({"fuzz", "--shard", "3/2"}).status, 2);
  EXPECT_EQ(invoke({"fuzz", "--features", "goto"}).status, 2);
  EXPECT_EQ(invoke({"fuzz", "--count", "1", "--against", "no-such-analyser"}).status, 2);
  EXPECT_TRUE(
      contains(invoke({"fuzz", "--count", "1", "--against", "false"}).err, "answered none"));
}

}  // namespace
}  // namespace pmsc::cli
