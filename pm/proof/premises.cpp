#include "pm/proof/premises.hpp"

#include <algorithm>
#include <set>

#include "core/budget.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

class Premises {
 public:
  explicit Premises(const UseGraph& uses) : uses_(uses), forest_(uses.graph->forest) {}

  /// The tree with `P(args) >= 1` for each test of a predicate.
  Tree as_affine(Tree boolean) {
    if (!has_predicate(boolean)) return boolean;
    return memo_(boolean, nullptr, [&] {
      const Tree then = as_affine(boolean->then);
      const Tree otherwise = as_affine(boolean->otherwise);
      const Test& test = *boolean->test;
      if (test.kind != TestKind::predicate) return forest_.with_sides(boolean, then, otherwise);
      return forest_.if_nonnegative(Linear(forest_.runtime(test.node, test.args)) - 1, then,
                                    otherwise);
    });
  }

  /// Notes a tree's predicates and integers as ones to be explained.
  Tree noted(Tree boolean) {
    const Tree affine = as_affine(boolean);
    for (const Tree vertex : vertices(affine)) {
      for (const Var atom : own_atoms(vertex)) {
        if (atom->kind == AtomKind::runtime && std::ranges::count(atoms_, atom) == 0) {
          atoms_.push_back(atom);
        }
      }
    }
    return affine;
  }

  void add(Tree boolean) { given_.push_back(noted(boolean)); }

  /// The instance runs, so in each loop around it, it is not past the trip value.
  void add_running(NodeId id) {
    for (const LoopId number : node_of(uses_, id).loops) {
      const Loop& loop = loop_of(*uses_.graph, number);
      if (loop.trip == no_node) continue;
      const Linear own = forest_.index(loop.depth);
      const Linears outer = forest_.indices(loop.depth);
      add(is_ahead(loop, outer, Linear(forest_.runtime(loop.trip, outer)) - own, 0));
      add_previous(loop, outer, own);
    }
  }

  /// If an instance is in an iteration before the trip value, that iteration ran to its end.
  void add_iterations(const Instantiation& instance) {
    for (const LoopId number : node_of(uses_, instance.node).loops) {
      const Loop& loop = loop_of(*uses_.graph, number);
      if (loop.trip == no_node || !loop.step.is_constant()) continue;
      const Linears outer(instance.args.begin(), instance.args.begin() + loop.depth);
      const Linear& own = instance.args[static_cast<std::size_t>(loop.depth)];
      const Integer size = abs(loop.step.constant());
      const Linear left = Linear(forest_.runtime(loop.trip, outer)) - own;
      const Tree earlier = by_first(loop, outer, [&](const Linear& first) {
        const Linear gone = own - first;
        return forest_.if_zero(gone - (size * forest_.floor(gone, size)),
                               is_ahead(loop, outer, gone, 0), forest_.none());
      });
      add(implication(earlier,
                      implication(is_ahead(loop, outer, left, 1), ends(loop, outer, own))));
    }
  }

  std::vector<Tree> take() {
    for (std::size_t n = 0; n < std::min(atoms_.size(), *tuning::premises); ++n) {
      core::check_budget();
      explain(atoms_[n]);
      for (const Var other : std::span(atoms_).first(n)) {
        if (other->number != atoms_[n]->number) continue;
        given_.push_back(implication(equal_tuples(forest_, other->args, atoms_[n]->args),
                                     forest_.zero(Linear(other) - atoms_[n])));
      }
    }
    return std::move(given_);
  }

 private:
  Tree implication(Tree premise, Tree conclusion) {
    return splice(forest_, premise, conclusion, forest_.yes());
  }

  template <typename Rule>
  Tree by_first(const Loop& loop, const Linears& outer, const Rule& rule) {
    return map_leaves(forest_, substitute(forest_, loop.first, binding(forest_, outer)),
                      [&](Tree first) { return is_none(first) ? first : rule(first->args[0]); });
  }

  Tree is_ahead(const Loop& loop, const Linears& outer, const Linear& distance, int least) {
    return forest_.if_nonnegative(substitute(forest_, loop.step, binding(forest_, outer)),
                                  forest_.nonnegative(distance - least),
                                  forest_.nonnegative(-distance - least));
  }

  /// "That iteration runs to its end."
  Tree ends(const Loop& loop, Linears at, const Linear& iteration) {
    at.push_back(iteration);
    return substitute(forest_, node_of(uses_, loop.trip).ports.front().source,
                      binding(forest_, at));
  }

  /// The loop's variable came to this value: it is the first, or follows a whole iteration.
  void add_previous(const Loop& loop, const Linears& outer, const Linear& value) {
    const Linear step = substitute(forest_, loop.step, binding(forest_, outer));
    add(by_first(loop, outer, [&](const Linear& first) {
      return forest_.if_zero(value - first, forest_.yes(), ends(loop, outer, value - step));
    }));
  }

  void explain(Var atom) {
    const Node& node = node_of(uses_, atom->number);
    const Substitution instance = binding(forest_, atom->args);
    if (node.facts != nullptr) add(substitute(forest_, node.facts, instance));
    if (node.kind == NodeKind::join) {
      const Tree source = substitute(forest_, node.ports.front().source, instance);
      add(forest_.if_nonnegative(Linear(atom) - 1, source, negate(forest_, source)));
    }
    const auto loop = std::ranges::find(uses_.graph->loops, atom->number, &Loop::trip);
    if (loop == uses_.graph->loops.end()) return;
    add(negate(forest_, ends(*loop, atom->args, atom)));
    add_previous(*loop, atom->args, atom);
  }

  const UseGraph& uses_;
  Forest& forest_;
  TreeMemo memo_;
  std::vector<Var> atoms_;
  std::vector<Tree> given_;
};

}  // namespace

std::vector<Tree> affine_premises(const UseGraph& uses, const Situation& here) {
  Forest& forest = uses.graph->forest;
  std::vector<Tree> all = here.affine;
  for (const Literal guard : here.guards) {
    const Tree facts = node_of(uses, guard.test->node).facts;
    if (facts == nullptr) continue;
    all.push_back(substitute(forest, guard.holds ? facts->then : facts->otherwise,
                             binding(forest, guard.test->args)));
  }
  return all;
}

bool follows_in_full(const UseGraph& uses, NodeId reader, const Situation& here,
                     const Situation& wanted, std::span<const Instantiation> involved) {
  Forest& forest = uses.graph->forest;
  Premises premises(uses);
  std::vector<Tree> conclusion;
  for (const Tree condition : wanted.affine) conclusion.push_back(premises.noted(condition));
  for (const Literal guard : wanted.guards)
    conclusion.push_back(premises.noted(forest.boolean(guard)));
  for (const Tree condition : here.affine) premises.add(condition);
  for (const Literal guard : here.guards) premises.add(forest.boolean(guard));
  premises.add_running(reader);
  for (const Instantiation& instance : involved) premises.add_iterations(instance);
  return is_implied(forest, premises.take(), conclusion);
}

}  // namespace pmsc::pm
