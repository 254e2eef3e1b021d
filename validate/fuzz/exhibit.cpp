#include "validate/fuzz/exhibit.hpp"
#include "pm/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <system_error>

#include "core/files.hpp"
#include "validate/check/replay.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

std::filesystem::path write_program(const Trial& trial, const std::filesystem::path& folder) {
  std::error_code error;
  create_directories(folder, error);
  if (error) {
    throw core::Error(
        core::Fault::invalid, {},
        fmt::format("cannot make the folder '{}': {}", folder.string(), error.message()));
  }
  auto path = folder / trial.file;
  core::write_file(path, trial.text);
  return path;
}

std::string write_beside(std::filesystem::path path, const char* extension,
                         const std::string& contents) {
  core::write_file(path.replace_extension(extension), contents);
  return path;
}

}  // namespace

void emit(const Trial& trial, const std::filesystem::path& folder) {
  constexpr std::uint64_t steps = tuning::steps_of_a_trial;
  constexpr std::uint64_t hashed_attempts = 8;
  const auto path = write_program(trial, folder);
  if (!trial.routine || trial.routine->refusal) return;
  const auto& routine = *trial.routine;
  auto runs = trial.real_runs;
  for (std::uint64_t seed = 1; seed <= hashed_attempts; ++seed) {
    runs.push_back(core::random_data(routine.variables, {}, seed, core::Arithmetic::hashed));
  }
  const auto model = pm::lower(routine, {});
  for (auto& data : runs) {
    data.footprints = model->graph.footprints.get();
    data.stand_ins = false;  // As for `pmsc trace`.
    const Trace trace = record(routine, data, steps);
    if (trace.fault) continue;
    const Survey sites = survey(routine);
    std::string lines;
    for (const auto& [read, at, seen] : trace.readings) {
      lines += json_line(routine, sites, read, view(trace.vectors[at]),
                         producer_of(seen.source, trace.vectors), false);
    }
    write_beside(path, ".json", replay_text(data, routine.variables) + "\n");
    write_beside(path, ".trace.jsonl", lines);
    return;
  }
}

SavedFailure save_failure(const Trial& trial, const std::filesystem::path& folder,
                          const std::string& origin) {
  const auto path = write_program(trial, folder);
  const auto& mismatch = trial.verdict.mismatch;
  std::string command = "pmsc check";
  if (mismatch && mismatch->form == "gfortran") command += " --gfortran";
  if (trial.inlined) command += " --inline";
  if (mismatch && mismatch->form == "against") command = "pmsc trace";
  command += " --routine " + path.stem().string();
  if (mismatch && !mismatch->data.empty()) {
    command += " --data " + shell_word(write_beside(path, ".json", mismatch->data + "\n"));
  }
  command += " " + shell_word(path);
  write_beside(path, ".txt",
               fmt::format("{}\n\nReplay: {}\nFound by: {}\n", trial.verdict.reason->message,
                           command, origin));
  return {path, command};
}

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view("/.,_-").find(letter) != std::string::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  std::string quoted = "'";
  for (const char letter : text) quoted += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace pmsc::validate
