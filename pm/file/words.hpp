#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "core/values/value.hpp"
#include "pm/graph.hpp"

// The spellings that the model file's writer and reader share. They are part of the format.

namespace pmsc::pm {

// In the order of the enumerations.
constexpr std::array<std::string_view, 3> footprint_words{"none", "within", "all"};
constexpr std::array<std::string_view, 12> node_kind_words{
    "write",   "predicate", "join",      "integer", "trip",   "use",
    "blender", "input",     "undefined", "output",  "filter", "start"};
constexpr std::array<std::string_view, 3> loop_kind_words{"counted", "repeat", "cells"};
constexpr std::array<std::string_view, 6> storage_words{"argument", "result", "local",
                                                        "saved",    "global", "hidden"};
constexpr std::array<std::string_view, 4> intent_words{"unknown", "in", "out", "inout"};
constexpr std::array<std::string_view, 6> holds_words{"values", "status", "lower",
                                                      "upper",  "size",   "type"};

template <typename Enum, std::size_t Count>
std::string_view word_for(Enum value, const std::array<std::string_view, Count>& words) {
  return words.at(static_cast<std::size_t>(value));
}

/// What a formula may name: a port of its node or, in an array bound, a variable.
struct Operand {
  std::string name;
  core::Type type;
};

/// Any other node copies its first port, takes its value from outside, or has no value.
constexpr bool has_formula(NodeKind kind) {
  return kind == NodeKind::write || kind == NodeKind::predicate || kind == NodeKind::integer ||
         kind == NodeKind::start;
}

/// `real8`, `character1*5`, and `character1*` for a length that is not a constant.
std::string type_word(core::Type type);
std::optional<core::Type> type_named(std::string_view word);

/// The type of an operation that is written without one.
core::Type usual_result(core::Op op, core::Type first_operand);

/// Is it written between two operands?
bool is_infix(core::Op op);

/// Any bytes as a string of printable ASCII in double quotes.
std::string quoted_bytes(std::string_view bytes);

}  // namespace pmsc::pm
