#include "validate/compile/compiler.hpp"

#include <algorithm>
#include <utility>

#include "core/process.hpp"
#include "validate/compile/driver.hpp"

namespace pmsc::validate {
namespace {

namespace fs = std::filesystem;

/// The first error, or nothing. No option here may change the order or rounding of operations.
std::string run_gfortran(const std::vector<std::string>& arguments, const fs::path& folder) {
  core::Command command{
      .arguments = {"gfortran", "-O0", "-w", "-std=legacy", "-pipe", "-ffp-contract=off",
                    "-ffree-line-length-none", "-fno-diagnostics-show-caret", "-fmax-errors=1"},
      .package = "gfortran",
      .directory = folder};
  command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
  const core::Completion done = core::run_program(command);
  if (done.status == 0) return {};
  const std::string line = done.errors.substr(0, done.errors.find('\n'));
  return line.empty() ? "gfortran failed" : line;
}

}  // namespace

Compiler::Compiler(std::vector<std::string> options) : options_(std::move(options)) {
  run_gfortran({"--version"}, folder_.path());
}

Compiler::Object& Compiler::object_of(const std::string& path) {
  const std::lock_guard lock(mutex_);
  const auto [entry, fresh] = objects_.try_emplace(path);
  if (fresh) entry->second.folder = folder_.path() / std::to_string(objects_.size());
  return entry->second;
}

std::string Compiler::compile(const core::CompilationUnit& unit) {
  Object& object = object_of(unit.path);
  const std::lock_guard lock(object.mutex);
  if (object.errors) return *object.errors;
  fs::create_directory(object.folder);
  std::vector<std::string> arguments;
  for (const std::string& used : unit.uses)
    arguments.push_back("-I" + object_of(used).folder.string());
  // Its folders come after those, since they may hold module files of the user's own build.
  arguments.insert(arguments.end(), unit.options.begin(), unit.options.end());
  arguments.insert(arguments.end(), options_.begin(), options_.end());
  fs::path source = fs::absolute(unit.path);
  if (unit.bytes) {
    arguments.push_back("-I" + source.parent_path().string());
    source = object.folder / (unit.path == "-" ? fs::path("input.F90") : source.filename());
    core::write_file(source, *unit.bytes);
  }
  arguments.insert(arguments.end(), {"-c", source, "-o", "unit.o"});
  return *(object.errors = run_gfortran(arguments, object.folder));
}

std::optional<Compiler::Failure> Compiler::build(std::span<const core::Routine* const> routines,
                                                 std::span<const core::CompilationUnit> units,
                                                 const fs::path& program) {
  // The driver comes first, so that its main program wins over any in the user's files.
  std::vector<std::string> arguments{
      "-no-pie", "-Wl,--unresolved-symbols=ignore-all,--allow-multiple-definition", "-o", program,
      "pmsc_driver.f90"};
  for (const core::CompilationUnit& unit : units) {
    if (std::string errors = compile(unit); !errors.empty())
      return Failure{true, std::move(errors)};
    const fs::path& folder = object_of(unit.path).folder;
    arguments.insert(arguments.end(), {"-I" + folder.string(), folder / "unit.o"});
  }
  for (const core::Routine* routine : routines) {
    if (routine->module.empty())
      arguments.push_back("-Wl,--require-defined=" + routine->name + "_");
  }
  if (std::ranges::count(options_, "-fopenmp") > 0) arguments.emplace_back("-fopenmp");
  core::write_file(program.parent_path() / "pmsc_driver.f90", driver_source(routines));
  std::string errors = run_gfortran(arguments, program.parent_path());
  if (errors.empty()) return std::nullopt;
  return Failure{false, std::move(errors)};
}

}  // namespace pmsc::validate
