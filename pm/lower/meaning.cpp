#include "pm/lower/meaning.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/calls/results.hpp"
#include "pm/lower/affine.hpp"
#include "pm/strides.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm::lowering {
namespace {

Tree meaning_of_node(const Lowering& lowering, NodeId node) {
  if (const auto test = lowering.tests.find(node); test != lowering.tests.end())
    return test->second;
  const auto integer = lowering.integers.find(node);
  return integer == lowering.integers.end() ? nullptr : integer->second.cases;
}

/// The latest node before `limit` that the tree names and that is to be explained.
NodeId next_to_explain(const Lowering& lowering, Tree tree, NodeId limit,
                       const std::function<bool(NodeId)>& wanted) {
  NodeId latest = no_node;
  if (!needs_the_run(tree)) return latest;
  const auto consider = [&](NodeId node) {
    if (node > latest && node < limit && meaning_of_node(lowering, node) != nullptr &&
        (!wanted || wanted(node))) {
      latest = node;
    }
  };
  for (const Tree vertex : vertices(tree)) {
    if (vertex->test != nullptr && is_predicate(vertex->test)) consider(vertex->test->node);
    if (!has_runtime_integer(vertex)) continue;
    for (const Var atom : own_atoms(vertex)) {
      if (atom->kind == AtomKind::runtime) consider(atom->number);
    }
  }
  return latest;
}

Tree without_predicate(Forest& forest, Tree tree, NodeId node, Tree meaning, TreeMemo& memo) {
  if (!has_predicate(tree)) return tree;
  return memo(tree, nullptr, [&] {
    const Tree then = without_predicate(forest, tree->then, node, meaning, memo);
    const Tree otherwise = without_predicate(forest, tree->otherwise, node, meaning, memo);
    if (tree->test->node != node) return forest.with_sides(tree, then, otherwise);
    return splice(forest, substitute(forest, meaning, binding(forest, tree->test->args)), then,
                  otherwise);
  });
}

/// A meaning has only earlier nodes, so the latest goes first. `before_integer` sees the tree each
/// time that a run-time integer is about to go.
Tree explain(const Lowering& lowering, Tree tree, const std::function<bool(NodeId)>& wanted,
             const std::function<void(Tree)>& before_integer) {
  Forest& forest = lowering.forest;
  auto node = static_cast<NodeId>(lowering.graph.nodes.size());
  while ((node = next_to_explain(lowering, tree, node, wanted)) != no_node) {
    core::check_budget();
    const Tree meaning = meaning_of_node(lowering, node);
    const bool is_test = lowering.tests.contains(node);
    if (!is_test && before_integer) before_integer(tree);
    TreeMemo memo;
    const Tree longer = is_test ? without_predicate(forest, tree, node, meaning, memo)
                                : with_definition(forest, tree, node, meaning);
    if (longer->size <= *tuning::explained || vertices(longer).size() <= *tuning::explained) {
      tree = longer;
    }
  }
  return tree;
}

/// A function whose result is not affine, but has a known range.
struct RangedCall {
  Var result = nullptr;
  calls::ResultRange range;
};

/// With `ranged`, the first such function becomes an unknown.
Tree meaning_with(Lowering& lowering, const Flow& flow, const core::Expr& expression,
                  RangedCall* ranged) {
  Forest& forest = lowering.forest;
  const Pieces pieces = pieces_in(lowering, flow.region);
  const auto opaque = [&](const core::Expr& part) -> Tree {
    const bool logical = part.type.category == core::Category::logical;
    const auto* call = std::get_if<core::FunctionCall>(&part.node);
    if (call != nullptr && !flow.region->dead) {
      const calls::ResultRange range = calls::result_range(lowering, flow, *call, part.type);
      if (range.least != nullptr && range.least == range.greatest && !range.least->partial) {
        return logical ? negate(forest, pieces.zero(range.least)) : range.least;
      }
      if (!logical && ranged != nullptr && ranged->result == nullptr) {
        *ranged = {lowering.invariants.unknown(forest), range};
        return pieces.of(ranged->result);
      }
    }
    if (call != nullptr && !logical) return nullptr;
    const auto term = invariant_of(lowering.routine, lowering.graph.settings, part);
    return term ? lowering.invariants.value_of(forest, *term) : nullptr;
  };
  const auto with_products = [&](Tree value) {
    return explained(lowering, flow.region->context, value,
                     [&](NodeId node) { return node_of(lowering.graph, node).definition; });
  };
  return symbolic_value(
      pieces, {[&](VariableId id) { return flow.scalars.get(id); }, opaque, with_products},
      expression);
}

bool has_invariant(Tree tree) {
  return is_symbolic(tree) &&
         has_atom(tree, [](Var atom) { return atom->kind == AtomKind::invariant; });
}

bool has_constant_leaves(Tree value) {
  return std::ranges::all_of(vertices(value), [](Tree vertex) {
    return !is_leaf(vertex) || vertex->args[0].is_constant();
  });
}

}  // namespace

