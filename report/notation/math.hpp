#pragma once

// Expressions and conditions as people write them. `plain` makes text of the results.

#include <span>
#include <vector>

#include "pm/text.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

/// `n - i + 1`, `(i + 1)/2`, `i mod 3`, `V1(i)`. A quotient rounds down: see `rounding_note`.
Phrase expression(const pm::Linear& value, const pm::Names& names);
std::vector<Phrase> expressions(std::span<const pm::Linear> values, const pm::Names& names);

/// `S2(k, j - 1)`, `P1(i)`, `S1`.
Phrase instance(pm::NodeId node, std::span<const pm::Linear> args, const pm::Names& names);

/// What a conjunction says, as few separate facts: `1 <= k < i`, `j mod 2 = 1`, `not P1(k)`.
/// An affine literal is about its innermost variable, and all the bounds of one are one fact.
std::vector<Phrase> facts(std::span<const pm::Literal> literals, const pm::Names& names);

/// `1 <= k < i and P1(k)`, `max(1, j - m) <= i <= n`. Predicates keep their order, and each
/// variable's bounds are chained. No literals give an empty phrase.
Phrase conjunction(std::span<const pm::Literal> literals, const pm::Names& names);

/// The conjunction of Boolean trees, such as the `pm::conditions` of a domain.
Phrase conjunction(std::span<const pm::Tree> booleans, const pm::Names& names);

/// Clauses, of which one must hold.
using Choice = std::vector<std::vector<pm::Literal>>;

/// `1 <= k < i and (P1(k) or P2(k))`.
Phrase conjunction(std::span<const pm::Literal> literals, std::span<const Choice> choices,
                   const pm::Names& names);

/// `i = 1 or (j > 1 and P1(j))`.
Phrase disjunction(std::span<const std::vector<pm::Literal>> clauses, const pm::Names& names);

/// What to say under a phrase about its `/` and `mod`; empty if it has neither.
Phrase rounding_note(const Phrase& phrase);

}  // namespace pmsc::report
