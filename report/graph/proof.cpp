#include "report/graph/proof.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "query/mapped.hpp"
#include "report/format/json_value.hpp"
#include "report/notation/phrase.hpp"
#include "report/sheet/legend.hpp"
#include "report/tuning.hpp"

namespace pmsc::report {
namespace {

struct Theorem {
  pm::Constraint constraint;
  const char* name;
  const char* statement;
};

constexpr std::array<Theorem, 3> theorems{{
    {pm::Constraint::consistent, "consistent",
     "every source is in its node's domain, under guards that hold"},
    {pm::Constraint::well_founded, "well-founded", "every edge descends in the program's order"},
    {pm::Constraint::inverse, "inverse", "the S-graph and the U-graph are mutually inverse"},
}};

constexpr std::array<const char*, 3> proof_words{"proved", "undecided", "violated"};

/// Those with a counterexample come first.
pm::Verdict part_of(pm::Verdict verdict, pm::Constraint constraint) {
  std::erase_if(verdict.objections, [&](const auto& o) { return o.constraint != constraint; });
  std::ranges::stable_partition(verdict.objections, &pm::Objection::decided);
  return verdict;
}

std::string objections_text(const std::vector<pm::Objection>& objections) {
  std::string text;
  for (std::size_t n = 0; n < std::min(objections.size(), *tuning::listed); ++n) {
    const pm::Objection& objection = objections[n];
    text += fmt::format("    {}: {}{}\n", file_and_line(objection.position),
                        objection.decided ? "" : "not ruled out: ", objection.message);
  }
  if (objections.size() > *tuning::listed)
    text += fmt::format("    and {} more\n", objections.size() - *tuning::listed);
  return text;
}

}  // namespace

std::string proof_text(const query::Proof& proof) {
  const auto& [graph, verdict, inverted] = proof;
  const bool assumes = !graph->settings.empty() || !pm::conditions(&graph->domains.front()).empty();
  std::string text =
      fmt::format("{}: {}, for all values of the parameters{}\n", graph->routine,
                  counted(verdict.edges, "edge"), assumes ? " that are set or assumed" : "");
  for (const auto& [constraint, title, statement] : theorems) {
    const pm::Verdict part = part_of(verdict, constraint);
    std::string result = fmt::format("proved: {}", statement);
    if (query::outcome_of(part) == query::Outcome::undecided) result = "could not decide";
    if (query::outcome_of(part) == query::Outcome::violated)
      result = "violated, by this counterexample";
    if (constraint == pm::Constraint::inverse && !inverted) result = "the model has no U-graph";
    text += fmt::format("  {:<12}  {}\n{}", title, result, objections_text(part.objections));
  }
  return text;
}

std::string proof_json(const query::Proof& proof) {
  const auto& [graph, verdict, inverted] = proof;
  const auto word = [](const pm::Verdict& v) {
    return proof_words.at(static_cast<std::size_t>(query::outcome_of(v)));
  };
  Json constraints = Json::array();
  for (const Theorem& theorem : theorems) {
    if (theorem.constraint == pm::Constraint::inverse && !inverted) continue;
    const pm::Verdict part = part_of(verdict, theorem.constraint);
    const Json objections = mapped(part.objections, [](const pm::Objection& each) -> Json {
      return {{"line", each.position.line}, {"decided", each.decided}, {"message", each.message}};
    });
    constraints.push_back(
        {{"name", theorem.name}, {"status", word(part)}, {"objections", objections}});
  }
  return pretty({{"routine", graph->routine},
                 {"status", word(verdict)},
                 {"edges", verdict.edges},
                 {"constraints", constraints}});
}

}  // namespace pmsc::report
