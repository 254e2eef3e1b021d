#include "core/process.hpp"

#include <gtest/gtest.h>

#include <csignal>

#include "tests/support/errors.hpp"

namespace pmsc::core {
namespace {

TEST(Process, PassesArgumentsWithoutAShell) {
  EXPECT_EQ(run_program({.arguments = {"echo", "$HOME; 'a' *"}}).output, "$HOME; 'a' *\n");
}

TEST(Process, CarriesMoreThanAPipeHolds) {
  const std::string input(1'000'000, 'x');
  EXPECT_EQ(run_program({.arguments = {"cat"}, .input = input}).output, input);
  EXPECT_EQ(run_program({.arguments = {"true"}, .input = input}).status, 0);
}

TEST(Process, ReportsStatusSignalsAndErrors) {
  const Completion failed =
      run_program({.arguments = {"sh", "-c", "pwd >&2; exit 7"}, .directory = "/"});
  EXPECT_EQ(failed.status, 7);
  EXPECT_EQ(failed.errors, "/\n");
  EXPECT_EQ(run_program({.arguments = {"sh", "-c", "kill -9 $$"}}).status, 137);
}

TEST(Process, KeepsTheStatusWhenTheHostIgnoresItsChildren) {
  const auto earlier = std::signal(SIGCHLD, SIG_IGN);
  EXPECT_EQ(run_program({.arguments = {"sh", "-c", "exit 7"}}).status, 7);
  EXPECT_EQ(run_program({.arguments = {"sh", "-c", "sh -c 'exit 3' || exit 4"}}).status, 4);
  EXPECT_EQ(std::signal(SIGCHLD, earlier), SIG_IGN);
}

TEST(Process, SaysWhatToInstall) {
  const auto error = support::diagnostic_of(
      [] { run_program({.arguments = {"pmsc-absent"}, .package = "graphviz"}); });
  EXPECT_TRUE(support::says(error, "cannot run 'pmsc-absent': it was not found"));
  EXPECT_TRUE(support::says(error, "apt-get install graphviz"));
}

TEST(Process, StopsAtItsLimits) {
  const auto slow = support::diagnostic_of(
      [] { run_program({.arguments = {"sleep", "1000"}, .seconds = 0.01}); });
  EXPECT_EQ(slow.fault, Fault::limit);
  const auto loud =
      support::diagnostic_of([] { run_program({.arguments = {"yes"}, .output_limit = 1000}); });
  EXPECT_TRUE(support::says(loud, "1000 bytes of output"));
}

}  // namespace
}  // namespace pmsc::core
