#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "core/values/data.hpp"

namespace pmsc::query {

/// Which run of a routine is meant: `--data`, or else `--set` and `--seed`.
struct Sample {
  std::string path;
  std::optional<std::string> json;
  core::Settings settings;
  std::uint64_t seed = 1;
};

/// `arithmetic` is that of random data; a data file is always real.
inline core::Data data_of(const Sample& sample, std::span<const core::Variable> variables,
                          core::Arithmetic arithmetic = core::Arithmetic::real) {
  return sample.json ? core::data_from_json(sample.path, *sample.json, variables, sample.settings)
                     : core::random_data(variables, sample.settings, sample.seed, arithmetic);
}

}  // namespace pmsc::query
