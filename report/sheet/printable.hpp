#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "supercompiler/answer.hpp"

namespace pmsc::report {

/// `F1`, `L1`.
inline std::string function_name(int function) { return "F" + std::to_string(function + 1); }
inline std::string search_name(int search) { return "L" + std::to_string(search + 1); }

/// A DAG can be exponentially smaller than the tree that it stands for. If `tree` is such a one,
/// its shared parts become new `functions` of `vars`, so that all can be written out in linear
/// space.
pm::Tree outline(pm::Forest& forest, pm::Tree tree, const std::vector<std::string>& vars,
                 std::vector<supercompiler::Function>& functions);

/// A list of cases takes a ladder in linear space as it is.
enum class Ladders : std::uint8_t { outlined, kept };

/// The same answer with its trees outlined, and with no variable named like another in its scope.
supercompiler::Answer printable(pm::Graph& graph, supercompiler::Answer answer,
                                Ladders ladders = Ladders::outlined);

}  // namespace pmsc::report
