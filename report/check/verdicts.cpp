#include "report/check/verdicts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <vector>

#include "report/format/json_value.hpp"
#include "report/notation/phrase.hpp"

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

/// One row of the table of what was compared.
struct JudgeTotal {
  std::string name;
  const char* unit = "";
  std::size_t routines = 0;
  validate::Compared compared;

  void add(const validate::Compared& more) {
    routines += more.count > 0 ? 1 : 0;
    compared.count += more.count;
    for (const auto& [reason, count] : more.skipped) compared.skipped[reason] += count;
  }
};

/// A routine counts as one, and the compiler's own words are left to its line.
validate::Compared compiled_routine(const validate::Exercise& exercise) {
  const std::string& reason = exercise.not_compiled;
  if (reason.empty()) return {exercise.compiled_runs > 0 ? 1U : 0U};
  return {0, {{reason.substr(0, reason.find(':')), 1}}};
}

std::string compared_table(std::span<const Checked> all) {
  std::vector<JudgeTotal> totals;
  for (const auto name : validate::form_names) totals.push_back({std::string(name), "instances"});
  JudgeTotal calls{"calls", "call sites"};
  JudgeTotal inlined{"inline", "runs"};
  JudgeTotal compiled{"gfortran", "routines"};
  for (const auto& checked : all) {
    const auto& exercise = checked.verdict.exercise;
    for (std::size_t form = 0; form < totals.size(); ++form)
      totals[form].add(exercise.forms.at(form));
    calls.add(exercise.calls);
    inlined.add(exercise.inlined);
    compiled.add(compiled_routine(exercise));
  }
  totals.insert(totals.end(), {calls, inlined, compiled});
  std::string text;
  for (const auto& [name, unit, routines, compared] : totals) {
    if (compared.count == 0 && compared.skipped.empty()) continue;
    text += fmt::format("{:<8}  {:>8}  {:>9} {}\n", name, routines, compared.count, unit);
    for (const auto& [reason, count] : compared.skipped) {
      text += fmt::format("{:>29} skipped: {}\n", count, reason);
    }
  }
  validate::FootprintTally footprints;
  for (const auto& checked : all) {
    for (const auto& entry : checked.verdict.exercise.footprints) footprints += entry.second;
  }
  if (footprints.calls > 0) {
    text += fmt::format("\nOf {} that may write, {} wrote exactly the cells of their footprint.\n",
                        counted(footprints.calls, "call"),
                        percentage(footprints.exact, footprints.calls));
  }
  return text.empty() ? "" : "\njudged    routines   compared\n" + text;
}

Json compared_json(const validate::Exercise& exercise) {
  Json json = Json::object();
  const auto add = [&](std::string_view name, const validate::Compared& compared) {
    json[std::string(name)] = {{"count", compared.count}, {"skipped", compared.skipped}};
  };
  for (std::size_t form = 0; form < exercise.forms.size(); ++form) {
    add(validate::form_names.at(form), exercise.forms.at(form));
  }
  add("calls", exercise.calls);
  add("inline", exercise.inlined);
  for (const auto& [callee, tally] : exercise.footprints) {
    json["footprints"][callee] = {{"calls", tally.calls},
                                  {"exact", tally.exact},
                                  {"idle", tally.idle},
                                  {"idle_exact", tally.idle_exact}};
  }
  if (exercise.compiled_runs > 0) {
    json["gfortran"] = {{"runs", exercise.compiled_runs}, {"reads", exercise.compiled_reads}};
  } else if (!exercise.not_compiled.empty()) {
    json["gfortran"] = {{"runs", 0}, {"reads", 0}, {"reason", exercise.not_compiled}};
  }
  return json;
}

std::string compiled_text(const validate::Exercise& exercise) {
  if (!exercise.not_compiled.empty())
    return "; not compared with gfortran: " + exercise.not_compiled;
  if (exercise.compiled_runs == 0) return "";
  return fmt::format("; gfortran agrees on {}, with {}", counted(exercise.compiled_runs, "run"),
                     counted(exercise.compiled_reads, "read"));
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
            {"instances", exercise.instances},
            {"compared", compared_json(exercise)}};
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
    auto text = fmt::format("{}: {}{}, {} of {} reads exercised{}\n", checked.file, name, status,
                            reads_exercised(exercise), exercise.reads, compiled_text(exercise));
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
  return text + row("all", overall) + compared_table(all) + reason_table(all);
}

std::string verdicts_json(std::span<const Checked> all, std::span<const core::Missing> missing) {
  Json routines = Json::array();
  for (const auto& checked : all) routines.push_back(checked_json(checked));
  Json json{{"format", "pmsc-check/1"}, {"routines", std::move(routines)}};
  for (const auto& [what, option, path, line] : missing) {
    json["missing"].push_back({{"what", what}, {"option", option}, {"file", path}, {"line", line}});
  }
  return pretty(json) + "\n";
}

std::string percentage(std::size_t part, std::size_t whole) {
  if (whole == 0) return "-";
  const std::size_t tenths = 1000 * part / whole;
  return fmt::format("{}.{}%", tenths / 10, tenths % 10);
}

}  // namespace pmsc::report
