#pragma once

#include <span>
#include <string>

#include "cli/console.hpp"

namespace pmsc::cli {

/// The whole program: `words` follow its name. Returns the exit status.
int run_pmsc(std::span<const std::string> words, const Streams& streams);

}  // namespace pmsc::cli
