#include <algorithm>
#include <iterator>
#include <vector>

#include "report/notation/math.hpp"
#include "report/sheet/cases.hpp"

namespace pmsc::report {
namespace {

bool bounds_a_variable(pm::Literal literal) {
  if (literal.test->kind == pm::TestKind::predicate) return false;
  std::vector<pm::Var> atoms;
  pm::collect_atoms(literal.test->expression, atoms);
  return std::ranges::count(atoms, pm::AtomKind::index, &pm::Atom::kind) > 0;
}

}  // namespace

void add_reach(pm::Graph& graph, const query::Reach& reach, std::span<const std::string> vars,
               Sheet& sheet) {
  const pm::Names names{&graph, vars};
  Conditions guards = simplified(graph.forest, reach.conditions, graph.domains.front().context);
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
  for (const auto& [index, step] : reach.strides) {
    range.push_back(expression(index, names) + words(" in steps of ") + expression(step, names));
  }
  if (!range.empty()) sheet.heading += words(", for ") + joined(range, words(", "));
  const Phrase rest = spell(guards, names);
  if (!rest.empty()) sheet.reached = words("reached if ") + rest;
}

}  // namespace pmsc::report
