#include "core/tuning.hpp"

#include <gtest/gtest.h>

#include "core/diagnostic.hpp"

namespace pmsc::core {
namespace {

Knob<int> width_knob{"test.width", Affects::speed, {.usual = 8, .least = 2}};
Knob<int> depth_knob{"test.depth", Affects::length, {.usual = 5, .least = 0}};

TEST(Tuning, AppliesSettingsFromLeftToRight) {
  EXPECT_EQ(*width_knob, 8);
  tune("least,test.width=16");
  EXPECT_EQ(*width_knob, 16);
  EXPECT_EQ(*depth_knob, 0);
  tune("usual,test.width=least");
  EXPECT_EQ(*width_knob, 2);
  EXPECT_EQ(*depth_knob, 5);
  tune("usual");
}

TEST(Tuning, RefusesUnknownNamesAndValuesOutOfRange) {
  for (const char* wrong : {"test.none=3", "test.width", "test.width=1", "test.width=3x"}) {
    EXPECT_THROW(tune(wrong), Error) << wrong;
  }
  EXPECT_EQ(*width_knob, 8);
}

}  // namespace
}  // namespace pmsc::core
