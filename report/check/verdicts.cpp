#include "report/check/verdicts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <vector>

#include "report/format/json_value.hpp"

namespace pmsc::report {
namespace {

struct StatusTotal {
  std::size_t routines = 0;
  std::size_t reads = 0;
  std::size_t exercised = 0;
};

void add_verdict(StatusTotal& total, const validate::Verdict& verdict) {
  ++total.routines;
  total.reads += verdict.exercise.reads;
  total.exercised += reads_exercised(verdict.exercise);
}

bool agrees(const validate::Verdict& verdict) { return verdict.status <= validate::Status::opaque; }

std::string place_of(const Checked& checked) {
  const auto& reason = *checked.verdict.reason;
  const auto& path = reason.path.empty() ? checked.file : reason.path;
  return reason.line == 0 ? path : fmt::format("{}:{}:{}", path, reason.line, reason.column);
}

std::string reason_table(std::span<const Checked> all) {
  constexpr std::size_t most_rows = 20;
  std::map<std::string, std::size_t> counts;
  for (const auto& checked : all) {
    const auto& verdict = checked.verdict;
    if (agrees(verdict)) continue;
    const auto reason =
        verdict.mismatch ? "form " + verdict.mismatch->form : verdict.reason->message;
    ++counts[fmt::format("{:<8}  {}", name_of(verdict.status), reason)];
  }
  std::vector<std::pair<std::string, std::size_t>> rows(counts.begin(), counts.end());
  std::ranges::stable_sort(rows, std::greater(), [](const auto& row) { return row.second; });
  std::string text = rows.empty() ? "" : "\nroutines  status    reason\n";
  for (std::size_t row = 0; row < std::min(rows.size(), most_rows); ++row) {
    text += fmt::format("{:>8}  {}\n", rows[row].second, rows[row].first);
  }
  if (rows.size() > most_rows)
    text += fmt::format("and {} more reasons\n", rows.size() - most_rows);
  return text;
}

Json checked_json(const Checked& checked) {
  const auto& verdict = checked.verdict;
  const auto& exercise = verdict.exercise;
  Json json{{"file", checked.file},
            {"routine", checked.routine},
            {"status", name_of(verdict.status)},
            {"reads", exercise.reads},
            {"reads_exercised", reads_exercised(exercise)},
            {"runs", exercise.runs},
            {"instances", exercise.instances}};
  if (verdict.reason) {
    json["reason"] = fmt::format("{}: {}", place_of(checked), verdict.reason->message);
    json["line"] = verdict.reason->line;
    json["column"] = verdict.reason->column;
  }
  if (const auto& mismatch = verdict.mismatch) {
    json["mismatch"] = {{"form", mismatch->form},
                        {"subject", mismatch->subject},
                        {"expected", mismatch->expected},
                        {"found", mismatch->found}};
    if (!mismatch->data.empty()) json["mismatch"]["data"] = Json::parse(mismatch->data);
  }
  return json;
}

}  // namespace

std::string verdict_text(const Checked& checked, bool with_missed_reads) {
  const auto& verdict = checked.verdict;
  const auto& exercise = verdict.exercise;
  const auto status = name_of(verdict.status);
  const auto name = checked.routine.empty() ? "" : checked.routine + ": ";
  if (agrees(verdict)) {
    auto text = fmt::format("{}: {}{}, {} of {} reads exercised\n", checked.file, name, status,
                            reads_exercised(exercise), exercise.reads);
    if (with_missed_reads && !exercise.reads_missed.empty()) {
      text += fmt::format("  missed: R{}\n", fmt::join(exercise.reads_missed, " R"));
    }
    return text;
  }
  auto text =
      fmt::format("{}: {}{}: {}\n", place_of(checked), name, status, verdict.reason->message);
  if (verdict.mismatch && !verdict.mismatch->data.empty()) {
    text += fmt::format("  Replay it with --data, from a file that holds:\n  {}\n",
                        verdict.mismatch->data);
  }
  return text;
}

std::string verdict_table(std::span<const Checked> all) {
  std::array<StatusTotal, validate::status_names.size()> totals;
  StatusTotal overall;
  for (const auto& checked : all) {
    add_verdict(totals.at(static_cast<std::size_t>(checked.verdict.status)), checked.verdict);
    add_verdict(overall, checked.verdict);
  }
  const auto row = [](std::string_view name, const StatusTotal& total) {
    return fmt::format("{:<8}  {:>8}  {:>7}  {:>9}\n", name, total.routines, total.reads,
                       percentage(total.exercised, total.reads));
  };
  std::string text = "\nstatus    routines    reads  exercised\n";
  for (std::size_t status = 0; status < totals.size(); ++status) {
    text += row(validate::status_names.at(status), totals.at(status));
  }
  return text + row("all", overall) + reason_table(all);
}

std::string verdicts_json(std::span<const Checked> all) {
  Json routines = Json::array();
  for (const auto& checked : all) routines.push_back(checked_json(checked));
  return pretty({{"format", "pmsc-check/1"}, {"routines", std::move(routines)}}) + "\n";
}

std::string percentage(std::size_t part, std::size_t whole) {
  if (whole == 0) return "-";
  const std::size_t tenths = 1000 * part / whole;
  return fmt::format("{}.{}%", tenths / 10, tenths % 10);
}

}  // namespace pmsc::report
