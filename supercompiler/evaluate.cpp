#include <utility>

#include "core/budget.hpp"
#include "supercompiler/answer.hpp"
#include "supercompiler/closed/closed.hpp"

namespace pmsc::supercompiler {

pm::Instance evaluate(const Answer& answer, const pm::Valuation& valuation) {
  pm::Valuation inner = valuation;
  pm::Point arguments;
  for (pm::Tree tree = answer.tree;;) {
    core::check_budget();
    const pm::Tree leaf = pm::descend(tree, inner);
    if (leaf == nullptr || pm::is_none(leaf)) return {};
    const auto target = static_cast<std::size_t>(leaf->target);
    if (leaf->kind == pm::VertexKind::search) {
      const Search& search = answer.searches[target];
      if (auto last = last_that_ran(search, inner)) return std::move(*last);
      tree = search.otherwise;
      continue;
    }
    auto at = pm::evaluate(leaf->args, inner);
    if (!at) return {};
    if (leaf->kind == pm::VertexKind::node) return {leaf->target, std::move(*at)};
    arguments = std::move(*at);
    inner.indices = pm::view(arguments);
    tree = answer.functions[target].tree;
  }
}

}  // namespace pmsc::supercompiler
