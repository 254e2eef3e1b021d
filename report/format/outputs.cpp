#include "report/format/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "parser/values/json.hpp"
#include "report/format/json_tree.hpp"

namespace pmsc::report {

std::string outputs_text(const RunResult& run, std::span<const parser::Variable> variables) {
  std::string text = run.outputs.empty() ? run.routine + " has no outputs\n" : "";
  for (const auto& [name, array] : run.outputs) {
    const parser::Type type = std::ranges::find(variables, name, &parser::Variable::name)->type;
    std::vector<std::string> bounds;
    for (std::size_t n = 0; n < array.lower.size(); ++n) {
      bounds.push_back(fmt::format("{}:{}", array.lower[n], array.lower[n] + array.extent[n] - 1));
    }
    std::vector<std::string> values;
    values.reserve(array.values.size());
    for (const parser::Value& value : array.values) values.push_back(parser::literal(value, type));
    text += bounds.empty() ? fmt::format("{} = {}\n", name, fmt::join(values, ", "))
                           : fmt::format("{}({}) = [{}]\n", name, fmt::join(bounds, ", "),
                                         fmt::join(values, ", "));
  }
  if (!run.profile) return text;
  const sre::Profile& profile = *run.profile;
  text += fmt::format("\n{} firings in {} parallel steps, at most {} in one\n", profile.firings,
                      profile.parallel_steps, profile.peak_width);
  if (profile.tests > 0) {
    text += fmt::format("{} tests, at most {} on one chain\n", profile.tests, profile.test_steps);
  }
  return text + fmt::format("at most {} tokens alive\n", profile.peak_tokens);
}

std::string outputs_json(const RunResult& run, std::span<const parser::Variable> variables) {
  Json json{{"outputs", parser::outputs_json(run.outputs, variables)}, {"routine", run.routine}};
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
