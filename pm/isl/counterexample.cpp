#include "pm/isl/counterexample.hpp"

#include "core/budget.hpp"
#include "pm/isl/bridge.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

isl::set all_of_trees(const IslSpace& space, const std::vector<Tree>& trees) {
  isl::set all = space.universe();
  for (const Tree tree : trees) all = all.intersect(space.to_isl(tree));
  return all;
}

/// The part of a set in the smallest of a few boxes that meets it, positive values preferred.
isl::set near_origin(const IslSpace& space, const isl::set& set) {
  for (const auto& [least, most] : {std::pair{1, 2}, {0, 3}, {0, 8}, {-8, 8}, {-100, 100}}) {
    isl::set inside = set;
    for (const Var dimension : space.dimensions()) {
      const isl::aff value = space.to_isl(Linear(dimension));
      inside = inside.intersect(value.ge_set(space.to_isl(Linear(least))))
                   .intersect(value.le_set(space.to_isl(Linear(most))));
    }
    if (!inside.is_empty()) return inside.lexmin();
  }
  return set;
}

}  // namespace

std::optional<Substitution> counterexample(Forest& forest, const Claim& claim) {
  core::check_budget_now();
  std::vector<Var> dimensions = claim.chosen;
  for (const Tree tree : claim.given) collect_dimensions(tree, dimensions);
  for (const auto& conjunction : claim.then) {
    for (const Tree tree : conjunction) collect_dimensions(tree, dimensions);
  }
  const auto chosen = static_cast<unsigned>(claim.chosen.size());
  return with_isl([&]() -> std::optional<Substitution> {
    const IslSpace space(forest, dimensions);
    isl::set left = all_of_trees(space, claim.given);
    for (const auto& conjunction : claim.then) {
      isl_set* shadow =
          isl_set_project_out(all_of_trees(space, conjunction).release(), isl_dim_set, 0, chosen);
      left = left.subtract(isl::manage(isl_set_insert_dims(shadow, isl_dim_set, 0, chosen)));
    }
    if (left.is_empty()) return std::nullopt;
    const isl::multi_val point = near_origin(space, left).sample_point().multi_val();
    Substitution values;
    for (std::size_t n = chosen; n < dimensions.size(); ++n) {
      values.emplace_back(dimensions[n], from_isl(point.at(static_cast<int>(n))));
    }
    return values;
  });
}

bool is_implied(Forest& forest, const std::vector<Tree>& given, const std::vector<Tree>& wanted) {
  core::check_budget_now();
  std::vector<Var> dimensions;
  for (const auto* trees : {&given, &wanted}) {
    for (const Tree tree : *trees) collect_dimensions(tree, dimensions);
  }
  return with_isl([&] {
    const IslSpace space(forest, dimensions);
    isl::set left = all_of_trees(space, wanted).complement();
    for (const Tree premise : given) {
      if (left.is_empty()) return true;
      left = left.intersect(space.to_isl(premise));
      if (left.n_basic_set() > *tuning::proof_cases) left = left.coalesce();
      if (left.n_basic_set() > *tuning::proof_cases) return false;
    }
    return left.is_empty();
  });
}

}  // namespace pmsc::pm
