#pragma once

#include <optional>

#include "core/values/data.hpp"
#include "validate/direct/survey.hpp"

namespace pmsc::validate {

/// Real data that `hashed` stand for, so that one search serves both arithmetics. Integer and
/// logical scalars keep their values, and each other variable is drawn from its seed. Nothing if
/// the sizes are too large for a short run.
std::optional<core::Data> real_data_like(const core::Data& hashed, const core::Routine& routine,
                                         const Survey& survey, const core::Settings& settings);

/// Is it, by libraries' conventions, a leading dimension (`lda`) or the size of a workspace
/// (`lwork`)? Argument checks pass if these are large.
bool is_leading_dimension(const std::string& name);
bool is_workspace_size(const std::string& name);

}  // namespace pmsc::validate