Tree meaning_of(Lowering& lowering, const Flow& flow, const core::Expr& expression) {
  return meaning_with(lowering, flow, expression, nullptr);
}

Tree explained(const Lowering& lowering, Context context, Tree tree,
               const std::function<bool(NodeId)>& wanted) {
  if (tree == nullptr) return tree;
  return Pieces(lowering.forest, context).tidy(explain(lowering, tree, wanted, {}));
}

void note_facts(Lowering& lowering, NodeId node, Tree facts) {
  if (facts == nullptr || !facts->partial) return;
  node_of(lowering.graph, node).facts = facts;
  set_facts(lowering.forest, node, facts);
}

void note_test(Lowering& lowering, NodeId predicate, int indices, Tree meaning) {
  Forest& forest = lowering.forest;
  Context if_true = everywhere(forest);
  Context if_false = if_true;
  const auto learn = [&](Tree boolean) {
    if_true = assume(forest, if_true, boolean);
    if_false = assume(forest, if_false, negate(forest, boolean));
  };
  learn(explain(lowering, meaning, {}, learn));
  lowering.tests[predicate] = meaning;
  const auto all = [&](Context known) {
    return known == nullptr ? forest.yes() : conjunction(forest, literals(known));
  };
  if (all(if_true) == all(if_false)) return;
  // The forest is not told yet: a join must keep each test that guards another, for the filters.
  node_of(lowering.graph, predicate).facts =
      forest.if_predicate(predicate, forest.indices(indices), all(if_true), all(if_false));
}

Context context_where(const Lowering& lowering, Context context, Tree boolean) {
  Forest& forest = lowering.forest;
  TreeMemo memo;
  const std::function<Tree(Tree)> with_facts = [&](Tree tree) {
    if (!has_predicate(tree)) return tree;
    return memo(tree, nullptr, [&] {
      Tree then = with_facts(tree->then);
      Tree otherwise = with_facts(tree->otherwise);
      const Tree facts =
          is_predicate(tree->test) ? node_of(lowering.graph, tree->test->node).facts : nullptr;
      if (facts != nullptr) {
        const Substitution instance = binding(forest, tree->test->args);
        then = splice(forest, substitute(forest, facts->then, instance), then, forest.none());
        otherwise = splice(forest, substitute(forest, facts->otherwise, instance), otherwise,
                           forest.none());
      }
      return forest.with_sides(tree, then, otherwise);
    });
  };
  if (boolean->size > *tuning::pruned) return context;
  const Context narrower = assume(forest, context, with_facts(boolean));
  return narrower == nullptr ? context : narrower;
}

