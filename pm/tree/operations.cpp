#include "pm/tree/operations.hpp"

#include <algorithm>

#include "core/budget.hpp"
#include "pm/tree/memo.hpp"

namespace pmsc::pm {
namespace {

std::uint64_t replaced_mask(const Substitution& substitution) {
  std::uint64_t mask = 0;
  for (const auto& [var, value] : substitution) {
    if (value.as_var() != var) mask |= var->mask;
  }
  return mask;
}

Literal substitute_test(Forest& forest, const Test* test, const Substitution& substitution) {
  if (test->kind != TestKind::predicate) {
    return forest.literal(test->kind, substitute(forest, test->expression, substitution));
  }
  Linears args = substitute(forest, test->args, substitution);
  return {forest.if_predicate(test->node, std::move(args), forest.yes(), forest.none())->test,
          true};
}

Tree substitute_leaf(Forest& forest, Tree leaf, const Substitution& substitution) {
  return forest.leaf(leaf->kind, leaf->target, substitute(forest, leaf->args, substitution),
                     leaf->port);
}

class Substituter {
 public:
  Substituter(Forest& forest, const Substitution& substitution)
      : forest_(forest), substitution_(substitution), mask_(replaced_mask(substitution)) {}

  Tree operator()(Tree tree) {
    if ((tree->mask & mask_) == 0) return tree;
    if (is_leaf(tree)) return substitute_leaf(forest_, tree, substitution_);
    return memo_(tree, nullptr, [&] {
      Tree then = (*this)(tree->then);
      if (tree->kind == VertexKind::each) {
        return forest_.each(tree->target, substitute(forest_, tree->args, substitution_), then);
      }
      Tree otherwise = (*this)(tree->otherwise);
      if (tree->kind == VertexKind::both) return forest_.both(then, otherwise);
      if ((tree->test->mask & mask_) == 0) return forest_.with_sides(tree, then, otherwise);
      return forest_.if_literal(substitute_test(forest_, tree->test, substitution_), then,
                                otherwise);
    });
  }

 private:
  Forest& forest_;
  const Substitution& substitution_;
  std::uint64_t mask_;
  TreeMemo memo_;
};

/// The one walk behind `instantiate`, `prune` and `graft`.
class Grafter {
 public:
  Grafter(Forest& forest, const Substitution& substitution, const LeafRule* rule)
      : forest_(forest),
        substitution_(substitution),
        mask_(replaced_mask(substitution)),
        rule_(rule) {}

  Tree operator()(Tree tree, Context context) {
    while (tree->kind == VertexKind::branch) {
      const Literal literal = (tree->test->mask & mask_) == 0
                                  ? Literal{tree->test, true}
                                  : substitute_test(forest_, tree->test, substitution_);
      const Split sides = split(forest_, context, literal);
      if (sides.then != nullptr && sides.otherwise != nullptr) {
        return memo_(tree, context, [&] {
          Tree then = (*this)(tree->then, sides.then);
          return merge(forest_, literal, sides, then, (*this)(tree->otherwise, sides.otherwise));
        });
      }
      tree = sides.then != nullptr ? tree->then : tree->otherwise;
    }
    if ((tree->mask & mask_) != 0) tree = substitute(forest_, tree, substitution_);
    return rule_ == nullptr ? tree : (*rule_)(tree, context);
  }

