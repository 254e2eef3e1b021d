#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "tests/supercompiler/asked.hpp"

namespace pmsc::supercompiler {

/// Like `S2{3, 1}`.
std::string named(const std::string& node, const pm::Point& at = {});

/// Sizes, an instance of a read, and arbitrary values of the predicates and run-time integers.
struct World {
  std::int64_t n = 0;
  std::int64_t m = 0;  ///< The value of every other parameter.
  pm::Point at;
  std::uint64_t seed = 0;
  std::vector<std::string> asked;

  /// From 0 to 3. A predicate holds if it is 0.
  std::int64_t value(const std::string& node, const pm::Point& instance);
  bool holds(const std::string& node, const pm::Point& instance) {
    return value(node, instance) == 0;
  }
};

/// In many small worlds, does the answer give the source that `expected` names, and ask the same
/// questions in the same order? How the answer is spelled does not matter. `is_instance` narrows
/// the worlds where the read's domain is not affine.
::testing::AssertionResult means(Asked& asked, const Answer& answer,
                                 const std::function<std::string(World&)>& expected,
                                 bool (*is_instance)(const World&) = nullptr);

}  // namespace pmsc::supercompiler
