#include "validate/direct/interpreter.hpp"

#include <fmt/format.h>

#include "core/budget.hpp"
#include "validate/direct/activation.hpp"
#include "validate/direct/survey.hpp"

namespace pmsc::validate {
namespace {

class Recorder : public Observer {
 public:
  explicit Recorder(Trace& trace) : trace_(trace) {}

  void step() override { finished_ = trace_.readings.size(); }
  void read(const Reading& reading, CellRef /*place*/) override {
    if (reading.read != 0) trace_.readings.push_back(reading);
  }
  void decide(const Decision& decision) override { trace_.decisions.push_back(decision); }

  void drop_unfinished_statement() { trace_.readings.resize(finished_); }

 private:
  Trace& trace_;
  std::size_t finished_ = 0;
};

bool needs_record(const core::Data& data) {
  return data.arithmetic == core::Arithmetic::real || data.footprints != nullptr;
}

core::Outputs outputs_of_run(Execution& execution) {
  Activation(execution, execution.root).run();
  return execution.memory.outputs();
}

}  // namespace

Breach::Breach(const std::string& callee, core::Position where, const std::string& did,
               const std::string& summary)
    : std::logic_error(fmt::format("the call of '{}' on line {} {}, but by its summary it {}",
                                   callee, where.line, did, summary)),
      callee(callee),
      place(core::diagnose(core::Fault::invalid, where, {})),
      did(did),
      summary(summary) {}

core::Outputs run_direct(const core::Routine& routine, const core::Data& data) {
  Execution execution{data, {routine}};
  return outputs_of_run(execution);
}

core::Outputs observe(const core::Routine& routine, const core::Data& data, Observer& observer,
                      Vectors& vectors) {
  Execution execution{data, {routine}, &observer, &vectors};
  return outputs_of_run(execution);
}

core::Data with_calls(const core::Routine& routine, core::Data data) {
  if (!needs_record(data) || !survey(routine).needs_callees) return data;
  const auto calls = std::make_shared<core::CallRecord>();
  Execution execution{.data = data, .root = {routine}, .record = calls};
  try {
    Activation(execution, execution.root).run();
  } catch (const core::Error& error) {
    core::check_budget_now();
    calls->fault = error.diagnostic();
  }
  data.calls = calls;
  return data;
}

Trace record(const core::Routine& routine, const core::Data& data, std::uint64_t steps,
             Ending ending) {
  Trace trace;
  Recorder recorder(trace);
  Execution execution{data, {routine}, &recorder, &trace.vectors, steps};
  if (ending == Ending::kept && needs_record(data)) {
    trace.calls = execution.record = std::make_shared<core::CallRecord>();
  }
  try {
    Activation(execution, execution.root).run();
    if (ending == Ending::kept) {
      trace.finals = execution.memory.finals();
      trace.outputs = execution.memory.outputs();
    }
  } catch (const core::Error& error) {
    core::check_budget_now();  // Being out of time or memory is no fault of this run.
    trace.fault = error.diagnostic();
  } catch (const Breach& breach) {
    trace.breach = breach;
    trace.fault = breach.place;
    trace.fault->message = breach.what();
  }
  if (trace.fault) recorder.drop_unfinished_statement();
  trace.steps = execution.steps;
  trace.conduct = std::move(execution.conduct);
  return trace;
}

}  // namespace pmsc::validate
