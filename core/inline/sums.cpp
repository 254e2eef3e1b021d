#include "core/inline/sums.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "core/budget.hpp"
#include "core/rewriting.hpp"

namespace pmsc::core::inlining {
namespace {

using rewriting::integer;
using rewriting::integer_of;

bool are_written_alike(const Expr& a, const Expr& b) {
  check_budget();
  if (a.node.index() != b.node.index() || a.type != b.type) return false;
  if (const auto* constant = std::get_if<Constant>(&a.node)) {
    return identical(constant->value, std::get<Constant>(b.node).value);
  }
  if (const auto* reference = std::get_if<Reference>(&a.node)) {
    const auto& other = std::get<Reference>(b.node);
    return reference->variable == other.variable &&
           std::ranges::equal(reference->subscripts, other.subscripts, are_written_alike);
  }
  const auto* applied = std::get_if<Operation>(&a.node);
  return applied != nullptr && applied->op == std::get<Operation>(b.node).op &&
         std::ranges::equal(applied->operands, std::get<Operation>(b.node).operands,
                            are_written_alike);
}

Expr in_one_kind(Op op, const Expr& a, const Expr& b) {
  const Type type{.kind = std::max({a.type.kind, b.type.kind, 4})};
  Expr made =
      rewriting::operation(op, type, {rewriting::convert(a, type), rewriting::convert(b, type)});
  // A sum needs no parentheses around its first term.
  const std::string wrapped = "(" + a.source.text + ")";
  if ((op == Op::add || op == Op::subtract) && made.source.text.starts_with(wrapped)) {
    made.source.text.replace(0, wrapped.size(), a.source.text);
  }
  return made;
}

/// A constant, and multiples of expressions that are no sums.
class Terms {
 public:
  Terms& add(const Expr& expr, std::int64_t factor) {
    check_budget();
    if (const auto number = small_number(expr)) {
      constant_ += factor * *number;
    } else if (!add_operands(expr, factor)) {
      const auto known = std::ranges::find_if(
          terms_, [&](const auto& term) { return are_written_alike(*term.first, expr); });
      (known != terms_.end() ? *known : terms_.emplace_back(&expr, 0)).second += factor;
    }
    return *this;
  }

  [[nodiscard]] Expr expression() const {
    std::optional<Expr> total;
    std::int64_t rest = constant_;
    for (const bool positive : {true, false}) {
      for (const auto& [term, factor] : terms_) {
        if (factor == 0 || (factor > 0) != positive) continue;
        if (!total && !positive) total = integer(std::exchange(rest, 0));
        const Expr multiple = std::abs(factor) == 1
                                  ? *term
                                  : in_one_kind(Op::multiply, integer(std::abs(factor)), *term);
        total = total ? in_one_kind(positive ? Op::add : Op::subtract, *total, multiple) : multiple;
      }
    }
    if (!total) return integer(rest);
    if (rest == 0) return *total;
    return in_one_kind(rest > 0 ? Op::add : Op::subtract, *total, integer(std::abs(rest)));
  }

  /// Numbers are taken apart only while their products are far from overflowing.
  static std::optional<std::int64_t> small_number(const Expr& expr) {
    const auto number = integer_of(expr);
    return number && *number > -largest && *number < largest ? number : std::nullopt;
  }

 private:
  static constexpr std::int64_t largest = 1 << 22;

  bool add_operands(const Expr& expr, std::int64_t factor) {
    const auto* applied = std::get_if<Operation>(&expr.node);
    if (applied == nullptr) return false;
    const Expr& left = applied->operands.front();
    const Expr& right = applied->operands.back();
    if (applied->op == Op::add || applied->op == Op::subtract) {
      add(left, factor).add(right, applied->op == Op::add ? factor : -factor);
      return true;
    }
    if (applied->op == Op::negate) {
      add(left, -factor);
      return true;
    }
    const auto scale = small_number(small_number(left) ? left : right);
    if (applied->op != Op::multiply || !scale || std::abs(factor * *scale) >= largest) return false;
    add(small_number(left) ? right : left, factor * *scale);
    return true;
  }

  std::int64_t constant_ = 0;
  std::vector<std::pair<const Expr*, std::int64_t>> terms_;
};

const Expr& unclamped(const Expr& count) {
  const auto* applied = std::get_if<Operation>(&count.node);
  const bool is_clamp = applied != nullptr && applied->op == Op::max &&
                        applied->operands.size() == 2 && is_zero(applied->operands[1]);
  return is_clamp ? unclamped(applied->operands[0]) : count;
}

}  // namespace

Expr sum_of(const Expr& a, const Expr& b) { return Terms().add(a, 1).add(b, 1).expression(); }

Expr difference_of(const Expr& a, const Expr& b) {
  return Terms().add(a, 1).add(b, -1).expression();
}

Expr product_of(const Expr& a, const Expr& b) {
  if (const auto factor = Terms::small_number(a)) return Terms().add(b, *factor).expression();
  if (const auto factor = Terms::small_number(b)) return Terms().add(a, *factor).expression();
  return in_one_kind(Op::multiply, a, b);
}

Expr divided(Op op, const Expr& dividend, const Expr& divisor) {
  if (is_zero(dividend)) return dividend;
  const auto a = integer_of(dividend);
  const auto b = integer_of(divisor);
  if (a && b && *a >= 0 && *b > 0) return integer(op == Op::divide ? *a / *b : *a % *b);
  return in_one_kind(op, dividend, unclamped(divisor));
}

Expr clamped(const Expr& count) {
  if (const auto number = integer_of(count)) return integer(std::max<std::int64_t>(*number, 0));
  return in_one_kind(Op::max, unclamped(count), integer(0));
}

bool is_zero(const Expr& expr) { return integer_of(expr) == 0; }

bool are_one_extent(const Expr& a, const Expr& b) {
  return is_zero(difference_of(unclamped(a), unclamped(b)));
}

}  // namespace pmsc::core::inlining
