#include "pm/strides.hpp"

#include <algorithm>

#include "pm/tree/memo.hpp"
#include "pm/tree/operations.hpp"
#include "pm/tree/polynomial.hpp"

namespace pmsc::pm {
namespace {

Tree defined_below(Forest& forest, Tree tree, NodeId node, Tree definition, TreeMemo& memo) {
  if ((tree->mask & runtime_mask(node)) == 0) return tree;
  return memo(tree, nullptr, [&] {
    const std::vector<Var> atoms = own_atoms(tree);
    // A stand-in for the sides, so that the substitution leaves them alone.
    Tree own = is_leaf(tree) ? tree : forest.branch(tree->test, forest.yes(), forest.none());
    for (auto atom = atoms.rbegin(); atom != atoms.rend(); ++atom) {
      if ((*atom)->kind != AtomKind::runtime || (*atom)->number != node) continue;
      const Tree value = substitute(forest, definition, binding(forest, (*atom)->args));
      own = map_leaves(forest, value, [&, before = own](Tree leaf) {
        return substitute(forest, before, {{*atom, leaf->args[0]}});
      });
    }
    if (is_leaf(tree)) return own;
    const Tree then = defined_below(forest, tree->then, node, definition, memo);
    return splice(forest, own, then,
                  defined_below(forest, tree->otherwise, node, definition, memo));
  });
}

/// The latest run-time integer before `limit` in the expression that has a definition.
NodeId latest_defined(const Graph& graph, const Linear& expression, NodeId limit) {
  NodeId latest = no_node;
  for (const Var atom : atoms_in(expression)) {
    if (atom->kind == AtomKind::runtime && atom->number < limit &&
        node_of(graph, atom->number).definition != nullptr) {
      latest = std::max(latest, atom->number);
    }
  }
  return latest;
}

/// `gap = 0`, or `unsettled` where that is not affine. Definitions go in from the latest, and only
/// as far as needed, so that a start which both sides share cancels before it makes any cases.
Tree is_zero(Graph& graph, Context context, const Linear& gap, NodeId limit, Tree unsettled) {
  Forest& forest = graph.forest;
  const NodeId next = latest_defined(graph, gap, limit);
  if (next == no_node) {
    const Tree zero = zero_polynomial(forest, context, gap, unsettled);
    return zero == nullptr ? unsettled : zero;
  }
  const Tree cases =
      with_definition(forest, forest.value({gap}), next, node_of(graph, next).definition);
  return graft(forest, cases, context, [&](Tree leaf, Context here) {
    return prune(forest, is_zero(graph, here, leaf->args[0], next, unsettled), here);
  });
}

}  // namespace

Tree with_definition(Forest& forest, Tree tree, NodeId node, Tree definition) {
  TreeMemo memo;
  return defined_below(forest, tree, node, definition, memo);
}

Tree same_cell(Graph& graph, Context context, std::span<const Linear> a,
               std::span<const Linear> b) {
  Forest& forest = graph.forest;
  const auto nodes = static_cast<NodeId>(graph.nodes.size());
  Tree all = forest.yes();
  for (std::size_t n = std::min(a.size(), b.size()); n-- > 0;) {
    const Linear gap = a[n] - b[n];
    Tree equal = forest.zero(gap);
    if (latest_defined(graph, gap, nodes) != no_node) {
      equal = is_zero(graph, context, gap, nodes, equal);
    }
    all = splice(forest, equal, all, forest.none());
  }
  return all;
}

Step step_of(Graph& graph, const Loop& loop, std::span<const Linear> outer, Context context) {
  if (loop.step.is_constant()) return {loop.step, loop.step.constant().sign()};
  Forest& forest = graph.forest;
  const auto around = outer.first(static_cast<std::size_t>(loop.depth));
  Step step{substitute(forest, loop.step, binding(forest, around))};
  const Context entered = node_of(graph, loop.trip).domain->context;
  for (const int sign : {1, -1}) {
    const auto shows = [&](Context known, const Linear& value) {
      return known != nullptr && implies_nonnegative(forest, known, value);
    };
    // A loop whose step is 0 has no iterations, so either sign will do for it.
    if (!shows(entered, Integer(sign) * loop.step) && !shows(context, Integer(sign) * step.value)) {
      continue;
    }
    step.sign = sign;
    if (shows(context, Linear(1) - (Integer(sign) * step.value))) step.value = sign;
    break;
  }
  return step;
}

bool has_exit(Graph& graph, const Loop& loop) {
  return loop.trip != no_node && source_of(graph, loop.trip, 0) != loop.bounds;
}

}  // namespace pmsc::pm
