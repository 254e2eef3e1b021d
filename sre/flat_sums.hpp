#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "pm/tree/evaluate.hpp"

namespace pmsc::sre {

/// Affine expressions compiled for one run: the parameters are folded into the constants, and the
/// rest is 64-bit arithmetic on an array of registers. Both engines evaluate their trees with it.
class FlatSums {
 public:
  using Id = std::uint32_t;

  /// `index(n)` is register `n`, and `local(n)` is register `first_local + n`. `parameters` must
  /// outlive the object.
  FlatSums(pm::PointView parameters, std::size_t first_local)
      : parameters_(parameters), first_local_(first_local) {}

  /// Compiles a vertex's own expressions. They get consecutive ids, of which this is the first.
  Id add(pm::Tree vertex) { return add_all(pm::own_expressions(vertex)); }

  /// False if the sum overflows or has a run-time integer. Its `expression` is then to be used.
  bool evaluate(Id id, const std::int64_t* registers, std::int64_t& result) const {
    const Sum& sum = sums_[id];
    if (sum.shifted < 0) return add_products(sum, registers, result);
    return !__builtin_add_overflow(registers[sum.shifted], sum.constant, &result);
  }

  /// It lies in the vertex, and so is followed by the vertex's later arguments.
  [[nodiscard]] const pm::Linear& expression(Id id) const { return *sums_[id].exact; }

 private:
  /// `factor` times a register or, with a divisor, times the quotient of another sum.
  struct Product {
    std::int64_t factor = 0;
    std::int64_t divisor = 0;
    std::uint32_t operand = 0;
  };

  struct Sum {
    std::int64_t constant = 0;
    std::uint32_t first = 0;  ///< Its products are `count` from here on.
    std::uint32_t count = 0;
    bool fits = true;
    std::int32_t shifted = -1;  ///< If it is a register plus the constant, that register.
    const pm::Linear* exact = nullptr;
  };

  Id add_all(std::span<const pm::Linear> expressions);
  Sum flatten(const pm::Linear& expression);
  bool add_products(const Sum& sum, const std::int64_t* registers, std::int64_t& result) const;

  pm::PointView parameters_;
  std::size_t first_local_;
  std::vector<Sum> sums_;
  std::vector<Product> products_;
};

}  // namespace pmsc::sre
