#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>

#include "core/files.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

TEST(LintCommand, GivesTheFieldsThatScriptsRelyOn) {
  const Session session = invoke({"lint", "tests/inputs/sticky.f90", "--format", "json"});
  EXPECT_EQ(session.status, 1);
  const auto result = nlohmann::json::parse(session.out);
  const auto& finding = result.at("findings").at(0);
  EXPECT_EQ(finding.at("rule"), "uninitialized");
  EXPECT_EQ(finding.at("file"), "tests/inputs/sticky.f90");
  EXPECT_EQ(finding.at("line"), 9);
  EXPECT_EQ(finding.at("column"), 12);
  EXPECT_EQ(finding.at("name"), "t");
  const auto& loop = result.at("loops").at(0);
  EXPECT_EQ(loop.at("parallel"), false);
  EXPECT_TRUE(contains(loop.at("reason"), "flow dependence on t"));
}

TEST(LintCommand, SumsUpManyReadsOfOneVariableInTextAlone) {
  const core::TemporaryFolder folder;
  const std::string path = folder.path() / "many.f90";
  core::write_file(path,
                   "subroutine s(r)\nr = r + t\nr = r + t\nr = r + t * t\nr = r + t * t\nend\n");
  const std::string text = invoke({"lint", path}).out;
  EXPECT_TRUE(contains(text, ":3:9: warning: t is always read"));
  EXPECT_TRUE(contains(text,
                       ":4:9: warning: 4 more reads of t may see no write, on lines 4, 5 "
                       "[uninitialized]\n6 findings"));
  const auto result = nlohmann::json::parse(invoke({"lint", path, "--format", "json"}).out);
  EXPECT_EQ(result.at("findings").size(), 6U);
}

}  // namespace
}  // namespace pmsc::cli
