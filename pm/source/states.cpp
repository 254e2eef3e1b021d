#include "pm/source/states.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/budget.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {

States::States(Program& program)
    : graph_(program.graph),
      layout_(program),
      blenders_(graph_, layout_),
      bounded_(!is_static(graph_)),
      effects_(graph_, blenders_, bounded_),
      entries_(graph_.variables.size(), no_node) {}

Tree States::resolve(NodeId id, int port) {
  const Node& node = node_of(graph_, id);
  Context context = node.domain->context;
  if (context == nullptr) return graph_.forest.none();
  const Port& access = node.ports[static_cast<std::size_t>(port)];
  const auto state = [&] {
    return of_cells(layout_.point_of(id), access.variable, access.cell, context);
  };
  const Blenders::Choice* choice = blenders_.choice_of(id);
  if (choice == nullptr) return state();
  // The paper's RW: where a branch wrote nothing, the blender writes the old value again.
  const auto rewritten = [&](Tree term) { return is_none(term) ? state() : term; };
  Tree then = rewritten(choice->then);
  return graph_.forest.branch(choice->predicate, then, rewritten(choice->otherwise));
}

Tree States::of_cells(ProgramPoint point, VariableId variable, Tree cells, Context context) {
  Forest& forest = graph_.forest;
  return graft(forest, cells, context, [&](Tree cell, Context here) {
    if (is_none(cell)) return cell;
    if (writers_in(layout_.routine(), variable).empty()) return on_entry(variable, cell);
    Sought sought{variable, cell, {}, std::numeric_limits<std::size_t>::max()};
    // Each write with unrelated bounds can multiply the cases of a walk.
    if (bounded_) sought.most_literals = literals(here).size() + *tuning::snapshot_literals;
    for (const Linear& subscript : cell->args) {
      sought.subscripts.emplace_back(forest.cell(static_cast<int>(sought.subscripts.size())),
                                     subscript);
    }
    return before(point, sought, here);
  });
}

/// The state Σ before `point`, after a walk that has `passed` so many writers of that block.
Tree States::before(ProgramPoint point, const Sought& sought, Context context, std::size_t passed) {
  if (std::cmp_less(point.block->loops.size(), variable_of(graph_, sought.variable).loops_around)) {
    return on_entry(sought.variable, sought.cell);  // Only a query asks outside its BLOCK.
  }
  const std::span<const int> writers = writers_in(*point.block, sought.variable);
  const auto later = std::ranges::lower_bound(writers, point.position);
  point.position = later == writers.begin() ? 0 : *std::prev(later) + 1;
  if (point.position > 0 && literals(context).size() > sought.most_literals) {
    return blenders_.snapshot(point, sought.variable, sought.cell->args);
  }

  std::uint64_t hash =
      hash_combine(hash_combine(std::hash<Context>{}(context), sought.cell->id), sought.variable);
  hash = hash_combine(hash_combine(hash, point.block->first_rank), point.position);
  const KnownState* known = known_.find(hash, [&](const KnownState& k) {
    return k.point == point && k.variable == sought.variable && k.cell == sought.cell &&
           k.context == context && k.most_literals == sought.most_literals;
  });
  if (known != nullptr) return known->state;

  core::check_budget();
  const auto left = static_cast<std::size_t>(later - writers.begin());
  Tree state = left == 0
                   ? before_block(*point.block, sought, context)
                   : past_writer({point.block, sought.variable, left, passed}, sought, context);
  known_.insert(hash, {point, sought.variable, sought.cell, context, sought.most_literals, state});
  return state;
}

/// The paper's rule 2: in `B1; B2`, Σ[B2] = Seq(Σ[B1], E[B1]).
Tree States::past_writer(const WritersLeft& left, const Sought& sought, Context context) {
  const auto [effect, taken] = effects_.of_next(left, sought.subscripts, context);
  const ProgramPoint writer = writer_at(*left.block, left.variable, left.count - taken);
  return fill(effect, writer, sought, context, left.passed + taken);
}

/// Rules 3 and 4: Σ[branch] = Σ[if], and Σ[body] = Seq(Σ[do], Fold(v, e1, v - 1, E[body])).
Tree States::before_block(const BlockLayout& block, const Sought& sought, Context context) {
  const ProgramPoint owner = block.owner;
  if (owner.block == nullptr) return on_entry(sought.variable, sought.cell);
  if (block.loops.size() == owner.block->loops.size() ||
      writers_in(block, sought.variable).empty()) {
    return before(owner, sought, context);
  }
  // A BLOCK makes its variables anew in each iteration of the loops around it.
  if (std::cmp_equal(block.loops.size(), variable_of(graph_, sought.variable).loops_around)) {
    return on_entry(sought.variable, sought.cell);
  }
  Var current = graph_.forest.index(static_cast<int>(owner.block->loops.size()));
  Tree earlier =
      effects_.of_iterations_before(owner, sought.variable, current, sought.subscripts, context);
  return fill(earlier, owner, sought, context, 0);
}

/// Seq with the state before `rest`, which is found only where it is needed.
Tree States::fill(Tree effect, ProgramPoint rest, const Sought& sought, Context context,
                  std::size_t passed) {
  if (!effect->partial) return effect;
  if (is_none(effect)) return before(rest, sought, context, passed);
  return graft(graph_.forest, effect, context, [&](Tree leaf, Context here) {
    return is_none(leaf) ? before(rest, sought, here, passed) : leaf;
  });
}

Tree States::on_entry(VariableId variable, Tree cell) {
  Forest& forest = graph_.forest;
  NodeId& entry = entries_[static_cast<std::size_t>(variable)];
  if (entry == no_node) {
    const core::Variable& declared = variable_of(graph_, variable);
    const int dimensions = dimensions_of(graph_, variable);
    entry =
        layout_.add({.kind = comes_from_outside(declared) ? NodeKind::input : NodeKind::undefined,
                     .text = {declared.position, declared.name},
                     .rank = entry_rank,
                     .formula = {.type = declared.type},
                     .variable = variable,
                     .cell = forest.value(forest.indices(dimensions))},
                    {&layout_.routine(), 0}, dimensions);
  }
  return forest.node(entry, cell->args);
}

}  // namespace pmsc::pm
