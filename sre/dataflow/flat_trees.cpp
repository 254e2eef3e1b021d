#include "sre/dataflow/flat_trees.hpp"

#include <algorithm>

#include "parser/budget.hpp"
#include "parser/diagnostic.hpp"

namespace pmsc::sre {

FlatTrees::FlatTrees(pm::PointView parameters, std::size_t most_indices)
    : parameters_(parameters), most_indices_(most_indices) {}

FlatTrees::Entry FlatTrees::add(pm::Tree tree) {
  if (tree == nullptr || pm::is_none(tree)) return nowhere;
  if (const auto known = entries_.find(tree); known != entries_.end()) return known->second;
  parser::check_budget();
  Step step{.count = static_cast<std::uint32_t>(tree->args.size()),
            .then = add(tree->then),
            .otherwise = add(tree->otherwise),
            .target = tree->target,
            .port = tree->port};
  step.first = add_sums(tree->test != nullptr ? std::span(&tree->test->expression, 1)
                                              : std::span(tree->args));
  if (tree->kind == pm::VertexKind::branch) {
    step.kind = tree->test->kind == pm::TestKind::zero ? Kind::zero : Kind::nonnegative;
  } else if (tree->kind == pm::VertexKind::both) {
    step.kind = Kind::both;
  } else if (tree->kind == pm::VertexKind::each) {
    if (tree->args.empty()) {
      throw parser::Error(parser::Fault::invalid, {},
                          "the model has a set of instances with no bounds, so it cannot be run");
    }
    step.kind = Kind::each;
    step.repeats = true;
    step.target += static_cast<int>(most_indices_);
    most_locals_ = std::max(most_locals_, static_cast<std::size_t>(tree->target) + 1);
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

std::uint64_t FlatTrees::trips(std::int64_t first, std::int64_t last) {
  constexpr std::uint64_t endless = std::uint64_t{1} << 50U;
  if (last < first) return 0;
  return std::min(static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first), endless) +
         1;
}

bool FlatTrees::quotient(const Product& product, const std::int64_t* registers,
                         std::int64_t& result) const {
  std::int64_t dividend = 0;
  if (!quickly(product.operand, registers, dividend)) return false;
  result = (dividend / product.divisor) - static_cast<int>(dividend % product.divisor < 0);
  return true;
}

pm::Integer FlatTrees::exactly(std::uint32_t sum, const std::int64_t* registers) const {
  const pm::Valuation valuation{.parameters = parameters_,
                                .indices = {registers, most_indices_},
                                .locals = {registers + most_indices_, most_locals_}};
  return pm::evaluate(*sums_[sum].exact, valuation).value();
}

std::uint32_t FlatTrees::add_sums(std::span<const pm::Linear> expressions) {
  // Flattening adds the sums of quotients, and these must stay together.
  const std::size_t first = sums_.size();
  sums_.resize(first + expressions.size());
  for (std::size_t n = 0; n < expressions.size(); ++n) {
    const Sum sum = flatten(expressions[n]);
    sums_[first + n] = sum;
  }
  return static_cast<std::uint32_t>(first);
}

FlatTrees::Sum FlatTrees::flatten(const pm::Linear& expression) {
  Sum sum{.exact = &expression};
  const auto narrowed = [&](const pm::Integer& number) {
    sum.fits = sum.fits && number.fits();
    return number.fits() ? number.to_int64() : 1;
  };
  pm::Integer constant = expression.constant();
  boost::container::small_vector<Product, 4> products;
  for (const auto& [atom, factor] : expression.summands()) {
    const auto number = static_cast<std::size_t>(atom->number);
    if (atom->kind == pm::AtomKind::parameter) {
      constant += factor * parameters_[number];
    } else if (atom->kind == pm::AtomKind::floor) {
      products.push_back({narrowed(factor), narrowed(atom->divisor), add_sums(atom->args)});
    } else {
      const std::size_t slot = atom->kind == pm::AtomKind::local ? most_indices_ + number : number;
      products.push_back({narrowed(factor), 0, static_cast<std::uint32_t>(slot)});
    }
  }
  sum.constant = narrowed(constant);
  sum.first = static_cast<std::uint32_t>(products_.size());
  sum.count = static_cast<std::uint32_t>(products.size());
  products_.insert(products_.end(), products.begin(), products.end());
  return sum;
}

}  // namespace pmsc::sre
