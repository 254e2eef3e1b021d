#include "sre/flat_sources.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <utility>

namespace pmsc::sre {
namespace {

std::optional<FlatSources::Sum> flat_sum(const pm::Linear& expression, pm::PointView parameters) {
  FlatSources::Sum sum;
  pm::Integer constant = expression.constant();
  std::size_t products = 0;
  for (const auto& [atom, factor] : expression.summands()) {
    if (atom->kind == pm::AtomKind::parameter && std::cmp_less(atom->number, parameters.size())) {
      constant += factor * parameters[static_cast<std::size_t>(atom->number)];
      continue;
    }
    if (atom->kind != pm::AtomKind::index || products == sum.factors.size() ||
        abs(factor) > std::numeric_limits<std::int32_t>::max()) {
      return std::nullopt;
    }
    sum.factors[products] = static_cast<std::int32_t>(factor.to_int64());
    sum.indices[products++] = static_cast<std::uint32_t>(atom->number);
  }
  if (!constant.fits()) return std::nullopt;
  sum.constant = constant.to_int64();
  return sum;
}

void add_sums(FlatSources::Step& step, std::span<const pm::Linear> expressions,
              pm::PointView parameters) {
  for (const pm::Linear& expression : expressions) {
    const auto sum = flat_sum(expression, parameters);
    if (!sum || step.count == step.sums.size()) {
      step.indices_used = std::numeric_limits<std::size_t>::max();
      return;
    }
    step.sums[step.count++] = *sum;
    step.indices_used =
        std::max<std::size_t>(step.indices_used, std::ranges::max(sum->indices) + 1);
  }
}

}  // namespace

FlatSources::Step* FlatSources::step_for(pm::Tree tree) {
  Step*& known = known_[tree];
  if (known != nullptr) return known;
  Step& step = steps_.emplace_back();
  step.tree = tree;
  const pm::Test* test = tree->test;
  if (tree->kind == pm::VertexKind::node) {
    step.kind = Kind::term;
    step.node = tree->target;
    add_sums(step, tree->args, parameters_);
  } else if (test != nullptr && test->kind == pm::TestKind::predicate) {
    step.kind = Kind::predicate;
    step.node = test->node;
    add_sums(step, test->args, parameters_);
  } else if (test != nullptr) {
    step.kind = test->kind == pm::TestKind::zero ? Kind::zero : Kind::nonnegative;
    add_sums(step, {&test->expression, 1}, parameters_);
  }
  return known = &step;
}

}  // namespace pmsc::sre
