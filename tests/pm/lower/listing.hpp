#pragma once

#include <memory>
#include <string>

#include "pm/program.hpp"

namespace pmsc::pm::lowering {

/// The first routine of free-form source, lowered.
std::unique_ptr<Program> lowered(const std::string& source, const Options& options = {});

/// A program on one line: `do i >= 1 and i <= n {P1<x[i]> if P1(i) {S1[i]}}`.
/// A node shows its cell in brackets and its ports in angles, a run-time integer its text and
/// line, and a join its tree.
std::string listing(const Program& program);

}  // namespace pmsc::pm::lowering
