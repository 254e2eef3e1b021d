#include "validate/check/replay.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/text/encoding.hpp"
#include "core/values/json.hpp"
#include "core/values/layout.hpp"

namespace pmsc::validate {
namespace {

constexpr const char* seeds_key = "%hashed";

[[noreturn]] void throw_bad_replay(const std::string& path, const std::string& cause) {
  core::Diagnostic diagnostic{.path = path,
                              .message = "these hashed data do not fit the routine: " + cause,
                              .advice = "Use the data exactly as check or fuzz gave them."};
  throw core::Error(std::move(diagnostic));
}

core::Data hashed_replay(const std::string& path, const nlohmann::ordered_json& json,
                         std::span<const core::Variable> variables,
                         const core::Settings& settings) {
  const auto& seeds = json.at(seeds_key);
  auto data = core::random_data(variables, settings, seeds.at("seed"), core::Arithmetic::hashed);
  seeds.at("sites").get_to(data.site_seeds);
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const auto& variable = variables[v];
    if (!comes_from_outside(variable)) continue;
    auto& values = data.variables[v].values;
    // A character that was set when the data were made has its value there, and no seed.
    if (values.empty() && is_settable(variable) && json.contains(variable.name))
      values.emplace_back();
    if (values.empty()) {
      seeds.at("variables").at(variable.name).get_to(data.variable_seeds[v]);
    } else if (!setting_for(variable, settings)) {
      const auto value = value_from_json(json.at(variable.name), variable.type);
      if (!value) throw_bad_replay(path, fmt::format("'{}' has the wrong type", variable.name));
      values.front() = *value;
    }
  }
  return data;
}

}  // namespace

std::string replay_text(const core::Data& data, std::span<const core::Variable> variables) {
  auto json = data_json(data, variables);
  if (data.arithmetic == core::Arithmetic::hashed) {
    auto seeds = nlohmann::ordered_json::object();
    for (std::size_t v = 0; v < variables.size(); ++v) {
      if (comes_from_outside(variables[v]) && data.variables[v].values.empty()) {
        seeds[variables[v].name] = data.variable_seeds[v];
      }
    }
    json[seeds_key] = {{"seed", data.seed}, {"variables", seeds}, {"sites", data.site_seeds}};
  }
  return json.dump();
}

core::Data read_replay(const std::string& path, const std::string& bytes,
                       std::span<const core::Variable> variables, const core::Settings& settings) {
  const std::string text = core::decode_text(bytes, path);
  if (text.find(fmt::format("\"{}\"", seeds_key)) == std::string::npos) {
    return data_from_json(path, bytes, variables, settings);
  }
  const auto refuse_depth = [&](int depth, auto /*event*/, auto& /*value*/) {
    if (depth > 3) throw_bad_replay(path, "they are nested too deeply");
    return true;
  };
  try {
    return hashed_replay(path, nlohmann::ordered_json::parse(text, refuse_depth), variables,
                         settings);
  } catch (const nlohmann::json::exception& error) {
    constexpr std::size_t longest = 160;
    throw_bad_replay(path, std::string(error.what()).substr(0, longest));
  }
}

}  // namespace pmsc::validate
