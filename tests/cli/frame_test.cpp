#include <gtest/gtest.h>

#include <filesystem>
#include <sstream>
#include <string>

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/parallel.hpp"
#include "core/diagnostic.hpp"
#include "core/files.hpp"
#include "core/text/encoding.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

constexpr const char* three_routines = R"(subroutine one(x, y)
  y = x
end
subroutine aliased(x)
  equivalence (a, b)
  a = x
  x = b
end
subroutine three(n, z)
  real z(n)
  z(1) = z(n)
end
)";

TEST(Frame, EveryCommandHasHelpWithAnExample) {
  const std::string overview = invoke({"--help"}).out;
  const std::string page = invoke({"manual", "man"}).out;
  for (const Command& command : commands()) {
    EXPECT_TRUE(contains(overview, command.summary));
    EXPECT_TRUE(contains(page, ".SS pmsc " + command.name));
    EXPECT_TRUE(contains(invoke({command.name, "--help"}).out, "Example:\n  pmsc " + command.name));
  }
  EXPECT_TRUE(invoke({"--version"}).out.starts_with("pmsc 0."));
}

TEST(Frame, HelpFitsThePageAndGivesQueriesAndDefaults) {
  for (const Command& command : commands()) {
    std::istringstream lines(invoke({command.name, "--help"}).out);
    for (std::string line; std::getline(lines, line);) EXPECT_LE(line.size(), 100U) << line;
  }
  EXPECT_TRUE(contains(invoke({"source", "--help"}).out, "an unfolding (default: closed)\n"));
  EXPECT_TRUE(
      contains(invoke({"uses", "--help"}).out, "\n  (none)                  Every write\n"));
}

TEST(Frame, WrongUsageSaysWhatToDo) {
  const std::string file = "examples/max.f90";
  EXPECT_TRUE(refuses({}, "Usage: pmsc COMMAND"));
  EXPECT_TRUE(refuses({file}, "A command comes before the file"));
  EXPECT_TRUE(refuses({"sorce"}, "Did you mean 'source'?"));
  EXPECT_TRUE(refuses({"source", file, "--from", "tree"}, "Did you mean '--form'?"));
  EXPECT_TRUE(refuses({"list", file, "--format", "svg"}, "The choices are: text, json."));
  EXPECT_TRUE(refuses({"list", file, file}, "unexpected argument"));
  EXPECT_TRUE(refuses({"source", file, "--depth"}, "--depth needs a value"));
  EXPECT_TRUE(refuses({"source", file, "-o"}, "Usage: -o, --output FILE"));
  EXPECT_TRUE(refuses({"source", file, "--explain=1"}, "--explain takes no value"));
  EXPECT_TRUE(refuses({"list", file, "--jobs", "0"}, "--jobs takes an integer from 1"));
  EXPECT_TRUE(refuses({"list", file, "--timeout", "soon"}, "a positive number of seconds"));
  EXPECT_TRUE(refuses({"list", file, "--set", "n"}, "--set n=8"));
  EXPECT_TRUE(refuses({"list", file, "--set", "m=1"}, "The arguments that can be set are: n."));
  EXPECT_TRUE(refuses({"list", file, "--assume", "i > 1"}, "--assume names 'i'"));
  EXPECT_TRUE(refuses({"list", file, "--routine", "largets"}, "Did you mean 'largest'?"));
  EXPECT_TRUE(refuses({"source", "r", "missing.f90"}, "missing.f90"));
  EXPECT_TRUE(refuses({"source", "missing.f90"}, "missing.f90"));
  EXPECT_TRUE(refuses({"run", "--data", "-"}, "cannot be read twice"));
  EXPECT_TRUE(refuses({"report", file, "-o", "max.pdf"}, ".html, .md or .tex"));
}

TEST(Frame, TheQueryAndTheFileComeInEitherOrderOrFromStandardInput) {
  const Session usual = invoke({"source", "r", "examples/max.f90"});
  ASSERT_EQ(usual.status, 0);
  EXPECT_EQ(invoke({"source", "examples/max.f90", "r"}).out, usual.out);
  const std::string program = core::read_bytes("examples/max.f90");
  EXPECT_TRUE(contains(invoke({"source", "r"}, program).out, "for the last k"));
  EXPECT_EQ(invoke({"source", "-", "r"}, program).out, invoke({"source", "r"}, program).out);
}

