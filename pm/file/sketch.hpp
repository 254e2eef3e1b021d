#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pm/file/cursor.hpp"
#include "pm/graph.hpp"

// The items of a routine in a model file, before any name is looked up. Items refer to later ones,
// so a name, tree or formula is kept as the place where it starts.

namespace pmsc::pm {

struct PlaceSketch {
  int line = 0;
  int column = 0;
  std::string text;
  std::optional<std::string> path;
};

/// `(S1 i j)`.
struct Heading {
  Cursor name;
  std::vector<std::string> indices;
};

/// `(reads a {i})` or `(holds a {i})`.
struct CellSketch {
  Cursor variable;
  Cursor subscripts;
};

struct VariableSketch {
  Cursor name;
  core::Variable variable;
  std::vector<std::pair<Cursor, std::optional<Cursor>>> dimensions;
  std::optional<std::pair<Cursor, int>> extent_of;
  std::optional<Cursor> initial;
  PlaceSketch place;
};

struct LoopSketch {
  Heading heading;
  LoopKind kind = LoopKind::counted;
  bool hidden = false;
  std::optional<Cursor> first;
  std::optional<Cursor> step;
  std::optional<Cursor> bounds;
  std::optional<Cursor> trip;
  PlaceSketch place;
};

struct DomainSketch {
  Heading heading;
  std::vector<Cursor> conditions;  ///< The first may be the name of a domain.
};

struct PortSketch {
  Cursor name;
  core::Type type;
  Cursor source;
  std::optional<CellSketch> cell;
  PlaceSketch place;
};

struct BodySketch {
  Cursor start;
  core::Type type;
  Cursor formula;
  Cursor destination;
};

struct NodeSketch {
  DomainSketch domain;  ///< With the node's heading.
  std::vector<PortSketch> ports;
  std::optional<BodySketch> body;
  std::optional<Cursor> gate;
  std::vector<std::pair<Cursor, Cursor>> filtered;  ///< A port's name and its tree.
  NodeKind kind = NodeKind::write;
  int rank = 0;
  std::vector<Cursor> loops;
  std::optional<CellSketch> cell;
  PlaceSketch place;
};

struct RoutineSketch {
  std::string name;
  PlaceSketch place;
  bool inverted = false;
  std::vector<VariableSketch> variables;
  std::vector<Cursor> parameters;
  std::vector<std::pair<Cursor, Integer>> settings;
  std::optional<Cursor> assumption;
  std::vector<LoopSketch> loops;
  std::vector<DomainSketch> domains;
  std::vector<NodeSketch> nodes;
};

/// Reads one `(routine ...)`.
RoutineSketch sketch_routine(Cursor& in);

}  // namespace pmsc::pm
