#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "validate/fuzz/trial.hpp"

namespace pmsc::validate {

/// How another analyser's relation of possible sources compares with many runs at one size. Only
/// pairs of a read instance and a write instance count, and only instances that some run made.
struct Score {
  std::size_t seen = 0;     ///< Pairs that happened.
  std::size_t missed = 0;   ///< Of those, the ones that the relation lacks.
  std::size_t claimed = 0;  ///< Pairs in the relation.
  std::size_t unseen = 0;   ///< Of those, the ones that never happened.
  std::string declined;     ///< Why there is no relation; then all counts are 0.
};

/// Runs the shell command with the program's file as one more argument, and the program on its
/// standard input. A missed pair makes the trial a mismatch. Throws `core::Error` if the command
/// cannot be started.
Score score_analyser(Trial& trial, const std::string& command, std::uint64_t seed, double seconds);

}  // namespace pmsc::validate
