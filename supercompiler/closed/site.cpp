#include "supercompiler/closed/site.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <span>

#include "pm/tidy/logic.hpp"
#include "sre/rewrite.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/closed/levels.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

int depth_of(const pm::Domain* domain) {
  int depth = 0;
  for (; domain != nullptr; domain = domain->outer) ++depth;
  return depth;
}

bool encloses(const pm::Domain* outer, const pm::Domain* inner) {
  while (inner != nullptr && inner != outer) inner = inner->outer;
  return inner != nullptr;
}

std::size_t common_loops(const pm::Node& a, const pm::Node& b) {
  return static_cast<std::size_t>(std::ranges::mismatch(a.loops, b.loops).in1 - a.loops.begin());
}

/// The step of a site's loop, in the iteration `outer` of the loops around it, without its sign.
pm::Linear stride_of(const Reading& reading, const Site& site, std::size_t depth,
                     const pm::Linears& outer) {
  pm::Graph& graph = *reading.graph;
  const pm::Loop& loop = pm::loop_of(graph, pm::node_of(graph, site.write).loops[depth]);
  const pm::Integer direction = site.directions[depth];
  if (loop.step.is_constant()) return direction * loop.step;
  const pm::Linear size = direction * pm::step_of(graph, loop, outer, reading.context).value;
  const pm::Context moving =
      pm::assume(graph.forest, reading.context, graph.forest.nonnegative(size - 1));
  return moving == nullptr || pm::implies_zero(graph.forest, moving, size - 1) ? 1 : size;
}

void insert_requirement(Site& site, Requirement requirement) {
  site.requirements.insert(
      std::ranges::upper_bound(site.requirements, requirement.stage, {}, &Requirement::stage),
      requirement);
}

/// `then` where the first `count` elements of two tuples are equal, and ⊥ elsewhere.
pm::Tree where_equal(pm::Forest& forest, const pm::Linears& a, const pm::Linears& b,
                     std::size_t count) {
  pm::Tree all = forest.yes();
  while (count-- > 0) all = forest.if_zero(a[count] - b[count], all, forest.none());
  return all;
}

/// Is the integer computed in a block around the node, in the same iteration?
bool is_computed_around(const pm::Graph& graph, pm::Var atom, const pm::Node& node,
                        const pm::Linears& at) {
  const pm::Node& integer = pm::node_of(graph, atom->number);
  return common_loops(integer, node) == atom->args.size() &&
         std::equal(atom->args.begin(), atom->args.end(), at.begin()) &&
         encloses(integer.domain, node.domain);
}

bool ends_loop_around(const pm::Graph& graph, pm::Var atom, const pm::Node& node) {
  return std::ranges::any_of(
      node.loops, [&](pm::LoopId loop) { return pm::loop_of(graph, loop).trip == atom->number; });
}

/// Gives the site's arguments the values that its subscripts force.
void solve_subscripts(const Reading& reading, Site& site) {
  pm::Forest& forest = reading.graph->forest;
  pm::Tree written = pm::node_of(*reading.graph, site.write).cell;
  if (!pm::is_leaf(written) || !pm::is_leaf(reading.cell)) return;
  for (std::size_t n = 0; n < std::min(written->args.size(), reading.cell->args.size()); ++n) {
    const pm::Linear subscript =
        pm::substitute(forest, written->args[n], pm::binding(forest, site.args));
    if (const auto root = root_of(forest, subscript - reading.cell->args[n])) {
      site.args = pm::substitute(forest, site.args, {*root});
    }
  }
}

std::vector<Requirement> domain_requirements(const Reading& reading, const Site& site) {
  pm::Graph& graph = *reading.graph;
  const pm::Substitution instance = pm::binding(graph.forest, site.args);
  const pm::Substitution read_instance = pm::binding(graph.forest, reading.question.at);
  std::vector<const pm::Domain*> shared;
  for (const pm::Domain* domain = pm::node_of(graph, reading.question.port.node).domain;
       domain != nullptr; domain = domain->outer) {
    shared.push_back(domain);
  }
  std::vector<Requirement> all;
  const pm::Domain* domain = pm::node_of(graph, site.write).domain;
  for (int depth = depth_of(domain); domain != nullptr; domain = domain->outer, --depth) {
    pm::Tree condition = pm::substitute(graph.forest, domain->condition, instance);
    const auto from_root = static_cast<std::size_t>(depth);
    if (from_root <= shared.size() && shared[shared.size() - from_root] == domain &&
        condition == pm::substitute(graph.forest, domain->condition, read_instance)) {
      continue;
    }
    all.push_back({2 * depth, sre::without_joins(graph, condition)});
  }
  std::ranges::reverse(all);
  return all;
}

