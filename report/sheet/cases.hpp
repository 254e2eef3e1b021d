#pragma once

#include <vector>

#include "pm/tidy/tidy.hpp"
#include "query/reach.hpp"
#include "report/notation/math.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// A leaf, with its arguments spelled, and when it is taken: always, if `when` is empty.
struct Alternative {
  pm::Tree leaf = nullptr;
  std::vector<Phrase> arguments;
  Choice when;
};

/// A tree as a list of cases. Two that differ only in taking the lesser or the greater of two
/// values are one, with `min` or `max`.
std::vector<Alternative> alternatives(pm::Forest& forest, pm::Tree tree, pm::Context context,
                                      const pm::Names& names);

/// `m < 0 and (P1 or P2)`, with what the clauses start with said once. If `enclosed`, it can follow
/// an `and`.
Phrase choice_phrase(Choice choice, bool enclosed, const pm::Names& names);

/// `if i > 1`; for the last of several cases, `otherwise`.
Phrase case_condition(const Alternative& alternative, bool first, const pm::Names& names);

/// `S2(k)`, `x(i) on entry`, `undefined`, `F1(k - 1)`, `L1`.
Phrase source_phrase(const pm::Graph& graph, pm::Tree leaf, std::span<const Phrase> arguments);

/// A conjunction of Boolean trees, simplified.
struct Conditions {
  pm::Clause literals;
  std::vector<Choice> choices;
  /// Predicates among `literals` that may be evaluated only where a choice holds.
  pm::Clause after_choices;
  bool abridged = false;  ///< One was too large to state, and is left out.
};

Conditions simplified(pm::Forest& forest, std::span<const pm::Tree> booleans, pm::Context context);
/// In an order in which the run could have evaluated them.
Phrase spell(const Conditions& conditions, const pm::Names& names);

/// Says once when the sheet's instance runs, so that no case has to. The range of its `vars` goes
/// in the heading, and the tests and checks of arguments in `reached`. It must be able to run.
void add_reach(pm::Graph& graph, const query::Reach& reach, std::span<const std::string> vars,
               Sheet& sheet);

}  // namespace pmsc::report
