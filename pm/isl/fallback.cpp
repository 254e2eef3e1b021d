#include "pm/isl/fallback.hpp"

#include <stdexcept>

#include "pm/isl/bridge.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

/// The one leaf of the tree other than ⊥, if there is just one.
Tree only_term(Tree tree) {
  std::vector<Tree> terms = vertices(tree);
  std::erase_if(terms, [](Tree vertex) { return !is_leaf(vertex) || is_none(vertex); });
  return terms.size() == 1 ? terms.front() : nullptr;
}

}  // namespace

Solvability solve_by_isl(Forest& forest, std::span<const Literal> conjunction, Witness& witness) {
  std::vector<Var> variables;
  for (const Literal literal : conjunction) collect_dimensions(literal.test->expression, variables);
  return with_isl([&] {
    const IslSpace space(forest, variables);
    const isl::set set = space.to_isl(conjunction);
    const isl::point point = set.sample_point();
    if (isl_point_is_void(point.get()) == isl_bool_true) return Solvability::empty;
    const isl::multi_val values = point.multi_val();
    for (std::size_t j = 0; j < variables.size(); ++j) {
      const Integer value = from_isl(values.at(static_cast<int>(j)));
      if (!value.fits()) return Solvability::unknown;
      set_value(witness, variables[j], value.to_int64());
    }
    return Solvability::solved;
  });
}

Tree fold_by_isl(Forest& forest, Var var, Tree tree, Context context) {
  Tree support = splice(forest, tree, forest.yes(), forest.none());
  std::vector<Var> others{var};
  collect_dimensions(support, others);
  others.erase(others.begin());
  std::vector<Var> all = others;
  all.push_back(var);
  Tree term = only_term(tree);
  return with_isl([&] {
    const IslSpace outside(forest, others);
    isl_map* graph = isl_map_from_range(IslSpace(forest, all).to_isl(support).coalesce().release());
    const isl::map values = isl::manage(isl_map_move_dims(graph, isl_dim_in, 0, isl_dim_out, 0,
                                                          static_cast<unsigned>(others.size())));
    if (term != nullptr && !mentions(term, var)) {
      return choose(forest, outside.from_isl(values.domain(), context), term, forest.none(),
                    context);
    }
    isl::pw_multi_aff greatest;
    try {
      greatest = values.lexmax_pw_multi_aff();
    } catch (const isl::exception_invalid&) {
      throw std::domain_error("fold: the variable has no bound");
    }
    return graft(
        forest, outside.from_isl(greatest, context), context, [&](Tree leaf, Context here) {
          return is_none(leaf) ? leaf : instantiate(forest, tree, {{var, leaf->args[0]}}, here);
        });
  });
}

}  // namespace pmsc::pm
