#include "report/sheet/sheet.hpp"

#include <algorithm>

namespace pmsc::report {

bool is_formula(const Definition& definition) {
  return definition.rows.size() == 1 && definition.rows.front().condition.empty();
}

Phrase full_heading(const Sheet& sheet) {
  return sheet.heading + (sheet.reached.empty() ? Phrase() : words("; ") + sheet.reached) +
         words(".");
}

std::vector<std::string> step_lines(const Sheet& sheet) {
  constexpr int deepest = 20;
  std::vector<std::string> lines;
  lines.reserve(sheet.steps.size());
  for (const Remark& step : sheet.steps) {
    lines.push_back(std::string(2 * static_cast<std::size_t>(std::min(step.depth, deepest)), ' ') +
                    step.text);
  }
  return lines;
}

}  // namespace pmsc::report
