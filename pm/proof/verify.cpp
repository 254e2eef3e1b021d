#include "pm/verify.hpp"

#include <algorithm>

#include "pm/proof/examiner.hpp"

namespace pmsc::pm {

Verdict verify(Graph& graph, const UseGraph* uses) {
  const UseGraph sources = sources_only(graph);
  Verdict verdict;
  Examiner examiner(uses != nullptr ? *uses : sources, verdict, true);
  std::vector<Constraint> open{Constraint::consistent, Constraint::well_founded};
  if (uses != nullptr) open.push_back(Constraint::inverse);
  try {
    examine_sources(examiner);
    if (uses == nullptr) return verdict;
    examine_filtered_sources(examiner);
    open = {Constraint::inverse};
    examine_inversion(examiner);
  } catch (const core::Error& error) {
    if (error.diagnostic().fault != core::Fault::limit) throw;
    for (const Constraint constraint : open) {
      verdict.objections.push_back({constraint, false, graph.position, error.what()});
    }
  }
  return verdict;
}

void require_sound(Graph& graph) {
  const UseGraph sources = sources_only(graph);
  Verdict verdict;
  Examiner examiner(sources, verdict, false);
  examine_sources(examiner);
  const auto broken = std::ranges::find(verdict.objections, true, &Objection::decided);
  if (broken == verdict.objections.end()) return;
  throw core::Error(core::Fault::invalid, broken->position,
                    "the stored model is not sound: " + broken->message,
                    "'pmsc verify' lists all that is wrong with it.");
}

}  // namespace pmsc::pm
