#pragma once

#include <optional>

#include "pm/graph.hpp"
#include "supercompiler/answer.hpp"
#include "supercompiler/closed/keys.hpp"

namespace pmsc::supercompiler {

/// The closed form of a folded answer, or that answer with `no_closed_form` set.
Answer close(pm::Graph& graph, Keys& keys, const Answer& folded, bool through_copies);

/// The last instance among the candidates that ran, or none if the search goes on in `otherwise`.
/// The valuation's indices are the question's variables, and its oracle always answers.
///
/// A candidate is a loop nest, and `where` is sorted by the innermost local of each literal. Each
/// local has a lower and an upper bound in `where` that mention only the locals before it. The
/// guards are tested inside the nest, in order. The exception is a bound with a run-time integer:
/// before it is evaluated, so are the leading guards that mention only outer locals. So nothing is
/// asked that the run did not evaluate.
std::optional<pm::Instance> last_that_ran(const Search& search, const pm::Valuation& valuation);

}  // namespace pmsc::supercompiler