/// `guard`, or the constant that it is wherever `premise` holds.
pm::Tree settled(pm::Forest& forest, pm::Tree guard, pm::Tree premise, pm::Context context) {
  if (pm::entails(forest, premise, guard, context)) return forest.yes();
  return pm::entails(forest, premise, pm::negate(forest, guard), context) ? forest.none() : guard;
}

/// A loop that can be left early runs up to its trip value or, if it is the read's own, at least up
/// to the read. The iterations before that ran to their end, which may settle their guards.
void require_trip(const Reading& reading, Site& site, std::size_t depth) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  const pm::Node& node = pm::node_of(graph, site.write);
  const pm::NodeId trip = pm::loop_of(graph, node.loops[depth]).trip;
  const pm::Integer direction = site.directions[depth];
  const pm::Linears& at = reading.question.at;
  const pm::Linears outer(site.args.begin(),
                          site.args.begin() + static_cast<std::ptrdiff_t>(depth));
  const pm::Var last = forest.runtime(trip, outer);
  const pm::Linear left = direction * (last - site.args[depth]);
  const bool common = depth < common_loops(node, pm::node_of(graph, reading.question.port.node));
  pm::Tree own = common ? where_equal(forest, site.args, at, depth) : forest.none();
  const auto by_loop = [&](pm::Tree if_own, pm::Tree otherwise) {
    return pm::choose(forest, own, if_own, otherwise, reading.context);
  };
  const pm::Linear behind = common ? direction * (at[depth] - site.args[depth]) : 0;

  const int stage = stage_of(graph, last) + 1;
  const auto inside = site.requirements.insert(
      std::ranges::upper_bound(site.requirements, stage, {}, &Requirement::stage),
      {stage, by_loop(forest.nonnegative(behind), forest.nonnegative(left))});
  pm::Tree ends = sre::without_joins(
      graph, pm::substitute(forest, pm::source_of(graph, trip, 0), pm::binding(forest, site.args)));
  if (ends->size > *tuning::largest_condition) return;
  pm::Tree ended = ends;
  pm::Tree stopped = pm::negate(forest, ends);
  for (Requirement& requirement : std::span(inside + 1, site.requirements.end())) {
    pm::Tree guard = requirement.condition;
    if (std::max({guard->size, ended->size, stopped->size}) > *tuning::largest_condition) return;
    if (pm::has_predicate(guard)) {
      pm::Tree earlier = settled(forest, guard, ended, reading.context);
      pm::Tree leaving = settled(forest, guard, stopped, reading.context);
      requirement.condition = by_loop(forest.if_nonnegative(behind - 1, earlier, guard),
                                      forest.if_nonnegative(left - 1, earlier, leaving));
    }
    ended = pm::logical_and(forest, ended, guard, reading.context);
    stopped = pm::logical_and(forest, stopped, guard, reading.context);
  }
}

/// A domain has the bounds of a loop whose step is no constant, but not which values between them
/// its variable takes. For a `rival` it is spelled out that the one before the read's is among
/// them.
void require_step(const Reading& reading, Site& site, std::size_t depth, bool rival) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  const pm::Node& node = pm::node_of(graph, site.write);
  const pm::Loop& loop = pm::loop_of(graph, node.loops[depth]);
  const pm::Integer direction = site.directions[depth];
  const pm::Substitution instance = pm::binding(forest, site.args);
  const int stage = 2 * depth_of(pm::node_of(graph, loop.trip).domain);
  const pm::Linear step = pm::substitute(forest, loop.step, instance);
  insert_requirement(site, {stage + 1, forest.nonnegative((direction * step) - 1)});
  const auto is_multiple = [&](const pm::Linear& distance, const pm::Linear& size) {
    const pm::Linear rest = forest.remainder(distance, size);
    if (!pm::is_symbolic(rest)) return forest.zero(rest);
    return forest.if_predicate(whole_steps, {distance, size}, forest.yes(), forest.none());
  };
  const pm::Linear& own = site.args[depth];
  pm::Tree on_step =
      pm::map_leaves(forest, pm::substitute(forest, loop.first, instance), [&](pm::Tree first) {
        if (pm::is_none(first)) return first;
        return is_multiple(direction * (own - first->args[0]),
                           stride_of(reading, site, depth, site.args));
      });
  const pm::Linears& at = reading.question.at;
  if (depth < common_loops(node, pm::node_of(graph, reading.question.port.node))) {
    const pm::Linear size = stride_of(reading, site, depth, at);
    const pm::Linear behind = direction * (at[depth] - own);
    pm::Tree near = is_multiple(behind, size);
    if (rival) {
      near =
          forest.if_zero(behind, forest.yes(), forest.if_zero(behind - size, forest.yes(), near));
    }
    on_step = pm::choose(forest, where_equal(forest, site.args, at, depth), near, on_step,
                         reading.context);
  }
  insert_requirement(site, {stage + 2, on_step});
}

