#pragma once

// Fills the holes of idioms from the grammar of fragments.hpp. All its texts are statements, each
// followed or split by `;`.

#include <functional>
#include <string>
#include <string_view>

#include "validate/generate/term.hpp"

namespace pmsc::validate {

/// What fragments add to a routine beside its statements.
struct UnitParts {
  std::string declarations;
  std::string contained;  ///< Its internal procedures.
  bool uses_module = false;
};

/// What the idioms of a program have added to it so far.
struct Additions {
  UnitParts routine;
  std::string module_declarations;
  std::string module_procedures;
  std::string externals;
  bool has_types = false;  ///< Those of object_fragments.hpp.
  int names = 0;           ///< How many have been made up.
};

/// Where an idiom stands in the routine.
struct IdiomSite {
  std::function<std::string(char)> hole;  ///< The text for one of the idiom's own holes.
  std::string index;                      ///< The variable of the innermost loop, if any.
};

/// The `n`-th part of a `Shape::choice`, whether or not it has been written out.
Term part_of_choice(const Term& choice, std::size_t n);

std::string expand_idiom(std::string_view statements, const Term& choice, const IdiomSite& where,
                         const Sketch& sketch, Additions& additions);

}  // namespace pmsc::validate
