#include "core/values/settings.hpp"

#include <array>
#include <charconv>
#include <string_view>

#include "core/text/characters.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

std::optional<Setting> setting_as_integer(const Setting& given) {
  if (std::holds_alternative<std::int64_t>(given)) return given;
  const auto* text = std::get_if<std::string>(&given);
  if (text == nullptr) return std::nullopt;
  const bool plus = text->size() > 1 && text->front() == '+' && is_ascii_digit((*text)[1]);
  const char* end = text->data() + text->size();
  std::int64_t number = 0;
  const auto [rest, error] = std::from_chars(text->data() + (plus ? 1 : 0), end, number);
  if (error != std::errc() || rest != end) return std::nullopt;
  return number;
}

std::optional<Setting> setting_as_logical(const Setting& given) {
  if (std::holds_alternative<bool>(given)) return given;
  const auto* text = std::get_if<std::string>(&given);
  if (text == nullptr) return std::nullopt;
  std::string word = lower_case(*text);
  if (word.size() > 2 && word.front() == '.' && word.back() == '.') {
    word = word.substr(1, word.size() - 2);
  }
  if (word == "t" || word == "true") return true;
  if (word == "f" || word == "false") return false;
  return std::nullopt;
}

std::optional<Setting> setting_as_text(const Setting& given, Type type) {
  if (!std::holds_alternative<std::string>(given)) return std::nullopt;
  const std::array text{value_of_setting(given)};
  return *std::get<Text>(apply_to_characters(Op::convert, type, text));
}

}  // namespace

bool is_settable(const Variable& variable) {
  const Category category = variable.type.category;
  return comes_from_outside(variable) && variable.dimensions.empty() &&
         category != Category::real && category != Category::complex;
}

std::optional<Setting> fitted_setting(const Variable& variable, const Settings& settings) {
  const auto found = settings.find(variable.name);
  if (found == settings.end() || !is_settable(variable)) return std::nullopt;
  if (variable.type.category == Category::integer) return setting_as_integer(found->second);
  if (variable.type.category == Category::logical) return setting_as_logical(found->second);
  return setting_as_text(found->second, variable.type);
}

Value value_of_setting(const Setting& setting) {
  if (const auto* integer = std::get_if<std::int64_t>(&setting)) return *integer;
  if (const auto* logical = std::get_if<bool>(&setting)) return *logical;
  return std::make_shared<const std::string>(std::get<std::string>(setting));
}

std::optional<Value> setting_for(const Variable& variable, const Settings& settings) {
  const auto setting = fitted_setting(variable, settings);
  return setting ? std::optional(value_of_setting(*setting)) : std::nullopt;
}

std::optional<std::int64_t> integer_setting(const Settings& settings, const std::string& name) {
  const auto found = settings.find(name);
  const auto integer = found == settings.end() ? std::nullopt : setting_as_integer(found->second);
  return integer ? std::optional(std::get<std::int64_t>(*integer)) : std::nullopt;
}

std::string setting_literal(const Setting& setting) {
  return to_utf8(literal(value_of_setting(setting), {}));
}

}  // namespace pmsc::core
