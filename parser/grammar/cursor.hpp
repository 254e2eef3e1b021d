#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "parser/grammar/syntax.hpp"

namespace pmsc::parser::grammar {

using syntax::Tag;

/// A point in a parse: so many characters are consumed and so many nodes are made.
struct Mark {
  std::size_t offset = 0;
  std::size_t nodes = 0;
};

/// A node in postfix order. Its descendants are the records from `start.nodes` up to itself.
struct Record {
  Tag tag = Tag::absent;
  Mark start;
  std::size_t end = 0;
};

/// Something that would have let the parse go on: a token, or a phrase such as "a name".
struct Expectation {
  std::string_view text;
  bool token = false;
  bool operator==(const Expectation&) const = default;
};

/// What all the cursors of one parse share.
struct Tape {
  std::string_view text;
  bool fixed_form = false;
  std::vector<Record> records;
  std::size_t furthest = 0;  ///< The furthest offset at which a parser failed.
  std::vector<Expectation> expected;
};

/// X3's iterator. Since it counts the nodes made, X3 drops them when it backtracks, and no parser
/// needs an attribute; that is what keeps the grammar quick to compile and to run.
struct Cursor {
  Tape* tape = nullptr;
  Mark here;
  Mark anchor;  ///< Where the innermost chain began.

  [[nodiscard]] std::size_t next_token() const {
    const bool blank = here.offset < tape->text.size() && tape->text[here.offset] == ' ';
    return here.offset + (blank ? 1 : 0);
  }
  [[nodiscard]] std::string_view rest() const { return tape->text.substr(next_token()); }
  [[nodiscard]] Mark start() const { return {next_token(), here.nodes}; }
  void consume(std::size_t length) { here.offset = next_token() + length; }

  /// Makes a node of all that was parsed since `from`.
  void record(Tag tag, Mark from);
  /// Notes what was expected here, and returns false.
  [[nodiscard]] bool fail(Expectation expectation) const;
  bool take_token(std::string_view token);
  /// A blank in `keyword` is optional. In free form, no name may run on from it.
  bool take_keyword(std::string_view keyword);
};

// Each scanner gives the length of the lexeme that starts `text`, or 0.
std::size_t scan_name(std::string_view text);
std::size_t scan_digits(std::string_view text);
std::size_t scan_number(std::string_view text);
std::size_t scan_string(std::string_view text);
std::size_t scan_kinded_string(std::string_view text);  ///< `c_char_'a'`
std::size_t scan_boz(std::string_view text);
std::size_t scan_logical(std::string_view text);
std::size_t scan_dotted(std::string_view text);       ///< `.and.`, `.cross.`
std::size_t scan_parentheses(std::string_view text);  ///< `(`, up to its partner.

std::size_t scan_cosubscripts(std::string_view text);  ///< `[`, up to the next `]`.

// The rules that one grammar file takes from another.
bool parse_expression(Cursor& cursor);
bool parse_primary(Cursor& cursor);
bool parse_designator(Cursor& cursor);
bool parse_arguments(Cursor& cursor);  ///< `( ... )`, as a list.
bool parse_type(Cursor& cursor);
bool parse_type_prefix(Cursor& cursor);  ///< `type ::`, or an absent node.
bool parse_specification(Cursor& cursor);
bool parse_heading(Cursor& cursor);
bool parse_interface_item(Cursor& cursor);
bool parse_type_item(Cursor& cursor);  ///< But for the declaration of a data component.
bool parse_assignment(Cursor& cursor);
bool parse_executable(Cursor& cursor);  ///< Or a specification.

}  // namespace pmsc::parser::grammar
