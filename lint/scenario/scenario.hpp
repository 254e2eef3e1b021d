#pragma once

#include <bitset>
#include <cstddef>
#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/equality.hpp"

namespace pmsc::lint {

/// Some of the choices on the search's present path, by depth. The deepest share the last bit.
using Choices = std::bitset<256>;

/// Something that a scenario takes to be so, and the choices that made it take that.
template <typename Fact>
struct Supposed {
  Fact fact;
  Choices because;
};

/// Circumstances under which something happens.
struct Scenario {
  /// The term that was chosen for all reads with this S-tree; null if it is not known.
  struct Source {
    pm::Tree tree = nullptr;
    pm::Tree term = nullptr;
  };

  pm::Context context = nullptr;
  std::vector<Supposed<pm::Literal>> bounds;  ///< The context's literals beyond the node's domain.
  std::vector<Supposed<pm::Literal>> outcomes;  ///< Of predicates.
  /// Of the parts of logical expressions that have no logical operator, such as `lsame(uplo, 'U')`.
  std::vector<Supposed<supercompiler::Fact>> propositions;
  std::vector<Supposed<Source>> sources;
  /// The *idle* candidates of searches: no instance of them ran.
  std::vector<Supposed<const supercompiler::Candidate*>> idle;
  /// Boolean trees that follow from `idle`, such as "the first instance did not run", and that the
  /// scenario already satisfies.
  std::vector<pm::Tree> followed;
  /// The tests that lead to the event itself, and not merely to its statement.
  std::vector<pm::Literal> causes;
  std::size_t idle_causes = 0;   ///< The first so many of `idle` lead to the event too.
  std::vector<pm::Var> defined;  ///< Run-time values that are equated with what computes them.
  bool guessed = false;          ///< A recursion was cut short, so this may be impossible.
  Choices guessed_because;

  // Where the search stands.
  std::size_t depth = 0;    ///< The number of choices made.
  Choices because;          ///< The choices that led to the present goal.
  int values_followed = 0;  ///< How many assignments that goal has been followed back through.
};

}  // namespace pmsc::lint
