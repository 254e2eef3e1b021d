#pragma once

#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "pm/graph.hpp"
#include "supercompiler/equality.hpp"

namespace pmsc::supercompiler {

/// Renames predicate instances so that equal ones are the same test.
///
/// The *key* of an instance is a test whose "node" stands for a formula and the sources of its
/// operands, and whose arguments are theirs. So `c(j) > 0` at (i, j) has a key with the one
/// argument j, in every statement. Keys are for reasoning only, and no answer has one.
class Keys {
 public:
  Keys(pm::Graph& graph, Equality& equality) : graph_(&graph), equality_(&equality) {}

  /// Starts on a problem about these predicates. One that can equal no other instance of them keeps
  /// its own arguments, which spares the cases that its operands' sources have.
  void restrict_to(std::span<const pm::NodeId> predicates);

  /// A Boolean tree of those predicates, as one of their keys.
  pm::Tree of(pm::Tree boolean, pm::Context context);

  /// Predicates of different shapes are never equal.
  int shape(pm::NodeId predicate);

  /// May the key stand for more than one instance?
  static bool is_shared(const pm::Test* key) { return key->node >= first_shared; }

 private:
  /// The key of an instance that equals no other is that instance. The rest are numbered from here.
  static constexpr int first_shared = 1 << 30;

  struct General {
    pm::Tree leaves = nullptr;  ///< Its leaves are terms: a key's node and arguments.
    bool holds = true;
    bool repeats = false;  ///< Two of the node's instances may have one key.
    std::vector<int> nodes;
  };
  const General& general(pm::NodeId predicate);
  Fact fact(pm::NodeId predicate);
  pm::Tree combine(const Meaning& meaning, std::vector<pm::Tree>& chosen, pm::Context context);

  pm::Graph* graph_;
  Equality* equality_;
  std::map<std::vector<int>, int> nodes_;
  std::unordered_map<pm::NodeId, General> general_;
  std::unordered_map<pm::NodeId, const General*> shared_;
};

}  // namespace pmsc::supercompiler
