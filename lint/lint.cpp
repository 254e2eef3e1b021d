#include "lint/lint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "core/budget.hpp"
#include "lint/rules.hpp"
#include "pm/model.hpp"

namespace pmsc::lint {
namespace {

/// Is there a comment `pmsc: ignore`, with no rule after it or with this one?
bool ignores(std::string line, Rule rule) {
  std::ranges::transform(line, line.begin(), [](unsigned char c) { return std::tolower(c); });
  constexpr std::string_view marker = "pmsc: ignore";
  const std::size_t at = line.find(marker);
  if (at == std::string::npos) return false;
  const auto names = [&](Rule any) { return line.find(name_of(any), at) != std::string::npos; };
  return names(rule) ||
         !(names(Rule::uninitialized) || names(Rule::dead_write) || names(Rule::out_of_bounds));
}

/// A line that has nothing before the marker but the sign of a comment.
bool is_only_marker(const std::string& line) {
  const std::size_t first = line.find_first_not_of(" \t");
  if (first == std::string::npos) return false;
  const std::size_t text = line.find_first_not_of(" \t", first + 1);
  return line[first] == '!' ||
         (first == 0 && text != std::string::npos &&
          (line.compare(text, 5, "pmsc:") == 0 || line.compare(text, 5, "PMSC:") == 0));
}

bool is_silenced(const Finding& finding) {
  const core::SourceFile* file = finding.position.file;
  const auto line = static_cast<std::size_t>(finding.position.line);
  if (file == nullptr || line == 0 || line > file->lines.size()) return false;
  return ignores(file->lines[line - 1], finding.rule) ||
         (line > 1 && is_only_marker(file->lines[line - 2]) &&
          ignores(file->lines[line - 2], finding.rule));
}

}  // namespace

std::string_view name_of(Rule rule) {
  if (rule == Rule::uninitialized) return "uninitialized";
  return rule == Rule::dead_write ? "dead-write" : "out-of-bounds";
}

std::string directive(const LoopVerdict& loop) {
  std::string text = "!$omp parallel do";
  if (!loop.privates.empty()) text += fmt::format(" private({})", fmt::join(loop.privates, ", "));
  if (!loop.last_privates.empty()) {
    text += fmt::format(" lastprivate({})", fmt::join(loop.last_privates, ", "));
  }
  if (!loop.first_privates.empty()) {
    text += fmt::format(" firstprivate({})", fmt::join(loop.first_privates, ", "));
  }
  for (const auto& [name, step] : loop.inductions)
    text += fmt::format(" linear({}: {})", name, step);
  std::map<std::string, std::vector<std::string>> by_operation;
  for (const Reduction& one : loop.reductions) by_operation[one.operation].push_back(one.name);
  for (const auto& [operation, names] : by_operation) {
    text += fmt::format(" reduction({}: {})", operation, fmt::join(names, ", "));
  }
  return text;
}

Report examine(const core::Routine& routine, const pm::Options& options) {
  const auto program = pm::build_model(routine, options);
  Analysis analysis(routine, *program);
  Report report{.loops = judge_loops(analysis)};
  // The search for scenarios nests as deep as it has steps.
  core::run_on_deep_stack([&] {
    find_uninitialized(analysis, report.findings);
    find_dead_writes(analysis, report.findings);
    find_out_of_bounds(analysis, report.findings);
  });
  std::ranges::stable_sort(report.findings, {}, [](const Finding& finding) {
    return std::pair(finding.position.line, finding.position.column);
  });
  for (Finding& finding : report.findings) finding.silenced = is_silenced(finding);
  return report;
}

}  // namespace pmsc::lint
