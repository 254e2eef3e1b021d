#include "report/lint/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <span>
#include <vector>

#include "query/mapped.hpp"
#include "report/format/json_value.hpp"
#include "report/notation/phrase.hpp"
#include "report/sheet/legend.hpp"
#include "report/tuning.hpp"

namespace pmsc::report {
namespace {

std::string full_message(const lint::Finding& finding) {
  return finding.message + (finding.witness.empty() ? "" : " (" + finding.witness + ")");
}

std::string full_message(const lint::LoopVerdict& loop) {
  const std::string subject =
      loop.variable.empty() ? "this loop" : "the loop over " + loop.variable;
  return is_parallel(loop) ? subject + " is parallel: " + directive(loop)
                           : subject + " is not parallel: " + loop.reason;
}

Json located(core::Position position, const Linted& linted) {
  return {{"file", path_of(position)},
          {"line", position.line},
          {"column", position.column},
          {"routine", linted.routine}};
}

Json loop_json(const lint::LoopVerdict& loop, const Linted& linted) {
  Json json = located(loop.position, linted);
  json["variable"] = loop.variable;
  json["parallel"] = is_parallel(loop);
  json["private"] = loop.privates;
  json["lastprivate"] = loop.last_privates;
  json["firstprivate"] = loop.first_privates;
  json["reduction"] = mapped(loop.reductions, &lint::Reduction::name);
  json["linear"] = mapped(loop.inductions, &lint::Induction::name);
  if (is_parallel(loop)) {
    json["directive"] = directive(loop);
  } else {
    json["reason"] = loop.reason;
  }
  return json;
}

std::string uri_of(const std::string& path) {
  std::string uri = path.starts_with('/') ? "file://" : "";
  for (const char letter : path) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain = (byte < 128 && std::isalnum(byte) != 0) ||
                       std::string_view("/-._~").find(letter) != std::string_view::npos;
    uri += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

Json sarif_result(std::string_view rule, const char* level, const std::string& message,
                  core::Position position) {
  Json place;
  place["artifactLocation"]["uri"] = uri_of(path_of(position));
  place["region"] = {{"startLine", std::max(position.line, 1)},
                     {"startColumn", std::max(position.column, 1)}};
  Json result{{"ruleId", rule}, {"level", level}};
  result["message"]["text"] = message;
  result["locations"][0]["physicalLocation"] = std::move(place);
  return result;
}

Json sarif_rules() {
  const auto rule = [](std::string_view id, const char* text) -> Json {
    return {{"id", id}, {"shortDescription", {{"text", text}}}};
  };
  return {rule(name_of(lint::Rule::uninitialized), "A read may see a cell that was never written"),
          rule(name_of(lint::Rule::dead_write), "No read and no caller can see a written value"),
          rule(name_of(lint::Rule::out_of_bounds), "A subscript is outside the declared bounds"),
          rule("loop", "Whether a loop is parallel")};
}

using Messages = std::vector<std::pair<core::Position, std::string>>;

/// One cause often makes many reads of a variable uninitialised, so most of a long list is one
/// line.
Messages warnings(const lint::Report& report) {
  constexpr std::ptrdiff_t listed_of_more = 2;
  std::map<std::pair<lint::Rule, std::string>, std::vector<const lint::Finding*>> alike;
  for (const lint::Finding& finding : report.findings) {
    if (!finding.silenced) alike[{finding.rule, finding.name}].push_back(&finding);
  }
  Messages messages;
  for (const lint::Finding& finding : report.findings) {
    if (finding.silenced) continue;
    const auto& group = alike.at({finding.rule, finding.name});
    const bool is_long =
        finding.rule == lint::Rule::uninitialized && group.size() > *tuning::listed;
    const auto first_unlisted = is_long ? group.begin() + listed_of_more : group.end();
    if (first_unlisted == group.end() || &finding < *first_unlisted) {
      messages.emplace_back(finding.position, fmt::format("warning: {} [{}]", full_message(finding),
                                                          name_of(finding.rule)));
    } else if (&finding == *first_unlisted) {
      std::set<int> lines;
      for (const lint::Finding* more : std::span(first_unlisted, group.end()))
        lines.insert(more->position.line);
      messages.emplace_back(
          finding.position,
          fmt::format("warning: {} more reads of {} may see no write, on line{} {} [{}]",
                      group.end() - first_unlisted, finding.name, lines.size() == 1 ? "" : "s",
                      fmt::join(lines, ", "), name_of(finding.rule)));
    }
  }
  return messages;
}

}  // namespace

std::string findings_text(const Linted& linted) {
  Messages lines = warnings(linted.report);
  for (const lint::LoopVerdict& loop : linted.report.loops)
    lines.emplace_back(loop.position, "note: " + full_message(loop));
  std::ranges::stable_sort(lines, {}, [](const auto& line) { return line.first.line; });
  std::string text;
  for (const auto& [position, message] : lines) {
    text +=
        fmt::format("{}:{}:{}: {}\n", path_of(position), position.line, position.column, message);
  }
  return text;
}

std::string findings_summary(std::span<const Linted> all) {
  std::ptrdiff_t shown = 0;
  std::ptrdiff_t silenced = 0;
  std::ptrdiff_t parallel = 0;
  std::size_t loops = 0;
  for (const auto& [routine, sources, report] : all) {
    shown += std::ranges::count(report.findings, false, &lint::Finding::silenced);
    silenced += std::ranges::count(report.findings, true, &lint::Finding::silenced);
    parallel += std::ranges::count_if(report.loops, lint::is_parallel);
    loops += report.loops.size();
  }
  return fmt::format(
      "{}{} in {}{}\n", counted(shown, "finding"),
      silenced == 0 ? "" : fmt::format(" ({} silenced)", silenced), counted(all.size(), "routine"),
      loops == 0 ? "" : fmt::format("; {} of {} parallel", parallel, counted(loops, "loop")));
}

std::string findings_json(std::span<const Linted> all) {
  Json findings = Json::array();
  Json loops = Json::array();
  for (const Linted& linted : all) {
    for (const lint::Finding& finding : linted.report.findings) {
      if (finding.silenced) continue;
      Json json{{"rule", name_of(finding.rule)}};
      json.update(located(finding.position, linted));
      json.update(
          {{"name", finding.name}, {"message", full_message(finding)}, {"always", finding.always}});
      if (!finding.witness.empty()) json["witness"] = finding.witness;
      findings.push_back(std::move(json));
    }
    for (const lint::LoopVerdict& loop : linted.report.loops)
      loops.push_back(loop_json(loop, linted));
  }
  return pretty({{"format", "pmsc-lint/1"}, {"findings", findings}, {"loops", loops}}) + "\n";
}

std::string findings_sarif(std::span<const Linted> all, const std::string& version) {
  Json run;
  run["tool"]["driver"] = {{"name", "pmsc"}, {"version", version}, {"rules", sarif_rules()}};
  run["columnKind"] = "unicodeCodePoints";
  Json& results = run["results"] = Json::array();
  for (const Linted& linted : all) {
    for (const lint::Finding& finding : linted.report.findings) {
      results.push_back(
          sarif_result(name_of(finding.rule), "warning", full_message(finding), finding.position));
      if (finding.silenced) results.back()["suppressions"][0]["kind"] = "inSource";
    }
    for (const lint::LoopVerdict& loop : linted.report.loops) {
      results.push_back(sarif_result("loop", "none", full_message(loop), loop.position));
      results.back()["kind"] = "informational";
    }
  }
  return pretty({{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                 {"version", "2.1.0"},
                 {"runs", Json::array({run})}}) +
         "\n";
}

}  // namespace pmsc::report