void note_integer(Lowering& lowering, Var integer, Tree meaning) {
  if (meaning == nullptr || is_none(meaning)) return;
  Forest& forest = lowering.forest;
  if (meaning->partial) {
    meaning = map_leaves(forest, meaning,
                         [&](Tree leaf) { return is_none(leaf) ? forest.value({integer}) : leaf; });
  }
  lowering.integers[integer->number].cases = meaning;
  if (meaning->size > *tuning::defined) return;
  if (is_symbolic(meaning) && !has_predicate(meaning) && !has_invariant(meaning) &&
      std::ranges::none_of(tests_of(meaning), [](const Test* test) { return is_symbolic(test); })) {
    node_of(lowering.graph, integer->number).definition = meaning;
    return;
  }
  if (meaning->size > *tuning::choice) return;
  const Tree cases = explained(lowering, everywhere(forest), meaning,
                               [&](NodeId node) { return lowering.tests.contains(node); });
  if (cases->size > *tuning::defined || (has_predicate(cases) && !has_constant_leaves(cases)))
    return;
  const Tree facts = map_leaves(forest, cases, [&](Tree leaf) {
    return is_symbolic(leaf) ? forest.yes() : forest.zero(leaf->args[0] - integer);
  });
  note_facts(
      lowering, integer->number,
      has_predicate(facts) ? for_some(forest, facts, is_predicate, everywhere(forest)) : facts);
}

void note_expression(Lowering& lowering, const Flow& flow, Var integer,
                     const core::Expr& expression) {
  Forest& forest = lowering.forest;
  RangedCall call;
  const Tree value = meaning_with(lowering, flow, expression, &call);
  if (value == nullptr || call.result == nullptr) return note_integer(lowering, integer, value);
  if (!is_leaf(value)) return;
  const Integer factor = value->args[0].factor(call.result);
  const Linear rest = value->args[0] - (factor * Linear(call.result));
  if (abs(factor) != 1 || is_symbolic(rest)) return;
  const Linear result = factor * (Linear(integer) - rest);
  const auto within = [&](Tree bound, int side) {
    if (bound == nullptr) return forest.yes();
    return map_leaves(forest, bound, [&](Tree leaf) {
      return is_none(leaf) ? forest.yes()
                           : forest.nonnegative(Integer(side) * (result - leaf->args[0]));
    });
  };
  note_facts(lowering, integer->number,
             conjoin(forest, within(call.range.least, 1), within(call.range.greatest, -1),
                     everywhere(forest)));
}

void settle_facts(Lowering& lowering, const std::set<NodeId>& kept) {
  Graph& graph = lowering.graph;
  Forest& forest = lowering.forest;
  const auto is_foreign = [&](const Test* test) {
    return !is_predicate(test) && std::ranges::any_of(atoms_of(test), [&](Var atom) {
      return (atom->mask & symbolic_bit) != 0 ||
             (atom->kind == AtomKind::runtime && !kept.contains(atom->number)) ||
             (atom->kind == AtomKind::parameter &&
              !std::ranges::binary_search(graph.parameters, atom->number));
    });
  };
  // Inversion sends tokens whatever the predicates are, so a graph that has a U-graph has no facts.
  const bool invertible =
      std::ranges::none_of(graph.loops, [](const Loop& l) { return l.kind == LoopKind::cells; }) &&
      std::ranges::none_of(kept, [&](NodeId id) { return lowering.integers.contains(id); });
  std::vector<std::pair<NodeId, Tree>> noted;
  for (NodeId id = 0; std::cmp_less(id, graph.nodes.size()); ++id) {
    const Tree facts = std::exchange(node_of(graph, id).facts, nullptr);
    if (facts == nullptr) continue;
    set_facts(forest, id, nullptr);
    if (!invertible && kept.contains(id)) noted.emplace_back(id, facts);
  }
  for (auto& [id, facts] : noted) {
    const Tree cases = lowering.integers.contains(id) ? lowering.integers.at(id).cases : nullptr;
    const bool worthless = is_symbolic(facts) && cases != nullptr && !has_constant_leaves(cases);
    facts = worthless ? nullptr : for_some(forest, facts, is_foreign, everywhere(forest));
    if (facts != nullptr && lowering.tests.contains(id) && !has_predicate(facts)) facts = nullptr;
  }
  for (const auto& [id, facts] : noted) note_facts(lowering, id, facts);
}

}  // namespace pmsc::pm::lowering
