#pragma once

#include <bitset>
#include <cstddef>
#include <vector>

#include "supercompiler/answer.hpp"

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
  /// A part of the formula of one instance of a node.
  struct Value {
    const pm::Formula* formula = nullptr;
    pm::NodeId node = pm::no_node;
    pm::Linears at;
  };
  /// The truth of an opaque part of a logical expression, such as `lsame(uplo, 'U')`.
  struct Proposition {
    Value value;
    bool holds = true;
  };
  /// The term that was chosen for all reads with this S-tree; null if it is not known.
  struct Source {
    pm::Tree tree = nullptr;
    pm::Tree term = nullptr;
  };

  pm::Context context = nullptr;
  std::vector<Supposed<pm::Literal>> bounds;    ///< What the context has beyond the domain.
  std::vector<Supposed<pm::Literal>> outcomes;  ///< Of predicates.
  std::vector<Supposed<Proposition>> propositions;
  std::vector<Supposed<Source>> sources;
  /// Families of writes of which no instance ran.
  std::vector<Supposed<const supercompiler::Candidate*>> idle;
  std::vector<pm::Tree> followed;  ///< The consequences of that which are known to hold.
  /// The tests that lead to the event itself, and not merely to its statement.
  std::vector<pm::Literal> causes;
  std::size_t idle_causes = 0;   ///< So many of `idle` are such causes too.
  std::vector<pm::Var> defined;  ///< The atoms that are tied to their values.
  bool guessed = false;          ///< A recursion was cut short, so this may be impossible.
  Choices guessed_because;

  // Where the search stands.
  std::size_t depth = 0;    ///< The number of choices made.
  Choices because;          ///< Those that led to the goal in hand.
  int values_followed = 0;  ///< For that goal, one behind the other.
};

}  // namespace pmsc::lint
