// The intrinsics that are a constant, or a few operations of the core that use each argument once.

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "core/text/characters.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/intrinsics.hpp"

namespace pmsc::parser::names {
namespace {

template <class... Operands>
Term composed(const IntrinsicCall& call, Op op, Type type, Operands... operands) {
  return operation_term(op, type, terms(std::move(operands)...), call.node);
}

Term whole_number(const IntrinsicCall& call, std::int64_t value, Type type) {
  return constant_term(value, type, call.node);
}

int width_of(Type type, const Node& where) {
  if (type.kind == unknown_kind)
    throw_absence(where, "this needs a kind from a module that was not found");
  return 8 * type.kind;
}

Term shifted_right(IntrinsicCall& call) {
  const std::array types{call.arguments[0].type, call.arguments[1].type};
  return composed(call, Op::ishft, types[0], std::move(call.arguments[0]),
                  composed(call, Op::negate, types[1], std::move(call.arguments[1])));
}

Term doubly_shifted_right(IntrinsicCall& call) {
  const Type type = call.arguments[0].type;
  Term left = composed(call, Op::subtract, default_integer,
                       whole_number(call, width_of(type, call.node), default_integer),
                       converted(std::move(call.arguments[2]), default_integer));
  return composed(call, Op::dshiftl, type, std::move(call.arguments[0]),
                  std::move(call.arguments[1]), std::move(left));
}

/// MASKR clears the low bits of all ones and negates that, and MASKL the high bits.
Term bit_mask(IntrinsicCall& call) {
  const Type type = call.typed(default_integer);
  Term count = converted(std::move(call.arguments[0]), default_integer);
  if (call.name == "maskl") count = composed(call, Op::negate, default_integer, std::move(count));
  return composed(call, Op::bit_not, type,
                  composed(call, Op::ishft, type, whole_number(call, -1, type), std::move(count)));
}

Term bit_count(IntrinsicCall& call) {
  const Type type = call.arguments[0].type;
  width_of(type, call.node);
  const Op op =
      call.name == "leadz" ? Op::leadz : (call.name == "trailz" ? Op::trailz : Op::popcnt);
  Term count = composed(call, op, type, std::move(call.arguments[0]));
  if (call.name == "poppar") {
    count = composed(call, Op::iand, type, std::move(count), whole_number(call, 1, type));
  }
  return converted(std::move(count), default_integer);
}

/// Bit patterns compare as signed numbers do once their top bits are flipped.
Term bitwise_comparison(IntrinsicCall& call) {
  constexpr Type wide{Category::integer, 8};
  for (Term& side : call.arguments) {
    const int width = width_of(side.type, call.node);
    side = composed(call, Op::ibits, wide, converted(std::move(side), wide),
                    whole_number(call, 0, wide), whole_number(call, width, wide));
    side = composed(call, Op::ieor, wide, std::move(side),
                    whole_number(call, std::numeric_limits<std::int64_t>::min(), wide));
  }
  const bool strict = call.name[2] == 't';
  const Op op = call.name[1] == 'g' ? (strict ? Op::greater : Op::greater_equal)
                                    : (strict ? Op::less : Op::less_equal);
  return operation_term(op, default_logical, std::move(call.arguments), call.node);
}

/// gfortran's AND, OR and XOR take logicals as well as integers.
Term boolean(IntrinsicCall& call) {
  require(call.arguments[1], call.arguments[0].type.category);
  const Type type = common_type(call.arguments[0].type, call.arguments[1].type);
  const bool logical = type.category == Category::logical;
  Op op = logical ? Op::not_equivalent : Op::ieor;
  if (call.name == "and") op = logical ? Op::logical_and : Op::iand;
  if (call.name == "or") op = logical ? Op::logical_or : Op::ior;
  return composed(call, op, type, converted(std::move(call.arguments[0]), type),
                  converted(std::move(call.arguments[1]), type));
}

Term sized_integer(IntrinsicCall& call) {
  return composed(call, Op::convert, {Category::integer, call.name.back() - '0'},
                  std::move(call.arguments[0]));
}

Term status_test(IntrinsicCall& call) {
  const Type type = call.arguments[0].type;
  return composed(call, Op::equal, default_logical, std::move(call.arguments[0]),
                  whole_number(call, call.name.ends_with("end") ? -1 : -2, type));
}

Term finiteness(IntrinsicCall& call) {
  const Type type = call.arguments[0].type;
  return composed(call, Op::less, default_logical,
                  composed(call, Op::abs, type, std::move(call.arguments[0])),
                  constant_term(std::numeric_limits<double>::infinity(), type, call.node));
}

Term rank_of(IntrinsicCall& call) {
  return whole_number(call, call.arguments[0].rank, default_integer);
}

Term contiguity(IntrinsicCall& call) {
  return uncomputed_term(squeezed(call.node), default_logical, {}, call.node);
}

Term character_kind(IntrinsicCall& call) {
  if (!call.arguments[0].is(Term::Kind::constant)) {
    unsupported(call.node, "a kind that is chosen at run time is not supported");
  }
  std::string set = lower_case(*std::get<Text>(call.arguments[0].value));
  set.erase(set.find_last_not_of(' ') + 1);
  const int other = set == "iso_10646" ? 4 : -1;
  return whole_number(call, set == "ascii" || set == "default" ? 1 : other, default_integer);
}

struct Composition {
  std::string_view names;
  std::string_view signature;
  Term (*build)(IntrinsicCall&);
};

constexpr auto compositions = std::to_array<Composition>({
    {"shiftr", "i:i shift:i", shifted_right},
    {"dshiftr", "i:i j:i shift:i", doubly_shifted_right},
    {"maskl maskr", "i:i kind", bit_mask},
    {"popcnt poppar leadz trailz", "i:i", bit_count},
    {"bge bgt ble blt", "i:i j:i", bitwise_comparison},
    {"and or xor", "i:il j:il", boolean},
    {"int2 int8", "a:irz", sized_integer},
    {"is_iostat_end is_iostat_eor", "i:i", status_test},
    {"ieee_is_finite", "x:r", finiteness},
    {"rank", "a:irzlc", rank_of},
    {"is_contiguous", "array:irzlc", contiguity},
    {"selected_char_kind", "name:c", character_kind},
});

const Composition* composition_of(std::string_view name) {
  const auto* found = std::ranges::find_if(
      compositions, [&](const Composition& row) { return is_among(name, row.names); });
  return found == compositions.end() ? nullptr : found;
}

/// IEEE_VALUE of a class that is named on the spot.
Term special_value(const Node& apply, const Scope& scope) {
  const auto argument = [&](std::size_t index) -> const Node& {
    return apply[1][index].is(Tag::keyword) ? apply[1][index][1] : apply[1][index];
  };
  if (apply[1].children.size() != 2) invalid(apply, "'ieee_value' takes two arguments");
  const Symbol* kind = argument(1).is(Tag::name) ? lookup(scope, argument(1).text) : nullptr;
  const std::string name =
      kind != nullptr && kind->scope->path == "ieee_arithmetic." ? kind->name : "";
  const bool infinite = name.ends_with("_inf");
  const Term model = infinite || name.ends_with("_nan") ? analyse(argument(0), scope) : Term{};
  if (!model.is(Category::real) || model.rank > 0) {
    unsupported(apply, "IEEE_VALUE is supported only for a scalar NaN or infinity");
  }
  using Limits = std::numeric_limits<double>;
  const double size = infinite ? Limits::infinity() : Limits::quiet_NaN();
  return constant_term(name == "ieee_negative_inf" ? -size : size, model.type, apply);
}

}  // namespace

bool is_composed_intrinsic(std::string_view name) {
  return name == "ieee_value" || composition_of(name) != nullptr;
}

Term analyse_composed_intrinsic(const Node& apply, const Scope& scope, std::string_view name) {
  const Composition* row = composition_of(name);
  if (row == nullptr) return special_value(apply, scope);
  IntrinsicCall call = match_arguments(apply, scope, name, row->signature);
  return row->build(call);
}

}  // namespace pmsc::parser::names
