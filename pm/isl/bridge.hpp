#pragma once

// Between our arithmetic and isl's. In the product, only files in pm/isl include this.

#include <isl/cpp.h>

#include <vector>

#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"

namespace pmsc::pm {

/// This thread's context. Its calls stop, with an `isl::exception` or a null result, when the
/// thread's time limit passes; `with_isl` turns that into a limit error.
isl::ctx isl_context();

/// Rethrows the `isl::exception` being handled as a limit error if time is up, else as it is.
[[noreturn]] void rethrow_isl_failure();

template <typename Work>
auto with_isl(Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (const isl::exception&) {
    rethrow_isl_failure();
  }
}

/// An isl set space without parameters, whose dimensions stand for atoms. Quotients need no
/// dimension; every other atom that is converted must have one.
class IslSpace {
 public:
  IslSpace(Forest& forest, std::vector<Var> dimensions);

  [[nodiscard]] const std::vector<Var>& dimensions() const { return dimensions_; }
  [[nodiscard]] isl::set universe() const;

  [[nodiscard]] isl::aff to_isl(const Linear& expression) const;
  [[nodiscard]] isl::set to_isl(Literal literal) const;
  [[nodiscard]] isl::set to_isl(std::span<const Literal> conjunction) const;
  /// Where an affine tree is not ⊥.
  [[nodiscard]] isl::set to_isl(Tree tree) const;

  /// The expression is an integer wherever it is used.
  [[nodiscard]] Linear from_isl(const isl::aff& expression) const;
  /// A Boolean tree, pruned in `context`.
  [[nodiscard]] Tree from_isl(const isl::set& set, Context context) const;
  /// A value tree, ⊥ where the function is undefined.
  [[nodiscard]] Tree from_isl(const isl::pw_multi_aff& function, Context context) const;

 private:
  Forest* forest_;
  std::vector<Var> dimensions_;
  isl::space space_;
};

/// Appends the atoms that need a dimension and that `dimensions` lacks.
void collect_dimensions(const Linear& expression, std::vector<Var>& dimensions);
void collect_dimensions(Tree tree, std::vector<Var>& dimensions);

isl::val to_isl(const Integer& value);
Integer from_isl(const isl::val& value);

}  // namespace pmsc::pm
