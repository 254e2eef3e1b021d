#include "pm/lower/pieces.hpp"

#include <algorithm>

#include "pm/tuning.hpp"

namespace pmsc::pm::lowering {
namespace {

Linears distinct_pieces(Tree value) {
  Linears pieces;
  for (const Tree vertex : vertices(value)) {
    if (is_leaf(vertex) && !vertex->args.empty()) pieces.push_back(vertex->args[0]);
  }
  return pieces;
}

bool all_constant(const Linears& pieces) {
  return std::ranges::all_of(pieces, &Linear::is_constant);
}

/// Is the value everywhere the greatest (`sign` 1) or the least (-1) of all its pieces?
bool is_extremum(Forest& forest, const std::vector<Path>& cases, const Linears& pieces, int sign) {
  return std::ranges::all_of(cases, [&](const Path& path) {
    return std::ranges::all_of(pieces, [&](const Linear& piece) {
      return implies_nonnegative(forest, path.context, sign * (path.leaf->args[0] - piece));
    });
  });
}

/// `value >= 0` as one test for each piece, if the value is their minimum or maximum.
Tree nonnegative_extremum(Forest& forest, Context context, Tree value) {
  if (is_leaf(value) || value->size > *tuning::extremum) return nullptr;
  Linears pieces = distinct_pieces(value);
  if (all_constant(pieces)) return nullptr;
  const std::vector<Path> cases = paths(forest, value, context);
  const bool least = is_extremum(forest, cases, pieces, -1);
  if (!least && !is_extremum(forest, cases, pieces, 1)) return nullptr;
  std::ranges::reverse(pieces);
  Tree result = least ? forest.yes() : forest.none();
  for (const Linear& piece : pieces) {
    result = least ? forest.if_nonnegative(piece, result, forest.none())
                   : forest.if_nonnegative(piece, forest.yes(), result);
  }
  return prune(forest, result, context);
}

}  // namespace

Pieces Pieces::where(Tree boolean) const {
  if (boolean->size > *tuning::pruned) return *this;
  const Context narrower = assume(*forest_, context_, boolean);
  return {*forest_, narrower == nullptr ? context_ : narrower};
}

Tree Pieces::map(Tree value, const Rule& rule) const {
  if (value == nullptr || value->size > *tuning::expression) return nullptr;
  if (is_leaf(value)) return tidy(rule(*this, value->args[0]));
  bool failed = false;
  const Tree result = graft(*forest_, value, context_, [&](Tree leaf, Context context) {
    const Tree piece = failed ? nullptr : Pieces(*forest_, context).map(leaf, rule);
    failed = piece == nullptr;
    return failed ? leaf : piece;
  });
  return failed ? nullptr : result;
}

Tree Pieces::zip(Tree a, Tree b, const PairRule& rule) const {
  if (a == nullptr || b == nullptr) return nullptr;
  if (std::uint64_t{a->size} * b->size > *tuning::expression) return nullptr;
  return map(a, [&](const Pieces& outer, const Linear& x) {
    return outer.map(b, [&](const Pieces& inner, const Linear& y) { return rule(inner, x, y); });
  });
}

Tree Pieces::add(Tree a, Tree b) const {
  return zip(a, b, [&](const Pieces&, const Linear& x, const Linear& y) { return of(x + y); });
}

Tree Pieces::subtract(Tree a, Tree b) const {
  return zip(a, b, [&](const Pieces&, const Linear& x, const Linear& y) { return of(x - y); });
}

Tree Pieces::scale(Tree value, const Integer& factor) const {
  return map(value, [&](const Pieces&, const Linear& x) { return of(factor * x); });
}

Tree Pieces::maximum(Tree a, Tree b) const {
  return zip(a, b, [&](const Pieces& here, const Linear& x, const Linear& y) {
    if (implies_nonnegative(*forest_, here.context_, y - x)) return of(y);
    return forest_->if_nonnegative(x - y, of(x), of(y));
  });
}

Tree Pieces::minimum(Tree a, Tree b) const {
  return scale(maximum(scale(a, -1), scale(b, -1)), -1);
}

Tree Pieces::ceiling(Tree value) const {
  const Linears pieces = distinct_pieces(value);
  Tree greatest = of(pieces.front());
  for (const Linear& piece : pieces) greatest = maximum(greatest, of(piece));
  return greatest;
}

Tree Pieces::nonnegative(Tree value) const {
  if (value == nullptr) return nullptr;
  if (const Tree short_form = nonnegative_extremum(*forest_, context_, value)) return short_form;
  return map(value, [&](const Pieces&, const Linear& x) { return forest_->nonnegative(x); });
}

Tree Pieces::zero(Tree value) const {
  return map(value, [&](const Pieces&, const Linear& x) { return forest_->zero(x); });
}

Tree Pieces::select(Tree boolean, Tree then, Tree otherwise) const {
  if (boolean == forest_->yes()) return then;
  if (boolean == forest_->none()) return otherwise;
  if (boolean == nullptr || then == nullptr || otherwise == nullptr) return nullptr;
  return tidy(splice(*forest_, boolean, then, otherwise));
}

Tree Pieces::at(Tree tree, Var var, Tree value) const {
  if (tree == nullptr || !mentions(tree, var)) return tidy(tree);
  return map(value, [&](const Pieces&, const Linear& x) {
    return substitute(*forest_, tree, {{var, x}});
  });
}

Tree Pieces::tidy(Tree tree) const {
  if (tree == nullptr || is_leaf(tree) || tree->size > *tuning::pruned) return tree;
  return prune(*forest_, tree, context_);
}

bool is_brief(Tree value) {
  if (value == nullptr || has_predicate(value)) return false;
  if (has_runtime_integer(value)) return value->size <= *tuning::runtime_variable;
  return value->size <= *tuning::variable ||
         (value->size <= *tuning::flag && all_constant(distinct_pieces(value)));
}

bool has_atom(Tree tree, const std::function<bool(Var)>& wanted) {
  return std::ranges::any_of(
      vertices(tree), [&](Tree vertex) { return std::ranges::any_of(own_atoms(vertex), wanted); });
}

}  // namespace pmsc::pm::lowering
