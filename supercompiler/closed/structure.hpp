#pragma once

#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// An S-tree with the same meaning as `plain` whose tests are the program's own, nested as its IFs
/// are. Unfolding puts affine tests above predicates, which scatters an IF, ELSE IF chain.
///
/// Null unless the leaves of `plain` are instances that always run in one order.
pm::Tree with_program_structure(const Reading& reading, pm::Tree plain);

}  // namespace pmsc::supercompiler
