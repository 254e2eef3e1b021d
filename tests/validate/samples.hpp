#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "parser/parser.hpp"
#include "validate/check/listing.hpp"

namespace pmsc::validate {

inline core::Routine routine_in(const std::string& text) {
  return std::move(parser::Library().routines("test.f90", text).at(0));
}

inline core::Routine routine_named(const std::string& name, const std::string& path) {
  auto all = parser::Library().routines(PMSC_SOURCE_DIR "/" + path);
  return std::move(all.at(std::ranges::find(all, name, &core::Routine::name) - all.begin()));
}

/// `path` is relative to the repository.
inline core::Routine routine_at(const std::string& path) {
  return std::move(parser::Library().routines(PMSC_SOURCE_DIR "/" + path).at(0));
}

inline core::Data real_data(const core::Routine& routine, const std::string& json) {
  return core::data_from_json("data.json", json, routine.variables, {});
}

inline core::Data hashed_data(const core::Routine& routine, const core::Settings& settings,
                              std::uint64_t seed = 1) {
  return core::random_data(routine.variables, settings, seed, core::Arithmetic::hashed);
}

using Lines = std::vector<std::string>;

/// Notes `R1(2) S2(1)` for each instance of the read `only`, or of every read if that is 0.
inline ReadSink note_in(Lines& lines, const core::Routine& routine, int only = 0) {
  return [&lines, &routine, only](int read, core::Cell at, const Producer& source) {
    if (only != 0 && read != only) return;
    lines.push_back(instance_text(fmt::format("R{}", read), at) + " " +
                    producer_text(source, routine));
  };
}

inline Lines true_sources(const core::Routine& routine, const core::Data& data, int only = 0,
                          bool through_copies = false) {
  Lines lines;
  list_reads_directly(routine, data, through_copies, note_in(lines, routine, only));
  return lines;
}

}  // namespace pmsc::validate
