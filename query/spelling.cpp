#include "query/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "core/text/characters.hpp"
#include "query/tuning.hpp"

namespace pmsc::query {

std::string squeezed(std::string_view text) {
  std::string result = core::lower_case(std::string(text));
  std::erase_if(result, [](unsigned char letter) { return std::isspace(letter) != 0; });
  return result;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  constexpr std::size_t longest = 100;  // Keeps the table small, whatever was typed.
  a = a.substr(0, longest);
  b = b.substr(0, longest);
  std::vector cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const std::size_t change = a[i - 1] == b[j - 1] ? 0 : 1;
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

std::string suggestion(std::string_view name, std::vector<std::string> known,
                       std::string_view things) {
  std::set<std::string> seen;
  std::erase_if(known, [&](const std::string& other) { return !seen.insert(other).second; });
  if (known.empty()) return fmt::format("There are no {}.", things);

  const auto distance = [&](const std::string& other) { return edit_distance(name, other); };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (distance(*nearest) <= name.size() / 3) return fmt::format("Did you mean '{}'?", *nearest);
  if (known.size() <= *tuning::names_suggested) {
    return fmt::format("The {} are: {}.", things, fmt::join(known, ", "));
  }
  std::ranges::stable_sort(known, {}, distance);
  known.resize(*tuning::names_suggested);
  return fmt::format("The nearest {} are: {}.", things, fmt::join(known, ", "));
}

}  // namespace pmsc::query
