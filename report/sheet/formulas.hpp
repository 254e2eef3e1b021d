#pragma once

#include "supercompiler/answer.hpp"

namespace pmsc::report {

/// For people: the answer with `1 + (i - 1)*incy` in place of the run-time integer that is defined
/// so. One whose definition has cases in the context stays.
supercompiler::Answer with_formulas(pm::Graph& graph, supercompiler::Answer answer,
                                    pm::Context context);

/// The same for one tree.
pm::Tree with_formulas(pm::Graph& graph, pm::Tree tree, pm::Context context);

}  // namespace pmsc::report
