// The intrinsics that ask about types and kinds, with gfortran's answers on x86-64.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <limits>

#include "parser/names/constants.hpp"
#include "parser/names/intrinsics.hpp"

namespace pmsc::parser::names {
namespace {

struct NumberModel {
  int kind;
  int digits;
  int range;
  int precision = 0;
  int max_exponent = 0;
};

constexpr std::array<NumberModel, 4> real_models{{{4, 24, 37, 6, 128},
                                                  {8, 53, 307, 15, 1024},
                                                  {10, 64, 4931, 18, 16384},
                                                  {16, 113, 4931, 33, 16384}}};
constexpr std::array<NumberModel, 5> integer_models{
    {{1, 7, 2}, {2, 15, 4}, {4, 31, 9}, {8, 63, 18}, {16, 127, 38}}};

std::span<const NumberModel> models_of(Category category) {
  if (category == Category::integer) return integer_models;
  return real_models;
}

NumberModel model_of(Type type) {
  for (const NumberModel& model : models_of(type.category)) {
    if (model.kind == type.kind) return model;
  }
  return {};
}

std::int64_t selected_kind(const IntrinsicCall& call, Category category) {
  std::array<std::int64_t, 2> wanted{};  // The precision, then the range.
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    const Term& argument = call.arguments[i];
    const std::optional<std::int64_t> value = argument.present() ? integer_value(argument) : 0;
    if (!value) unsupported(*argument.node, "a kind that is chosen at run time is not supported");
    wanted.at(category == Category::integer ? 1 : i) = *value;
  }
  for (const NumberModel& model : models_of(category)) {
    if (model.precision >= wanted[0] && model.range >= wanted[1]) return model.kind;
  }
  if (category == Category::integer) return -1;
  const NumberModel& best = real_models.back();
  return -(wanted[0] > best.precision ? 1 : 0) - (wanted[1] > best.range ? 2 : 0);
}

void require_computable(Type type, const Node& where) {
  if (type.kind <= 8) return;
  unsupported(where, fmt::format("the range of {} is not supported", type_name(type)));
}

std::int64_t integer_property(std::string_view name, Type type) {
  const NumberModel model = model_of(type);
  if (name == "kind") return type.kind;
  if (name == "radix") return 2;
  if (name == "digits") return model.digits;
  if (name == "range") return model.range;
  if (name == "precision") return model.precision;
  if (name == "maxexponent") return model.max_exponent;
  if (name == "minexponent") return 3 - model.max_exponent;
  return std::int64_t{8} * (type.kind == 10 ? 16 : type.kind) *
         (type.category == Category::complex ? 2 : 1);
}

std::string_view inquiry_signature(std::string_view name) {
  if (is_among(name,
               "ieee_support_inf ieee_support_nan ieee_support_denormal ieee_support_datatype"))
    return "x:r?";
  if (name == "kind") return "x:irzlc";
  if (name == "storage_size") return "a:irzl";
  if (name == "bit_size") return "i:i";
  if (name == "new_line") return "a:c";
  if (name == "range") return "x:irz";
  if (name == "precision") return "x:rz";
  if (name == "selected_int_kind") return "r:i";
  if (name == "selected_real_kind") return "p:i? r:i?";
  if (is_among(name, "huge radix digits")) return "x:ir";
  return is_among(name, "tiny epsilon maxexponent minexponent") ? "x:r" : "";
}

}  // namespace

Value largest_value(Type type, const Node& where) {
  if (type.kind == unknown_kind) type.kind = 8;
  require_computable(type, where);
  if (type.category == Category::integer) {
    return std::numeric_limits<std::int64_t>::max() >> (64 - 8 * type.kind);
  }
  return type.kind == 4 ? double{std::numeric_limits<float>::max()}
                        : std::numeric_limits<double>::max();
}

bool is_type_inquiry(std::string_view name) { return !inquiry_signature(name).empty(); }

std::optional<Term> analyse_type_inquiry(const Node& apply, const Scope& scope,
                                         std::string_view name) {
  if (!is_type_inquiry(name)) return std::nullopt;
  const IntrinsicCall call = match_arguments(apply, scope, name, inquiry_signature(name));
  if (name.starts_with("selected")) {
    const Category category = name == "selected_int_kind" ? Category::integer : Category::real;
    return constant_term(selected_kind(call, category), default_integer, apply);
  }
  if (name.starts_with("ieee")) return constant_term(true, default_logical, apply);
  const Type type = call.arguments[0].type;
  if (type.kind == unknown_kind) {
    if (is_among(name, "huge tiny epsilon"))
      return uncomputed_term(squeezed(apply), type, {}, apply);
    throw_absence(apply, "this needs a kind from a module that was not found");
  }
  if (name == "huge") return constant_term(largest_value(type, apply), type, apply);
  if (name == "epsilon")
    return constant_term(std::ldexp(1.0, 1 - model_of(type).digits), type, apply);
  if (name == "tiny") {
    require_computable(type, apply);
    return constant_term(std::ldexp(1.0, 2 - model_of(type).max_exponent), type, apply);
  }
  if (name == "new_line") {
    return constant_term(std::make_shared<const std::string>("\n"), {Category::character, 1, 1},
                         apply);
  }
  return constant_term(integer_property(name, type), name == "bit_size" ? type : default_integer,
                       apply);
}

}  // namespace pmsc::parser::names
