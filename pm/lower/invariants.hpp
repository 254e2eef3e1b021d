#pragma once

// An *invariant* is a test or an integer that is not affine, but has one value throughout a call of
// the routine: `alpha == 0`, `lsame(uplo, 'U')`. The lowering reasons about it as about one more
// parameter. That is how a footprint can depend on a flag, which a caller then settles.

#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/values/data.hpp"
#include "pm/tree/tree.hpp"

namespace pmsc::pm::lowering {

/// An expression in constants and in the values of scalars on entry.
struct Invariant {
  enum class Kind : std::uint8_t { constant, variable, operation, function };
  Kind kind = Kind::constant;
  core::Type type;
  core::Value constant;
  core::VariableId variable = 0;
  core::Op op = core::Op::add;
  core::Target function;
  std::string name;  ///< Of the variable or the function.
  std::vector<Invariant> operands;
};

/// None if a statement may change a part of it, or it has an array or an unknown function.
std::optional<Invariant> invariant_of(const core::Routine& routine, const core::Settings& settings,
                                      const core::Expr& expression);

/// Its value, if it is an operation on constants that has one. Otherwise the term itself.
Invariant computed(Invariant term, core::Arithmetic arithmetic);

/// For people: `da = 1`, or its opposite.
std::string text_of(const Invariant& test, bool holds);

/// The `invariant` atoms of one routine. A logical one is true where its atom is at least 1.
class Invariants {
 public:
  /// A value tree or a Boolean tree. Equal terms get one atom.
  Tree value_of(Forest& forest, const Invariant& term);
  /// What `compute` gives, which is asked only once for equal terms.
  std::optional<core::Value> once(const Invariant& term,
                                  const std::function<std::optional<core::Value>()>& compute);
  /// A new atom, for a value of which nothing is known.
  Var unknown(Forest& forest);
  /// Null for an unknown.
  [[nodiscard]] const Invariant* term_of(Var atom) const;

 private:
  std::vector<std::optional<Invariant>> terms_;
  std::unordered_map<std::string, int> numbers_;
  std::unordered_map<std::string, std::optional<core::Value>> values_;
};

}  // namespace pmsc::pm::lowering
