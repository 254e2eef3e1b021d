#include "pm/lower/range.hpp"

namespace pmsc::pm::lowering {

Range counted_range(const Pieces& pieces, int depth, Tree first, Tree last, const Linear& step) {
  Forest& forest = pieces.forest();
  Range range{depth, forest.index(depth), first, last, step};
  const Tree index = pieces.of(range.index);
  const auto between = [&](Tree direction, Tree low, Tree high) {
    if (is_none(direction)) return direction;
    return pieces.select(pieces.nonnegative(pieces.subtract(index, low)),
                         pieces.nonnegative(pieces.subtract(high, index)), forest.none());
  };
  const Tree up = pieces.tidy(forest.nonnegative(step - 1));
  const Tree down = pieces.tidy(forest.nonnegative(-step - 1));
  range.bounds = pieces.select(up, between(up, first, last),
                               pieces.select(down, between(down, last, first), forest.none()));
  return range;
}

Range endless_range(const Pieces& pieces, int depth) {
  const Var index = pieces.forest().index(depth);
  return {depth, index, pieces.of(1), nullptr, 1, pieces.forest().nonnegative(Linear(index) - 1)};
}

Tree past_the_end(const Pieces& pieces, const Range& range) {
  if (!range.step.is_constant()) return nullptr;
  const Integer& step = range.step.constant();
  return pieces.zip(
      range.first, range.last, [&](const Pieces& here, const Linear& first, const Linear& last) {
        const Linear count = here.forest().floor(step.sign() * (last - first), abs(step)) + 1;
        return here.add(here.of(first), here.scale(here.maximum(here.of(0), here.of(count)), step));
      });
}

Tree is_up_to(const Pieces& pieces, const Range& range, Tree limit) {
  const Tree ahead = pieces.subtract(limit, pieces.of(range.index));
  return pieces.nonnegative(pieces.scale(ahead, range.step.constant().sign()));
}

Tree first_where(const Pieces& pieces, const Range& range, Tree condition) {
  Forest& forest = pieces.forest();
  const Var steps = forest.local(0);
  const Tree hit = splice(forest, condition, pieces.of(range.index), forest.none());
  return pieces.map(range.first, [&](const Pieces& here, const Linear& first) {
    const Linear index = first + range.step.constant() * Linear(steps);
    const Tree hits = forest.if_nonnegative(steps, substitute(forest, hit, {{range.index, index}}),
                                            forest.none());
    return fold(forest, steps, Extreme::least, hits, here.context());
  });
}

}  // namespace pmsc::pm::lowering
