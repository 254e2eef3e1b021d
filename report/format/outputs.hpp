#pragma once

#include <span>
#include <string>

#include "report/query/run.hpp"

// What `pmsc run` prints.

namespace pmsc::report {

std::string outputs_text(const RunResult& run, std::span<const parser::Variable> variables);
std::string outputs_json(const RunResult& run, std::span<const parser::Variable> variables);

}  // namespace pmsc::report
