#pragma once

// Sets of cells, as short unions of convex *shapes*. A cell is named by its offset from the first,
// written as a sum of scales times coordinates: `a(i, j)` is at `1*(i - 1) + lda*(j - 1)`, and
// `x(1 + (i - 1)*incx)` at `1*0 + incx*(i - 1)`. A shape is affine in the coordinates. So it is
// right for all values of the scales, and a caller can put in its own.

#include <cstdint>
#include <functional>
#include <vector>

#include "pm/tidy/tidy.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm::calls {

struct Shape {
  /// One for each dimension of the array, and then the atoms that are strides, in their order.
  Linears scales;
  Tree guard = nullptr;  ///< A Boolean tree of parameters and invariants: when it is not empty.
  Clause cells;          ///< `cell(k)` is the coordinate that goes with `scales[k]`.
};

using Shapes = std::vector<Shape>;

/// Which way a set may err where it cannot be exact.
enum class Side : std::uint8_t { outer, inner };

/// Is it made of parameters and invariants alone?
bool is_fixed(Var atom);

/// Operations on sets, whose results need only be right in the context.
class ShapeAlgebra {
 public:
  /// `rank` is that of the array.
  ShapeAlgebra(Forest& forest, Context context, Side side, std::size_t rank)
      : forest_(forest), context_(context), side_(side), rank_(rank) {}

  /// Adds a shape, merged with the others where their union is convex. It is exact.
  void insert(Shapes& shapes, Shape shape) const;
  /// Inserts each path of `set`, an affine Boolean tree, under the guard and scales of `model`.
  void insert_paths(Shapes& shapes, const Shape& model, Tree set) const;
  /// Merges all that together are convex, and widens or narrows the set if it is still long.
  void shorten(Shapes& shapes) const;

  /// The part where any Boolean tree holds.
  [[nodiscard]] Shapes where(const Shapes& shapes, Tree condition) const;
  /// The union over all values of an index or run-time integer that satisfy `facts`.
  [[nodiscard]] Shapes for_any(const Shapes& shapes, Var atom, Tree facts) const;
  /// Leaves out what is plainly in `covered`.
  [[nodiscard]] Shapes without(Shapes shapes, const Shapes& covered) const;
  [[nodiscard]] Shapes common(const Shapes& a, const Shapes& b) const;

  /// The Boolean tree without the chosen tests, on this side of the truth.
  [[nodiscard]] Tree settled(Tree boolean, const std::function<bool(const Test*)>& chosen) const;
  /// "For some value of `atom`."
  [[nodiscard]] Tree exists(Var atom, Tree boolean) const;
  /// The set of the `coordinates`, as `cell` atoms, for the values of `locals` in `set`.
  [[nodiscard]] Tree image(Tree set, Linears coordinates, std::vector<Var> locals) const;

 private:
  [[nodiscard]] Context inside(const Shape& shape) const;
  [[nodiscard]] bool tidy(Shape& shape) const;
  [[nodiscard]] bool align(Shape& shape, const Linears& scales) const;
  [[nodiscard]] Shape hull(std::span<const Shape> shapes) const;
  [[nodiscard]] bool is_filled(const Shape& hull, std::span<const Shape> shapes) const;
  [[nodiscard]] bool absorb(Shape& into, Shape other) const;
  void widen(Shapes& shapes) const;

  Forest& forest_;
  Context context_;
  Side side_;
  std::size_t rank_;
};

/// Any cell from the first on.
Shape whole_shape(Forest& forest, Linears scales);

}  // namespace pmsc::pm::calls