 private:
  Forest& forest_;
  const Substitution& substitution_;
  std::uint64_t mask_;
  const LeafRule* rule_;
  TreeMemo memo_;
};

/// Is `tree` a branch that goes straight to `child` throughout the context?
bool reduces_to(Forest& forest, Tree tree, Tree child, Context context) {
  if (tree->kind != VertexKind::branch || (tree->then != child && tree->otherwise != child)) {
    return false;
  }
  const Split sides = plain_split(forest, context, tree->test);
  return (tree->then == child ? sides.otherwise : sides.then) == nullptr;
}

void collect_paths(Forest& forest, Tree tree, Context context, std::vector<Literal>& above,
                   std::vector<Path>& found) {
  core::check_budget();
  if (context == nullptr || is_none(tree)) return;
  if (tree->kind != VertexKind::branch) {
    found.push_back({above, context, tree});
    return;
  }
  const Split sides = split(forest, context, tree->test);
  const bool open = sides.then != nullptr && sides.otherwise != nullptr;
  if (open) above.push_back({tree->test, true});
  collect_paths(forest, tree->then, sides.then, above, found);
  if (open) above.back().holds = false;
  collect_paths(forest, tree->otherwise, sides.otherwise, above, found);
  if (open) above.pop_back();
}

}  // namespace

Tree merge(Forest& forest, Literal literal, Split sides, Tree then, Tree otherwise) {
  if (reduces_to(forest, otherwise, then, sides.then)) return otherwise;
  if (reduces_to(forest, then, otherwise, sides.otherwise)) return then;
  return forest.if_literal(literal, then, otherwise);
}

Substitution binding(Forest& forest, std::span<const Linear> args) {
  Substitution substitution;
  substitution.reserve(args.size());
  for (const Linear& arg : args) {
    substitution.emplace_back(forest.index(static_cast<int>(substitution.size())), arg);
  }
  return substitution;
}

Linear with_args(Forest& forest, Var function, Linears args) {
  if (function->kind == AtomKind::floor) return forest.floor(args[0], function->divisor);
  if (function->kind == AtomKind::runtime) return forest.runtime(function->number, std::move(args));
  if (function->kind == AtomKind::remainder) return forest.remainder(args[0], args[1]);
  Linear all = 1;
  for (const Linear& factor : args) all = forest.product(all, factor);
  return all;
}

Linear substitute(Forest& forest, const Linear& expression, const Substitution& substitution) {
  Linear result = expression.constant();
  for (const auto& [var, factor] : expression.summands()) {
    const auto replaced = std::ranges::find(substitution, var, &Substitution::value_type::first);
    if (replaced != substitution.end()) {
      result.add(replaced->second, factor);
    } else if (var->args.empty() || (var->mask & replaced_mask(substitution)) == 0) {
      result.add(var, factor);
    } else {
      result.add(with_args(forest, var, substitute(forest, var->args, substitution)), factor);
    }
  }
  return result;
}

Linears substitute(Forest& forest, std::span<const Linear> all, const Substitution& substitution) {
  Linears result;
  result.reserve(all.size());
  for (const Linear& one : all) result.push_back(substitute(forest, one, substitution));
  return result;
}

Tree substitute(Forest& forest, Tree tree, const Substitution& substitution) {
  return Substituter(forest, substitution)(tree);
}

Tree instantiate(Forest& forest, Tree tree, const Substitution& substitution, Context context) {
  return Grafter(forest, substitution, nullptr)(tree, context);
}

Tree prune(Forest& forest, Tree tree, Context context) {
  return instantiate(forest, tree, {}, context);
}

Tree graft(Forest& forest, Tree tree, Context context, const LeafRule& rule) {
  const Substitution nothing;
  return Grafter(forest, nothing, &rule)(tree, context);
}

Tree map_leaves(Forest& forest, Tree tree, const std::function<Tree(Tree leaf)>& rule) {
  TreeMemo memo;
  return replace_subtrees(forest, tree, memo, [&](Tree vertex) {
    return vertex->kind == VertexKind::branch ? nullptr : rule(vertex);
  });
}

Tree seq(Forest& forest, Tree earlier, Tree later, Context context) {
  return graft(forest, later, context, [&](Tree leaf, Context here) {
    return is_none(leaf) ? prune(forest, earlier, here) : leaf;
  });
}

Tree choose(Forest& forest, Tree boolean, Tree then, Tree otherwise, Context context) {
  return graft(forest, boolean, context, [&](Tree leaf, Context here) {
    return prune(forest, is_none(leaf) ? otherwise : then, here);
  });
}

Tree splice(Forest& forest, Tree boolean, Tree then, Tree otherwise) {
  return map_leaves(forest, boolean, [&](Tree leaf) { return is_none(leaf) ? otherwise : then; });
}

Tree guarded_by(Forest& forest, std::span<const Literal> literals, Tree tree) {
  for (std::size_t n = literals.size(); n-- > 0;)
    tree = forest.if_literal(literals[n], tree, forest.none());
  return tree;
}

Tree conjoin(Forest& forest, Tree first, Tree second, Context context) {
  return choose(forest, first, second, forest.none(), context);
}

Tree disjoin(Forest& forest, Tree first, Tree second, Context context) {
  return choose(forest, first, forest.yes(), second, context);
}

bool is_possible(Forest& forest, Tree tree, Context context) {
  if (context == nullptr || is_none(tree)) return false;
  if (!tree->partial) return true;
  core::check_budget();
  const Split sides = split(forest, context, tree->test);
  return is_possible(forest, tree->then, sides.then) ||
         is_possible(forest, tree->otherwise, sides.otherwise);
}

Tree negate(Forest& forest, Tree boolean) {
  return splice(forest, boolean, forest.none(), forest.yes());
}

std::vector<Path> paths(Forest& forest, Tree tree, Context context) {
  std::vector<Literal> above;
  std::vector<Path> found;
  collect_paths(forest, tree, context, above, found);
  return found;
}

}  // namespace pmsc::pm
