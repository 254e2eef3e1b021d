#pragma once

#include <functional>
#include <type_traits>
#include <vector>

namespace pmsc {

/// What `function` makes of each element, in order.
template <typename Range, typename Function>
auto mapped(const Range& range, const Function& function) {
  std::vector<std::decay_t<decltype(std::invoke(function, *range.begin()))>> results;
  results.reserve(range.size());
  for (const auto& element : range) results.push_back(std::invoke(function, element));
  return results;
}

}  // namespace pmsc
