#pragma once

// What the common options and the operands mean.

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "query/sample.hpp"
#include "query/subject.hpp"

namespace pmsc::cli {

/// The items of an option that takes lists with commas.
std::vector<std::string> list_items(const Arguments& arguments, const std::string& option);

/// `-I`, `-D`, `--cpp`, `--compile-commands`, `--fixed-form` and `--free-form`.
parser::ReadOptions read_options(const Arguments& arguments);
/// `--set` and `--assume`.
pm::Options model_options(const Arguments& arguments);
/// `--inline`, if it was given.
std::optional<core::Inlining> inlining(const Arguments& arguments);
/// `--data`, `--seed` and `--set`. It reads the data file.
query::Sample sample(const Arguments& arguments, Console& console);
double timeout(const Arguments& arguments);
int jobs(const Arguments& arguments);

/// The routines that `--routine` picks from the file. Checks `--set` and `--assume` against them.
std::vector<query::Subject> load_subjects(const Arguments& arguments, Console& console);

}  // namespace pmsc::cli
