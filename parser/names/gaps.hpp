#pragma once

// What it costs that a part of a unit is unreadable, absent or invalid. Nothing is guessed: every
// name and routine that the part may bear on is refused, and all the others are left alone.

#include <functional>

#include "parser/names/program.hpp"

namespace pmsc::parser::names {

/// These go before and after the reading of a unit's declarations.
void open_gaps(Scope& unit);
void close_gaps(Scope& unit);

/// After the unit and all that it contains are resolved.
void finish_gaps(Scope& unit);

/// Runs `work`, which enters a statement into `scope`. In a module, a fault costs only the names
/// that the statement declares.
void read_tolerantly(const Node& statement, Scope& scope, Surroundings& around,
                     const std::function<void()>& work);

/// Refuses a unit and those within it, because `error` was thrown while it was resolved.
void abandon(Scope& unit, const Error& error, Surroundings& around);

/// What `error` means for a unit: a fault of the file, or a refusal if something absent may be its
/// cause. Throws it again if it is not the file's doing, as a lack of time is not.
Diagnostic reason_for(const Error& error, const Scope& scope);

}  // namespace pmsc::parser::names
