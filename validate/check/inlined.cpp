#include "validate/check/inlined.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/values/layout.hpp"
#include "validate/check/replay.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {

core::Data data_for_inlined(core::Data data, const core::Routine& original,
                            const core::Routine& inlined) {
  const auto at_start = [](const core::Variable& variable, const core::Array& shape) {
    const auto& known = variable.initial.empty() ? variable.at_start : variable.initial;
    std::vector<core::Value> values(core::count_cells(shape.extent),
                                    core::zero_value(variable.type));
    for (std::size_t offset = 0; offset < std::min(known.size(), values.size()); ++offset) {
      values[offset] = known[offset].value_or(values[offset]);
    }
    return values;
  };
  const std::size_t own = original.variables.size();
  core::Data added = core::lay_out(std::span(inlined.variables).subspan(own), {{}, at_start});
  data.variables.resize(own);
  std::ranges::move(added.variables, std::back_inserter(data.variables));
  return data;
}

std::optional<Mismatch> compare_with_original(const core::Routine& original,
                                              const core::Routine& inlined, core::Data data,
                                              Compared& runs) {
  data.variables.resize(original.variables.size());
  data.stand_ins = true;
  // They are of the inlined routine, whose calls have other numbers.
  const core::Footprints* footprints = std::exchange(data.footprints, nullptr);
  const Trace expected = record(original, data, tuning::steps_of_a_given_run);
  data.footprints = footprints;
  if (!expected.conduct.stood_in_for.empty()) {
    ++runs.skipped["a callee cannot be run"];
    return {};
  }
  if (expected.fault && !expected.conduct.stopped) {
    ++runs.skipped["the original does not get to its end"];
    return {};
  }
  data = data_for_inlined(std::move(data), original, inlined);
  const Trace found = record(inlined, data, step_limit);
  ++runs.count;
  Mismatch mismatch{"inline",
                    "the routine",
                    core::diagnose(core::Fault::invalid, original.position, {}),
                    expected.conduct.stopped ? "a STOP" : "its outputs",
                    found.conduct.stopped ? "a STOP" : "no STOP",
                    replay_text(data, inlined.variables)};
  if (expected.conduct.stopped != found.conduct.stopped && !found.fault) return mismatch;
  // After a STOP in a callee the original has no outputs.
  if (expected.fault && found.conduct.stopped) return {};
  if (found.fault) {
    mismatch.place = *found.fault;
    mismatch.found = "the error: " + found.fault->message;
    return mismatch;
  }
  const auto differs = difference(expected.outputs, found.outputs, original);
  if (!differs) return {};
  mismatch.subject = differs->subject;
  mismatch.expected = differs->expected;
  mismatch.found = differs->found;
  return mismatch;
}

}  // namespace pmsc::validate
