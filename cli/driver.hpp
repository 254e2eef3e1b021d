#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>

#include "cli/command.hpp"
#include "report/input/subject.hpp"

namespace pmsc::cli {

/// Runs `work(0)` to `work(count - 1)` on up to `jobs` threads with deep stacks. What each returns
/// is then called in that order, one at a time. The first exception stops all and is passed on.
void run_in_order(std::size_t count, int jobs,
                  const std::function<std::function<void()>(std::size_t)>& work);

struct Result {
  std::string text;
  Status status = Status::done;
  std::string warning;  ///< For standard error.
};

/// The diagnostic and status for the exception being handled. One that has no place of its own is
/// put at `subject`, if there is one.
Result current_failure(const report::Subject* subject = nullptr);

/// How the results of several routines are put together. Empty results are left out.
struct Layout {
  std::string open;
  std::string between;
  std::string close;
  bool headings = false;  ///< Name each routine, if there are several.
  /// If set, the results are put together first, and what this makes of them is printed.
  std::string (*convert)(const std::string&) = nullptr;
};

Layout text_layout();
/// `{"format": "…", "key": [ … ]}` around results that are JSON values.
Layout json_layout(const std::string& format, const std::string& key);

/// Works on each routine under `--timeout` and `--jobs`, and prints the results in order. A routine
/// that fails gets its diagnostic and does not stop the others; if all fail, nothing is printed.
/// Returns the worst status.
Status for_each_routine(const Arguments& arguments, Console& console,
                        std::span<const report::Subject> subjects, const Layout& layout,
                        const std::function<Result(const report::Subject&)>& work);

}  // namespace pmsc::cli
