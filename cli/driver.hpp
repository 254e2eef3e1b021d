#pragma once

#include <functional>
#include <span>
#include <string>

#include "cli/command.hpp"
#include "query/subject.hpp"
#include "report/format/formats.hpp"

namespace pmsc::cli {

struct Result {
  std::string text;
  Status status = Status::done;
  std::string warning;  ///< For standard error.
};

/// The diagnostic and status for the exception being handled. One that has no place of its own is
/// put at `subject`, if there is one.
Result current_failure(const query::Subject* subject = nullptr);

/// Works on each routine under `--timeout` and `--jobs`, and prints the results in order. A routine
/// that fails gets its diagnostic and does not stop the others; if all fail, nothing is printed.
/// Returns the worst status.
Status for_each_routine(const Arguments& arguments, Console& console,
                        std::span<const query::Subject> subjects, const report::Frame& frame,
                        const std::function<Result(const query::Subject&)>& work);

}  // namespace pmsc::cli
