#pragma once

#include <cstdint>
#include <memory>

#include "pm/use/use_graph.hpp"
#include "pm/verify.hpp"
#include "query/subject.hpp"

namespace pmsc::query {

/// The U-graph of `graph`, which is the subject's: the stored one if there is one, else a new one.
std::shared_ptr<const pm::UseGraph> use_graph_of(const Subject& subject, pm::Graph& graph);

/// The subject's graph. Unlike `Subject::model`, it does not refuse a stored one that is unsound.
std::shared_ptr<pm::Graph> graph_as_it_is(const Subject& subject, const pm::Options& options);

enum class Outcome : std::uint8_t { proved, undecided, violated };

/// The worst over all constraints.
Outcome outcome_of(const pm::Verdict& verdict);

struct Proof {
  std::shared_ptr<pm::Graph> graph;
  pm::Verdict verdict;
  bool inverted = false;  ///< There was a U-graph to examine.
};

/// What `pmsc verify` finds. A model file is judged as it is stored.
Proof prove(const Subject& subject, const pm::Options& options);

}  // namespace pmsc::query
