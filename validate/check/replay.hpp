#pragma once

#include <span>
#include <string>

#include "parser/values/data.hpp"

namespace pmsc::validate {

/// The data of a run on one line of JSON. In real arithmetic that is an ordinary data file. In
/// hashed arithmetic it has the integer and logical scalars, and the seeds under "%hashed".
std::string replay_text(const parser::Data& data, std::span<const parser::Variable> variables);

/// Reads either kind. Throws `parser::Error`, naming `path`.
parser::Data read_replay(const std::string& path, const std::string& bytes,
                         std::span<const parser::Variable> variables,
                         const parser::Settings& settings);

}  // namespace pmsc::validate
