#pragma once

#include <memory>

#include "pm/use/use_graph.hpp"
#include "query/subject.hpp"

namespace pmsc::report {

/// The U-graph of `graph`, which is the subject's: the stored one if there is one, else a new one.
std::shared_ptr<const pm::UseGraph> use_graph_of(const query::Subject& subject, pm::Graph& graph);

/// The subject's graph. Unlike `Subject::model`, it does not refuse a stored one that is unsound.
std::shared_ptr<pm::Graph> graph_as_it_is(const query::Subject& subject,
                                          const pm::Options& options);

}  // namespace pmsc::report
