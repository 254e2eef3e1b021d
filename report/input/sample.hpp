#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "parser/values/data.hpp"

namespace pmsc::report {

/// Which run of a routine is meant: `--data`, or else `--set` and `--seed`.
struct Sample {
  std::string path;
  std::optional<std::string> json;
  parser::Settings settings;
  std::uint64_t seed = 1;
};

/// `arithmetic` is that of random data; a data file is always real.
inline parser::Data data_of(const Sample& sample, std::span<const parser::Variable> variables,
                            parser::Arithmetic arithmetic = parser::Arithmetic::real) {
  return sample.json ? parser::data_from_json(sample.path, *sample.json, variables, sample.settings)
                     : parser::random_data(variables, sample.settings, sample.seed, arithmetic);
}

}  // namespace pmsc::report
