#include "sre/dataflow/flat_trees.hpp"

#include <algorithm>
#include <bit>

#include "core/budget.hpp"
#include "core/diagnostic.hpp"
#include "sre/tuning.hpp"

namespace pmsc::sre {

FlatTrees::FlatTrees(pm::PointView parameters, std::size_t most_indices)
    : parameters_(parameters), most_indices_(most_indices), sums_(parameters, most_indices) {}

FlatTrees::Entry FlatTrees::add(pm::Tree tree) {
  if (tree == nullptr || pm::is_none(tree)) return nowhere;
  if (const auto known = entries_.find(tree); known != entries_.end()) return known->second;
  core::check_budget();
  Step step{.count = static_cast<std::uint32_t>(tree->args.size()),
            .then = add(tree->then),
            .otherwise = add(tree->otherwise)};
  step.first = sums_.add(tree);
  if (tree->kind == pm::VertexKind::branch) {
    step.kind = tree->test->kind == pm::TestKind::zero ? Kind::zero : Kind::nonnegative;
  } else if (tree->kind == pm::VertexKind::both) {
    step.kind = Kind::both;
    merge_terms(step);
  } else if (tree->kind == pm::VertexKind::each) {
    if (tree->args.empty()) {
      throw core::Error(core::Fault::invalid, {},
                        "the model has a set of instances with no bounds, so it cannot be run");
    }
    step.kind = Kind::each;
    step.repeats = true;
    step.target =
        static_cast<std::uint32_t>(most_indices_) + static_cast<std::uint32_t>(tree->target);
    most_locals_ = std::max(most_locals_, static_cast<std::size_t>(tree->target) + 1);
  } else {
    step.target = static_cast<std::uint32_t>(ports_.size());
    step.ports = 1;
    ports_.push_back({tree->target, tree->port});
  }
  for (const Entry child : {step.then, step.otherwise}) {
    if (child == nowhere) continue;
    step.repeats = step.repeats || steps_[static_cast<std::size_t>(child)].repeats;
    step.depth = std::max(step.depth, steps_[static_cast<std::size_t>(child)].depth + 1);
  }
  depth_ = std::max(depth_, step.depth);
  steps_.push_back(step);
  return entries_[tree] = static_cast<Entry>(steps_.size()) - 1;
}

/// Two terms with the same arguments become one with the ports of both.
void FlatTrees::merge_terms(Step& both) {
  const Step first = steps_[static_cast<std::size_t>(both.then)];
  const Step second = steps_[static_cast<std::size_t>(both.otherwise)];
  const auto arguments = [&](const Step& term) {
    return term.count == 0 ? std::span<const pm::Linear>()
                           : std::span(&sums_.expression(term.first), term.count);
  };
  if (first.kind != Kind::term || second.kind != Kind::term ||
      first.ports + second.ports > *tuning::message_ports ||
      !std::ranges::equal(arguments(first), arguments(second))) {
    return;
  }
  both = first;
  both.target = static_cast<std::uint32_t>(ports_.size());
  both.ports += second.ports;
  ports_.reserve(std::bit_ceil(ports_.size() + both.ports));
  for (const Step& term : {first, second}) {
    for (const pm::PortId port : ports_of(term)) ports_.push_back(port);
  }
}

std::uint64_t FlatTrees::trips(std::int64_t first, std::int64_t last) {
  constexpr std::uint64_t endless = std::uint64_t{1} << 50U;
  if (last < first) return 0;
  return std::min(static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first), endless) +
         1;
}

pm::Integer FlatTrees::exactly(FlatSums::Id sum, const std::int64_t* registers) const {
  const pm::Valuation valuation{.parameters = parameters_,
                                .indices = {registers, most_indices_},
                                .locals = {registers + most_indices_, most_locals_}};
  return pm::evaluate(sums_.expression(sum), valuation).value();
}

int FlatTrees::exact_sign(FlatSums::Id sum, const std::int64_t* registers) const {
  return exactly(sum, registers).sign();
}

std::int64_t FlatTrees::exact_value(FlatSums::Id sum, const std::int64_t* registers) const {
  return exactly(sum, registers).to_int64();
}

}  // namespace pmsc::sre
