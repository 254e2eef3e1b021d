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

/// A ladder is a chain of checks in which each failure leads on to the next check. As a list of
/// cases it takes linear space, so a format that prints such lists can keep it whole.
enum class Ladders : std::uint8_t { outlined, kept };

/// The same answer with its trees outlined, and with no variable named like another in its scope.
supercompiler::Answer printable(pm::Graph& graph, supercompiler::Answer answer,
                                Ladders ladders = Ladders::outlined);

}  // namespace pmsc::report
