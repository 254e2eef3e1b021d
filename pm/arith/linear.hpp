#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <span>
#include <vector>

#include "pm/arith/integer.hpp"

namespace pmsc::pm {

using NodeId = int;  ///< An index into `Graph::nodes`.
constexpr NodeId no_node = -1;

struct Atom;
using Var = const Atom*;  ///< Atoms are interned by a `Forest`, so equal atoms are one object.

struct Summand {
  Var var = nullptr;
  Integer factor;
  bool operator==(const Summand&) const = default;
};

/// An integer combination of atoms, plus a constant.
class Linear {
 public:
  Linear() = default;
  // NOLINTBEGIN(google-explicit-constructor): formulas read better with these implicit.
  Linear(Integer constant) : constant_(std::move(constant)) {}
  Linear(std::int64_t constant) : constant_(constant) {}
  Linear(int constant) : constant_(constant) {}
  Linear(Var var) : summands_{Summand{var, 1}} {}
  // NOLINTEND(google-explicit-constructor)

  /// Ordered by `Atom::order`, with no zero factor.
  [[nodiscard]] std::span<const Summand> summands() const {
    return {summands_.data(), summands_.size()};
  }
  [[nodiscard]] const Integer& constant() const { return constant_; }
  [[nodiscard]] bool is_constant() const { return summands_.empty(); }
  /// The factor of `var` itself; it may also occur inside other atoms.
  [[nodiscard]] Integer factor(Var var) const;
  /// The atom that this expression is, or null if it is anything more.
  [[nodiscard]] Var as_var() const;
  /// The union of its atoms' `mask`s.
  [[nodiscard]] std::uint64_t mask() const;
  [[nodiscard]] std::uint64_t hash() const;

  Linear& add(Var var, const Integer& factor);
  Linear& add(const Linear& other, const Integer& times);
  Linear& operator+=(const Linear& other) { return add(other, 1); }
  Linear& operator-=(const Linear& other) { return add(other, -1); }
  bool operator==(const Linear&) const = default;

 private:
  boost::container::small_vector<Summand, 3> summands_;
  Integer constant_;
};

Linear operator+(const Linear& a, const Linear& b);
Linear operator-(const Linear& a, const Linear& b);
Linear operator-(const Linear& a);
Linear operator*(const Integer& factor, const Linear& a);

using Linears = std::vector<Linear>;

/// A variable, or a function of expressions that linear arithmetic treats as a variable.
///
/// The paper binds a quotient at a division vertex. Here `floor(e / d)` is itself an atom, and so
/// is a run-time integer `V1(i)`. Trees then have no binders: substitution cannot capture, and
/// equal values are equal pointers. Printers put the division and `let` vertices back.
enum class AtomKind : std::uint8_t {
  parameter,  ///< The entry value of the integer scalar whose `VariableId` is `number`.
  index,      ///< The `number`-th argument, from 0, of the node or function that owns the tree.
  cell,       ///< The `number`-th subscript of the cell that an effect is about: the paper's q.
  local,      ///< A variable of a search, of an `@` vertex, or of one operation.
  invariant,  ///< In the lowering only: a value that no statement changes, such as `alpha == 0`.
  product,    ///< Of its `args`: two or more atoms, in order, none of them a product.
  remainder,  ///< `args[0]` modulo `args[1]`, which is no constant. Modulo 0, it is `args[0]`.
  runtime,    ///< The integer that node `number` yields at `args`.
  floor,      ///< `args[0] / divisor`, rounded down. The divisor is at least 2.
};

struct Atom {
  AtomKind kind = AtomKind::parameter;
  int number = 0;
  Linears args;
  Integer divisor;
  std::uint64_t order = 0;  ///< By kind, then by number; for functions, by creation.
  /// A summary of the atoms in it, itself included: if `a` occurs in `b`, then `b`'s mask has all
  /// the bits of `a`'s.
  std::uint64_t mask = 0;
};

constexpr std::uint64_t runtime_bit = 1U;    ///< In a mask: exactly if it has a run-time integer.
constexpr std::uint64_t floor_bit = 2U;      ///< Exactly if it has a quotient.
constexpr std::uint64_t predicate_bit = 4U;  ///< In a tree's mask: exactly if it has a predicate.
/// Exactly if it has an invariant, a product or a remainder. No tree of an S-graph has one, but the
/// definition of a run-time integer may have a product, and a closed form a remainder.
constexpr std::uint64_t symbolic_bit = std::uint64_t{1} << 50U;

constexpr std::uint64_t parameter_bits = ((std::uint64_t{1} << 20U) - 1) << 30U;

/// The bit that the mask of a run-time integer has for its node.
constexpr std::uint64_t runtime_mask(NodeId node) {
  return std::uint64_t{1} << (51U + (static_cast<unsigned>(node) % 13U));
}

inline bool is_symbolic(const Linear& expression) {
  return (expression.mask() & symbolic_bit) != 0;
}

inline bool has_runtime_integer(const Linear& expression) {
  return (expression.mask() & runtime_bit) != 0;
}

/// Does `var` occur in it, at any depth?
bool mentions(const Linear& expression, Var var);

/// Appends the atoms of `expression` that `atoms` lacks, each after the atoms inside it.
void collect_atoms(const Linear& expression, std::vector<Var>& atoms);

/// The distinct atoms, in that order.
std::vector<Var> atoms_in(std::span<const Linear> expressions);
inline std::vector<Var> atoms_in(const Linear& expression) { return atoms_in({&expression, 1}); }

}  // namespace pmsc::pm
