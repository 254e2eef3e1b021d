#pragma once

#include <cstdint>
#include <string>

#include "pm/verify.hpp"

namespace pmsc::report {

enum class Proof : std::uint8_t { proved, undecided, violated };

/// The worst over all constraints.
Proof outcome_of(const pm::Verdict& verdict);

/// `inverted` says whether there was a U-graph to examine.
std::string proof_text(const pm::Graph& graph, const pm::Verdict& verdict, bool inverted);
std::string proof_json(const pm::Graph& graph, const pm::Verdict& verdict, bool inverted);

}  // namespace pmsc::report
