#include "pm/calls/shapes.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/polynomial.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm::calls {
namespace {

bool is_of_guard(const Test* test) {
  return !is_predicate(test) &&
         std::ranges::all_of(test->expression.summands(), is_fixed, &Summand::var);
}

Tree short_or_pruned(Forest& forest, Tree tree, Context context) {
  return tree->size <= 2 * *tuning::shape_cases ? prune(forest, tree, context) : tree;
}

Tree tree_of(Forest& forest, const Shape& shape) {
  return splice(forest, shape.guard, conjunction(forest, shape.cells), forest.none());
}

bool has_quotient(const Shape& shape) {
  return std::ranges::any_of(shape.cells,
                             [](Literal l) { return (l.test->mask & floor_bit) != 0; });
}

/// The literals from which a hull is chosen. An unrolled loop has the bounds of its remainder in
/// quotients, so there `coordinate < n` and its like are tried too.
Clause candidate_bounds(Forest& forest, std::span<const Shape> shapes) {
  Clause all;
  const auto add = [&](Literal literal) {
    if (literal.test != nullptr && std::ranges::count(all, literal) == 0) all.push_back(literal);
  };
  const auto add_bound = [&](const Linear& e) { add(forest.literal(TestKind::nonnegative, e)); };
  for (const Shape& shape : shapes) {
    for (const Literal literal : shape.cells) {
      add(literal);
      if (literal.test->kind == TestKind::zero && literal.holds) {
        add_bound(literal.test->expression);
        add_bound(-literal.test->expression);
      }
      if ((literal.test->mask & floor_bit) == 0) continue;
      const std::vector<Var> atoms = atoms_of(literal.test);
      for (const Var cell : atoms) {
        if (cell->kind != AtomKind::cell) continue;
        add_bound(cell);
        for (const Var size : atoms) {
          if (size->kind == AtomKind::parameter) add_bound(Linear(size) - cell - 1);
        }
      }
    }
  }
  return all;
}

}  // namespace

bool is_fixed(Var atom) { return is_steady(atom) && (atom->mask & runtime_bit) == 0; }

Shape whole_shape(Forest& forest, Linears scales) {
  Shape whole{std::move(scales), forest.yes()};
  for (int k = 0; std::cmp_less(k, whole.scales.size()); ++k) {
    whole.cells.push_back(
        forest.literal(k == 0 ? TestKind::nonnegative : TestKind::zero, forest.cell(k)));
  }
  return whole;
}

Context ShapeAlgebra::inside(const Shape& shape) const {
  return assume_all(forest_, assume(forest_, context_, shape.guard), shape.cells);
}

/// False if the shape is to be dropped.
bool ShapeAlgebra::tidy(Shape& shape) const {
  if (shape.guard->size > *tuning::shape_guard &&
      vertices(shape.guard).size() > *tuning::shape_guard) {
    const Context implied = assume(forest_, everywhere(forest_), shape.guard);
    if (side_ == Side::inner || implied == nullptr) return false;
    shape.guard = conjunction(forest_, literals(implied));
  }
  if (inside(shape) == nullptr) return false;
  std::ranges::sort(shape.cells, {}, [](Literal l) { return std::pair(l.test->id, l.holds); });
  shape.cells.erase(std::unique(shape.cells.begin(), shape.cells.end()), shape.cells.end());
  return true;
}

/// Gives a shape the strides of `scales`, if it has no others. Where a stride is 1, a shape that
/// lies along the array lies along that stride too.
bool ShapeAlgebra::align(Shape& shape, const Linears& scales) const {
  if (shape.scales == scales) return true;
  if (shape.scales.size() != rank_ || scales.size() <= rank_) return false;
  const Context known = assume(forest_, context_, shape.guard);
  if (known == nullptr) return false;
  int along = 0;
  for (auto k = static_cast<int>(rank_); std::cmp_less(k, scales.size()); ++k) {
    if (along == 0 && implies_zero(forest_, known, scales[static_cast<std::size_t>(k)] - 1))
      along = k;
  }
  for (Literal& literal : shape.cells) {
    literal = substituted(forest_, literal, {{forest_.cell(0), forest_.cell(along)}});
  }
  for (auto k = static_cast<int>(rank_); std::cmp_less(k, scales.size()); ++k) {
    shape.cells.push_back(forest_.literal(TestKind::zero, forest_.cell(k == along ? 0 : k)));
  }
  shape.scales = scales;
  return tidy(shape);
}

/// They have the same scales.
Shape ShapeAlgebra::hull(std::span<const Shape> shapes) const {
  Shape all{shapes.front().scales, forest_.none(), candidate_bounds(forest_, shapes)};
  for (const Shape& shape : shapes) {
    if (all.guard != shape.guard)
      all.guard = splice(forest_, shape.guard, forest_.yes(), all.guard);
    const Context known = inside(shape);
    if (known == nullptr) continue;
    std::erase_if(all.cells, [&](Literal bound) { return !implies(forest_, known, bound); });
  }
  all.guard = short_or_pruned(forest_, all.guard, context_);
  return all;
}

