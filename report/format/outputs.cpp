#include "report/format/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/designator.hpp"
#include "core/values/json.hpp"
#include "report/format/json_value.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

std::string outputs_text(const query::RunResult& run, std::span<const core::Variable> variables) {
  std::string text = run.outputs.empty() ? run.routine + " has no outputs\n" : "";
  for (const auto& [name, array] : run.outputs) {
    const core::Variable& variable = *std::ranges::find(variables, name, &core::Variable::name);
    std::vector<std::string> bounds;
    for (std::size_t n = 0; n < array.lower.size(); ++n) {
      bounds.push_back(fmt::format("{}:{}", array.lower[n], array.lower[n] + array.extent[n] - 1));
    }
    std::vector<std::string> values;
    values.reserve(array.values.size());
    for (const core::Value& value : array.values)
      values.push_back(core::literal(value, variable.type));
    text += bounds.empty() ? fmt::format("{} = {}\n", name, fmt::join(values, ", "))
                           : fmt::format("{} = [{}]\n", designator_text(variable, bounds, ", "),
                                         fmt::join(values, ", "));
  }
  if (!run.profile) return text;
  const sre::Profile& profile = *run.profile;
  text += fmt::format("\n{} in {}, at most {} in one\n", counted(profile.firings, "firing"),
                      counted(profile.parallel_steps, "parallel step"), profile.peak_width);
  if (profile.tests > 0) {
    text += fmt::format("{}, at most {} on one chain\n", counted(profile.tests, "test"),
                        profile.test_steps);
  }
  return text + fmt::format("at most {} alive\n", counted(profile.peak_tokens, "token"));
}

std::string outputs_json(const query::RunResult& run, std::span<const core::Variable> variables) {
  Json json{{"outputs", core::outputs_json(run.outputs, variables)}, {"routine", run.routine}};
  if (const auto& profile = run.profile) {
    json.update({{"parallel_steps", profile->parallel_steps},
                 {"firings", profile->firings},
                 {"tests", profile->tests},
                 {"test_steps", profile->test_steps},
                 {"peak_tokens", profile->peak_tokens},
                 {"peak_width", profile->peak_width},
                 {"profile", {{"bucket", profile->bucket}, {"widths", profile->widths}}}});
  }
  return json.dump() + "\n";
}

}  // namespace pmsc::report
