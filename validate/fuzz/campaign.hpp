#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "validate/fuzz/against.hpp"
#include "validate/fuzz/trial.hpp"
#include "validate/generate/features.hpp"

namespace pmsc::validate {

/// Its programs are numbered, and each depends only on `seed`, `generator` and its number.
struct Campaign {
  std::uint64_t seed = 1;
  GeneratorOptions generator;
  TrialOptions trial;
  bool gfortran = false;
  std::string against;  ///< Another analyser's command, or empty.
  bool strict = false;  ///< A refusal or a limit is a failure too.
};

struct Outcome {
  std::uint64_t number = 0;
  Trial trial;
  std::optional<Score> score;
};

struct Batch {
  std::vector<Outcome> outcomes;
  std::size_t compiled = 0;  ///< How many were compared with gfortran.
};

Batch run_batch(const Campaign& campaign, std::span<const std::uint64_t> numbers);

bool is_failure(const Campaign& campaign, const Verdict& verdict);

/// A program that fails in the same form, and of which no simpler one does. It settles for what it
/// has after a bounded number of attempts, or once `give_up` says so.
Trial shrink(const Campaign& campaign, const Outcome& failure,
             const std::function<bool()>& give_up);

}  // namespace pmsc::validate
