#include "report/sheet/formulas.hpp"

#include <algorithm>

#include "pm/strides.hpp"
#include "pm/tree/operations.hpp"
#include "report/tuning.hpp"

namespace pmsc::report {

namespace {

/// A leaf with a step of 1 or -1 has a case for each.
pm::Tree by_step(pm::Graph& graph, pm::Tree leaf, pm::Context context) {
  for (const pm::Var atom : pm::own_atoms(leaf)) {
    if (atom->kind != pm::AtomKind::runtime) continue;
    const pm::Tree cases = pm::node_of(graph, atom->number).definition;
    if (cases == nullptr || pm::is_symbolic(cases) || pm::has_runtime_integer(cases)) continue;
    return pm::prune(graph.forest, pm::with_definition(graph.forest, leaf, atom->number, cases),
                     context);
  }
  return leaf;
}

}  // namespace

pm::Tree with_formulas(pm::Graph& graph, pm::Tree tree, pm::Context context) {
  pm::Forest& forest = graph.forest;
  while (pm::has_runtime_integer(tree)) {
    pm::Substitution formulas;
    for (const pm::Tree vertex : pm::vertices(tree)) {
      for (const pm::Var atom : pm::own_atoms(vertex)) {
        if (atom->kind != pm::AtomKind::runtime) continue;
        const pm::Tree definition = pm::node_of(graph, atom->number).definition;
        if (definition == nullptr) continue;
        const pm::Tree value =
            pm::instantiate(forest, definition, pm::binding(forest, atom->args), context);
        const auto is_earlier = [&](pm::Var part) {
          return part->kind != pm::AtomKind::runtime || part->number < atom->number ||
                 pm::mentions(pm::Linear(atom), part);
        };
        if (pm::is_leaf(value) && !pm::mentions(value, atom) &&
            std::ranges::all_of(pm::own_atoms(value), is_earlier)) {
          formulas.emplace_back(atom, value->args[0]);
        }
      }
    }
    if (formulas.empty()) break;
    tree = pm::substitute(forest, tree, formulas);
  }
  return tree;
}

supercompiler::Answer with_formulas(pm::Graph& graph, supercompiler::Answer answer,
                                    pm::Context context) {
  pm::Forest& forest = graph.forest;
  if (answer.form != supercompiler::Form::closed) return answer;
  const auto spelled_out = [&](pm::Tree tree) {
    tree = with_formulas(graph, tree, context);
    if (tree->size > *tuning::written_out) return tree;
    return pm::graft(forest, tree, context, [&](pm::Tree leaf, pm::Context here) {
      return by_step(graph, with_formulas(graph, leaf, here), here);
    });
  };
  if (pm::has_runtime_integer(answer.tree)) answer.tree = spelled_out(answer.tree);
  for (supercompiler::Search& search : answer.searches) {
    if (pm::has_runtime_integer(search.otherwise)) search.otherwise = spelled_out(search.otherwise);
    for (supercompiler::Candidate& candidate : search.candidates) {
      const pm::Context known = pm::assume_all(forest, context, candidate.where);
      const pm::Context inside = known == nullptr ? context : known;
      candidate.args = with_formulas(graph, forest.value(candidate.args), inside)->args;
      for (pm::Literal& literal : candidate.where) {
        literal =
            pm::as_literal(with_formulas(graph, forest.boolean(literal), inside)).value_or(literal);
      }
      for (pm::Tree& guard : candidate.guards) {
        const pm::Tree spelled = with_formulas(graph, guard, inside);
        if (!pm::is_leaf(spelled)) guard = spelled;
      }
    }
  }
  return answer;
}

}  // namespace pmsc::report
