#include "report/check/campaign.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "report/check/verdicts.hpp"
#include "report/format/json_value.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {
namespace {

std::size_t count_of(const CampaignSummary& summary, const std::string& name) {
  const auto found = summary.counts.find(name);
  return found == summary.counts.end() ? 0 : found->second;
}

std::string share_row(const std::string& label, std::size_t part, std::size_t whole) {
  return fmt::format("  {:<42} {:>9} {:>7}\n", label, part, percentage(part, whole));
}

/// A row for each count, as a share of the count `whole`.
std::string share_rows(const CampaignSummary& summary, std::size_t whole,
                       std::initializer_list<std::pair<const char*, const char*>> rows) {
  std::string text;
  for (const auto& [label, name] : rows) text += share_row(label, count_of(summary, name), whole);
  return text;
}

std::string status_text(const CampaignSummary& summary, const validate::Campaign& campaign) {
  std::string text =
      fmt::format("{} from seed {}\n", counted(summary.programs, "program"), campaign.seed);
  for (std::size_t status = 0; status < summary.statuses.size(); ++status) {
    text += share_row(std::string(validate::status_names.at(status)), summary.statuses.at(status),
                      summary.programs);
  }
  if (campaign.trial.inlining) {
    text +=
        share_rows(summary, summary.programs, {{"inlined and held to the original", "inlined"}});
  }
  if (campaign.gfortran) {
    text += share_rows(summary, summary.programs, {{"compared with gfortran", "compiled"}});
  }
  for (const auto& [reason, numbers] : summary.reasons) {
    text +=
        fmt::format("  {} ({}; the first is number {})\n", reason, numbers.size(), numbers.front());
  }
  return text;
}

std::string exercise_text(const CampaignSummary& summary) {
  std::string text = "\nPrograms with\n";
  for (const auto& [depth, count] : summary.loop_depths) {
    text += share_row(fmt::format("loop depth {}", depth), count, summary.programs);
  }
  text += share_rows(summary, summary.programs,
                     {{"a predicate", "with_predicate"},
                      {"nested predicates", "with_nested_predicates"},
                      {"a division", "with_division"},
                      {"a source in another iteration", "with_carried_source"},
                      {"a folded graph with a cycle", "with_cyclic_graph"},
                      {"a U-graph", "with_use_graph"},
                      {"a run in real arithmetic", "with_real_run"},
                      {"a callee held to its summary", "with_audited_call"}});
  text += fmt::format("\nIn {} runs, with {} instances of reads\n", count_of(summary, "runs"),
                      count_of(summary, "instances"));
  text += share_rows(summary, count_of(summary, "reads"),
                     {{"reads exercised", "reads_exercised"},
                      {"reads with a source in another iteration", "carried_reads"}});
  return text + share_rows(summary, count_of(summary, "vertices"),
                           {{"vertices of folded graphs reached", "vertices_reached"}});
}

std::string score_text(const CampaignSummary& summary, const validate::Campaign& campaign) {
  std::string text = fmt::format("\nAgainst {}\n", campaign.against);
  text += share_rows(summary, summary.programs,
                     {{"programs answered", "answered"},
                      {"programs with a pair missed", "unsound"},
                      {"programs with a pair never seen", "imprecise"}});
  text += share_rows(summary, count_of(summary, "pairs_seen"),
                     {{"true pairs that it misses (unsound)", "pairs_missed"}});
  text += share_rows(summary, count_of(summary, "pairs_claimed"),
                     {{"its pairs never seen (imprecise)", "pairs_unseen"}});
  if (!summary.first_declined.empty()) text += fmt::format("  {}\n", summary.first_declined);
  return text;
}

void add_score(CampaignSummary& summary, std::uint64_t number, const validate::Score& score) {
  auto& counts = summary.counts;
  counts["answered"] += score.declined.empty() ? 1 : 0;
  counts["unsound"] += score.missed > 0 ? 1 : 0;
  counts["imprecise"] += score.unseen > 0 ? 1 : 0;
  counts["pairs_seen"] += score.seen;
  counts["pairs_missed"] += score.missed;
  counts["pairs_claimed"] += score.claimed;
  counts["pairs_unseen"] += score.unseen;
  if (summary.first_declined.empty() && !score.declined.empty()) {
    summary.first_declined = fmt::format("no answer for number {}: {}", number, score.declined);
  }
}

}  // namespace

void add_outcome(CampaignSummary& summary, const validate::Outcome& outcome) {
  const auto& verdict = outcome.trial.verdict;
  const auto& exercise = verdict.exercise;
  ++summary.programs;
  ++summary.statuses.at(static_cast<std::size_t>(verdict.status));
  if (outcome.score) add_score(summary, outcome.number, *outcome.score);
  if (verdict.status == validate::Status::refused || verdict.status == validate::Status::limit) {
    const auto reason = fmt::format("{}: {}", name_of(verdict.status), verdict.reason->message);
    summary.reasons[reason].push_back(outcome.number);
    return;
  }
  ++summary.loop_depths[exercise.loop_depth];
  const auto add = [&](const char* name, auto amount) {
    summary.counts[name] += static_cast<std::size_t>(amount);
  };
  add("with_predicate", exercise.test_depth > 0);
  add("with_nested_predicates", exercise.test_depth > 1);
  add("with_division", exercise.divides);
  add("with_carried_source", exercise.carried_reads > 0);
  add("with_cyclic_graph", exercise.cyclic_graphs > 0);
  add("with_use_graph",
      exercise.forms.at(static_cast<std::size_t>(validate::Form::uses)).count > 0);
  add("with_audited_call", exercise.calls.count > 0);
  add("inlined", exercise.inlined.count > 0);
  add("with_real_run", !outcome.trial.real_runs.empty());
  add("runs", exercise.runs);
  add("instances", exercise.instances);
  add("reads", exercise.reads);
  add("reads_exercised", reads_exercised(exercise));
  add("carried_reads", exercise.carried_reads);
  add("vertices", exercise.vertices);
  add("vertices_reached", exercise.vertices_reached);
}

std::string failure_text(const FuzzFailure& failure) {
  std::string text = fmt::format("Program {} fails: {}\n\n", failure.number, failure.message);
  std::istringstream lines(failure.text);
  for (std::string line; std::getline(lines, line);) text += fmt::format("    {}\n", line);
  return text + fmt::format("\n  Replay: {}\n\n", failure.saved.command);
}

std::string summary_text(const CampaignSummary& summary, const validate::Campaign& campaign) {
  return status_text(summary, campaign) + exercise_text(summary) +
         (campaign.against.empty() ? "" : score_text(summary, campaign));
}

std::string summary_json(const CampaignSummary& summary, const validate::Campaign& campaign) {
  Json json{{"format", "pmsc-fuzz/1"}, {"seed", campaign.seed}, {"programs", summary.programs}};
  for (std::size_t status = 0; status < summary.statuses.size(); ++status) {
    json["statuses"][std::string(validate::status_names.at(status))] = summary.statuses.at(status);
  }
  json["reasons"] = summary.reasons;
  json["loop_depths"] = Json::object();
  for (const auto& [depth, count] : summary.loop_depths) {
    json["loop_depths"][fmt::to_string(depth)] = count;
  }
  json["counts"] = summary.counts;
  json["failures"] = Json::array();
  for (const auto& failure : summary.failures) {
    json["failures"].push_back({{"number", failure.number},
                                {"message", failure.message},
                                {"file", failure.saved.program},
                                {"replay", failure.saved.command}});
  }
  return pretty(json) + "\n";
}

}  // namespace pmsc::report
