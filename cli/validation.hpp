#pragma once

// What `check` and `fuzz` share.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "cli/command.hpp"
#include "validate/check/form.hpp"

namespace pmsc::cli {

/// The position of `item` in `names`. Throws a usage `Error` that suggests the nearest.
std::size_t choice_in(const std::string& option, const std::string& item,
                      std::span<const std::string_view> names);

Option forms_option();
validate::Forms chosen_forms(const Arguments& arguments);

}  // namespace pmsc::cli
