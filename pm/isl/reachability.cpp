#include "pm/isl/reachability.hpp"

#include <isl/union_map.h>

#include <sstream>

#include "core/budget.hpp"
#include "pm/isl/bridge.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// A transitive closure can take isl very long, and the cruder answer is sound too.
isl::union_map closure_or_more(const isl::union_map& steps) {
  isl_ctx* context = isl_context().get();
  isl_ctx_reset_operations(context);
  isl_ctx_set_max_operations(context, *tuning::closure);
  isl_union_map* closure = isl_union_map_transitive_closure(steps.copy(), nullptr);
  isl_ctx_set_max_operations(context, 0);
  if (closure != nullptr) return isl::manage(closure);
  core::check_budget_now();
  isl_ctx_reset_error(context);
  return isl::union_map::from_domain_and_range(steps.domain(), steps.range());
}

}  // namespace

std::string reachable(const std::string& start, const std::string& steps, const std::string& ends) {
  return with_isl([&] {
    const isl::union_map first(isl_context(), start);
    const isl::union_map later =
        first.apply_range(closure_or_more(isl::union_map(isl_context(), steps)));
    std::ostringstream text;
    text << first.unite(later).apply_range(isl::union_map(isl_context(), ends)).coalesce();
    return text.str();
  });
}

}  // namespace pmsc::pm
