#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "parser/grammar/gaps.hpp"
#include "parser/grammar/syntax.hpp"

namespace pmsc::parser::syntax {

struct Item;
struct Unit;

/// One branch of a construct, from the statement that begins it.
struct Arm {
  Node head;
  std::vector<Item> body;
};

/// A statement, an interface block or a construct.
struct Item {
  Node node;  ///< The statement, or the first one.
  std::vector<Item> body;
  std::vector<Arm> arms;  ///< ELSE IF, ELSE, CASE and ELSEWHERE.
  Node end;               ///< Absent if a labelled statement of `body` ends a DO.
  int end_line = 0;
  std::vector<Unit> interfaces;  ///< Of an interface block; `body` has its MODULE PROCEDUREs.
};

struct Unit {
  enum class Kind : std::uint8_t { program, module, block_data, subroutine, function };
  Kind kind = Kind::program;
  std::string name;
  Position position;
  Node heading;  ///< Absent for a main program without a PROGRAM statement.
  std::vector<Item> body;
  std::vector<Unit> contained;
  Node end;
  std::vector<Gap> gaps;
};

struct ParsedFile {
  Sources sources;
  std::vector<Line> lines;
  std::vector<Unit> units;
  std::optional<Diagnostic> fault;  ///< Of the first statement that does not parse.
  std::vector<Missing> missing;
};

/// Parses every statement, and nests the constructs and program units. Throws `Error` only if it
/// cannot tell where the units begin and end.
std::unique_ptr<const ParsedFile> parse_file(ScannedFile scanned);

inline int label_of(const Node& statement) {
  return statement.present() ? statement.line->clean.label : 0;
}

}  // namespace pmsc::parser::syntax
