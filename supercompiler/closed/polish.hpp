#pragma once

#include "supercompiler/answer.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// Makes a closed form ready to be read. Its trees are tidied, each search loses what the way to it
/// implies, and the searches that are left are numbered from the top and get names for their
/// locals.
void polish(const Reading& reading, Answer& answer);

}  // namespace pmsc::supercompiler
