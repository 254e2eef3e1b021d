#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "pm/graph.hpp"
#include "report/format/json_value.hpp"

namespace pmsc::report {

/// The names of the graph's parameters.
std::vector<std::string> parameter_names(const pm::Graph& graph);

/// Writes the trees of one scope. Quotients and run-time integers are atoms in the model; here each
/// gets a `divide` or `let` vertex just above the first vertex on a path that needs it.
class TreeWriter {
 public:
  /// Makes a leaf. Its atoms are bound, so it may call `expressions`.
  using LeafRule = std::function<Json(pm::Tree leaf)>;

  TreeWriter(const pm::Graph& graph, std::vector<std::string> indices,
             std::vector<std::string> locals = {});

  /// Throws a limit `Error` if the tree, written out, is too large.
  Json tree(pm::Tree root, const LeafRule& leaf);

  /// What `body` makes, under the vertices that bind the atoms of `needed`.
  Json with_atoms(std::span<const pm::Linear> needed, const std::function<Json()>& body);

  [[nodiscard]] Json expression(const pm::Linear& value) const;
  [[nodiscard]] Json expressions(std::span<const pm::Linear> values) const;
  /// An `if` vertex.
  Json branch(const pm::Test* test, const std::function<Json()>& then,
              const std::function<Json()>& otherwise);
  /// A `write`, `input`, `undefined` or `none` leaf; for any other node, one of kind `other`.
  [[nodiscard]] Json source(pm::Tree leaf, const char* other) const;

 private:
  [[nodiscard]] std::string name_of(pm::Var atom) const;
  [[nodiscard]] std::string fresh(const char* stem) const;
  [[nodiscard]] Json runtime_value(pm::NodeId id, std::span<const pm::Linear> args) const;
  Json binder(pm::Var atom);

  const pm::Graph* graph_;
  std::vector<std::string> indices_;
  std::vector<std::string> locals_;
  std::vector<std::string> taken_;  ///< Every name in scope.
  std::vector<std::pair<pm::Var, std::string>> bound_;
};

}  // namespace pmsc::report
