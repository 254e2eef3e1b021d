#pragma once

// What is known of the result of an integer or logical function: `1 <= idamax(n, x, 1) <= n` for
// `n >= 1`, and that `lsame('u', 'U')` is true. A logical counts as 0 or 1.

#include <functional>
#include <optional>

#include "pm/calls/call_site.hpp"

namespace pmsc::pm::calls {

/// Value trees. Null or ⊥ where there is no bound.
struct ResultRange {
  Tree least = nullptr;
  Tree greatest = nullptr;
};

/// Notes the range of the call's result among the routine's claims.
void claim_result(lowering::Lowering& lowering, CallSite& call, core::Type type);

/// The range that is claimed, for the values that the arguments have in the flow.
ResultRange result_range(lowering::Lowering& lowering, const lowering::Flow& flow,
                         const core::FunctionCall& call, core::Type type);

/// Null unless the callee's result has this type and something is known of it.
const Uses* results_of(const core::Routine& callee, const Summary& summary, core::Type type);

/// What a callee's variable is in the caller's terms, if that is an invariant.
using TermOfVariable =
    std::function<std::optional<lowering::Invariant>(const lowering::Invariant& variable)>;

/// A callee's invariant in the caller's terms, with all that is constant worked out.
std::optional<lowering::Invariant> translated(lowering::Lowering& lowering,
                                              const lowering::Invariant& term,
                                              const TermOfVariable& term_of);

}  // namespace pmsc::pm::calls
