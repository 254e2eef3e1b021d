#pragma once

// The untyped tree of a statement. Each tag lists its children; `x?` is `x` or an `absent` node.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/routine.hpp"
#include "parser/text/statements.hpp"

namespace pmsc::parser::syntax {

constexpr int max_expression_depth = 5'000;
constexpr int max_construct_depth = 5'000;

enum class Tag : std::uint8_t {
  absent,
  list,  ///< Any number of children.
  word,  ///< A keyword or an operator.
  name,
  number,
  boz,
  string,
  logical,
  star,         ///< label?
  unary,        ///< word, operand
  binary,       ///< left, word, right
  group,        ///< The items of `( )`: an expression, a complex constant or an implied DO.
  apply,        ///< base, list: subscripts, a substring or arguments.
  component,    ///< base, then a name, or a word for cosubscripts
  keyword,      ///< name, value
  range,        ///< first?, last?, step?
  constructor,  ///< type?, list

  type,                 ///< word, then a list of selectors or the value after `*` or nothing
  attribute,            ///< word, list?
  entity,               ///< name, list? of bounds, length?, value or list? of DATA values
  declaration,          ///< type, list of attributes, list of entities
  attribute_statement,  ///< attribute, list of entities
  parameter,            ///< keywords
  implicit_none,
  implicit,     ///< pairs (type, list of letters)
  common,       ///< pairs (name?, list of entities)
  data,         ///< pairs (list of objects, list of values)
  repeat,       ///< count, value
  equivalence,  ///< groups
  namelist,     ///< pairs (name, list of names)
  use,          ///< name, word? for ONLY, list of pairs (local name, name in the module?)
  pair,
  ignored,  ///< FORMAT, IMPORT and the brackets of an ENUM.

  program,     ///< name
  module,      ///< name
  submodule,   ///< name of its module, name? of its parent submodule, name
  block_data,  ///< name?
  procedure,   ///< list of prefixes, word, name, list of dummies, result?
  contains,
  end_unit,          ///< word?, name?
  interface,         ///< name?
  module_procedure,  ///< names
  end_interface,
  type_definition,  ///< list of attributes, name, list? of type parameters
  binding,          ///< word, list? of one interface, list of attributes, pairs (name, list?)
  end_type,

  assignment,        ///< target, value
  if_statement,      ///< condition, statement
  arithmetic_if,     ///< value, three labels
  where_statement,   ///< mask, assignment
  forall_statement,  ///< list of indices and a mask, assignment
  go_to,             ///< label
  computed_go_to,    ///< list of labels, value
  continue_statement,
  exit,              ///< name?
  cycle,             ///< name?
  return_statement,  ///< value?
  stop,              ///< value?, quiet?
  call,              ///< name or apply
  io,                ///< word, list of controls, list of items
  allocate,          ///< type?, list
  deallocate,        ///< list
  point,             ///< pointer, target
  nullify,           ///< list
  unsupported,       ///< ends with the word that names it

  // The construct's name? is the first child of the statement that opens it, and the last child of
  // its other statements.
  if_then,  ///< condition
  else_if,  ///< condition
  else_arm,
  end_if,
  do_loop,        ///< label?, then one of the next three or nothing
  do_range,       ///< variable, first, last, step? (and no name)
  do_while,       ///< condition (and no name)
  do_concurrent,  ///< list of indices and a mask, a word for each locality (and no name)
  end_do,
  select_case,  ///< value
  case_arm,     ///< list? of values and ranges
  end_select,
  where,       ///< mask
  else_where,  ///< mask?
  end_where,
  forall,  ///< list of indices and a mask
  end_forall,
  block,
  end_block,
  associate,        ///< list of pairs (name, selector)
  select_type,      ///< list of one pair (name?, selector)
  type_guard,       ///< word, type or name?
  other_construct,  ///< word: CRITICAL or SELECT RANK.
  end_other,
};

/// The text of a statement, and where it stands among the statements of its file.
struct Line {
  StatementText clean;
  int offset = 0;  ///< The sum of the lengths of the statements before it.
};

struct Node {
  Tag tag = Tag::absent;
  std::string_view text;  ///< A piece of `line`.
  const Line* line = nullptr;
  std::vector<Node> children;

  const Node& operator[](std::size_t index) const { return children[index]; }
  [[nodiscard]] bool is(Tag other) const { return tag == other; }
  [[nodiscard]] bool present() const { return tag != Tag::absent; }
};

/// The text without blanks, so that `double precision` has one spelling.
std::string squeezed(const Node& node);

Position position(const Node& node);
Snippet snippet(const Node& node);
int last_line(const Node& node);

/// A positive number that grows with the node's place in its file.
int source_order(const Node& node);

/// Is it a string that was written as a Hollerith constant, such as `2HAB`?
bool is_hollerith(const Node& node);

/// The value of a statement label.
int label_value(const Node& node);

/// The name that a designator such as `a(i)%b` starts with, or null for any other expression.
const Node* base_name(const Node& node);

/// Is the group `(items, i = first, last)`? Then the index of `i = first`, else 0.
std::size_t implied_do_control(const Node& group);

[[noreturn]] void invalid(const Node& where, std::string message, std::string advice = {});
[[noreturn]] void unsupported(const Node& where, std::string message, std::string advice = {});

}  // namespace pmsc::parser::syntax
