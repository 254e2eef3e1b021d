#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>

#include "core/routine.hpp"

namespace pmsc::core {

/// A value for a scalar from outside. As the user gives it, its type is not settled yet: the text
/// `T` suits a logical and a character, and `1` an integer and a character.
using Setting = std::variant<std::int64_t, bool, std::string>;
using Settings = std::map<std::string, Setting>;  ///< What `--set` fixes, by name.

/// Is it an integer, logical or character scalar that comes from outside?
bool is_settable(const Variable& variable);

/// The setting in the variable's own type, with a text cut or padded to its length. None if the
/// variable is not named, is not settable, or cannot take the value.
std::optional<Setting> fitted_setting(const Variable& variable, const Settings& settings);

Value value_of_setting(const Setting& setting);

/// The `fitted_setting`, as a value.
std::optional<Value> setting_for(const Variable& variable, const Settings& settings);

/// None unless the name is set to an integer.
std::optional<std::int64_t> integer_setting(const Settings& settings, const std::string& name);

/// As Fortran writes it: `3`, `.true.`, `'U'`.
std::string setting_literal(const Setting& setting);

}  // namespace pmsc::core
