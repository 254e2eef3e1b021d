#include "pm/lower/regions.hpp"

#include <algorithm>

#include "core/budget.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm::lowering {

Region* Regions::root(Context context) {
  return &regions_.emplace_back(Region{.context = context});
}

Region* Regions::child_of(Region* parent) {
  return &regions_.emplace_back(Region{.parent = parent,
                                       .id = static_cast<int>(regions_.size()),
                                       .loops = parent->loops,
                                       .context = parent->context,
                                       .dead = parent->dead});
}

Fork Regions::fork(Region* parent, Tree test, const core::Snippet& source) {
  Fork sides{child_of(parent), child_of(parent), source};
  sides.then->test = sides.otherwise->test = test;
  sides.otherwise->taken = false;
  parent->items.emplace_back(sides);
  return sides;
}

Region* Regions::nest(Region* parent, LoopId loop) {
  Region* body = child_of(parent);
  ++body->loops;
  parent->items.emplace_back(Nest{loop, body});
  return body;
}

Region* Regions::dead_end(Region* parent, Forest& forest) {
  if (parent->dead) return parent;
  Region* never = fork(parent, forest.none(), {}).then;
  never->dead = true;
  return never;
}

bool ends_last(const Region* region, const Region* top) {
  for (; region != top; region = region->parent) {
    const auto* last = std::get_if<Fork>(&region->parent->items.back());
    if (last == nullptr || (last->then != region && last->otherwise != region)) return false;
  }
  return true;
}

Gathering::Gathering(std::span<Region* const> ends, Region* top) {
  for (std::size_t i = 0; i < ends.size(); ++i) ways_[ends[i]->id] = {.region = ends[i], .end = i};
  // A region is younger than its parent, so each is visited after all its children.
  for (auto at = ways_.begin();; ++at) {
    Way& way = at->second;
    way.drained =
        way.end || std::ranges::count(way.inner, true, &Way::drained) == way.region->holders;
    if (std::next(at) == ways_.end() && (top == nullptr || way.region == top)) {
      top_ = &way;
      return;
    }
    Way& outer = ways_[way.region->parent->id];
    outer.region = way.region->parent;
    outer.inner.push_back(&way);
  }
}

Tree Gathering::condition(Forest& forest) const {
  const Leaf leaf = [&](const Way& way) { return covers(way) ? forest.yes() : nullptr; };
  return decision(forest, *top_, leaf, forest.none());
}

Tree Gathering::select(Forest& forest, std::span<const Tree> values) const {
  const Leaf leaf = [&](const Way& way) { return way.end ? values[*way.end] : nullptr; };
  return decision(forest, *top_, leaf, nullptr);
}

/// A tree that says which of the ends inside a region control comes to. It tests the region's IFs
/// in their order, and so asks only for predicates that have run. `elsewhere` is the result for
/// control that comes to none of them, and is null if that cannot happen.
Tree Gathering::decision(Forest& forest, const Way& way, const Leaf& leaf, Tree elsewhere) {
  core::check_budget();
  if (const Tree known = leaf(way)) return known;
  for (auto at = way.inner.begin(); at != way.inner.end(); ++at) {
    const Region& side = *(*at)->region;
    const Tree here = decision(forest, **at, leaf, elsewhere);
    const bool both_sides =
        !side.taken && at + 1 != way.inner.end() && at[1]->region->id == side.id - 1;
    const Tree there = both_sides ? decision(forest, **++at, leaf, elsewhere) : elsewhere;
    if (there == nullptr) {
      elsewhere = here;
    } else {
      elsewhere = splice(forest, side.test, side.taken ? here : there, side.taken ? there : here);
    }
  }
  return elsewhere;
}

void Gathering::withdraw() const {
  for (const auto& [id, way] : ways_) {
    if (&way == top_) continue;
    way.region->leaked = true;
    if (way.drained) --way.region->parent->holders;
  }
}

}  // namespace pmsc::pm::lowering
