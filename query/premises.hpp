#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::query {

struct Reply;

/// What an answer rests on, besides the routine's own statements.
struct Premises {
  /// What these write is known only by whole arguments. Each has the reason, if its source is
  /// known.
  std::set<std::pair<std::string, std::string>> callees;
  pm::FunctionNames pure;  ///< These are taken to be pure, though their bodies were not seen.
  /// TARGETs that Fortran lets overlap, and that are taken not to. The one read comes first.
  std::vector<std::string> separate;
};

/// Finds the premises of the answers about one graph.
class PremiseFinder {
 public:
  explicit PremiseFinder(const pm::Graph& graph);

  /// The reply must have its `reach`.
  [[nodiscard]] Premises of(const Reply& reply) const;

 private:
  void add_doubts(const pm::Node& node, const pm::Port& read, pm::FunctionNames& pure) const;
  void add_doubts_of_copies(pm::VariableId variable, pm::FunctionNames& pure) const;

  const pm::Graph* graph_;
  /// The functions that are given each variable anywhere. A model file of version 1 has no
  /// `Graph::purity`, so this is all that is known of it.
  std::map<pm::VariableId, pm::FunctionNames> takers_;
};

}  // namespace pmsc::query
