#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pm/file/scanner.hpp"
#include "pm/graph.hpp"

// The items of a routine in a model file, before any name is looked up. Items refer to later ones,
// so a name, tree or formula is kept as the place where it starts.

namespace pmsc::pm {

struct SnippetSketch {
  int line = 0;
  int column = 0;
  std::string text;
  std::optional<std::string> path;
  /// The inlined calls that lead here, outermost first. The `text` of each is its callee.
  std::vector<SnippetSketch> calls;
};

/// `(S1 i j)`.
struct Heading {
  Scanner name;
  std::vector<std::string> indices;
};

/// `(reads a {i})` or `(holds a {i})`.
struct CellSketch {
  Scanner variable;
  Scanner subscripts;
};

struct VariableSketch {
  Scanner name;
  core::Variable variable;
  std::vector<std::pair<Scanner, std::optional<Scanner>>> dimensions;
  std::optional<std::pair<Scanner, int>> extent_of;
  std::vector<Scanner> descriptors;
  std::optional<Scanner> initial;
  SnippetSketch place;
};

struct LoopSketch {
  Heading heading;
  LoopKind kind = LoopKind::counted;
  bool hidden = false;
  std::optional<Scanner> first;
  std::optional<Scanner> step;
  std::optional<Scanner> bounds;
  std::optional<Scanner> trip;
  SnippetSketch place;
};

struct DomainSketch {
  Heading heading;
  std::vector<Scanner> conditions;  ///< The first may be the name of a domain.
};

struct PortSketch {
  Scanner name;
  core::Type type;
  Scanner source;
  std::optional<CellSketch> cell;
  SnippetSketch place;
};

struct BodySketch {
  Scanner start;
  core::Type type;
  Scanner formula;
  Scanner destination;
};

struct NodeSketch {
  DomainSketch domain;  ///< With the node's heading.
  std::vector<PortSketch> ports;
  std::optional<BodySketch> body;
  std::optional<Scanner> gate;
  std::vector<std::pair<Scanner, Scanner>> filtered;  ///< A port's name and its tree.
  NodeKind kind = NodeKind::write;
  int rank = 0;
  std::vector<Scanner> loops;
  std::optional<CellSketch> cell;
  std::optional<Scanner> definition;
  std::optional<Scanner> facts;
  Footprint footprint;  ///< Without its cells.
  std::optional<Scanner> footprint_cells;
  SnippetSketch place;
};

/// `(assumes-pure "f" (reads 1 2) (outputs a))`.
struct PuritySketch {
  AssumedPure function;
  std::vector<Scanner> reads;
  std::vector<Scanner> outputs;
};

struct RoutineSketch {
  std::string name;
  SnippetSketch place;
  bool inverted = false;
  std::vector<VariableSketch> variables;
  std::vector<Scanner> parameters;
  std::vector<std::pair<Scanner, core::Setting>> settings;
  std::optional<Scanner> assumption;
  std::vector<PuritySketch> purity;
  std::vector<LoopSketch> loops;
  std::vector<DomainSketch> domains;
  std::vector<NodeSketch> nodes;
};

/// Reads one `(routine ...)`.
RoutineSketch sketch_routine(Scanner& in);

}  // namespace pmsc::pm
