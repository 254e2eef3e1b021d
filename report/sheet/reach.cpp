#include "report/sheet/reach.hpp"

#include <algorithm>
#include <iterator>
#include <vector>

#include "pm/tree/operations.hpp"
#include "report/notation/facts.hpp"
#include "report/sheet/cases.hpp"
#include "sre/unfold.hpp"

namespace pmsc::report {
namespace {

bool bounds_a_variable(pm::Literal literal) {
  if (literal.test->kind == pm::TestKind::predicate) return false;
  std::vector<pm::Var> atoms;
  pm::collect_atoms(literal.test->expression, atoms);
  return std::ranges::count(atoms, pm::AtomKind::index, &pm::Atom::kind) > 0;
}

}  // namespace

Reach reach_of(pm::Graph& graph, const sre::Question& question) {
  pm::Forest& forest = graph.forest;
  const pm::Names names{&graph, question.vars};
  std::vector<pm::Tree> booleans = sre::conditions_of(graph, question);
  std::vector<Phrase> strides;
  // A domain does not say where a loop that can be left early was left.
  for (const pm::LoopId id : pm::node_of(graph, question.port.node).loops) {
    const pm::Loop& loop = pm::loop_of(graph, id);
    if (loop.trip == pm::no_node) continue;
    const auto own = question.at.begin() + loop.depth;
    const pm::Linear last = forest.runtime(loop.trip, pm::Linears(question.at.begin(), own));
    if (loop.step.is_constant()) {
      booleans.push_back(
          forest.nonnegative(loop.step.constant().sign() > 0 ? last - *own : *own - last));
    } else {
      const pm::Linear step = pm::substitute(forest, loop.step, pm::binding(forest, question.at));
      strides.push_back(expression(*own, names) + words(" in steps of ") + expression(step, names));
    }
  }

  Conditions guards = simplified(forest, booleans, graph.domains.front().context);
  std::vector<pm::Literal> bounds;
  std::ranges::copy_if(guards.literals, std::back_inserter(bounds), bounds_a_variable);
  std::erase_if(guards.literals, bounds_a_variable);
  std::vector<Phrase> range = facts(bounds, names);
  std::erase_if(guards.choices, [&](const Choice& choice) {
    const auto bounding = [](const auto& clause) {
      return std::ranges::any_of(clause, bounds_a_variable);
    };
    if (!std::ranges::all_of(choice, bounding)) return false;
    range.push_back(disjunction(choice, names));
    return true;
  });
  range.insert(range.end(), strides.begin(), strides.end());
  return {joined(range, words(", ")), spell(guards, names)};
}

}  // namespace pmsc::report
