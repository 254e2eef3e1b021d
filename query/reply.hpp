#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "query/premises.hpp"
#include "query/reach.hpp"
#include "query/sample.hpp"
#include "query/subject.hpp"
#include "query/syntax.hpp"
#include "supercompiler/answer.hpp"
#include "supercompiler/relation/relation.hpp"

namespace pmsc::query {

/// All that `pmsc source` takes, besides the routine.
struct Inquiry {
  std::optional<Query> query;  ///< None for every read.
  pm::Options options;
  supercompiler::Request request;
  /// If set, one instance is answered with its source in this run, and anything else for the
  /// parameters of this run.
  std::optional<Sample> sample;
};

/// An answer, and what is needed to show it.
struct Reply {
  std::shared_ptr<pm::Graph> graph;
  supercompiler::Answer answer;
  std::optional<Query> probe;  ///< Set if it is about a cell at a place, not a read of the program.
  /// The tree is one leaf: the source in one run, or ⊥ if the instance does not run there.
  bool from_run = false;
  bool through_copies = false;
  std::vector<std::string> remarks;
  Reach reach;
  Premises premises;
  std::optional<supercompiler::Relation> relation;  ///< Only after `add_relation`.
};

/// A reply for each read that the query means. Throws `NoMatch` if it means nothing here.
std::vector<Reply> ask(const Subject& subject, const Inquiry& inquiry);

/// The first step of `ask`: a reply with only its question, for each read that the query means.
/// They share one graph. Throws `NoMatch`, with the nearest reads, if it means nothing here.
std::vector<Reply> select_reads(const Subject& subject, const pm::Options& options,
                                const std::optional<Query>& query);

/// Its last step, once they are answered: finds their `reach` and `premises`.
void add_circumstances(std::vector<Reply>& replies, const PremiseFinder& premises);

/// The same question, answered in another form.
Reply in_form(Reply reply, supercompiler::Form form);

/// Finds all the pairs of an instance and a source that can happen. The form must be `closed`.
void add_relation(Reply& reply);

/// The node that the question is about, and its port.
inline const pm::Node& reader_of(const Reply& reply) {
  return pm::node_of(*reply.graph, reply.answer.question.port.node);
}
inline const pm::Port& read_of(const Reply& reply) {
  return reader_of(reply).ports[static_cast<std::size_t>(reply.answer.question.port.port)];
}

/// The writes, inputs, undefined cells and cuts that the answer can end in, in the program's order.
std::vector<pm::NodeId> sources_of(const Reply& reply);

}  // namespace pmsc::query