TEST(Frame, ARefusedRoutineDoesNotStopTheOthers) {
  const Session session = invoke({"source", "--jobs", "3"}, three_routines);
  EXPECT_EQ(session.status, 2);
  EXPECT_TRUE(contains(session.err, ":5:"));
  EXPECT_LT(session.out.find("== one =="), session.out.find("== three =="));
  EXPECT_EQ(invoke({"source", "--jobs", "1"}, three_routines).out, session.out);
  EXPECT_EQ(invoke({"source", "--routine", "THREE"}, three_routines).status, 0);
}

TEST(Frame, ALimitHasItsOwnStatusAndNamesTheFile) {
  const Session session = invoke({"source", "examples/bubble.f90", "--timeout", "1e-9"});
  EXPECT_EQ(session.status, 3);
  EXPECT_TRUE(contains(session.err, "examples/bubble.f90:1:"));
  EXPECT_EQ(session.out, "");
}

TEST(Frame, AnOutputFileIsLeftAloneWhenThereIsNoResult) {
  const core::TemporaryFolder folder;
  const std::string path = folder.path() / "answer.json";
  EXPECT_EQ(invoke({"source", "examples/max.f90", "--format", "json", "-o", path}).out, "");
  const std::string written = core::read_bytes(path);
  EXPECT_EQ(written, invoke({"source", "examples/max.f90", "--format", "json"}).out);
  EXPECT_EQ(invoke({"source", "R9", "examples/max.f90", "--format", "json", "-o", path}).status, 2);
  EXPECT_EQ(core::read_bytes(path), written);
  EXPECT_TRUE(refuses({"list", "examples/max.f90", "-o", "/dev/full"}, "The disk is full"));
}

TEST(Frame, TheNameOfAnOutputFileChoosesAFormatThatTheCommandHas) {
  const core::TemporaryFolder folder;
  const auto written = [&](const char* name, std::vector<std::string> words) {
    const std::string path = folder.path() / name;
    words.insert(words.end(), {"examples/max.f90", "-o", path});
    EXPECT_EQ(invoke(words).status, 0) << name;
    return core::read_bytes(path);
  };
  EXPECT_TRUE(contains(written("a.JSON", {"source"}), "pmsc-source/1"));
  EXPECT_TRUE(contains(written("a.sarif", {"lint"}), "sarif-2.1.0"));
  EXPECT_TRUE(written("b.json", {"source", "--format", "text"}).starts_with("R1(i): r at"));
  EXPECT_TRUE(written("a.tex", {"list"}).starts_with("largest at"));
}

TEST(Frame, CommandsOnManyFilesRefuseToSetALocal) {
  const Session session = invoke({"lint", "examples/max.f90", "--set", "i=2"});
  EXPECT_EQ(session.status, 2);
  EXPECT_TRUE(contains(session.err, "The arguments that can be set are: n."));
}

TEST(Frame, AFailedWriteIsNotBlamedOnTheProgram) {
  const std::vector<std::string> words{
      "trace", std::string(PMSC_SOURCE_DIR) + "/examples/bubble.f90", "--set", "n=100"};
  std::string errors;
  const auto refuse = [](std::string_view) {
    throw core::Error(core::Fault::invalid, {}, "nobody reads this");
  };
  EXPECT_EQ(run_pmsc(words, {.write_output = refuse,
                             .write_error = [&](std::string_view text) { errors += text; }}),
            2);
  EXPECT_EQ(errors, "pmsc: error: nobody reads this\n");
}

TEST(Frame, AnyOtherExceptionIsAnInternalError) {
  try {
    throw std::out_of_range("a slip");
  } catch (const std::exception&) {
    const Result failure = current_failure();
    EXPECT_EQ(failure.status, Status::bug);
    EXPECT_TRUE(contains(failure.text, "internal error: a slip"));
  }
}

TEST(Frame, ParallelWorkIsDeliveredInOrder) {
  std::vector<std::size_t> delivered;
  run_in_order(200, 4, [&](std::size_t n) { return [&delivered, n] { delivered.push_back(n); }; });
  EXPECT_EQ(delivered.size(), 200U);
  EXPECT_TRUE(std::ranges::is_sorted(delivered));
}

}  // namespace
}  // namespace pmsc::cli
