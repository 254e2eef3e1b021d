#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"

// Simplification for a reader. `context` is what the reader already knows. `domain`, if it is not
// null, is a Boolean tree of where the result must be right. No predicate or run-time integer is
// asked where the original did not ask it, except that a clause may ask where the answer is moot.

namespace pmsc::supercompiler {

/// A smallest S-tree that agrees with `tree` wherever that is not ⊥. Implied and needless tests
/// go, equal cases merge (`i = 1 ? S(0) : S(i-1)` is `S(i-1)`), and affine tests are reordered.
pm::Tree tidy(pm::Forest& forest, pm::Tree tree, pm::Context context, pm::Tree domain = nullptr);

/// The same, but ⊥ is a leaf like any other, as it is in a Boolean tree.
pm::Tree tidy_exactly(pm::Forest& forest, pm::Tree tree, pm::Context context,
                      pm::Tree domain = nullptr);

/// A conjunction, to be tested from left to right. The empty one is true.
using Clause = std::vector<pm::Literal>;

/// Whether a question to the run must stay behind the literals that were before it.
enum class Order : std::uint8_t { kept, free };

/// `clause` without the literals that follow from the context and the others, and with two
/// bounds that meet as one equality.
Clause gist(pm::Forest& forest, Clause clause, pm::Context context, Order order = Order::kept);

/// A Boolean tree as a short disjunction of short clauses, which may overlap. With no clause it
/// is false. The result is empty, too, if the tree has more than `most_paths` paths: test that
/// with `is_printable` first.
std::vector<Clause> clauses(pm::Forest& forest, pm::Tree boolean, pm::Context context,
                            pm::Tree domain = nullptr, Order order = Order::kept);

constexpr unsigned most_paths = 512;
inline bool is_printable(pm::Tree tree) { return tree->size <= most_paths; }

struct Case {
  pm::Tree leaf = nullptr;
  std::vector<Clause> when;  ///< A disjunction. Empty for the last case: "otherwise".
};

using LeafFilter = std::function<bool(pm::Tree leaf)>;

/// An S-tree as "if, else if, ..., otherwise": the first case that holds is taken, so a case does
/// not repeat what the failure of those before it implies. ⊥ gets no case. Linear in the size of
/// the tree, which is written out unless it is a ladder. Other things being equal, "otherwise" is a
/// leaf that `comes_last`.
std::vector<Case> cases(pm::Forest& forest, pm::Tree tree, pm::Context context,
                        const LeafFilter& comes_last = {});

}  // namespace pmsc::supercompiler
