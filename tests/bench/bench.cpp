// Times the S-graph beside isl's dataflow analysis. docs/performance.md has the commands.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <deque>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include "core/budget.hpp"
#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "tests/bench/families.hpp"
#include "tests/support/isl_flow.hpp"

namespace pmsc::bench {
namespace {

constexpr const char* usage =
    "usage: pmsc_bench [--benchmark_...] [-I DIR] [--no-isl] (FILE | FOLDER | FAMILY:K)...\n"
    "       pmsc_bench --print FAMILY:K\n"
    "The families are nests, guarded, offsets, nested and deep.\n";

template <typename Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// From the syntax tree to the complete graph, in a new forest, so that nothing is remembered.
void time_s_graph(benchmark::State& state, const core::Routine* routine) {
  while (state.KeepRunning()) {
    std::unique_ptr<pm::Program> program;
    state.SetIterationTime(seconds_of([&] {
      program = pm::build_model(*routine);
      pm::complete(program->graph);
    }));
  }
}

/// Only the call itself, on new relations: isl caches facts inside them.
void time_isl(benchmark::State& state, const core::Routine* routine) {
  const auto program = pm::build_model(*routine);
  while (state.KeepRunning()) {
    pm::IslFlow flow(*program);
    state.SetIterationTime(seconds_of([&] { flow.compute(); }));
  }
}

/// The usual table, then how the two compare over all routines.
class Comparison : public benchmark::ConsoleReporter {
 public:
  Comparison() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const std::string& name = run.run_name.function_name;
      Times& times = times_[name.substr(name.find('/') + 1)];
      (name.starts_with("isl/") ? times.isl : times.ours) = run.GetAdjustedRealTime();
    }
  }

  void Finalize() override {
    Times logs;
    int count = 0;
    std::pair<double, std::string> worst{HUGE_VAL, ""};
    for (const auto& [name, times] : times_) {
      if (times.isl == 0 || times.ours == 0) continue;
      logs = {logs.ours + std::log(times.ours), logs.isl + std::log(times.isl)};
      worst = std::min(worst, {times.isl / times.ours, name});
      ++count;
    }
    if (count == 0) return;
    GetOutputStream() << fmt::format(
        "\nGeometric mean of {}: pmsc {:.3f} ms, isl {:.3f} ms, {:.1f} times as fast.\n"
        "Least gain: {:.1f} times, on {}.\n",
        count, std::exp(logs.ours / count), std::exp(logs.isl / count),
        std::exp((logs.isl - logs.ours) / count), worst.first, worst.second);
  }

 private:
  struct Times {
    double ours = 0;
    double isl = 0;
  };
  std::map<std::string, Times> times_;
};

/// False if the routine is affine and isl finds other sources than we do.
bool register_routine(const std::string& name, const core::Routine& routine, bool with_isl) {
  const auto add = [&](const std::string& side, auto* time) {
    benchmark::RegisterBenchmark((side + name).c_str(), time, &routine)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
  };
  const auto program = pm::build_model(routine);
  add("pmsc/", time_s_graph);
  if (!with_isl || !pm::is_static(program->graph)) return true;
  add("isl/", time_isl);
  pm::IslFlow flow(*program);
  if (!flow.is_affine()) return true;
  flow.compute();
  const std::string differences = flow.differences();
  if (!differences.empty()) std::cerr << name << ": pmsc and isl differ\n" << differences;
  return differences.empty();
}

int run_benchmarks(const std::vector<std::string>& arguments) {
  parser::ReadOptions options;
  std::vector<std::string> inputs;
  bool with_isl = true;
  for (std::size_t j = 0; j < arguments.size(); ++j) {
    if (arguments[j] == "-I" && j + 1 < arguments.size()) {
      options.include_dirs.push_back(arguments[++j]);
    } else if (arguments[j] == "--no-isl") {
      with_isl = false;
    } else if (generated_program(arguments[j])) {
      inputs.push_back(arguments[j]);
    } else {
      for (std::string& file : parser::fortran_files({arguments[j]}))
        inputs.push_back(std::move(file));
    }
  }
  const parser::Library library({}, options);
  std::deque<core::Routine> routines;
  for (const std::string& input : inputs) {
    for (core::Routine& routine : library.routines(input, generated_program(input))) {
      if (routine.refusal) {
        std::cerr << core::render(*routine.refusal);
        continue;
      }
      const core::Routine& kept = routines.emplace_back(std::move(routine));
      if (!register_routine(fmt::format("{}:{}", routines.size(), kept.name), kept, with_isl))
        return 1;
    }
  }
  Comparison reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  return 0;
}

int run(const std::vector<std::string>& arguments) {
  if (arguments.size() == 2 && arguments[0] == "--print" && generated_program(arguments[1])) {
    std::cout << generated_program(arguments[1]).value_or("");
    return 0;
  }
  if (arguments.empty() || arguments[0] == "--print") {
    std::cerr << usage;
    return 2;
  }
  int status = 2;
  try {
    core::run_on_deep_stack([&] { status = run_benchmarks(arguments); });
  } catch (const core::Error& error) {
    std::cerr << core::render(error.diagnostic());
  }
  return status;
}

}  // namespace
}  // namespace pmsc::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  return pmsc::bench::run({argv + 1, argv + argc});
}
