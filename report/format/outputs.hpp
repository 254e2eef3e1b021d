#pragma once

#include <span>
#include <string>

#include "query/run.hpp"

// What `pmsc run` prints.

namespace pmsc::report {

std::string outputs_text(const query::RunResult& run, std::span<const core::Variable> variables);
std::string outputs_json(const query::RunResult& run, std::span<const core::Variable> variables);

}  // namespace pmsc::report
