#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "core/routine.hpp"

namespace pmsc::validate {

/// Builds programs with gfortran, unoptimised, in a private folder. Each of the user's files is
/// compiled once, however many programs need it. It may be used from several threads at once.
class Compiler {
 public:
  /// `options` are for the user's files, such as `-DNAME`. Throws `core::Error` without gfortran.
  explicit Compiler(std::vector<std::string> options = {});

  /// Why a build failed.
  struct Failure {
    bool of_source = false;  ///< It is the user's file that does not compile, not the driver.
    std::string errors;
  };

  /// Builds `program`: the driver of these routines, and the units. A procedure that no unit
  /// defines is left out, so it must not be called.
  std::optional<Failure> build(std::span<const core::Routine* const> routines,
                               std::span<const core::CompilationUnit> units,
                               const std::filesystem::path& program);

 private:
  struct Object {
    std::filesystem::path folder;  ///< It has `unit.o` and the unit's modules.
    std::mutex mutex;
    std::optional<std::string> errors;  ///< Empty if it compiled; none until it has been tried.
  };

  Object& object_of(const std::string& path);
  std::string compile(const core::CompilationUnit& unit);

  std::vector<std::string> options_;
  core::TemporaryFolder folder_;
  std::mutex mutex_;
  std::map<std::string, Object> objects_;
};

}  // namespace pmsc::validate
