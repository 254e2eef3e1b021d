#pragma once

#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/closed/keys.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// A `rough` closed form leaves out no instance for being overwritten, and keeps a condition that
/// has cases as one guard. It is longer to read, but quick to find.
enum class Care : std::uint8_t { full, rough };

/// The tree of a closed form, not yet polished, for a read whose possible sources are among
/// `sources`. It appends its searches to those of `closed`, and may set `has_spare_candidates`
/// there. Throws `NoClosedForm`.
pm::Tree solve(const Reading& reading, Keys& keys, std::vector<pm::NodeId> sources, Answer& closed,
               Care care = Care::full);

/// The same for the statement or input cell that made the value which the read sees.
pm::Tree solve_through_copies(const Reading& reading, Keys& keys, Answer& closed);

}  // namespace pmsc::supercompiler
