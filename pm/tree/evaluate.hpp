#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "pm/tree/tree.hpp"

namespace pmsc::pm {

using Point = boost::container::small_vector<std::int64_t, 4>;
using PointView = std::span<const std::int64_t>;

inline PointView view(const Point& point) { return {point.data(), point.size()}; }

/// The paper's atom: one instance of a node.
struct Instance {
  NodeId node = no_node;
  Point at;
  bool operator==(const Instance&) const = default;
};

struct InstanceHash {
  std::size_t operator()(const Instance& instance) const;
};

/// Supplies what only a run knows: a predicate (0 or 1) or a run-time integer. It may answer
/// "not yet", and then so does the evaluation that asked.
using Oracle = std::function<std::optional<std::int64_t>(NodeId node, PointView at)>;

/// The values of the atoms.
struct Valuation {
  PointView parameters;  ///< By `VariableId`.
  PointView indices;
  PointView locals;
  const Oracle* oracle = nullptr;  ///< May be null where there is nothing to ask.
};

std::optional<Integer> evaluate(const Linear& expression, const Valuation& valuation);
/// Throws a limit `Error` if a value does not fit in 64 bits.
std::optional<Point> evaluate(std::span<const Linear> expressions, const Valuation& valuation);
std::optional<bool> evaluate(const Test& test, const Valuation& valuation);

/// Follows branches to the first other vertex. Null if the oracle answered "not yet".
Tree descend(Tree tree, const Valuation& valuation);

}  // namespace pmsc::pm
