#pragma once

#include <rapidcheck.h>

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <utility>

namespace pmsc::support {

/// Inside a rapidcheck property: an integer from `low` to `high`.
inline int roll(int low, int high) {
  return *rc::gen::resize(100, rc::gen::inRange(low, high + 1));
}

/// A number of cases, times the environment's `PMSC_CASES`.
inline int scaled(int cases) {
  const char* times = std::getenv("PMSC_CASES");  // NOLINT(concurrency-mt-unsafe)
  return static_cast<int>(std::ceil(cases * (times == nullptr ? 1 : std::stod(times))));
}

/// Runs a property on the same cases every time.
template <typename Property>
bool holds_for(int cases, Property&& property) {
  rc::detail::TestParams params;
  params.seed = 2026;
  params.maxSuccess = scaled(cases);
  const auto result = rc::detail::checkTestable(std::forward<Property>(property),
                                                rc::detail::TestMetadata{}, params);
  if (!result.template is<rc::detail::SuccessResult>()) {
    rc::detail::printResultMessage(result, std::cerr);
  }
  return result.template is<rc::detail::SuccessResult>();
}

}  // namespace pmsc::support
