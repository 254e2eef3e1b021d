#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "parser/names/term.hpp"

namespace pmsc::parser::names {

/// Is it one of Fortran's intrinsic functions, supported or not?
bool is_intrinsic_function(std::string_view name);

/// Does this intrinsic ask only about the type or shape of its first argument?
bool is_inquiry(std::string_view name);

Term analyse_intrinsic(const Node& apply, const Scope& scope);

/// A call of a pure function whose value pmsc does not compute.
Term uncomputed_term(std::string name, Type type, std::vector<Term> arguments, const Node& node);

/// A name from an absent module, as an argument of a `callee` that has no interface. Whatever it
/// is, the routine has no other use for it, so it is just some value. None for anything else.
std::optional<Term> unseen_actual(const Node& actual, const Symbol* callee, const Scope& scope);

/// LEN(text).
Term length_term(Term text, const Node& where);

/// HUGE of a type.
Value largest_value(Type type, const Node& where);

/// A reference to an intrinsic, with its arguments in the order of its signature.
struct IntrinsicCall {
  const Node& node;
  std::string_view name;
  std::vector<Term> arguments;  ///< All but KIND; those left out are absent.
  std::optional<std::int64_t> kind;

  /// The type `plain`, with the KIND argument if there is one.
  [[nodiscard]] Type typed(Type plain) const;
};

/// Reads the arguments by a signature such as `a:ir dim:i? kind`: the letters after a dummy are
/// the types that it takes (integer, real, z for complex, logical, character), and `?` makes it
/// optional.
IntrinsicCall match_arguments(const Node& apply, const Scope& scope, std::string_view name,
                              std::string_view signature);

/// Each family knows its own names, and gives nothing for others.
bool is_array_intrinsic(std::string_view name);
std::optional<Term> analyse_array_intrinsic(const Node& apply, const Scope& scope,
                                            std::string_view name);
bool is_composed_intrinsic(std::string_view name);
Term analyse_composed_intrinsic(const Node& apply, const Scope& scope, std::string_view name);
bool is_type_inquiry(std::string_view name);
std::optional<Term> analyse_type_inquiry(const Node& apply, const Scope& scope,
                                         std::string_view name);

/// Is `name` among the blank-separated `words`?
bool is_among(std::string_view name, std::string_view words);
std::vector<std::string_view> words_of(std::string_view text);

}  // namespace pmsc::parser::names
