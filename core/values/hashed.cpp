#include <algorithm>
#include <array>

#include "core/values/hash.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

bool hashed_comparison(Op op, std::uint64_t a, std::uint64_t b) {
  const auto bit = [](Op test, std::uint64_t left, std::uint64_t right) {
    return (mix(mix(static_cast<std::uint64_t>(test), left), right) & 1U) != 0;
  };
  switch (op) {
    case Op::greater:
      return bit(Op::less, b, a);
    case Op::greater_equal:
      return bit(Op::less_equal, b, a);
    case Op::equal:
      return bit(Op::equal, std::min(a, b), std::max(a, b));
    case Op::not_equal:
      return !bit(Op::equal, std::min(a, b), std::max(a, b));
    default:
      return bit(op, a, b);
  }
}

std::uint64_t hashed_length(const Value& text) { return 1 + (hash_value(text) % 6); }

}  // namespace

Value value_from_hash(std::uint64_t hash, Category category) {
  static constexpr std::array<std::int64_t, 16> small{-2, -1, 0, 0, 0, 1, 1, 1,
                                                      2,  2,  2, 3, 3, 4, 5, 6};
  if (category == Category::integer) return small[hash % small.size()];
  if (category == Category::logical) return (hash & 1U) != 0;
  return Hashed{hash};
}

Value apply_hashed(Op op, Type result, Operands operands) {
  if (is_comparison(op)) {
    if (operands.size() != 2) wrong_operands(op);
    return hashed_comparison(op, hash_value(operands[0]), hash_value(operands[1]));
  }
  auto hash = static_cast<std::uint64_t>(op);
  for (const Value& value : operands) hash = mix(hash, hash_value(value));
  switch (op) {
    case Op::len:
      return static_cast<std::int64_t>(hashed_length(operands[0]));
    case Op::len_trim:
    case Op::index:
    case Op::scan:
    case Op::verify:
      return static_cast<std::int64_t>(hash % (hashed_length(operands[0]) + 1));
    case Op::ichar:
      return static_cast<std::int64_t>(std::string_view("ABab")[hash % 4]);
    default:
      return value_from_hash(hash, result.category);
  }
}

}  // namespace pmsc::core
