#include <gtest/gtest.h>

#include <sstream>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

constexpr const char* objects_file = "tests/inputs/objects.f90";
constexpr const char* corners_file = "tests/inputs/object_corners.f90";

TEST(ObjectCommands, GfortranAgreesOnAllThatADriverCanCall) {
  const Session session = invoke({"check", "--gfortran", objects_file, corners_file});
  EXPECT_EQ(session.status, 0) << session.out;
  std::istringstream lines(session.out);
  std::vector<std::string> not_compared;
  int compared = 0;
  for (std::string line; std::getline(lines, line) && !line.empty();) {
    const std::size_t name = line.find(": ") + 2;
    if (line.find("gfortran agrees") != std::string::npos) {
      ++compared;
    } else {
      not_compared.push_back(line.substr(name, line.find(':', name) - name));
    }
  }
  EXPECT_EQ(not_compared, (std::vector<std::string>{"midpoint", "refill"}));
  EXPECT_EQ(compared, 29);
}

TEST(ObjectCommands, ComponentsAreSpelledAsInTheProgram) {
  const Session cell = invoke({"source", objects_file, "--routine", "drift", "points(1)%v(2)@end"});
  EXPECT_TRUE(contains(cell.out, "points(1)%v(2) on entry"));
  const Session assumed = invoke({"source", objects_file, "--routine", "diffuse", "s%t(2,2)@end",
                                  "--assume", "s % n >= 2", "--set", "levels=2"});
  EXPECT_TRUE(contains(assumed.out, "\n  S1(2, 2)\n"));
  const Session set =
      invoke({"source", objects_file, "--routine", "diffuse", "s%t(2,2)@end", "--set", "s%n=1"});
  EXPECT_TRUE(contains(set.out, "\n  s%t(2, 2) on entry\n"));
}

TEST(ObjectCommands, DataFilesImplyTheDescriptors) {
  const auto resized = [](const std::string& data) {
    return invoke({"run", objects_file, "--routine", "resize", "--engine", "direct", "--data", "-"},
                  data)
        .out;
  };
  EXPECT_TRUE(contains(resized(R"({"n": 0, "a": [1, 2]})"), "a(0:0) = [3.0]"));
  EXPECT_TRUE(contains(resized(R"({"n": 0})"), "a(0:0) = [5.0]"));
}

TEST(ObjectCommands, AnAnswerSaysThatTargetsAreTakenToBeSeparate) {
  const std::string note = "This assumes that a does not overlap b";
  EXPECT_TRUE(contains(invoke({"source", corners_file, "--routine", "targets", "a(1)"}).out, note));
  EXPECT_FALSE(contains(invoke({"source", objects_file, "--routine", "either"}).out, "overlap"));
}

TEST(ObjectCommands, LintFindsNoFaultInThemAndCopiesNoComponent) {
  EXPECT_FALSE(contains(invoke({"lint", objects_file}).out, "warning"));
  const Session session = invoke({"lint", "-"}, R"(subroutine s(a, n)
  type t; real x; end type
  type(t) w
  real, target :: a(n, 2)
  real, pointer :: p(:)
  do i = 1, n; w%x = a(i, 1); a(i, 2) = w%x; end do
  do i = 1, n; p => a(i, :); p(1) = 0; end do
  associate (z => y)
    do i = 1, n; z = a(i, 1); a(i, 2) = z; end do
  end associate
end)");
  EXPECT_TRUE(contains(session.out + session.err, "0 of 3 loops parallel"));
}

}  // namespace
}  // namespace pmsc::cli
