#include "report/format/json_value.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "core/budget.hpp"

namespace pmsc::report {
namespace {

std::string scalar_text(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Appends `json` on one line, but gives up once `text` is longer than `limit`.
bool append_flat(const Json& json, std::size_t limit, std::string& text) {
  if (!json.is_structured()) {
    text += scalar_text(json);
    return text.size() <= limit;
  }
  text += json.is_object() ? '{' : '[';
  for (auto item = json.begin(); item != json.end(); ++item) {
    if (item != json.begin()) text += ", ";
    if (json.is_object()) text += scalar_text(item.key()) + ": ";
    if (text.size() > limit || !append_flat(*item, limit, text)) return false;
  }
  text += json.is_object() ? '}' : ']';
  return true;
}

void append_pretty(const Json& json, std::size_t depth, std::string& text) {
  constexpr std::size_t width = 100;
  constexpr std::size_t deepest = 20;  // Else a long chain of cases would take quadratic space.
  core::check_budget();
  const bool numbers = json.is_array() && std::ranges::none_of(json, &Json::is_structured);
  const std::size_t start = text.size();
  const bool flat = numbers || !json.is_structured();
  if (append_flat(json, flat ? SIZE_MAX : start + width, text)) return;
  text.resize(start);
  const std::string indent(2 * std::min(depth, deepest), ' ');
  text += json.is_object() ? '{' : '[';
  for (auto item = json.begin(); item != json.end(); ++item) {
    text += (item == json.begin() ? "\n  " : ",\n  ") + indent;
    if (json.is_object()) text += scalar_text(item.key()) + ": ";
    append_pretty(*item, depth + 1, text);
  }
  text += "\n" + indent + (json.is_object() ? '}' : ']');
}

}  // namespace

std::string pretty(const Json& json) {
  std::string text;
  append_pretty(json, 0, text);
  return text;
}

Json integer_json(const pm::Integer& value) {
  constexpr std::int64_t exact = std::int64_t{1} << 53U;
  return abs(value) <= exact ? Json(value.to_int64()) : Json(value.str());
}

}  // namespace pmsc::report
