#pragma once

#include <cstddef>
#include <span>
#include <unordered_map>
#include <vector>

#include "pm/tidy/constraints.hpp"
#include "supercompiler/system.hpp"

// What the passes of minimisation ask about a system.

namespace pmsc::supercompiler {

inline bool is_call(pm::Tree tree) { return tree->kind == pm::VertexKind::call; }
inline std::size_t callee(pm::Tree call) { return static_cast<std::size_t>(call->target); }
pm::Tree call_of(pm::Forest& forest, std::size_t function, pm::Linears args);

/// A caller's variables in terms of the callee's, for those that an argument determines. These are
/// added to `solved`.
pm::Substitution inverse_of(pm::Forest& forest, const pm::Linears& args, pm::VariableSet& solved);

/// May the call stand in place of the vertex? Its arguments are evaluated first, so each run-time
/// integer in them must be one that the vertex's test asks for anyway.
bool may_be_called_at(pm::Tree call, pm::Tree vertex);

/// May `tree` at `args` put a question to the run that `other` does not? Substitution drops a test
/// whose sides become the same, so equal results do not show that a call can stand for `other`.
bool asks_more(pm::Forest& forest, pm::Tree tree, const pm::Substitution& args, pm::Tree other,
               pm::Context context);

struct CallGraph {
  /// The question and the functions that it reaches, each before those first reached through it.
  std::vector<std::size_t> reached;
  std::vector<std::vector<pm::Tree>> calls;  ///< By definition: the distinct calls in its tree.
};

CallGraph call_graph(const System& system);

/// What is known at a vertex on every path to it, and the first definition that has it.
struct Arrival {
  pm::Context context = nullptr;
  std::size_t owner = 0;
};

/// For each vertex of these definitions that can be reached.
std::unordered_map<pm::Tree, Arrival> arrivals_in(pm::Forest& forest, const System& system,
                                                  std::span<const std::size_t> definitions);

/// The distinct vertices of these definitions, each after its subtrees.
std::vector<pm::Tree> vertices_upwards(const System& system,
                                       std::span<const std::size_t> definitions);

}  // namespace pmsc::supercompiler