bool ShapeAlgebra::is_filled(const Shape& hull, std::span<const Shape> shapes) const {
  const Context known = inside(hull);
  if (known == nullptr) return true;
  const bool one_guard =
      std::ranges::all_of(shapes, [&](const Shape& shape) { return shape.guard == hull.guard; });
  if (!one_guard && hull.guard->size > 2 * *tuning::shape_cases) return false;
  Tree gap = one_guard ? forest_.yes() : hull.guard;
  for (const Shape& shape : shapes) {
    const Tree part = one_guard ? conjunction(forest_, shape.cells) : tree_of(forest_, shape);
    gap = splice(forest_, part, forest_.none(), gap);
  }
  return !is_possible(forest_, gap, known);
}

bool ShapeAlgebra::absorb(Shape& into, Shape other) const {
  Shape first = into;
  if (!align(other, first.scales) && !align(first, other.scales)) return false;
  if (first.scales != other.scales) return false;
  if (first.cells == other.cells) {
    if (first.guard != other.guard) {
      first.guard = short_or_pruned(
          forest_, splice(forest_, first.guard, forest_.yes(), other.guard), context_);
    }
    if (first.guard->size > *tuning::shape_guard &&
        vertices(first.guard).size() > *tuning::shape_guard) {
      return false;
    }
    into = std::move(first);
    return true;
  }
  const std::array both{std::move(first), std::move(other)};
  for (const std::size_t n : {0U, 1U}) {
    const Shape& outer = both.at(n);
    const Shape& inner = both.at(1 - n);
    const Context known = inside(inner);
    const auto holds = [&](Literal bound) { return implies(forest_, known, bound); };
    if (known == nullptr || ((outer.guard == inner.guard || !outer.guard->partial) &&
                             std::ranges::all_of(outer.cells, holds))) {
      into = outer;
      return true;
    }
  }
  Shape joint = hull(both);
  if (!is_filled(joint, both)) return false;
  if (const Context known = assume(forest_, context_, joint.guard)) {
    joint.cells = gist(forest_, std::move(joint.cells), known, Order::free);
  }
  if (!tidy(joint)) return false;
  into = std::move(joint);
  return true;
}

void ShapeAlgebra::insert(Shapes& shapes, Shape shape) const {
  core::check_budget();
  if (!tidy(shape)) return;
  for (auto other = shapes.begin(); other != shapes.end();) {
    if (absorb(shape, *other)) {
      shapes.erase(other);
      other = shapes.begin();
    } else {
      ++other;
    }
  }
  shapes.push_back(std::move(shape));
}

void ShapeAlgebra::insert_paths(Shapes& shapes, const Shape& model, Tree set) const {
  const Context known = assume(forest_, context_, model.guard);
  for (const Path& path : paths(forest_, set, known)) {
    Shape part{model.scales};
    Clause outside;
    for (const Literal literal : path.literals) {
      (is_of_guard(literal.test) ? outside : part.cells).push_back(literal);
    }
    part.guard = splice(forest_, model.guard, conjunction(forest_, outside), forest_.none());
    insert(shapes, std::move(part));
  }
}

void ShapeAlgebra::shorten(Shapes& shapes) const {
  for (std::size_t n = 0; n < shapes.size(); ++n) {
    if (!has_quotient(shapes[n])) continue;
    const Linears scales = shapes[n].scales;
    const auto others = std::ranges::stable_partition(
        shapes, [&](const Shape& shape) { return shape.scales == scales; });
    const std::span<const Shape> alike(shapes.begin(), others.begin());
    Shape joint = hull(alike);
    std::erase_if(joint.cells, [](Literal l) { return (l.test->mask & floor_bit) != 0; });
    if (is_filled(joint, alike) && inside(joint) != nullptr) {
      joint.cells = gist(forest_, std::move(joint.cells), assume(forest_, context_, joint.guard),
                         Order::free);
      shapes.erase(shapes.begin(), others.begin());
      insert(shapes, std::move(joint));
    }
    break;
  }
  if (side_ == Side::inner && shapes.size() > *tuning::shapes) shapes.resize(*tuning::shapes);
  while (shapes.size() > *tuning::shapes) widen(shapes);
}

/// Puts the hull of the last shape and its nearest partner in their place.
void ShapeAlgebra::widen(Shapes& shapes) const {
  const Shape last = std::move(shapes.back());
  shapes.pop_back();
  std::optional<Shape> best;
  auto partner = shapes.end();
  for (auto other = shapes.begin(); other != shapes.end(); ++other) {
    if (other->scales != last.scales) continue;
    Shape joint = hull(std::array{*other, last});
    if (best && joint.cells.size() <= best->cells.size()) continue;
    best = std::move(joint);
    partner = other;
  }
  if (!best) {
    shapes = {whole_shape(
        forest_, {last.scales.begin(), last.scales.begin() + static_cast<std::ptrdiff_t>(rank_)})};
    return;
  }
  shapes.erase(partner);
  insert(shapes, *std::move(best));
}

