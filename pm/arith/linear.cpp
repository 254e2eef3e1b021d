#include "pm/arith/linear.hpp"

#include <algorithm>

#include "pm/arith/hash.hpp"

namespace pmsc::pm {

Integer Linear::factor(Var var) const {
  for (const Summand& summand : summands_) {
    if (summand.var == var) return summand.factor;
  }
  return 0;
}

Var Linear::as_var() const {
  const bool plain = summands_.size() == 1 && summands_[0].factor == 1 && constant_ == 0;
  return plain ? summands_[0].var : nullptr;
}

std::uint64_t Linear::mask() const {
  std::uint64_t mask = 0;
  for (const Summand& summand : summands_) mask |= summand.var->mask;
  return mask;
}

std::uint64_t Linear::hash() const {
  std::uint64_t hash = 0;
  for (const Summand& summand : summands_) {
    hash = hash_combine(hash_combine(hash, summand.var->order), summand.factor.hash());
  }
  return hash_combine(hash, constant_.hash());
}

Linear& Linear::add(Var var, const Integer& factor) {
  if (factor.sign() == 0) return *this;
  auto place = summands_.end();
  while (place != summands_.begin() && (place - 1)->var->order >= var->order) --place;
  if (place == summands_.end()) {
    summands_.push_back({var, factor});
  } else if (place->var != var) {
    summands_.insert(place, {var, factor});
  } else if ((place->factor += factor).sign() == 0) {
    summands_.erase(place);
  }
  return *this;
}

Linear& Linear::add(const Linear& other, const Integer& times) {
  if (&other == this) return *this = (times + 1) * other;
  for (const Summand& summand : other.summands_) add(summand.var, summand.factor * times);
  constant_ += other.constant_ * times;
  return *this;
}

Linear operator+(const Linear& a, const Linear& b) {
  Linear sum = a;
  sum += b;
  return sum;
}

Linear operator-(const Linear& a, const Linear& b) {
  Linear difference = a;
  difference -= b;
  return difference;
}

Linear operator-(const Linear& a) { return Integer(-1) * a; }

Linear operator*(const Integer& factor, const Linear& a) {
  Linear product;
  product.add(a, factor);
  return product;
}

bool mentions(const Linear& expression, Var var) {
  return std::ranges::any_of(expression.summands(), [&](const Summand& summand) {
    if (summand.var == var) return true;
    return (summand.var->mask & var->mask) == var->mask &&
           std::ranges::any_of(summand.var->args,
                               [&](const Linear& arg) { return mentions(arg, var); });
  });
}

void collect_atoms(const Linear& expression, std::vector<Var>& atoms) {
  for (const Summand& summand : expression.summands()) {
    if (std::ranges::find(atoms, summand.var) != atoms.end()) continue;
    for (const Linear& arg : summand.var->args) collect_atoms(arg, atoms);
    atoms.push_back(summand.var);
  }
}

std::vector<Var> atoms_in(std::span<const Linear> expressions) {
  std::vector<Var> atoms;
  for (const Linear& expression : expressions) collect_atoms(expression, atoms);
  return atoms;
}

}  // namespace pmsc::pm
