#include "sre/flat_sums.hpp"

namespace pmsc::sre {

FlatSums::Id FlatSums::add_all(std::span<const pm::Linear> expressions) {
  // Flattening adds the sums of quotients, which must come after all of these.
  const std::size_t first = sums_.size();
  sums_.resize(first + expressions.size());
  for (std::size_t n = 0; n < expressions.size(); ++n) {
    const Sum sum = flatten(expressions[n]);
    sums_[first + n] = sum;
  }
  return static_cast<Id>(first);
}

FlatSums::Sum FlatSums::flatten(const pm::Linear& expression) {
  Sum sum{.fits = !has_runtime_integer(expression), .exact = &expression};
  if (!sum.fits) return sum;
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
      products.push_back({narrowed(factor), narrowed(atom->divisor), add_all(atom->args)});
    } else {
      const std::size_t slot = atom->kind == pm::AtomKind::local ? first_local_ + number : number;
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

bool FlatSums::add_products(const Sum& sum, const std::int64_t* registers,
                            std::int64_t& result) const {
  bool overflow = !sum.fits;
  std::int64_t total = sum.constant;
  for (const Product& product : std::span(products_).subspan(sum.first, sum.count)) {
    std::int64_t operand = 0;
    if (product.divisor == 0) [[likely]] {
      operand = registers[product.operand];
    } else {
      std::int64_t dividend = 0;
      if (!evaluate(product.operand, registers, dividend)) return false;
      operand = (dividend / product.divisor) - static_cast<int>(dividend % product.divisor < 0);
    }
    overflow |= __builtin_mul_overflow(operand, product.factor, &operand);
    overflow |= __builtin_add_overflow(total, operand, &total);
  }
  result = total;
  return !overflow;
}

}  // namespace pmsc::sre
