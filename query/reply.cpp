#include "query/reply.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "query/mapped.hpp"
#include "query/run.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::query {
namespace {

/// Fixes every structure parameter to its value in the sample.
pm::Options options_for_run(const Subject& subject, pm::Options options, const Sample& sample) {
  const auto variables = subject.variables();
  const core::Data data = data_of(sample, variables);
  for (std::size_t id = 0; id < variables.size(); ++id) {
    if (!variables[id].parameter) continue;
    options.settings[variables[id].name] = std::get<std::int64_t>(data.variables[id].values.at(0));
  }
  return options;
}

/// Does the question name one instance, once the parameters are known?
bool is_concrete(pm::Graph& graph, const sre::Question& question) {
  for (const pm::Linear& index : graph.forest.indices(static_cast<int>(question.vars.size()))) {
    const auto has_it = [&](const pm::Linear& at) { return pm::mentions(at, index.as_var()); };
    if (std::ranges::any_of(question.at, has_it)) return false;
  }
  return true;
}

/// The source of a concrete question in one run, as a leaf; ⊥ if its instance does not run there.
pm::Tree source_in_run(const Reply& reply, sre::Evaluator& run,
                       supercompiler::Supercompiler& compiler) {
  const sre::Question& question = reply.answer.question;
  const pm::Point unused(question.vars.size());
  const pm::Valuation valuation = run.valuation(pm::view(unused));
  const pm::Point at = pm::evaluate(question.at, valuation).value();
  if (!run.runs(question.port.node, pm::view(at))) return reply.graph->forest.none();
  const supercompiler::Request copies{.form = supercompiler::Form::folded, .through_copies = true};
  const pm::Instance source =
      reply.through_copies ? supercompiler::evaluate(compiler.answer(question, copies), valuation)
                           : run.source(question.port, pm::view(at));
  return reply.graph->forest.node(source.node, pm::Linears(source.at.begin(), source.at.end()));
}

}  // namespace

void add_circumstances(std::vector<Reply>& replies, const PremiseFinder& premises) {
  for (Reply& reply : replies) {
    reply.reach = reach_of(*reply.graph, reply.answer.question);
    reply.premises = premises.of(reply);
  }
}

std::vector<Reply> ask(const Subject& subject, const Inquiry& inquiry) {
  std::optional<Sample> sample;
  if (inquiry.sample && !subject.is_refused()) {
    sample = assumed_sample(subject, inquiry.options, *inquiry.sample);
  }
  std::vector<Reply> replies = select_reads(
      subject, sample ? options_for_run(subject, inquiry.options, *sample) : inquiry.options,
      inquiry.query);
  if (replies.empty()) return replies;
  pm::Graph& graph = *replies.front().graph;
  supercompiler::Supercompiler compiler(graph);
  const PremiseFinder premises(graph);
  core::Data data;
  std::optional<sre::Evaluator> run;
  for (Reply& reply : replies) {
    reply.remarks.insert(reply.remarks.end(), subject.remarks().begin(), subject.remarks().end());
    reply.through_copies = inquiry.request.through_copies;
    reply.from_run = sample && is_concrete(graph, reply.answer.question);
    if (reply.from_run) {
      if (!run) {
        data = with_calls(subject, data_of(*sample, graph.variables));
        run.emplace(graph, data);
      }
      reply.answer.form = inquiry.request.form;
      reply.answer.tree = source_in_run(reply, *run, compiler);
      continue;
    }
    reply.answer = compiler.answer(reply.answer.question, inquiry.request);
    if (!supercompiler::is_complete(reply.answer)) pm::complete(graph);
    if (sample) {
      reply.remarks.emplace_back(
          "Only the sizes of the data were used. For a source in that run, give every index.");
    }
  }
  add_circumstances(replies, premises);
  return replies;
}

Reply in_form(Reply reply, supercompiler::Form form) {
  if (reply.answer.form == form) return reply;
  reply.answer =
      supercompiler::Supercompiler(*reply.graph)
          .answer(reply.answer.question, {.form = form, .through_copies = reply.through_copies});
  reply.premises = PremiseFinder(*reply.graph).of(reply);
  return reply;
}

void add_relation(Reply& reply) {
  reply.relation = supercompiler::possible_sources(*reply.graph, reply.answer);
}

std::vector<pm::NodeId> sources_of(const Reply& reply) {
  std::set<std::pair<int, pm::NodeId>> ranked;
  const auto add = [&](pm::NodeId node) {
    ranked.emplace(pm::node_of(*reply.graph, node).rank, node);
  };
  const auto add_leaves = [&](pm::Tree tree) {
    for (const pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->kind == pm::VertexKind::node) add(vertex->target);
    }
  };
  add_leaves(reply.answer.tree);
  for (const auto& function : reply.answer.functions) add_leaves(function.tree);
  for (const auto& search : reply.answer.searches) {
    for (const auto& candidate : search.candidates) add(candidate.write);
    add_leaves(search.otherwise);
  }
  return mapped(ranked, [](const auto& entry) { return entry.second; });
}

}  // namespace pmsc::query
