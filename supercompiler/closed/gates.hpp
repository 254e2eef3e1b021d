#pragma once

#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// Removes the guards that several candidates all start with, such as a routine's argument checks,
/// so that an answer can state them once. The result is a list of Boolean trees that may be tested
/// in order wherever the read runs. Where one fails, no candidate ran.
std::vector<pm::Tree> take_gates(const Reading& reading, std::vector<Candidate>& candidates);

}  // namespace pmsc::supercompiler
