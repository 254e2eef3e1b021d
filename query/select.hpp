#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "query/subject.hpp"
#include "query/syntax.hpp"
#include "sre/question.hpp"

namespace pmsc::query {

/// The reads that a query means, and the model that has them.
struct Selection {
  std::shared_ptr<pm::Graph> graph;
  struct Read {
    sre::Question question;
    std::vector<std::string> remarks;  ///< On how the query was taken.
  };
  std::vector<Read> reads;
  /// Set if the one question is about a cell at some place, and not about a read of the program.
  std::optional<Query> probe;
};

/// With no query, every read. Throws `NoMatch`, with the nearest reads, if it means nothing here.
Selection select_reads(const Subject& subject, const pm::Options& options,
                       const std::optional<Query>& query);

}  // namespace pmsc::query
