#pragma once

// A front end exists to make the types of core/, so it uses their names without a prefix.

namespace pmsc::core {}

namespace pmsc::parser {
using namespace core;
}
