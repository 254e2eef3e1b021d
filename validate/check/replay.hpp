#pragma once

#include <span>
#include <string>

#include "core/values/data.hpp"

namespace pmsc::validate {

/// The data of a run on one line of JSON. In real arithmetic that is an ordinary data file. In
/// hashed arithmetic it has the integer and logical scalars, and the seeds under "%hashed".
std::string replay_text(const core::Data& data, std::span<const core::Variable> variables);

/// Reads either kind. Throws `core::Error`, naming `path`.
core::Data read_replay(const std::string& path, const std::string& bytes,
                       std::span<const core::Variable> variables, const core::Settings& settings);

}  // namespace pmsc::validate
