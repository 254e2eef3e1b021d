#pragma once

#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include "pm/program.hpp"
#include "pm/use/use_graph.hpp"
#include "sre/evaluate.hpp"
#include "supercompiler/answer.hpp"
#include "validate/check/form.hpp"
#include "validate/direct/notation.hpp"

namespace pmsc::validate {

/// The model of a routine in all its forms, each made when it is first asked for.
class Model {
 public:
  /// Throws `core::Error` if the routine is refused. `routine` must outlive the model.
  Model(const core::Routine& routine, const pm::Options& options);

  [[nodiscard]] const core::Routine& routine() const { return routine_; }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  [[nodiscard]] pm::Program& program() { return *program_; }
  [[nodiscard]] pm::Graph& graph() { return program_->graph; }

  [[nodiscard]] pm::PortId port_of(int read) const { return ports_.at(read - 1); }
  /// The port at which the cells of an output variable are read on return.
  [[nodiscard]] pm::PortId output_port(core::VariableId variable) const {
    return {outputs_.at(variable), 0};
  }

  /// Throws `core::Error` if the data contradict `--assume`.
  void require_assumptions(const core::Data& data) const;

  /// `form` is one that the supercompiler gives: from `tree` to `copies`.
  supercompiler::Answer& answer(Form form, pm::PortId port);

  /// Is there a U-graph that the dataflow engine can run?
  bool has_uses();
  /// Throws `core::Error` if there is no U-graph.
  pm::UseGraph& uses();

  /// The source that a form gives for one instance of a port. The valuation's indices are that
  /// instance. `form` is not `uses`.
  Producer source(Form form, pm::PortId port, const pm::Valuation& valuation,
                  sre::Evaluator& evaluator);

  /// In the terms of the direct interpreter.
  [[nodiscard]] Producer producer(const pm::Instance& instance) const;

 private:
  const core::Routine& routine_;
  Survey survey_;
  std::unique_ptr<pm::Program> program_;
  std::vector<pm::PortId> ports_;
  std::map<core::VariableId, pm::NodeId> outputs_;
  std::optional<supercompiler::Supercompiler> supercompiler_;
  std::map<std::tuple<Form, pm::NodeId, int>, supercompiler::Answer> answers_;
  std::optional<pm::UseGraph> uses_;
};

}  // namespace pmsc::validate
