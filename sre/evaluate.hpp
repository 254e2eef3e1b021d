#pragma once

#include <memory>
#include <optional>
#include <span>

#include "core/values/data.hpp"
#include "pm/graph.hpp"

namespace pmsc::sre {

/// The value of a formula, given the values at its node's ports. None if the oracle answered "not
/// yet". Safe to call from several threads.
std::optional<core::Value> compute(const pm::Formula& formula, std::span<const core::Value> ports,
                                   const pm::Valuation& valuation, const core::Data& data);

/// Runs the S-graph as a system of recurrence equations: on demand, each instance at most once,
/// and with its own stack. It does not check that an instance asked for is in its node's domain.
/// Its functions throw `core::Error` for a fault of the run, or past the limit on its size.
class Evaluator {
 public:
  /// Both must outlive the evaluator.
  Evaluator(pm::Graph& graph, const core::Data& data);
  ~Evaluator();
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;

  core::Value value(pm::NodeId node, pm::PointView at);

  /// The write, input or undefined cell whose value a port sees; blenders are passed through.
  pm::Instance source(pm::PortId port, pm::PointView at);

  /// Does this instance run? Unlike the domain alone, this is exact for every kind of loop.
  bool runs(pm::NodeId node, pm::PointView at);

  core::Outputs outputs();

  /// For evaluating any tree in this run. Its oracle always answers.
  [[nodiscard]] pm::Valuation valuation(pm::PointView indices) const;

 private:
  class Machine;
  std::unique_ptr<Machine> machine_;
};

}  // namespace pmsc::sre