Tree ShapeAlgebra::settled(Tree boolean, const std::function<bool(const Test*)>& chosen) const {
  if (std::ranges::none_of(tests_of(boolean), chosen)) return boolean;
  return (side_ == Side::outer ? for_some : for_all)(forest_, boolean, chosen, context_);
}

Shapes ShapeAlgebra::where(const Shapes& shapes, Tree condition) const {
  if (shapes.empty() || !condition->partial) return shapes;
  if (has_predicate(condition)) condition = settled(condition, is_predicate);
  Shapes result;
  if (std::ranges::all_of(tests_of(condition), is_of_guard)) {
    for (Shape shape : shapes) {
      shape.guard = splice(forest_, condition, shape.guard, forest_.none());
      if (tidy(shape)) result.push_back(std::move(shape));
    }
    return result;
  }
  if (condition->size > *tuning::shape_cases) {
    return where(shapes, settled(condition, [](const Test* test) { return !is_of_guard(test); }));
  }
  for (const Shape& shape : shapes) {
    insert_paths(result, shape,
                 splice(forest_, condition, conjunction(forest_, shape.cells), forest_.none()));
  }
  return result;
}

Tree ShapeAlgebra::exists(Var atom, Tree boolean) const {
  if (!mentions(boolean, atom)) return boolean;
  boolean = settled(boolean, [&](const Test* test) {
    return std::ranges::any_of(atoms_of(test), [&](Var other) {
      return other != atom && other->kind != AtomKind::floor && mentions(Linear(other), atom);
    });
  });
  return fold(forest_, atom, Extreme::greatest, boolean, context_);
}

Shapes ShapeAlgebra::for_any(const Shapes& shapes, Var atom, Tree facts) const {
  Shapes result;
  for (const Shape& shape : shapes) {
    const Tree cells = conjunction(forest_, shape.cells);
    if (!mentions(cells, atom)) {
      insert(result, shape);
    } else if (side_ == Side::outer || atom->kind != AtomKind::runtime) {
      const Var any = forest_.local(0);
      const Tree set = splice(forest_, facts, cells, forest_.none());
      insert_paths(result, shape, exists(any, substitute(forest_, set, {{atom, any}})));
    }
  }
  return result;
}

Tree ShapeAlgebra::image(Tree set, Linears coordinates, std::vector<Var> locals) const {
  Linears equations;
  for (int k = 0; std::cmp_less(k, coordinates.size()); ++k) {
    equations.push_back(coordinates[static_cast<std::size_t>(k)] - forest_.cell(k));
  }
  // Most locals are a coordinate, up to a shift, and need no Fold.
  for (Linear& equation : equations) {
    const auto solved = std::ranges::find_if(locals, [&](Var local) {
      const Integer factor = equation.factor(local);
      return abs(factor) == 1 && !mentions(equation - (factor * Linear(local)), local);
    });
    if (solved == locals.end()) continue;
    const Substitution root{{*solved, Linear(*solved) - (equation.factor(*solved) * equation)}};
    locals.erase(solved);
    set = substitute(forest_, set, root);
    for (Linear& each : equations) each = substitute(forest_, each, root);
  }
  Tree all = forest_.yes();
  for (const Linear& equation : equations) all = forest_.if_zero(equation, all, forest_.none());
  set = splice(forest_, set, all, forest_.none());
  for (const Var local : locals) set = exists(local, set);
  return set;
}

Shapes ShapeAlgebra::without(Shapes shapes, const Shapes& covered) const {
  Shapes result;
  for (Shape& shape : shapes) {
    for (Shape cover : covered) {
      const Context known = inside(shape);
      if (known == nullptr || !align(cover, shape.scales)) continue;
      const auto holds = [&](Literal bound) { return implies(forest_, known, bound); };
      if (!std::ranges::all_of(cover.cells, holds)) continue;
      shape.guard = short_or_pruned(
          forest_, splice(forest_, cover.guard, forest_.none(), shape.guard), context_);
    }
    if (tidy(shape)) result.push_back(std::move(shape));
  }
  return result;
}

Shapes ShapeAlgebra::common(const Shapes& a, const Shapes& b) const {
  Shapes result;
  for (const Shape& first : a) {
    for (Shape second : b) {
      if (first.scales != second.scales) continue;
      if (first.guard != second.guard) {
        second.guard = splice(forest_, first.guard, second.guard, forest_.none());
      }
      second.cells.insert(second.cells.end(), first.cells.begin(), first.cells.end());
      insert(result, std::move(second));
    }
  }
  return result;
}

}  // namespace pmsc::pm::calls
