#include "validate/fuzz/gfortran.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <span>
#include <sstream>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "core/process.hpp"
#include "validate/check/replay.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {
namespace {

/// All arguments lie in two pools, so that a routine costs the driver one line to compile. The
/// pools are printed at exit, which STOP reaches too. They have margins because gfortran may
/// evaluate the right side of `.and.`, out of bounds, where it is not needed.
constexpr std::string_view driver_source = R"(module pools
  integer :: used(2), ints(-100000:400000), at(10000)
  real(8) :: reals(-100000:400000), g
  common /shared/ g
contains
  subroutine report() bind(c)
    reals(1) = g
    print '(/a)', 'outputs'
    print '(i0)', ints(1:used(1))
    print '(es26.17e3)', reals(1:used(2))
  end subroutine
end module
program driver
  use pools
  use iso_c_binding
  interface
    integer(c_int) function atexit(handler) bind(c)
      import
      type(c_funptr), value :: handler
    end function
  end interface
  read (*, *) number, many, at(1:many), used, ints(1:used(1)), reals(1:used(2))
  g = reals(1)
  if (atexit(c_funloc(report)) /= 0) error stop
  select case (number)
{}  end select
end program
)";

bool is_integer(const core::Variable& variable) {
  return variable.type.category == core::Category::integer;
}

/// The contents of the driver's pools, and where each variable starts in its own, from 0.
struct Pools {
  std::vector<std::int64_t> ints;
  std::vector<double> reals{0};
  std::vector<std::size_t> starts;  ///< By variable.
};

Pools pools_of(const core::Routine& routine, const core::Data& data) {
  Pools pools;
  for (std::size_t v = 0; v < routine.variables.size(); ++v) {
    const auto& variable = routine.variables[v];
    const auto& values = data.variables[v].values;
    auto& start = pools.starts.emplace_back(0);
    if (variable.storage == core::Storage::global) pools.reals[0] = std::get<double>(values.at(0));
    if (variable.storage != core::Storage::argument) continue;
    start = is_integer(variable) ? pools.ints.size() : pools.reals.size();
    for (const auto& value : values) {
      if (is_integer(variable)) {
        pools.ints.push_back(std::get<std::int64_t>(value));
      } else {
        pools.reals.push_back(std::get<double>(value));
      }
    }
  }
  return pools;
}

std::string driver_input(std::size_t which, const Pools& pools) {
  return fmt::format("{} {} {} {} {}\n{}\n{}\n", which, pools.starts.size(),
                     fmt::join(pools.starts, " "), pools.ints.size(), pools.reals.size(),
                     fmt::join(pools.ints, "\n"), fmt::join(pools.reals, "\n"));
}

bool read_pools(const std::string& output, Pools& pools) {
  constexpr std::string_view marker = "\noutputs\n";
  const auto start = output.rfind(marker);
  if (start == std::string::npos) return false;
  std::istringstream numbers(output.substr(start + marker.size()));
  for (auto& value : pools.ints) numbers >> value;
  for (auto& value : pools.reals) {
    std::string word;  // A stream does not read "NaN".
    numbers >> word;
    value = std::strtod(word.c_str(), nullptr);
  }
  return !numbers.fail();
}

/// `expected` with gfortran's values. Zeros that differ in sign count as the same.
core::Outputs outputs_in(const Pools& pools, const core::Routine& routine, core::Outputs expected) {
  for (auto& [name, array] : expected) {
    const auto variable = std::ranges::find(routine.variables, name, &core::Variable::name);
    if (variable->storage == core::Storage::saved) continue;
    auto place = pools.starts[variable - routine.variables.begin()];
    for (auto& value : array.values) {
      if (is_integer(*variable)) {
        value = pools.ints[place];
      } else if (std::get<double>(value) != pools.reals[place]) {
        value = pools.reals[place];
      }
      ++place;
    }
  }
  return expected;
}

bool is_well_defined(const Trace& trace) {
  const auto undefined = [](const Reading& reading) {
    return reading.seen.source.kind == SourceKind::undefined;
  };
  const auto wild = [](const FinalCell& last) {
    const auto* real = std::get_if<double>(&last.value);
    return real != nullptr && !std::isfinite(*real);
  };
  return !trace.fault && std::ranges::none_of(trace.readings, undefined) &&
         std::ranges::none_of(trace.finals, wild);
}

