#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "parser/names/term.hpp"

namespace pmsc::parser::names {

constexpr std::int64_t max_constant_elements = 1'000'000;

/// Throws a limit `Error` if a constant array or an initial value would have too many elements.
void check_constant_size(std::int64_t elements, const Node& where);

/// `apply`, with its errors located.
Value fold(Op op, Type type, std::span<const Value> operands, const Node& where);

/// The value of a constant expression, scalar or array.
std::optional<Array> evaluate(const Term& term);

std::optional<std::int64_t> integer_if_constant(const Node& node, const Scope& scope);
std::int64_t constant_integer(const Node& node, const Scope& scope);

/// Throws a refusal if the expression, or the bounds of the variable, have a constant whose value
/// is unknown.
void require_known(const Node& node, const Scope& scope);
void require_known_shape(const Symbol& symbol);
/// Refuses, for want of something that pmsc was not given.
[[noreturn]] void throw_absence(const Node& where, const std::string& message);

/// A constant, or `unknown_kind` if it rests on something absent.
std::int64_t kind_value(const Node& node, const Scope& scope);

/// The bounds of a variable if they are all constants; it has no values.
std::optional<Array> constant_shape(const Symbol& symbol);

/// The product of the extents, or the largest integer if that overflows.
std::int64_t element_count(const Array& array);

/// The storage of one element; negative for a text whose length is not a constant.
std::int64_t cell_bytes(Type type);

/// How often a loop runs, or the largest integer if that overflows.
std::int64_t trip_count(std::int64_t first, std::int64_t last, std::int64_t step);

/// Where each element that `variable` designates lies in the storage order of `shape`, as integer
/// values. None unless its subscripts are constants.
std::optional<Array> constant_offsets(const Term& variable, const Array& shape);

}  // namespace pmsc::parser::names
