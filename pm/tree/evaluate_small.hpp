#pragma once

#include "pm/tree/evaluate.hpp"

namespace pmsc::pm {

/// The common case: plain variables, and no number past 64 bits. False if it is not that case.
inline bool evaluate_small(const Linear& expression, const Valuation& valuation,
                           std::int64_t& sum) {
  if (!expression.constant().fits()) return false;
  sum = expression.constant().to_int64();
  for (const auto& [var, factor] : expression.summands()) {
    if (var->kind > AtomKind::index || !factor.fits()) return false;
    const PointView values =
        var->kind == AtomKind::index ? valuation.indices : valuation.parameters;
    const auto position = static_cast<std::size_t>(var->number);
    std::int64_t product = 0;
    if (position >= values.size() ||
        __builtin_mul_overflow(factor.to_int64(), values[position], &product) ||
        __builtin_add_overflow(sum, product, &sum)) {
      return false;
    }
  }
  return true;
}

}  // namespace pmsc::pm
