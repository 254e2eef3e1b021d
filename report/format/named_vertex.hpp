#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "pm/binders.hpp"

namespace pmsc::report {

/// A vertex as users get it, with names in place of atoms and nodes. The JSON and the library's
/// `SourceGraph` are both made of these. Members that its kind has no use for are empty.
struct NamedVertex {
  /// docs/json.md says what each means. Those up to `cut` are the library's, in the same order.
  enum class Kind : std::uint8_t {
    zero,
    positive,
    predicate,
    divide,
    let,
    call,
    write,
    input,
    undefined,
    none,
    cut,
    search,
    yes,
    modulo
  };
  Kind kind = Kind::none;
  std::string name;
  const pm::Node* node = nullptr;  ///< The write, predicate or run-time integer that it names.
  std::vector<pm::NamedLinear> args;
  pm::NamedLinear expression;
  pm::Integer divisor;
  std::vector<std::string> binds;
};

/// Names the vertices of one function's trees, during a walk down them.
class VertexNamer {
 public:
  VertexNamer(const pm::Graph& graph, std::vector<std::string> indices,
              std::vector<std::string> locals = {});
  VertexNamer(const VertexNamer&) = delete;
  VertexNamer& operator=(const VertexNamer&) = delete;

  /// The `divide` and `let` vertices that must stand above the expressions, outermost first. Their
  /// names are in scope until `release` is given their number.
  std::vector<NamedVertex> bind(std::span<const pm::Linear> needed);
  void release(std::size_t count) { binders_.release(count); }

  [[nodiscard]] pm::NamedLinear named(const pm::Linear& value) const {
    return binders_.named(value);
  }
  [[nodiscard]] std::vector<pm::NamedLinear> all_named(std::span<const pm::Linear> values) const;
  [[nodiscard]] NamedVertex test(const pm::Test& test) const;
  /// It is a `cut` if it is among `cuts`, or names a node that is no source.
  [[nodiscard]] NamedVertex leaf(pm::Tree leaf, std::span<const pm::Tree> cuts = {}) const;

 private:
  [[nodiscard]] NamedVertex instance(NamedVertex::Kind kind, pm::NodeId id,
                                     std::span<const pm::Linear> args) const;

  const pm::Graph* graph_;
  std::vector<std::string> indices_;
  std::vector<std::string> locals_;
  pm::Binders binders_;  ///< Refers to those two.
};

/// The names of the graph's parameters.
std::vector<std::string> parameter_names(const pm::Graph& graph);

}  // namespace pmsc::report
