#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "pm/program.hpp"
#include "validate/check/compare.hpp"
#include "validate/check/exercise.hpp"
#include "validate/compile/compiler.hpp"
#include "validate/search/search.hpp"

namespace pmsc::validate {

enum class Status : std::uint8_t {
  exact,
  opaque,  ///< It agrees, but rests on calls whose effect on single cells is unknown.
  refused,
  limit,
  mismatch,
};

constexpr std::array<std::string_view, 5> status_names{"exact", "opaque", "refused", "limit",
                                                       "mismatch"};

inline std::string_view name_of(Status status) {
  return status_names.at(static_cast<std::size_t>(status));
}

struct CheckOptions {
  pm::Options model;
  Forms forms = all_forms();
  std::uint64_t seed = 1;
  std::optional<Effort> search = Effort{};
  std::vector<core::Data> given;  ///< Runs to compare first.
  /// For real runs, which are sought if there is a callee to run or a `compiler`.
  std::optional<Effort> real_search =
      Effort{.steps = 300'000, .patience = 150, .runs = 2, .readings = 3'000};
  Compiler* compiler = nullptr;  ///< If set, real runs are also held to the compiled source.
  bool count_vertices = false;
  /// If the routine was made by inlining: what it was made from. Real runs must agree with those of
  /// this.
  const core::Routine* original = nullptr;
};

struct Verdict {
  Status status = Status::exact;
  std::optional<core::Diagnostic> reason;  ///< For every status but `exact`.
  std::optional<Mismatch> mismatch;
  Exercise exercise;
};

/// Holds the model of a routine to the traces of its runs. Whatever goes wrong is in the verdict.
Verdict check(const core::Routine& routine, const CheckOptions& options = {});

Verdict mismatch_verdict(Mismatch mismatch);

/// The verdict for the exception being handled. One that is no `core::Error` is a mismatch.
Verdict verdict_of_failure(core::Position where);

}  // namespace pmsc::validate
