#pragma once

// Values in the JSON of `--data`: arrays flat in storage order, a complex number as `[re, im]`,
// and as strings NaN, the infinities, integers beyond 2^53 and hashed values.

#include <nlohmann/json_fwd.hpp>
#include <span>

#include "core/values/data.hpp"

namespace pmsc::core {

nlohmann::ordered_json value_json(const Value& value, Type type);

/// An object with a member for each output.
nlohmann::ordered_json outputs_json(const Outputs& outputs, std::span<const Variable> variables);

/// An object with a member for each input that has values. In real arithmetic, `data_from_json`
/// reads it back as the same data.
nlohmann::ordered_json data_json(const Data& data, std::span<const Variable> variables);

/// The inverse of `value_json`. Nothing if the JSON is not a value of that type.
std::optional<Value> value_from_json(const nlohmann::ordered_json& json, Type type);

}  // namespace pmsc::core
