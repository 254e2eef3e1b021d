#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "api/state.hpp"
#include "query/run.hpp"
#include "report/format/formats.hpp"
#include "report/sheet/answer_sheet.hpp"

namespace pmsc {
namespace {

sre::Evaluator& run_on(Answer::State& answer, const std::string& data) {
  if (answer.evaluator && answer.data_text == data) return *answer.evaluator;
  pm::Graph& graph = *answer.reply.graph;
  answer.evaluator.reset();
  answer.data = core::data_from_json("<data>", data, graph.variables, graph.settings);
  if (!query::meets_assumptions(graph, answer.data)) {
    throw core::Error(core::Fault::invalid, {}, "the data does not meet what is assumed");
  }
  answer.data = query::with_calls(answer.routine->subject, std::move(answer.data));
  answer.data_text = data;
  return answer.evaluator.emplace(graph, answer.data);
}

Source source_at(const pm::Graph& graph, const pm::Instance& instance) {
  if (instance.node == pm::no_node) return {};
  const pm::Node& node = pm::node_of(graph, instance.node);
  std::vector<std::int64_t> at(instance.at.begin(), instance.at.end());
  switch (node.kind) {
    case pm::NodeKind::undefined:
      return {.kind = Vertex::Kind::undefined};
    case pm::NodeKind::input:
      return {Vertex::Kind::input, pm::variable_of(graph, node.variable).name, 0, std::move(at)};
    case pm::NodeKind::write:
      return {Vertex::Kind::write, pm::name_of(graph, instance.node), node.text.position.line,
              std::move(at)};
    default:
      return {Vertex::Kind::cut, pm::name_of(graph, instance.node), 0, std::move(at)};
  }
}

Source evaluate_answer(const query::Reply& reply, sre::Evaluator& run,
                       const std::vector<std::int64_t>& at) {
  const supercompiler::Answer& answer = reply.answer;
  const pm::Valuation valuation = run.valuation(at);
  const pm::Point instance = pm::evaluate(answer.question.at, valuation).value();
  if (!run.runs(answer.question.port.node, pm::view(instance))) return {};
  Source source = source_at(*reply.graph, supercompiler::evaluate(answer, valuation));
  // A copy that a tree has not followed is a write in the model, but not yet the answer.
  if (!answer.cuts.empty() &&
      std::ranges::count(answer.cuts, pm::descend(answer.tree, valuation)) > 0) {
    source.kind = Vertex::Kind::cut;
  }
  return source;
}

}  // namespace

Answer::Answer(std::shared_ptr<State> state) : state_(std::move(state)) {}

Read Answer::read() const {
  return api::with_routine(*state_->routine, [&] {
    const query::Reply& reply = state_->reply;
    const pm::Port& port = query::read_of(reply);
    return Read{
        reply.probe ? report::plain(report::subject_of(reply)) : fmt::format("R{}", port.read),
        report::read_text(reply), api::location_of(port.text.position), reply.answer.question.vars};
  });
}

SourceGraph Answer::graph() const {
  return api::with_routine(*state_->routine, [&] {
    const query::Reply& reply = state_->reply;
    const bool closed = reply.answer.form == supercompiler::Form::closed;
    return api::source_graph(closed ? query::in_form(reply, supercompiler::Form::folded) : reply);
  });
}

Source Answer::evaluate(const std::string& data, const std::vector<std::int64_t>& at) const {
  return api::with_routine(*state_->routine, [&] {
    const auto& variables = state_->reply.answer.question.vars;
    if (at.size() != variables.size()) {
      throw core::Error(core::Fault::invalid, {},
                        fmt::format("expected a value for each of ({}), but got {}",
                                    fmt::join(variables, ", "), at.size()));
    }
    try {
      return evaluate_answer(state_->reply, run_on(*state_, data), at);
    } catch (...) {
      state_->evaluator.reset();  // It may have stopped halfway through an instance.
      throw;
    }
  });
}

std::string Answer::print(Format format) const {
  constexpr std::array inner_formats{report::Format::text,     report::Format::json,
                                     report::Format::markdown, report::Format::latex,
                                     report::Format::dot,      report::Format::isl};
  return api::with_routine(*state_->routine, [&] {
    const report::Format inner = inner_formats.at(static_cast<std::size_t>(format));
    std::array reply{state_->reply};
    if (format == Format::isl) {
      reply[0] = query::in_form(reply[0], supercompiler::Form::closed);
      query::add_relation(reply[0]);
    }
    const report::Frame frame = report::frame_of(inner, "source");
    return frame.open + report::show(reply, inner) + frame.close;
  });
}

}  // namespace pmsc
