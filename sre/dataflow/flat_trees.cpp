#include "sre/dataflow/flat_trees.hpp"

#include <algorithm>
#include <bit>

#include "core/budget.hpp"
#include "core/diagnostic.hpp"
#include "sre/tuning.hpp"

namespace pmsc::sre {

FlatTrees::FlatTrees(pm::PointView parameters, std::size_t most_indices)
    : parameters_(parameters), most_indices_(most_indices) {}

FlatTrees::Entry FlatTrees::add(pm::Tree tree) {
  if (tree == nullptr || pm::is_none(tree)) return nowhere;
  if (const auto known = entries_.find(tree); known != entries_.end()) return known->second;
  core::check_budget();
  Step step{.count = static_cast<std::uint32_t>(tree->args.size()),
            .then = add(tree->then),
            .otherwise = add(tree->otherwise)};
  step.first = add_sums(tree->test != nullptr ? std::span(&tree->test->expression, 1)
                                              : std::span(tree->args));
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
    return std::span(sums_).subspan(term.first, term.count);
  };
  const auto same = [](const Sum& a, const Sum& b) { return *a.exact == *b.exact; };
  if (first.kind != Kind::term || second.kind != Kind::term ||
      first.ports + second.ports > *tuning::message_ports ||
      !std::ranges::equal(arguments(first), arguments(second), same)) {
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

bool FlatTrees::add_products(const Sum& sum, const std::int64_t* registers,
                             std::int64_t& result) const {
  bool overflow = !sum.fits;
  result = sum.constant;
  for (const Product& product : std::span(products_).subspan(sum.first, sum.count)) {
    std::int64_t operand = 0;
    if (product.divisor == 0) [[likely]] {
      operand = registers[product.operand];
    } else if (!quotient(product, registers, operand)) {
      return false;
    }
    overflow |= __builtin_mul_overflow(operand, product.factor, &operand);
    overflow |= __builtin_add_overflow(result, operand, &result);
  }
  return !overflow;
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

int FlatTrees::exact_sign(std::uint32_t sum, const std::int64_t* registers) const {
  return exactly(sum, registers).sign();
}

std::int64_t FlatTrees::exact_value(std::uint32_t sum, const std::int64_t* registers) const {
  return exactly(sum, registers).to_int64();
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
  if (sum.fits && products.size() == 1 && products[0].factor == 1 && products[0].divisor == 0) {
    sum.shifted = static_cast<std::int32_t>(products[0].operand);
  }
  sum.first = static_cast<std::uint32_t>(products_.size());
  sum.count = static_cast<std::uint32_t>(products.size());
  products_.insert(products_.end(), products.begin(), products.end());
  return sum;
}

}  // namespace pmsc::sre
