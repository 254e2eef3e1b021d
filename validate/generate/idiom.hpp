#pragma once

#include <cstdint>
#include <string_view>

#include "validate/generate/features.hpp"

namespace pmsc::validate {

/// Statements split by `;`. The holes are `{p}` a place, `{e}` a real, `{i}` an integer, `{t}` a
/// test, `{l}` and `{k}` fresh labels, and `{j}` and `{h}` unused loop variables. Any other is a
/// rule of fragments.hpp. The first statement has no label. Every result is exact or correctly
/// rounded.
struct Idiom {
  Feature feature = Feature::sections;
  std::string_view statements;
  /// An `opening` is only used at the start of a routine. A `family` is a rule with many texts.
  /// The text of a `strided` one comes from strided.hpp.
  enum class Kind : std::uint8_t { plain, opening, family, strided };
  Kind kind = Kind::plain;
};

}  // namespace pmsc::validate
