#pragma once

// Text that pmsc could not read. It is left out of the syntax tree, and costs only what it may bear
// on: names/gaps.cpp decides how much that is.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "parser/grammar/syntax.hpp"

namespace pmsc::parser::syntax {

struct Gap {
  enum class Kind : std::uint8_t {
    statement,    ///< It does not parse, or may change the meaning of all the others.
    declaration,  ///< It gives `names` an attribute that has no model.
    name,         ///< What `names` mean is unknown: they are macros, or have an absent interface.
    header,       ///< An absent file before the unit. It may define macros.
    environment,  ///< An absent file before a USE or an IMPLICIT, so it declares no variable.
    include,      ///< Any other absent file.
  };
  Kind kind = Kind::statement;
  Diagnostic reason;
  std::vector<std::string> names;
};

/// The names that a statement may declare, to judge by its text alone. Too many do no harm.
std::vector<std::string> names_declared_by(const Line& line);

/// The gap that an INCLUDE line leaves in a unit if its file is not read.
Gap gap_of_include(const Line& line);

/// If the statement is a declaration that has no model, such as ENTRY, its gap.
std::optional<Gap> gap_of_declaration(const Node& statement);

/// A gap for each name such as `_NX`, which only a macro can have. Each is added to `missing`.
/// Throws `Error` for one in a file that was not `preprocessed`.
std::vector<Gap> gaps_of_macros(const Line& line, bool preprocessed, std::vector<Missing>& missing);

/// What looks like a fault is only a refusal if something absent may be its cause.
Diagnostic excused(Diagnostic fault, const Diagnostic& absent);

}  // namespace pmsc::parser::syntax