std::string call_line(std::size_t which, const core::Routine& routine) {
  std::vector<std::string> arguments;
  for (const auto& variable : routine.variables) {
    if (variable.storage != core::Storage::argument) break;
    arguments.push_back(fmt::format("{}(1 + at({}))", is_integer(variable) ? "ints" : "reals",
                                    arguments.size() + 1));
  }
  return fmt::format("  case ({}); call {}({})\n", which, routine.name, fmt::join(arguments, ", "));
}

core::Completion compile(std::span<Trial* const> trials, const std::filesystem::path& folder,
                         bool with_openmp) {
  std::string calls;
  std::string free;
  std::string fixed;
  for (std::size_t which = 0; which < trials.size(); ++which) {
    calls += call_line(which, *trials[which]->routine);
    (trials[which]->file.ends_with(".f") ? fixed : free) += trials[which]->text;
  }
  core::write_file(folder / "driver.f90", fmt::format(driver_source, calls));
  core::write_file(folder / "free.f90", free);
  core::write_file(folder / "fixed.f", fixed);
  return core::run_program(
      {.arguments = {"gfortran", "-O0", with_openmp ? "-fopenmp" : "-fno-openmp", "-w",
                     "-std=legacy", "-ffp-contract=off", "-ffree-line-length-none", "-o", "driver",
                     "driver.f90", "free.f90", "fixed.f"},
       .package = "gfortran",
       .directory = folder});
}

std::optional<OutputDifference> run_compiled(const std::string& driver, std::size_t which,
                                             const core::Routine& routine, const core::Data& data,
                                             const Trace& trace) {
  constexpr double patience = 10;
  Pools pools = pools_of(routine, data);
  try {
    const auto run = core::run_program(
        {.arguments = {driver}, .input = driver_input(which, pools), .seconds = patience});
    if (run.status != 0 || !read_pools(run.output, pools)) {
      return OutputDifference{"the run", fmt::format("exit status {}", run.status), "an end"};
    }
  } catch (const core::Error& error) {
    if (error.diagnostic().fault != core::Fault::limit) throw;
    return OutputDifference{"the run", "no end", "one"};
  }
  return difference(outputs_in(pools, routine, trace.outputs), trace.outputs, routine);
}

/// Returns whether any run could be compared.
bool compare_compiled(Trial& trial, const std::string& driver, std::size_t which) {
  const auto& routine = *trial.routine;
  bool compared = false;
  for (const auto& data : trial.real_runs) {
    const Trace trace = record(routine, data, step_limit);
    if (!is_well_defined(trace)) continue;
    compared = true;
    if (const auto differing = run_compiled(driver, which, routine, data, trace)) {
      fail(trial, {"gfortran",
                   differing->subject,
                   {},
                   differing->expected,
                   differing->found,
                   replay_text(data, routine.variables)});
      break;
    }
  }
  return compared;
}

std::size_t compare_batch(std::span<Trial* const> trials, bool with_openmp) {
  if (trials.empty()) return 0;
  const core::TemporaryFolder folder;
  const auto compiled = compile(trials, folder.path(), with_openmp);
  if (compiled.status != 0 && trials.size() > 1) {
    const auto half = trials.size() / 2;
    return compare_batch(trials.first(half), with_openmp) +
           compare_batch(trials.subspan(half), with_openmp);
  }
  if (compiled.status != 0) {
    constexpr std::size_t longest = 400;
    fail(*trials.front(), {"gfortran",
                           "the text",
                           {},
                           "the error: " + compiled.errors.substr(0, longest),
                           "a routine"});
    return 0;
  }
  std::size_t compared = 0;
  for (std::size_t which = 0; which < trials.size(); ++which) {
    compared += compare_compiled(*trials[which], folder.path() / "driver", which) ? 1 : 0;
  }
  return compared;
}

}  // namespace

std::size_t compare_with_gfortran(std::vector<Trial*> trials, bool with_openmp) {
  std::erase_if(trials, [](const Trial* trial) {
    return trial->real_runs.empty() || trial->verdict.mismatch;
  });
  return compare_batch(trials, with_openmp);
}

}  // namespace pmsc::validate
