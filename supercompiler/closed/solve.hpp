#pragma once

#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/closed/keys.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// A closed form, not yet polished, for a read whose possible sources are among `sources`. Its
/// searches are appended to `searches`. Throws `NoClosedForm`.
pm::Tree solve(const Reading& reading, Keys& keys, std::vector<pm::NodeId> sources,
               std::vector<Search>& searches);

/// The same for the statement or input cell that made the value which the read sees.
pm::Tree solve_through_copies(const Reading& reading, Keys& keys, std::vector<Search>& searches);

}  // namespace pmsc::supercompiler