/// An affine Boolean tree: the site's instance, if it runs, writes the cell that is read.
pm::Tree writes_the_cell(const Reading& reading, const Site& site) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  pm::Tree written =
      pm::substitute(forest, pm::node_of(graph, site.write).cell, pm::binding(forest, site.args));
  pm::Context both = nullptr;
  if (pm::has_runtime_integer(written) || pm::has_runtime_integer(reading.cell)) {
    both = sre::assume_runs(graph, reading.context, site.write, site.args);
  }
  return pm::map_leaves(forest, reading.cell, [&](pm::Tree read) {
    return pm::map_leaves(forest, written, [&](pm::Tree cell) {
      if (pm::is_none(read) || pm::is_none(cell)) return forest.none();
      return pm::same_cell(graph, both == nullptr ? reading.context : both, cell->args, read->args);
    });
  });
}

}  // namespace

Reading reading_of(pm::Graph& graph, const sre::Question& question, pm::Context context) {
  pm::Forest& forest = graph.forest;
  Reading reading{
      .graph = &graph, .question = question, .context = context, .domain = forest.yes()};
  for (const pm::Loop& loop : graph.loops) {
    reading.first_spare_local = std::max(reading.first_spare_local, loop.depth + 1);
  }
  const pm::Node& node = pm::node_of(graph, question.port.node);
  reading.cell =
      pm::instantiate(forest, node.ports[static_cast<std::size_t>(question.port.port)].cell,
                      pm::binding(forest, question.at), reading.context);
  const auto unknown = [&](const pm::Test* test) {
    return pm::is_predicate(test) || std::ranges::any_of(pm::atoms_of(test), [&](pm::Var atom) {
             return atom->kind == pm::AtomKind::runtime && !is_known(reading, atom);
           });
  };
  for (pm::Tree condition : sre::conditions_of(graph, question)) {
    if (pm::has_predicate(condition)) reading.guards.push_back(condition);
    if (condition->size > *tuning::largest_condition) continue;
    pm::Tree affine = pm::for_some(forest, condition, unknown, reading.context);
    if (!affine->partial) continue;
    pm::Tree narrower = pm::conjoin(forest, reading.domain, affine, reading.context);
    if (narrower->size <= *tuning::largest_domain) reading.domain = narrower;
  }
  return reading;
}

bool is_known(const Reading& reading, pm::Var atom) {
  const auto names_it = [&](const pm::Linear& index) { return pm::mentions(index, atom); };
  if (std::ranges::any_of(reading.question.at, names_it)) return true;
  const pm::Graph& graph = *reading.graph;
  const pm::Node& node = pm::node_of(graph, reading.question.port.node);
  return pm::node_of(graph, atom->number).rank < node.rank &&
         is_computed_around(graph, atom, node, reading.question.at) &&
         !ends_loop_around(graph, atom, node);
}

bool is_known(const Reading& reading, const Site& site, pm::Var atom) {
  const pm::Graph& graph = *reading.graph;
  const pm::Node& node = pm::node_of(graph, site.write);
  return is_known(reading, atom) || (is_computed_around(graph, atom, node, site.args) &&
                                     (pm::node_of(graph, atom->number).rank < node.rank ||
                                      ends_loop_around(graph, atom, node)));
}

int stage_of(const pm::Graph& graph, pm::Var atom) {
  return 2 * depth_of(pm::node_of(graph, atom->number).domain);
}

