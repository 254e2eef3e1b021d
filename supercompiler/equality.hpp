#pragma once

#include <deque>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "pm/graph.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::supercompiler {

/// What an instance of a predicate or run-time integer computes, with no trace of which instance
/// it is: a formula with holes, and the source or affine value that fills each. So `c(j) > 0` at
/// (i, j) is `0 < _` of `c_in{j}`, for every i and in every statement. Interned.
struct Meaning {
  int shape = 0;           ///< The same for formulas that are alike.
  bool symmetric = false;  ///< The two halves of `operands` may change places.
  std::vector<pm::Tree> operands;
  int id = 0;  ///< In order of creation.
};

/// A meaning and its truth value.
struct Fact {
  const Meaning* meaning = nullptr;
  bool holds = true;
  bool operator==(const Fact&) const = default;
};

/// Proves predicate instances equal: their formulas are alike, their affine operands are equal, and
/// their other operands have the same sources. `a > b` is `b < a`, `/=` negates `==`, and between
/// integers `<=` negates `>`. What a call does is equal only to itself.
class Equality {
 public:
  explicit Equality(pm::Graph& graph) : graph_(&graph) {}

  /// Wherever both instances run and `context` holds: true if the two predicate tests always
  /// agree, false if they always differ, and nothing if neither is proved. Neither is a join.
  std::optional<bool> compare(const pm::Test* a, const pm::Test* b, pm::Context context);

  /// What a predicate literal states.
  Fact fact_of(pm::Literal literal);

  /// What it states that `formula` is true, where that is any part of the node's own formula.
  Fact fact_of(const pm::Formula& formula, pm::NodeId node, std::span<const pm::Linear> at);
  bool equal(const Meaning* a, const Meaning* b, pm::Context context);
  const Meaning* substitute(const Meaning* meaning, const pm::Substitution& substitution);

 private:
  Fact fact_at(pm::NodeId node, std::span<const pm::Linear> at);
  Fact general_fact(const pm::Formula& formula, pm::NodeId node);
  const Meaning* intern(Meaning meaning);
  const Meaning* with_integers_of(const Meaning* model, const Meaning* meaning,
                                  pm::Context context);

  pm::Graph* graph_;
  std::map<std::string, int> shapes_;
  std::deque<Meaning> meanings_;
  std::map<std::vector<int>, const Meaning*> interned_;
  std::unordered_map<const pm::Formula*, Fact> of_formula_;
  std::unordered_map<const pm::Test*, Fact> of_test_;
  int levels_ = 0;  ///< How deep `with_integers_of` is in itself.
};

/// Do two trees give the same leaf throughout the context? Predicates count as independent, and
/// for big trees that differ as written the answer may be a false "no".
bool same_tree(pm::Forest& forest, pm::Tree a, pm::Tree b, pm::Context context);

}  // namespace pmsc::supercompiler
