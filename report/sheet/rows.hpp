#pragma once

#include <vector>

#include "pm/text.hpp"
#include "report/sheet/sheet.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::report {

/// The cases of a `printable` answer in the context of its read; then those of each function, and
/// of each search that is needed in more than one place.
std::vector<Definition> definitions_of(pm::Graph& graph, const supercompiler::Answer& answer,
                                       pm::Context context);

/// `the last k with 1 <= k < i and P1(k)`; just the condition if the candidate is one instance.
Phrase candidate_phrase(pm::Graph& graph, const supercompiler::Candidate& candidate,
                        const pm::Names& names);

/// A warning for searches whose "last" is not the greatest; empty if there are none.
Phrase order_note(pm::Forest& forest, const supercompiler::Answer& answer);

}  // namespace pmsc::report
