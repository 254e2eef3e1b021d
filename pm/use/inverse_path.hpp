#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pm/graph.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {

/// The paper's InversePath. The path is a conjunction of affine literals over the `indices` of a
/// reader, and leads to the term `source`. The result is an M-tree over the indices of that source,
/// right in `context`, with each instance of `port` that takes the path exactly once.
///
/// Equalities eliminate what variables they can. The rest become `@` vertices, with bounds
/// wherever there are any.
Tree inverse_path(Forest& forest, std::span<const Literal> path, Tree source, PortId port,
                  int indices, Context context);

/// An M-tree over the parameters, with one term `node{...}` for each point of a conjunction over
/// that node's `indices`.
Tree points_of(Forest& forest, std::span<const Literal> conjunction, NodeId node, int indices,
               Context context);

/// A conjunction without the affine literals that follow from the context and the others. Two
/// bounds that meet become an equality. None if it is empty.
std::optional<std::vector<Literal>> irredundant(Forest& forest, std::vector<Literal> conjunction,
                                                Context context);

}  // namespace pmsc::pm
