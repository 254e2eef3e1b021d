#pragma once

// A front end exists to make the types of core/, so it uses their names without a prefix.

#include "core/routine.hpp"

namespace pmsc::parser {

using namespace core;

// The installed header has classes of these names too.
using core::Error;
using core::Routine;

}  // namespace pmsc::parser
