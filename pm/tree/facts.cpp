#include "pm/tree/facts.hpp"

#include <algorithm>
#include <utility>

#include "pm/tree/operations.hpp"
#include "pm/tree/solver.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// The context narrowed so that `first` and all the `rest`, which are affine Boolean trees, hold in
/// it. Null if they cannot.
Context meeting(Forest& forest, Context context, Tree first, std::span<const Tree> rest) {
  if (context == nullptr || is_none(first)) return nullptr;
  if (is_leaf(first)) {
    return rest.empty() ? context : meeting(forest, context, rest[0], rest.subspan(1));
  }
  const Split sides = forest.solver().plain_split(forest, context, first->test);
  const Context found = meeting(forest, sides.then, first->then, rest);
  return found != nullptr ? found : meeting(forest, sides.otherwise, first->otherwise, rest);
}

bool all_hold_at(std::span<const Tree> facts, const Witness* witness) {
  return witness != nullptr && std::ranges::all_of(facts, [&](Tree tree) {
           while (!is_leaf(tree))
             tree = holds_at({tree->test, true}, *witness) ? tree->then : tree->otherwise;
           return !is_none(tree);
         });
}

}  // namespace

void KnownFacts::set(NodeId node, Tree facts) {
  const auto place = static_cast<std::size_t>(node);
  if (place >= by_node_.size()) by_node_.resize(place + 1);
  if (std::exchange(by_node_[place], facts) != nullptr) {
    ++edition_;
    instances_.clear();
    --count_;
  }
  if (facts != nullptr) ++count_;
  if (count_ == 0) mask_ = 0;
  if (facts != nullptr && !has_predicate(facts)) mask_ |= runtime_mask(node);
}

Tree KnownFacts::of(NodeId node) const {
  const auto place = static_cast<std::size_t>(node);
  return place < by_node_.size() ? by_node_[place] : nullptr;
}

bool KnownFacts::bear_on(Context context, const Test* test) const {
  if (test->kind == TestKind::predicate) return of(test->node) != nullptr;
  if ((test->mask & mask_) != 0) return true;
  if ((context->mask & mask_) == 0) return false;
  // Facts seldom settle a test that shares only parameters with the literals that they are about.
  const std::uint64_t own = test->mask & ~(parameter_bits | runtime_bit | floor_bit | symbolic_bit);
  return std::ranges::any_of(literals(context), [&](Literal literal) {
    return (literal.test->mask & mask_) != 0 && (literal.test->mask & own) != 0;
  });
}

Tree KnownFacts::of_instance(Forest& forest, Var integer) {
  const Tree general = of(integer->number);
  if (general == nullptr) return nullptr;
  if (const auto known = instances_.find(integer); known != instances_.end()) return known->second;
  const Tree facts = substitute(forest, general, binding(forest, integer->args));
  return instances_[integer] = facts;
}

/// The facts of the integers in the test, then of those in the context, then of those in the facts.
std::vector<Tree> KnownFacts::near(Forest& forest, Context context, const Test* test) {
  std::vector<Var> atoms = atoms_in(test->expression);
  for (const Literal literal : literals(context)) {
    if ((literal.test->mask & mask_) != 0) collect_atoms(literal.test->expression, atoms);
  }
  std::vector<Tree> all;
  for (std::size_t n = 0; n < atoms.size() && all.size() < *tuning::facts_at_once; ++n) {
    const Tree facts =
        atoms[n]->kind == AtomKind::runtime ? of_instance(forest, atoms[n]) : nullptr;
    if (facts == nullptr) continue;
    all.push_back(facts);
    for (const Tree vertex : vertices(facts)) {
      if (vertex->test != nullptr) collect_atoms(vertex->test->expression, atoms);
    }
  }
  return all;
}

Split KnownFacts::split(Forest& forest, Context context, const Test* test) {
  if (test->kind == TestKind::predicate) {
    const Tree facts = of(test->node);
    const Substitution instance = binding(forest, test->args);
    return {assume(forest, context, substitute(forest, facts->then, instance)),
            assume(forest, context, substitute(forest, facts->otherwise, instance))};
  }
  Split sides = forest.solver().plain_split(forest, context, test);
  if (sides.then == nullptr || sides.otherwise == nullptr) return sides;
  const std::vector<Tree> facts = near(forest, context, test);
  // A solution of the context and the facts is one of a side too, which then needs no search.
  const auto known = solutions_.find(context);
  const Witness* inherited = known == solutions_.end() ? context->witness : known->second;
  if (!all_hold_at(facts, inherited)) inherited = nullptr;
  for (const bool holds : {true, false}) {
    Context& side = holds ? sides.then : sides.otherwise;
    const Witness* solution = side->witness;
    if (inherited != nullptr && holds_at({test, holds}, *inherited)) {
      solution = inherited;
    } else if (!all_hold_at(facts, solution)) {
      const Context found = meeting(forest, side, forest.yes(), facts);
      if (found == nullptr) return holds ? Split{nullptr, context} : Split{context, nullptr};
      solution = found->witness;
    }
    solutions_[side] = solution;
  }
  return sides;
}

}  // namespace pmsc::pm
