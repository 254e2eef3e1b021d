#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"
#include "pm/tuning.hpp"

// Simplification for a reader. `context` is what the reader already knows. `domain`, if it is not
// null, is a Boolean tree of where the result must be right. No predicate or run-time integer is
// asked where the original did not ask it, except that a clause may ask where the answer is moot.

namespace pmsc::pm {

/// A smallest S-tree that agrees with `tree` wherever that is not ⊥. Implied and needless tests
/// go, equal cases merge (`i = 1 ? S(0) : S(i-1)` is `S(i-1)`), and affine tests are reordered.
Tree tidy(Forest& forest, Tree tree, Context context, Tree domain = nullptr);

/// The same, but ⊥ is a leaf like any other, as it is in a Boolean tree.
Tree tidy_exactly(Forest& forest, Tree tree, Context context, Tree domain = nullptr);

/// A conjunction, to be tested from left to right. The empty one is true.
using Clause = std::vector<Literal>;

/// Whether a question to the run must stay behind the literals that were before it.
enum class Order : std::uint8_t { kept, free };

/// `clause` without the literals that follow from the context and the others, and with two
/// bounds that meet as one equality.
Clause gist(Forest& forest, Clause clause, Context context, Order order = Order::kept);

/// A Boolean tree as a short disjunction of short clauses, which may overlap. With no clause it
/// is false. Unless the tree `is_printable`, the clauses are just its paths, which may be very
/// many.
std::vector<Clause> clauses(Forest& forest, Tree boolean, Context context, Tree domain = nullptr,
                            Order order = Order::kept);

inline bool is_printable(Tree tree) { return tree->size <= *tuning::largest_printable; }

struct Case {
  Tree leaf = nullptr;
  std::vector<Clause> when;  ///< A disjunction. Empty for the last case: "otherwise".
};

using LeafFilter = std::function<bool(Tree leaf)>;

/// An S-tree as "if, else if, ..., otherwise": the first case that holds is taken, so a case does
/// not repeat what the failure of those before it implies. ⊥ gets no case. Linear in the size of
/// the tree, which is written out unless it is a ladder. Other things being equal, "otherwise" is a
/// leaf that `comes_last`.
std::vector<Case> cases(Forest& forest, Tree tree, Context context,
                        const LeafFilter& comes_last = {});

}  // namespace pmsc::pm
