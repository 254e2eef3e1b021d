#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "pm/use/routes.hpp"
#include "query/iteration.hpp"
#include "query/reach.hpp"
#include "sre/dataflow/engine.hpp"

namespace pmsc::query {

/// Some readers of a value: the `route`'s port and instance, wherever `condition` holds. If that is
/// a blender's, they are all the readers of the blender.
struct ReaderCase {
  pm::Route route;  ///< Its own conditions are empty.
  pm::Tree condition = nullptr;
};

/// Who sees the value of a write. Filters have become conditions, and so have all blenders but
/// those that recur or have many readers.
struct Readers {
  Iteration instance;
  pm::Context context = nullptr;  ///< Where that instance may run; null if it never does.
  Reach reach;
  std::vector<ReaderCase> cases;
  std::vector<std::pair<pm::NodeId, std::vector<ReaderCase>>> blenders;
};

/// The writes that a query names: `S2`, `S2(i,1)`, or a variable; with no query, all. Throws
/// `NoMatch` if there is none.
std::vector<Iteration> writes_named(pm::Graph& graph, const Query* query);

Readers readers_of(const pm::UseGraph& uses, Iteration instance);

/// The same in one run.
struct RunReaders {
  Iteration instance;
  bool runs = true;                 ///< False if the query is one instance, and that does not run.
  std::vector<sre::UsePair> pairs;  ///< By source, then in the program's order.
};

/// `pairs` are those of a dataflow run on that data. An index that is no number matches any value.
/// Nothing if, with these sizes, the query does not mean the instance.
std::optional<RunReaders> readers_in_run(pm::Graph& graph, const core::Data& data,
                                         const std::vector<sre::UsePair>& pairs,
                                         Iteration instance);

}  // namespace pmsc::query
