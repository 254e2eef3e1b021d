#include "supercompiler/closed/structure.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "core/budget.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

struct GuardedWrite {
  pm::Tree term = nullptr;
  /// It runs, and writes the read's cell before the read, if all these hold. Outermost first.
  std::vector<pm::Tree> conditions;
};

/// The steps of its loops are constants.
Site instance_of(const Reading& reading, pm::Tree term) {
  return {term->target, directions_of(reading, term->target).front(), term->args};
}

std::optional<GuardedWrite> guarded_write(const Reading& reading, pm::Tree term) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  const auto is_plain = [&](pm::LoopId id) { return pm::loop_of(graph, id).trip == pm::no_node; };
  if (pm::has_runtime_integer(term) ||
      !std::ranges::all_of(pm::node_of(graph, term->target).loops, is_plain) ||
      !std::ranges::all_of(pm::node_of(graph, reading.question.port.node).loops, is_plain)) {
    return std::nullopt;
  }
  const Site site =
      site_of(reading, term->target, instance_of(reading, term).directions, 0, Subscripts::kept);
  pm::Substitution instance;
  for (const pm::Linear& arg : term->args) {
    instance.emplace_back(forest.local(static_cast<int>(instance.size())), arg);
  }
  pm::Tree reaches = pm::instantiate(forest, site.reaches, instance, reading.context);
  if (pm::has_runtime_integer(reaches)) return std::nullopt;
  GuardedWrite write{term};
  for (const Requirement& requirement : site.requirements) {
    write.conditions.push_back(pm::substitute(forest, requirement.condition, instance));
  }
  // An instance that may come after the read must not have its predicates asked first.
  const bool is_earlier = !pm::prune(forest,
                                     precedes(reading, instance_of(reading, term),
                                              reading.question.port.node, reading.question.at),
                                     reading.context)
                               ->partial;
  write.conditions.insert(is_earlier ? write.conditions.end() : write.conditions.begin(), reaches);
  std::erase_if(write.conditions, [&](pm::Tree condition) {
    return !pm::prune(forest, condition, reading.context)->partial;
  });
  return write;
}

/// The last of the writes that runs, or else `earlier`. Their first `depth` conditions hold.
pm::Tree nest(pm::Forest& forest, std::span<const GuardedWrite> writes, std::size_t depth,
              pm::Tree earlier, pm::Context context) {
  core::check_budget();
  const auto take = [&](pm::Tree condition) {
    const auto other = std::ranges::find_if(writes, [&](const GuardedWrite& write) {
      return write.conditions.size() == depth || write.conditions[depth] != condition;
    });
    const std::span<const GuardedWrite> under(writes.begin(), other);
    writes = writes.subspan(under.size());
    const pm::Context inside = pm::assume(forest, context, condition);
    return inside == nullptr ? forest.none() : nest(forest, under, depth + 1, earlier, inside);
  };
  while (!writes.empty()) {
    if (writes.front().conditions.size() == depth) {
      earlier = writes.front().term;
      writes = writes.subspan(1);
      continue;
    }
    pm::Tree condition = writes.front().conditions[depth];
    pm::Tree then = take(condition);
    pm::Tree otherwise = take(pm::negate(forest, condition));
    if (pm::is_none(then) || pm::is_none(otherwise)) {
      earlier = pm::is_none(then) ? otherwise : then;
      continue;
    }
    earlier = pm::splice(forest, pm::prune(forest, condition, context), then, otherwise);
  }
  return earlier;
}

}  // namespace

pm::Tree with_program_structure(const Reading& reading, pm::Tree plain) {
  pm::Graph& graph = *reading.graph;
  std::vector<pm::Tree> terms = pm::vertices(plain);
  std::erase_if(terms, [](pm::Tree vertex) { return vertex->kind != pm::VertexKind::node; });
  if (terms.empty() || terms.size() > *tuning::most_structured_writes) return nullptr;
  std::ranges::stable_sort(terms, {},
                           [&](pm::Tree term) { return pm::node_of(graph, term->target).rank; });
  pm::Tree entry = graph.forest.none();
  std::vector<GuardedWrite> writes;
  for (pm::Tree term : terms) {
    if (pm::node_of(graph, term->target).kind != pm::NodeKind::write) {
      if (!pm::is_none(entry) || !pm::is_leaf(reading.cell)) return nullptr;
      entry = graph.forest.node(term->target, reading.cell->args);
      continue;
    }
    auto write = guarded_write(reading, term);
    if (!write) return nullptr;
    if (!writes.empty()) {
      pm::Tree last = writes.back().term;
      if (precedes(reading, instance_of(reading, last), term->target, term->args)->partial)
        return nullptr;
    }
    writes.push_back(*std::move(write));
  }
  pm::Tree tree = nest(graph.forest, writes, 0, entry, reading.context);
  return tree->partial ? nullptr : tree;
}

}  // namespace pmsc::supercompiler
