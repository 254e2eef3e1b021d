#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pm/use/use_graph.hpp"

// Proofs, with isl and for all values of the parameters, of the paper's constraints on a model.

namespace pmsc::pm {

enum class Constraint : std::uint8_t {
  consistent,    ///< Every source exists: it is in its node's domain, under guards that hold.
  well_founded,  ///< Every source comes earlier in the program's order.
  inverse,       ///< Sources and destinations are the same relation.
};

/// A place where a constraint is broken, or where it could be neither proved nor refuted.
struct Objection {
  Constraint constraint = Constraint::consistent;
  bool decided = true;  ///< `message` has a counterexample.
  core::Position position;
  std::string message;
};

struct Verdict {
  std::size_t edges = 0;  ///< How many were examined.
  std::vector<Objection> objections;
};

/// Of a completed graph. Without `uses`, there is no `inverse` to prove.
Verdict verify(Graph& graph, const UseGraph* uses);

/// Throws an `invalid` `core::Error` if a counterexample shows that the S-graph is inconsistent
/// or not well-founded. Call it before using a graph that was read from a file.
void require_sound(Graph& graph);

}  // namespace pmsc::pm
