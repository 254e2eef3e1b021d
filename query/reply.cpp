#include "query/reply.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "query/run.hpp"
#include "query/select.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::query {
namespace {

using supercompiler::Answer;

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

/// Answers questions about single instances in one run.
class RunOracle {
 public:
  RunOracle(pm::Graph& graph, core::Data data)
      : graph_(&graph), data_(std::move(data)), evaluator_(graph, data_) {}

  Answer answer(const sre::Question& question, const supercompiler::Request& request,
                supercompiler::Supercompiler& compiler) {
    const pm::Point unused(question.vars.size());
    const pm::Valuation valuation = evaluator_.valuation(pm::view(unused));
    const pm::Point at = pm::evaluate(question.at, valuation).value();
    Answer result{.question = question, .form = request.form, .tree = graph_->forest.none()};
    if (!evaluator_.runs(question.port.node, pm::view(at))) return result;
    const pm::Instance source =
        request.through_copies ? supercompiler::evaluate(
                                     compiler.answer(question, {.form = supercompiler::Form::folded,
                                                                .through_copies = true}),
                                     valuation)
                               : evaluator_.source(question.port, pm::view(at));
    result.tree = graph_->forest.node(source.node, pm::Linears(source.at.begin(), source.at.end()));
    return result;
  }

 private:
  pm::Graph* graph_;
  core::Data data_;
  sre::Evaluator evaluator_;
};

void add_circumstances(std::vector<Reply>& replies, const PremiseFinder& premises) {
  for (Reply& reply : replies) {
    reply.reach = reach_of(*reply.graph, reply.answer.question);
    reply.premises = premises.of(reply);
  }
}

}  // namespace

std::vector<Reply> ask(const Subject& subject, const Inquiry& inquiry) {
  std::optional<Sample> sample;
  if (inquiry.sample && !subject.is_refused()) {
    sample = assumed_sample(subject, inquiry.options, *inquiry.sample);
  }
  const Selection selection = select_reads(
      subject, sample ? options_for_run(subject, inquiry.options, *sample) : inquiry.options,
      inquiry.query);
  pm::Graph& graph = *selection.graph;
  supercompiler::Supercompiler compiler(graph);
  std::optional<RunOracle> run;

  const PremiseFinder premises(graph);
  std::vector<Reply> replies;
  for (const auto& [question, remarks] : selection.reads) {
    Reply& reply = replies.emplace_back(Reply{.graph = selection.graph,
                                              .probe = selection.probe,
                                              .through_copies = inquiry.request.through_copies});
    reply.remarks = remarks;
    if (sample && is_concrete(graph, question)) {
      if (!run) run.emplace(graph, with_calls(subject, data_of(*sample, graph.variables)));
      reply.from_run = true;
      reply.answer = run->answer(question, inquiry.request, compiler);
      continue;
    }
    reply.answer = compiler.answer(question, inquiry.request);
    if (!supercompiler::is_complete(reply.answer)) pm::complete(graph);
    if (sample) {
      reply.remarks.emplace_back(
          "Only the sizes of the data were used. For a source in that run, give every index.");
    }
  }
  add_circumstances(replies, premises);
  return replies;
}

std::vector<std::vector<Reply>> ask_all(const std::shared_ptr<pm::Graph>& graph,
                                        const std::vector<supercompiler::Form>& forms) {
  supercompiler::Supercompiler compiler(*graph);
  const PremiseFinder premises(*graph);
  std::vector<std::vector<Reply>> lists(forms.size());
  for (const pm::PortId port : pm::reads_of(*graph)) {
    const sre::Question question = sre::general_question(*graph, port);
    for (std::size_t n = 0; n < forms.size(); ++n) {
      lists[n].push_back({graph, compiler.answer(question, {.form = forms[n]})});
    }
  }
  for (std::vector<Reply>& replies : lists) add_circumstances(replies, premises);
  return lists;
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
  std::vector<pm::NodeId> nodes;
  nodes.reserve(ranked.size());
  for (const auto& entry : ranked) nodes.push_back(entry.second);
  return nodes;
}

}  // namespace pmsc::query