std::vector<std::vector<int>> directions_of(const Reading& reading, pm::NodeId write) {
  pm::Graph& graph = *reading.graph;
  std::vector<std::vector<int>> all(1);
  pm::Linears any;
  for (const pm::LoopId id : pm::node_of(graph, write).loops) {
    const int sign = pm::step_of(graph, pm::loop_of(graph, id), any, reading.context).sign;
    any.emplace_back(graph.forest.local(static_cast<int>(any.size())));
    for (std::size_t n = 0, ways = all.size(); n < ways; ++n) {
      all[n].push_back(sign == 0 ? 1 : sign);
      if (sign != 0) continue;
      all.push_back(all[n]);
      all.back().back() = -1;
    }
    if (all.size() > *tuning::most_directions) {
      throw NoClosedForm(fmt::format("too many loops around {} have a step of unknown sign",
                                     pm::name_of(graph, write)));
    }
  }
  return all;
}

pm::Tree with_remainders(pm::Forest& forest, pm::Tree tree) {
  if (!pm::has_predicate(tree)) return tree;
  return sre::Rewriter(forest, [&](pm::Tree /*vertex*/, pm::Tree rebuilt) {
    if (pm::is_leaf(rebuilt) || rebuilt->test->node != whole_steps) return rebuilt;
    const pm::Linears& args = rebuilt->test->args;
    return forest.if_zero(forest.remainder(args[0], args[1]), rebuilt->then, rebuilt->otherwise);
  })(tree);
}

Site site_of(const Reading& reading, pm::NodeId write, std::vector<int> directions, int first_local,
             Subscripts subscripts) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  const pm::Node& node = pm::node_of(graph, write);
  Site site{write, std::move(directions)};
  while (site.args.size() < node.loops.size()) {
    site.args.emplace_back(forest.local(first_local + static_cast<int>(site.args.size())));
  }
  // A BLOCK's variable lives for one iteration of the loops around it.
  const std::size_t alive =
      std::min(static_cast<std::size_t>(pm::variable_of(graph, node.variable).loops_around),
               common_loops(node, pm::node_of(graph, reading.question.port.node)));
  if (subscripts == Subscripts::solved) {
    std::copy_n(reading.question.at.begin(), alive, site.args.begin());
    solve_subscripts(reading, site);
  }
  site.requirements = domain_requirements(reading, site);
  for (std::size_t depth = 0; depth < node.loops.size(); ++depth) {
    const pm::Loop& loop = pm::loop_of(graph, node.loops[depth]);
    if (!loop.step.is_constant()) require_step(reading, site, depth, first_local > 0);
    if (pm::has_exit(graph, loop)) require_trip(reading, site, depth);
  }
  pm::Tree same_cell = writes_the_cell(reading, site);
  pm::Tree earlier = precedes(reading, site, reading.question.port.node, reading.question.at);
  if (alive > 0) {
    earlier = pm::conjoin(forest, where_equal(forest, site.args, reading.question.at, alive),
                          earlier, reading.context);
  }
  site.earlier = earlier;
  site.reaches = pm::conjoin(forest, same_cell, earlier, reading.context);
  return site;
}

pm::Tree precedes(const Reading& reading, const Site& site, pm::NodeId node,
                  const pm::Linears& at) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  const pm::Node& first = pm::node_of(graph, site.write);
  const pm::Node& second = pm::node_of(graph, node);
  pm::Tree rest = first.rank < second.rank ? forest.yes() : forest.none();
  for (std::size_t depth = common_loops(first, second); depth-- > 0;) {
    const pm::Linear gap = pm::Integer(site.directions[depth]) * (at[depth] - site.args[depth]);
    const bool constant = pm::loop_of(graph, first.loops[depth]).step.is_constant();
    const pm::Linear least = constant ? 1 : stride_of(reading, site, depth, at);
    if (pm::is_leaf(rest) && least == 1) {
      rest = forest.nonnegative(pm::is_none(rest) ? gap - 1 : gap);
    } else {
      const pm::Tree apart =
          forest.if_nonnegative(gap - 1, forest.nonnegative(gap - least), forest.none());
      rest = pm::is_none(rest)
                 ? apart
                 : forest.if_zero(gap, rest, least == 1 ? forest.nonnegative(gap - 1) : apart);
    }
  }
  return rest;
}

std::optional<std::pair<pm::Var, pm::Linear>> root_of(pm::Forest& forest,
                                                      const pm::Linear& expression) {
  const pm::Integer factor = innermost_factor(expression);
  if (factor == 0) return std::nullopt;
  const pm::Var local = forest.local(level_of(expression));
  const pm::Linear rest = expression - (factor * pm::Linear(local));
  return std::pair(local, forest.floor(factor < 0 ? rest : -rest, abs(factor)));
}

}  // namespace pmsc::supercompiler
