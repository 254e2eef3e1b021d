#include <gtest/gtest.h>

#include <string>

#include "core/text/encoding.hpp"
#include "pm/file/model_file.hpp"
#include "tests/support/errors.hpp"

namespace pmsc::pm {
namespace {

core::Diagnostic fault_of_edit(const std::string& from, const std::string& to) {
  std::string text = core::read_bytes(PMSC_SOURCE_DIR "/tests/inputs/max-1.pm");
  text.replace(text.find(from), from.size(), to);
  return support::diagnostic_of([&] { read_models("edited.pm", text); });
}

TEST(ReadModel, IgnoresNoPartOfAnItem) {
  const auto refused = [](const std::string& from, const std::string& to) {
    return support::says(fault_of_edit(from, to), "expected a blank or a closing parenthesis");
  };
  EXPECT_TRUE(refused("(eval r real8 R3", "(eval r real8 R3+R3"));
  EXPECT_TRUE(refused("(dimension 1 n)", "(dimension 1 n+1)"));
  EXPECT_TRUE(refused("(parameters n)", "(parameters n,m)"));
  EXPECT_TRUE(refused("(loops L1)", "(loops L1,L2)"));
  EXPECT_TRUE(refused("(first {1})", "(first none+1)"));
  EXPECT_TRUE(refused(" OUT)", " OUT.A1)"));
}

TEST(ReadModel, ChecksTheElementsInABound) {
  EXPECT_TRUE(support::says(fault_of_edit("(dimension 1 n)", "(dimension 1 (element n 1))"),
                            "an element of 'n' takes 0 integer subscript(s)"));
  EXPECT_TRUE(support::says(
      fault_of_edit("(dimension 1 n)", "(dimension 1 (convert:integer4 (element x 1.5)))"),
      "an element of 'x' takes 1 integer subscript(s)"));
}

}  // namespace
}  // namespace pmsc::pm
