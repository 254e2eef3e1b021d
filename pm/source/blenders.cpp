#include "pm/source/blenders.hpp"

#include <algorithm>

#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

core::Snippet text_of_statement(const Graph& graph, ProgramPoint point) {
  const Statement& statement = *item_at(point).statement;
  if (const auto* branch = std::get_if<If>(&statement.node)) return branch->source;
  if (const auto* loop = std::get_if<Repeat>(&statement.node))
    return loop_of(graph, loop->loop).source;
  const auto* compute = std::get_if<Compute>(&statement.node);
  return compute == nullptr ? text_of_statement(graph, point.block->owner)
                            : node_of(graph, compute->node).text;
}

/// A blender that stands just after the statement at `point`.
Node blender_after(const Graph& graph, ProgramPoint point, VariableId variable, Tree cell) {
  Node blender = copying_node(graph, NodeKind::blender, variable, cell);
  blender.text = text_of_statement(graph, point);
  blender.rank = item_at(point).rank_after;
  return blender;
}

}  // namespace

Tree Blenders::blend(ProgramPoint point, VariableId variable, Literal predicate, Tree then,
                     Tree otherwise) {
  Forest& forest = graph_.forest;
  if (!predicate.holds) std::swap(then, otherwise);
  // First the predicate is dragged down, below the tests of both effects. It then stands over
  // pairs of leaves, the paper's atomic subtrees. A pair may recur, so `cases` has their numbers.
  std::vector<std::pair<Tree, Tree>> pairs;
  const auto numbered = [&](Tree first, Tree second) {
    if (is_none(first) && is_none(second)) return first;
    const auto number = std::ranges::find(pairs, std::pair(first, second)) - pairs.begin();
    if (std::cmp_equal(number, pairs.size())) pairs.emplace_back(first, second);
    return forest.leaf(VertexKind::value, static_cast<int>(number), {});
  };
  Tree cases = graft(forest, then, context_at(point), [&](Tree first, Context here) {
    return graft(forest, otherwise, here,
                 [&](Tree second, Context) { return numbered(first, second); });
  });
  // Then each pair becomes a blender, whose domain is all the paths that lead to the pair.
  std::vector<Tree> terms(pairs.size());
  return map_leaves(forest, cases, [&](Tree leaf) {
    if (is_none(leaf)) return leaf;
    const auto number = static_cast<std::size_t>(leaf->target);
    if (terms[number] == nullptr) {
      Tree region = map_leaves(forest, cases,
                               [&](Tree t) { return t == leaf ? forest.yes() : forest.none(); });
      const Choice choice{predicate.test, pairs[number].first, pairs[number].second};
      terms[number] = add_blender(point, variable, choice, region);
    }
    return terms[number];
  });
}

/// The blender must know which cell it writes. Mostly the equalities in its `region` give the
/// subscripts from the loop variables (the paper's proposition 2). A subscript that they do not
/// give, as when the branch holds a loop, becomes one more index of the blender.
Tree Blenders::add_blender(ProgramPoint point, VariableId variable, Choice choice, Tree region) {
  Forest& forest = graph_.forest;
  const Domain* outside = point.block->domain;
  Context known = assume(forest, outside->context, region);
  if (known == nullptr) return forest.none();
  const int depth = static_cast<int>(point.block->loops.size());
  Linears args = forest.indices(depth);
  Linears cell;
  Substitution inside;
  for (int dimension = 0; dimension < dimensions_of(graph_, variable); ++dimension) {
    Var subscript = forest.cell(dimension);
    const auto fixed =
        solve_for(forest, known, subscript, [](Var var) { return var->kind != AtomKind::cell; });
    cell.push_back(fixed ? *fixed : forest.index(static_cast<int>(args.size())));
    if (!fixed) args.emplace_back(subscript);
    inside.emplace_back(subscript, cell.back());
  }
  Node blender = blender_after(graph_, point, variable, forest.value(std::move(cell)));
  if (Tree rest = instantiate(forest, region, inside, outside->context); rest != forest.yes()) {
    blender.domain = add_domain(graph_, outside, rest);
  }
  const NodeId id = layout_.add(std::move(blender), point, static_cast<int>(args.size()) - depth);
  choices_[id] = {choice.predicate, substitute(forest, choice.then, inside),
                  substitute(forest, choice.otherwise, inside)};
  return forest.node(id, std::move(args));
}

Tree Blenders::snapshot(ProgramPoint point, VariableId variable, const Linears& cell) {
  Forest& forest = graph_.forest;
  const ProgramPoint before{point.block, point.position - 1};
  const int depth = static_cast<int>(point.block->loops.size());
  const int dimensions = dimensions_of(graph_, variable);
  const auto [known, is_new] = snapshots_.try_emplace({item_at(before).rank_after, variable});
  if (is_new) {
    Linears subscripts = forest.indices(depth + dimensions);
    subscripts.erase(subscripts.begin(), subscripts.begin() + depth);
    Node copy = blender_after(graph_, before, variable, forest.value(std::move(subscripts)));
    ++copy.rank;
    known->second = layout_.add(std::move(copy), point, dimensions);
  }
  Linears args = forest.indices(depth);
  args.insert(args.end(), cell.begin(), cell.end());
  return forest.node(known->second, std::move(args));
}

const Blenders::Choice* Blenders::choice_of(NodeId node) const {
  const auto found = choices_.find(node);
  return found == choices_.end() ? nullptr : &found->second;
}

}  // namespace pmsc::pm
