#pragma once

#include <optional>
#include <string>

namespace pmsc::bench {

/// The Fortran text that a name such as `nests:300` stands for; none for any other name.
///
///   nests:K    K two-deep nests in a row, on three arrays with shifted subscripts
///   guarded:K  K guarded writes to one array in one loop, then a read of it
///   offsets:K  the same, with a subscript of its own for each write
///   nested:K   the same, with each write under two IFs
///   deep:K     the same, with each IF inside the one before
std::optional<std::string> generated_program(const std::string& name);

}  // namespace pmsc::bench
