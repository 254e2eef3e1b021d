#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "report/format/json_value.hpp"
#include "report/format/named_vertex.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::report {

/// Writes the trees of one function.
class JsonTrees {
 public:
  /// Makes a leaf. Its atoms are bound, so it may call `expressions`.
  using LeafRule = std::function<Json(pm::Tree leaf)>;

  JsonTrees(const pm::Graph& graph, std::vector<std::string> indices,
            std::vector<std::string> locals = {})
      : namer_(graph, std::move(indices), std::move(locals)) {}

  /// Throws a limit `Error` if the tree, written out, is too large.
  Json tree(pm::Tree root, const LeafRule& leaf);

  /// What `body` makes, under the vertices that bind the atoms of `needed`.
  Json with_atoms(std::span<const pm::Linear> needed, const std::function<Json()>& body);

  [[nodiscard]] Json expression(const pm::Linear& value) const;
  [[nodiscard]] Json expressions(std::span<const pm::Linear> values) const;
  /// An `if` vertex.
  Json branch(const pm::Test* test, const std::function<Json()>& then,
              const std::function<Json()>& otherwise);
  /// A leaf of an answer: see `VertexNamer::leaf`.
  [[nodiscard]] Json source(pm::Tree leaf, std::span<const pm::Tree> cuts = {}) const;

 private:
  VertexNamer namer_;
};

/// A candidate of a search, as a nest of `for` and `if` vertices around a `write` with its `order`.
/// It asks for predicates and run-time integers in the order in which `last_that_ran` does.
Json candidate_json(pm::Forest& forest, JsonTrees& writer, const supercompiler::Search& search,
                    const supercompiler::Candidate& candidate);

}  // namespace pmsc::report
