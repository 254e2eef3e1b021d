#include "supercompiler/minimise/names.hpp"

#include <algorithm>

namespace pmsc::supercompiler {

std::string Namer::take(const std::string& index, bool alone) {
  std::string name = alone && is_free("k", index == "k") ? "k" : index;
  const std::string stem = index.substr(0, index.find_last_not_of("0123456789") + 1);
  for (int number = 1; !is_free(name, name == index); ++number)
    name = stem + std::to_string(number);
  taken_.push_back(name);
  return name;
}

bool Namer::is_free(const std::string& name, bool may_be_loop) const {
  if (std::ranges::find(taken_, name) != taken_.end()) return false;
  const auto& variables = graph_->variables;
  const auto variable = std::ranges::find(variables, name, &core::Variable::name);
  if (variable == variables.end()) return true;
  const auto id = static_cast<pm::VariableId>(variable - variables.begin());
  return may_be_loop && !variable->parameter &&
         std::ranges::find(graph_->parameters, id) == graph_->parameters.end();
}

std::vector<std::string> parameter_names(const pm::Graph& graph,
                                         const std::vector<std::string>& question_vars,
                                         const std::vector<Parameter>& parameters) {
  const bool alone = std::ranges::count(parameters, true, &Parameter::generalised) == 1;
  Namer namer(graph, question_vars);
  std::vector<std::string> names;
  names.reserve(parameters.size());
  for (const Parameter& parameter : parameters) {
    names.push_back(parameter.generalised ? namer.take(parameter.name, alone) : parameter.name);
  }
  return names;
}

}  // namespace pmsc::supercompiler
