#pragma once

#include <span>
#include <vector>

#include "pm/text.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

/// What a conjunction says, as few separate facts: `1 <= k < i`, `j mod 2 = 1`, `not P1(k)`.
/// An affine literal is about its innermost variable, and all the bounds of one are one fact.
std::vector<Phrase> facts(std::span<const pm::Literal> literals, const pm::Names& names);

}  // namespace pmsc::report
