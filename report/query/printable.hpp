#pragma once

#include <string>
#include <vector>

#include "supercompiler/answer.hpp"

namespace pmsc::report {

/// A DAG can be exponentially smaller than the tree that it stands for. If `tree` is such a one,
/// its shared parts become new `functions` of `vars`, so that all can be written out in linear
/// space.
pm::Tree outline(pm::Forest& forest, pm::Tree tree, const std::vector<std::string>& vars,
                 std::vector<supercompiler::Function>& functions);

/// The same answer with every tree outlined, and with no variable named like another in its scope.
supercompiler::Answer printable(pm::Graph& graph, supercompiler::Answer answer);

}  // namespace pmsc::report
