#include "validate/compile/compiled_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <utility>

#include "core/process.hpp"
#include "core/text/encoding.hpp"
#include "validate/check/replay.hpp"
#include "validate/compile/exchange.hpp"
#include "validate/direct/notation.hpp"

namespace pmsc::validate {
namespace {

core::Value without_negative_zero(const core::Value& value) {
  if (const auto* real = std::get_if<double>(&value)) return *real + 0.0;
  if (const auto* complex = std::get_if<std::complex<double>>(&value)) {
    return std::complex<double>(complex->real() + 0.0, complex->imag() + 0.0);
  }
  return value;
}

core::Outputs without_negative_zeros(core::Outputs outputs) {
  for (auto& output : outputs) {
    for (core::Value& value : output.second.values) value = without_negative_zero(value);
  }
  return outputs;
}

/// The outputs, and the other exchanged variables as they were given.
core::Outputs left_by_run(const core::Routine& routine, const core::Data& data,
                          const Trace& trace) {
  core::Outputs all = trace.outputs;
  for (const core::VariableId id : exchanged_variables(routine)) {
    const core::Variable& variable = routine.variables[id];
    if (!variable.output) all.emplace_back(variable.name, data.variables[id]);
  }
  return all;
}

std::optional<OutputDifference> difference_in_parts(const Unpacked& compiled,
                                                    const DrivenRun& run) {
  auto found = compiled.parts.begin();
  for (const core::VariableId id : exchanged_parts(*run.routine)) {
    const core::Variable& variable = run.routine->variables[id];
    const PartCells left = cells_left(*run.routine, run.data, run.trace, id);
    for (std::size_t i = 0; i < left.cells.size(); ++i) {
      if (identical(without_negative_zero((*found)[i]), without_negative_zero(left.values[i])))
        continue;
      return OutputDifference{instance_text(variable.name, left.cells[i]) + "@end",
                              "the value " + literal((*found)[i], variable.type),
                              literal(left.values[i], variable.type)};
    }
    ++found;
  }
  return std::nullopt;
}

std::optional<OutputDifference> difference_from(const std::filesystem::path& file,
                                                const DrivenRun& run) {
  const core::Routine& routine = *run.routine;
  const bool stopped = run.trace.conduct.stopped;
  std::optional<Unpacked> compiled;
  if (std::filesystem::exists(file))
    compiled = unpack(core::read_bytes(file), routine, run.data, run.trace);
  if (!compiled) return OutputDifference{"the run", "a crash or no end", "an end"};
  if (compiled->returned == stopped) {
    return compiled->returned ? OutputDifference{"the run", "a return", "a STOP"}
                              : OutputDifference{"the run", "a STOP", "a return"};
  }
  if (auto differing = difference_in_parts(*compiled, run)) return differing;
  std::erase_if(compiled->values, [&](const auto& entry) {
    const auto variable = std::ranges::find(routine.variables, entry.first, &core::Variable::name);
    return variable->storage == core::Storage::result && stopped;
  });
  return difference(without_negative_zeros(std::move(compiled->values)),
                    without_negative_zeros(left_by_run(routine, run.data, run.trace)), routine);
}

}  // namespace

std::string obstacle_to_comparing(const core::Routine& routine, const Trace& trace) {
  const Conduct& conduct = trace.conduct;
  if (trace.fault) return "its runs do not end within bounds";
  if (!conduct.stood_in_for.empty()) return "its runs need input, or a callee that pmsc cannot run";
  if (conduct.used_files) return "its runs use files";
  if (conduct.read_undefined) return "its runs use an undefined value";
  if (conduct.misfit_text) return "its data do not have the declared length of a text";
  if (conduct.left_to_compiler) return "its runs do arithmetic in which compilers may differ";
  for (const FinalCell& last : trace.finals) {
    const bool unset = last.seen.source.kind == SourceKind::undefined && !conduct.stopped;
    if (unset && !routine.variables[last.variable].part) {
      return "its runs leave the result undefined";
    }
  }
  const auto is_unset = [&](const core::Variable& variable) {
    const auto id = static_cast<core::VariableId>(&variable - routine.variables.data());
    const auto output =
        std::ranges::find(trace.outputs, variable.name, &core::Outputs::value_type::first);
    return variable.storage == core::Storage::result && !variable.part &&
           output != trace.outputs.end() &&
           std::ranges::count(trace.finals, id, &FinalCell::variable) <
               std::ssize(output->second.values);
  };
  if (std::ranges::any_of(routine.variables, is_unset))
    return "its runs leave the result undefined";
  const auto result =
      std::ranges::find(routine.variables, core::Storage::result, &core::Variable::storage);
  return result != routine.variables.end() && !result->output && !result->part
             ? "it never sets its result"
             : "";
}

void compare_compiled(const std::filesystem::path& program, std::span<DrivenRun> runs) {
  constexpr double seconds_for_each = 11;
  const std::filesystem::path folder = program.parent_path();
  for (std::size_t r = 0; r < runs.size(); ++r) {
    std::ofstream(folder / fmt::format("{}.in", r), std::ios::binary)
        << pack(runs[r].number, *runs[r].routine, runs[r].data, runs[r].trace);
  }
  core::run_program({.arguments = {program},
                     .directory = folder,
                     .seconds = seconds_for_each * static_cast<double>(runs.size() + 1)});
  for (std::size_t r = 0; r < runs.size(); ++r) {
    const core::Routine& routine = *runs[r].routine;
    const auto differing = difference_from(folder / fmt::format("{}.out", r), runs[r]);
    if (!differing) continue;
    Mismatch mismatch{"gfortran", differing->subject, {}, differing->expected, differing->found};
    mismatch.place = core::diagnose(core::Fault::invalid, routine.position, {});
    mismatch.data = replay_text(runs[r].data, routine.variables);
    runs[r].mismatch = std::move(mismatch);
  }
}

}  // namespace pmsc::validate
