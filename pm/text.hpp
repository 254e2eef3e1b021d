#pragma once

#include <span>
#include <string>
#include <vector>

#include "pm/graph.hpp"

// Plain notation for messages and tests. Model files write their sums in it too.

namespace pmsc::pm {

struct Names {
  const Graph* graph = nullptr;
  std::span<const std::string> indices;
  std::span<const std::string> locals;
};

struct NamedLinear {
  struct Term {
    std::string name;
    Integer factor;
  };
  std::vector<Term> terms;  ///< Parameters first, and the innermost variable last.
  Integer constant;
};

/// Positive terms come first: `n - 2*i + 1`.
std::string to_text(const NamedLinear& expression);
/// `n - i + 1`, `floor((i + 1)/2)`, `V1(i)`.
std::string to_text(const Linear& expression, const Names& names);
/// `i >= 2`, `i /= n`, `not P1(i)`.
std::string to_text(Literal literal, const Names& names);
/// `(i >= 2 -> B1{i - 1} : S1{})`.
std::string to_text(Tree tree, const Names& names);

}  // namespace pmsc::pm
