#include "core/values/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

#include "core/text/characters.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

constexpr std::int64_t largest_json_integer = std::int64_t{1} << 53U;

template <typename Number>
std::optional<Number> number_from_text(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

nlohmann::ordered_json real_json(double value, int kind) {
  if (!std::isfinite(value)) return literal(value, {Category::real, kind});
  if (kind != 4) return value;
  // The double that prints like the float: 0.1 rather than 0.10000000149011612.
  return number_from_text<double>(fmt::to_string(static_cast<float>(value))).value_or(value);
}

nlohmann::ordered_json array_json(const Array& array, Type type, bool scalar) {
  if (scalar && array.values.size() == 1) return value_json(array.values.front(), type);
  auto list = nlohmann::ordered_json::array();
  for (const Value& value : array.values) list.push_back(value_json(value, type));
  return list;
}

std::optional<std::int64_t> integer_from_json(const nlohmann::ordered_json& json) {
  if (json.is_string()) return number_from_text<std::int64_t>(json.get<std::string>());
  if (json.is_number_unsigned() && json.get<std::int64_t>() < 0) return std::nullopt;
  if (json.is_number_integer()) return json.get<std::int64_t>();
  if (!json.is_number()) return std::nullopt;
  const auto real = json.get<double>();
  if (real != std::trunc(real) || std::abs(real) > 0x1p53) return std::nullopt;
  return static_cast<std::int64_t>(real);
}

std::optional<double> real_from_json(const nlohmann::ordered_json& json, int kind) {
  if (json.is_string()) {
    const auto special = number_from_text<double>(json.get<std::string>());
    return special && !std::isfinite(*special) ? special : std::nullopt;
  }
  if (!json.is_number()) return std::nullopt;
  const double value = round_to_kind(json.get<double>(), kind);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<Value> complex_from_json(const nlohmann::ordered_json& json, int kind) {
  const bool pair = json.is_array() && json.size() == 2;
  const auto real = real_from_json(pair ? json[0] : json, kind);
  const auto imaginary = pair ? real_from_json(json[1], kind) : 0.0;
  if (!real || !imaginary) return std::nullopt;
  return std::complex<double>(*real, *imaginary);
}

std::optional<Value> text_from_json(const nlohmann::ordered_json& json, Type type) {
  if (!json.is_string()) return std::nullopt;
  const auto text = std::make_shared<const std::string>(json.get<std::string>());
  if (type.length >= 0 && text->size() > static_cast<std::size_t>(type.length)) return std::nullopt;
  return apply_to_characters(Op::convert, type, std::array<Value, 1>{text});
}

}  // namespace

nlohmann::ordered_json value_json(const Value& value, Type type) {
  if (const auto* integer = std::get_if<std::int64_t>(&value)) {
    if (*integer >= -largest_json_integer && *integer <= largest_json_integer) return *integer;
    return fmt::to_string(*integer);
  }
  if (const auto* logical = std::get_if<bool>(&value)) return *logical;
  if (const auto* real = std::get_if<double>(&value)) return real_json(*real, type.kind);
  if (const auto* complex = std::get_if<std::complex<double>>(&value)) {
    return nlohmann::ordered_json::array(
        {real_json(complex->real(), type.kind), real_json(complex->imag(), type.kind)});
  }
  if (const auto* text = std::get_if<Text>(&value)) return to_utf8(**text);
  return literal(value, type);
}

nlohmann::ordered_json outputs_json(const Outputs& outputs, std::span<const Variable> variables) {
  auto object = nlohmann::ordered_json::object();
  for (const auto& [name, array] : outputs) {
    const auto variable = std::ranges::find(variables, name, &Variable::name);
    const Type type = variable == variables.end() ? Type{Category::real, 8} : variable->type;
    object[name] = array_json(array, type, array.extent.empty());
  }
  return object;
}

nlohmann::ordered_json data_json(const Data& data, std::span<const Variable> variables) {
  auto object = nlohmann::ordered_json::object();
  for (std::size_t id = 0; id < variables.size(); ++id) {
    const Variable& variable = variables[id];
    const Array& array = data.variables[id];
    if (comes_from_outside(variable) &&
        (data.arithmetic == Arithmetic::real || !array.values.empty())) {
      object[variable.name] = array_json(array, variable.type, variable.dimensions.empty());
    }
  }
  return object;
}

std::optional<Value> value_from_json(const nlohmann::ordered_json& json, Type type) {
  switch (type.category) {
    case Category::integer: {
      const auto integer = integer_from_json(json);
      return integer && fits_kind(*integer, type.kind) ? integer : std::nullopt;
    }
    case Category::real:
      return real_from_json(json, type.kind);
    case Category::complex:
      return complex_from_json(json, type.kind);
    case Category::logical:
      return json.is_boolean() ? std::optional(json.get<bool>()) : std::nullopt;
    default:
      return text_from_json(json, type);
  }
}

}  // namespace pmsc::core
