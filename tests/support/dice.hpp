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

/// Runs a property on the same cases every time; on N times as many if `PMSC_CASES` is N.
template <typename Property>
bool holds_for(int cases, Property&& property) {
  rc::detail::TestParams params;
  params.seed = 2026;
  const char* times = std::getenv("PMSC_CASES");  // NOLINT(concurrency-mt-unsafe)
  params.maxSuccess =
      static_cast<int>(std::ceil(cases * (times == nullptr ? 1 : std::stod(times))));
  const auto result = rc::detail::checkTestable(std::forward<Property>(property),
                                                rc::detail::TestMetadata{}, params);
  if (!result.template is<rc::detail::SuccessResult>()) {
    rc::detail::printResultMessage(result, std::cerr);
  }
  return result.template is<rc::detail::SuccessResult>();
}

}  // namespace pmsc::support
