#pragma once

#include <functional>
#include <string>

#include "cli/command.hpp"
#include "cli/parallel.hpp"
#include "core/routine.hpp"

namespace pmsc::cli {

/// Both may be called from several threads at once. Their deliveries run in the order of files and
/// routines.
struct CorpusVisitor {
  /// Runs under `--timeout`.
  std::function<Delivery(const std::string& file, const core::Routine& routine)> routine;
  /// Called while the file's exception is being handled. `named`: it was not just found in a
  /// folder.
  std::function<Delivery(const std::string& file, bool named)> unreadable;
};

/// Goes through the routines of a command's `Operands::paths`, which see each other and
/// `--library`, on `--jobs` threads and with progress on a terminal. At the end it is a usage error
/// if `--routine`, `--set` or `--assume` had a name that is in none of the files.
/// Gives what the files needed and did not have.
std::vector<core::Missing> visit_corpus(const Arguments& arguments, Console& console,
                                        const CorpusVisitor& visitor);

}  // namespace pmsc::cli
