#include "lint/dependences.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "lint/bounds.hpp"
#include "pm/strides.hpp"
#include "pm/tidy/constraints.hpp"

namespace pmsc::lint {
namespace {

/// Is `wanted` true at every leaf other than ⊥ that the context can reach?
bool at_every_leaf(pm::Forest& forest, pm::Tree tree, pm::Context context,
                   const std::function<bool(pm::Tree, pm::Context)>& wanted) {
  bool all = true;
  pm::graft(forest, tree, context, [&](pm::Tree leaf, pm::Context here) {
    all = all && (pm::is_none(leaf) || wanted(leaf, here));
    return forest.none();
  });
  return all;
}

/// The Boolean tree "`inside` holds in some iteration", for a loop with no trip node.
pm::Tree exists_iteration(pm::Forest& forest, const pm::Loop& loop, pm::Tree inside,
                          pm::Context context) {
  pm::Var index = forest.index(loop.depth);
  pm::Var steps = forest.local(0);
  pm::Tree within = pm::conjoin(forest, loop.bounds, inside, context);
  return pm::graft(forest, loop.first, context, [&](pm::Tree first, pm::Context here) {
    if (pm::is_none(first)) return first;
    const pm::Linear value = first->args[0] + (loop.step.constant() * pm::Linear(steps));
    return pm::fold(forest, steps, pm::Extreme::greatest,
                    pm::substitute(forest, within, {{index, value}}), here);
  });
}

}  // namespace

Dependences::Dependences(Analysis& analysis, const pm::Repeat& repeat, pm::Context around)
    : analysis_(analysis),
      graph_(analysis.graph()),
      forest_(graph_.forest),
      repeat_(repeat),
      loop_(pm::loop_of(graph_, repeat.loop)),
      around_(around) {}

bool Dependences::contains(pm::NodeId node) const {
  const std::vector<pm::LoopId>& loops = pm::node_of(graph_, node).loops;
  return std::cmp_less(loop_.depth, loops.size()) &&
         loops[static_cast<std::size_t>(loop_.depth)] == repeat_.loop;
}

std::optional<Conflict> Dependences::conflict(std::span<const Access> accesses) {
  for (const auto& [first_writes, second_writes] :
       {std::pair(true, false), {false, true}, {true, true}}) {
    for (const Access& earlier : accesses) {
      for (const Access& later : accesses) {
        if (is_write(earlier) != first_writes || is_write(later) != second_writes) continue;
        if (!may_collide(earlier, later)) continue;
        // A write that the read cannot see is no flow of values.
        if (!second_writes &&
            (is_fed_in_iteration(later) || !analysis_.sources(later).contains(earlier.node))) {
          continue;
        }
        return Conflict{&earlier, &later};
      }
    }
  }
  for (const Access& earlier : accesses) {
    for (const Access& later : accesses) {
      if (is_write(earlier) && may_collide(earlier, later)) return Conflict{&earlier, &later};
    }
  }
  return std::nullopt;
}

/// The later access gets indices of its own from this loop inwards. Guards are ignored.
bool Dependences::may_collide(const Access& earlier, const Access& later) {
  core::check_budget();
  const pm::Node& second = pm::node_of(graph_, later.node);
  pm::Substitution apart;
  for (int depth = loop_.depth; std::cmp_less(depth, second.context.size()); ++depth) {
    apart.emplace_back(forest_.index(depth), forest_.local(depth));
  }
  pm::Context context = pm::node_of(graph_, earlier.node).domain->context;
  for (const pm::Literal literal : pm::literals(second.domain->context)) {
    context =
        pm::assume(forest_, context, pm::substitute(forest_, forest_.boolean(literal), apart));
  }
  const pm::Linear distance = pm::Linear(forest_.local(loop_.depth)) - forest_.index(loop_.depth);
  if (context == nullptr) return false;
  // The later iteration is at least one step on.
  const pm::Tree is_later =
      forest_.if_nonnegative(loop_.step, forest_.nonnegative(distance - loop_.step),
                             forest_.nonnegative(loop_.step - distance));
  pm::Tree later_cell = pm::substitute(forest_, later.cell, apart);
  const auto are_apart = [&](pm::Tree /*yes*/, pm::Context ordered) {
    return at_every_leaf(forest_, earlier.cell, ordered, [&](pm::Tree a, pm::Context here) {
      return at_every_leaf(forest_, later_cell, here, [&](pm::Tree b, pm::Context both) {
        return pm::is_none(pm::prune(forest_, pm::same_cell(graph_, both, a->args, b->args), both));
      });
    });
  };
  return !at_every_leaf(forest_, is_later, context, are_apart);
}

bool Dependences::is_fed_in_iteration(const Access& read) {
  pm::Context context = pm::node_of(graph_, read.node).domain->context;
  std::set<pm::NodeId> blenders;
  if (stays_in_iteration(pm::source_of(graph_, read.node, read.port), context, blenders))
    return true;
  // Equal predicates may rule out what the graph alone allows.
  if (!std::ranges::all_of(analysis_.sources(read),
                           [&](pm::NodeId source) { return contains(source); })) {
    return false;
  }
  const auto& answer = analysis_.answer({read.node, read.port}, supercompiler::Form::closed);
  return stays_in_iteration(answer, answer.tree, context);
}

bool Dependences::is_in_iteration(pm::NodeId source, const pm::Linears& args, pm::Context context) {
  if (!contains(source)) return false;
  for (int depth = 0; depth <= loop_.depth; ++depth) {
    if (!pm::implies_zero(forest_, context,
                          args[static_cast<std::size_t>(depth)] - forest_.index(depth))) {
      return false;
    }
  }
  return true;
}

bool Dependences::stays_in_iteration(pm::Tree source, pm::Context context,
                                     std::set<pm::NodeId>& blenders) {
  core::check_budget();
  return at_every_leaf(forest_, source, context, [&](pm::Tree leaf, pm::Context here) {
    if (!is_in_iteration(leaf->target, leaf->args, here)) return false;
    const pm::Node& node = pm::node_of(graph_, leaf->target);
    return node.kind != pm::NodeKind::blender || !blenders.insert(leaf->target).second ||
           node.domain->context == nullptr ||
           stays_in_iteration(pm::source_of(graph_, leaf->target, 0), node.domain->context,
                              blenders);
  });
}

bool Dependences::stays_in_iteration(const supercompiler::Answer& answer, pm::Tree tree,
                                     pm::Context context) {
  return at_every_leaf(forest_, tree, context, [&](pm::Tree leaf, pm::Context here) {
    if (leaf->kind == pm::VertexKind::node) return is_in_iteration(leaf->target, leaf->args, here);
    if (leaf->kind != pm::VertexKind::search) return false;
    const supercompiler::Search& search = answer.searches[static_cast<std::size_t>(leaf->target)];
    return std::ranges::all_of(
               search.candidates,
               [&](const supercompiler::Candidate& candidate) {
                 const pm::Context where = pm::assume_all(forest_, here, candidate.where);
                 return where == nullptr || is_in_iteration(candidate.write, candidate.args, where);
               }) &&
           stays_in_iteration(answer, search.otherwise, here);
  });
}

/// A Boolean tree in the subscripts: the cells that the block writes on every path.
pm::Tree Dependences::surely_written(const pm::Block& block, pm::VariableId variable,
                                     pm::Context context) {
  core::check_budget();
  pm::Tree all = forest_.none();
  for (const pm::Statement& statement : block) {
    pm::Tree part = forest_.none();
    if (const auto* compute = std::get_if<pm::Compute>(&statement.node)) {
      const pm::Node& node = pm::node_of(graph_, compute->node);
      if (node.kind != pm::NodeKind::write || node.variable != variable) continue;
      part = pm::map_leaves(forest_, node.cell, [&](pm::Tree cell) {
        pm::Tree same = pm::is_none(cell) ? cell : forest_.yes();
        for (int j = 0; std::cmp_less(j, cell->args.size()); ++j) {
          same = forest_.if_zero(cell->args[static_cast<std::size_t>(j)] - forest_.cell(j), same,
                                 forest_.none());
        }
        return same;
      });
    } else if (const auto* branch = std::get_if<pm::If>(&statement.node)) {
      pm::Tree then = surely_written(branch->then_block, variable, context);
      pm::Tree otherwise = surely_written(branch->else_block, variable, context);
      part = pm::has_predicate(branch->condition)
                 ? pm::conjoin(forest_, then, otherwise, context)
                 : pm::choose(forest_, branch->condition, then, otherwise, context);
    } else if (const auto* repeat = std::get_if<pm::Repeat>(&statement.node)) {
      const pm::Loop& inner = pm::loop_of(graph_, repeat->loop);
      if (inner.trip != pm::no_node || inner.kind == pm::LoopKind::cells) continue;
      pm::Tree body = surely_written(repeat->body, variable, context);
      if (can_fold(body, forest_.index(inner.depth)))
        part = exists_iteration(forest_, inner, body, context);
    }
    if (!pm::is_none(part)) all = pm::disjoin(forest_, all, part, context);
  }
  return all;
}

pm::Tree Dependences::iterates_at(const pm::Linear& value) {
  return pm::substitute(forest_, loop_.bounds, {{forest_.index(loop_.depth), value}});
}

bool Dependences::last_iteration_fills(pm::VariableId variable) {
  pm::Context context = pm::assume(forest_, around_, loop_.bounds);
  const pm::Linear next = loop_.step + forest_.index(loop_.depth);
  context = pm::assume(forest_, context, pm::negate(forest_, iterates_at(next)));
  int dimension = 0;
  for (const auto& [lower, upper] : declared_bounds(graph_, variable)) {
    if (!lower || !upper) return false;
    const pm::Linear subscript = forest_.cell(dimension++);
    context = pm::assume(forest_, context, forest_.nonnegative(subscript - *lower));
    context = pm::assume(forest_, context, forest_.nonnegative(*upper - subscript));
  }
  return context == nullptr ||
         !pm::prune(forest_, surely_written(repeat_.body, variable, context), context)->partial;
}

bool Dependences::always_iterates() {
  return at_every_leaf(forest_, loop_.first, around_, [&](pm::Tree first, pm::Context here) {
    return !pm::prune(forest_, iterates_at(first->args[0]), here)->partial;
  });
}

}  // namespace pmsc::lint
