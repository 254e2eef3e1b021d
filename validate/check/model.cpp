#include "validate/check/model.hpp"

#include <stdexcept>

#include "pm/model.hpp"
#include "sre/question.hpp"

namespace pmsc::validate {
namespace {

supercompiler::Request request_for(Form form) {
  if (form == Form::tree) return {.form = supercompiler::Form::tree, .depth = 2};
  if (form == Form::folded) return {.form = supercompiler::Form::folded};
  return {.form = supercompiler::Form::closed, .through_copies = form == Form::copies};
}

}  // namespace

Model::Model(const core::Routine& routine, const pm::Options& options)
    : routine_(routine),
      survey_(validate::survey(routine)),
      program_(pm::build_model(routine, options)) {
  complete(graph());
  ports_ = reads_of(graph());
  for (const pm::NodeId id : graph().order) {
    const auto& node = node_of(graph(), id);
    if (node.kind == pm::NodeKind::output) outputs_[node.variable] = id;
  }
}

void Model::require_assumptions(const core::Data& data) const {
  const auto parameters = parameter_values(program_->graph, data);
  if (!is_none(descend(program_->graph.domains.front().condition, {.parameters = parameters})))
    return;
  throw core::Error(core::Fault::invalid, routine_.position, "the data do not satisfy --assume",
                    "Give sizes that do, with --set or --data.");
}

supercompiler::Answer& Model::answer(Form form, pm::PortId port) {
  const std::tuple key{form, port.node, port.port};
  if (const auto known = answers_.find(key); known != answers_.end()) return known->second;
  if (!supercompiler_) supercompiler_.emplace(graph());
  auto made = supercompiler_->answer(sre::general_question(graph(), port), request_for(form));
  return answers_.emplace(key, std::move(made)).first->second;
}

bool Model::has_uses() { return uses_ || (is_static(graph()) && !inversion_refusal(graph())); }

pm::UseGraph& Model::uses() {
  if (!uses_) uses_ = invert(graph());
  return *uses_;
}

Producer Model::source(Form form, pm::PortId port, const pm::Valuation& valuation,
                       sre::Evaluator& evaluator) {
  if (form == Form::sre) return producer(evaluator.source(port, valuation.indices));
  const pm::Instance found = evaluate(answer(form, port), valuation);
  const bool cut = form == Form::tree && found.node != pm::no_node &&
                   node_of(graph(), found.node).kind == pm::NodeKind::blender;
  return producer(cut ? evaluator.source({found.node, 0}, pm::view(found.at)) : found);
}

Producer Model::producer(const pm::Instance& instance) const {
  if (instance.node == pm::no_node) return {};
  const auto& node = node_of(program_->graph, instance.node);
  switch (node.kind) {
    case pm::NodeKind::write:
      return {SourceKind::write, node.number, instance.at};
    case pm::NodeKind::input:
      return {SourceKind::input, node.variable, instance.at};
    case pm::NodeKind::undefined:
      return {SourceKind::undefined, node.variable, instance.at};
    default:
      throw std::logic_error(name_of(program_->graph, instance.node) + " is given as a source");
  }
}

}  // namespace pmsc::validate
