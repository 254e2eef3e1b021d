#include "report/check/missing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace pmsc::report {

std::string missing_table(std::span<const core::Missing> missing) {
  if (missing.empty()) return "";
  constexpr std::size_t widest = 32;
  const core::Missing heading{"missing", "supply it with"};
  std::size_t first = heading.what.size();
  std::size_t second = heading.option.size();
  for (const core::Missing& each : missing) {
    if (each.what.size() <= widest) first = std::max(first, each.what.size());
    second = std::max(second, each.option.size());
  }
  const auto row = [&](const core::Missing& each, const std::string& place) {
    return fmt::format("{:<{}}  {:<{}}  {}\n", each.what, first, each.option, second, place);
  };
  std::string text = "\n" + row(heading, "first needed at");
  for (const core::Missing& each : missing) {
    text += row(each, fmt::format("{}:{}", each.path, each.line));
  }
  return text;
}

}  // namespace pmsc::report
