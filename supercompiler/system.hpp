#pragma once

#include <string>
#include <utility>
#include <vector>

#include "pm/tree/context.hpp"
#include "sre/question.hpp"

namespace pmsc::supercompiler {

struct Parameter {
  int number = 0;    ///< The n of the `index(n)` by which the function's tree calls it.
  std::string name;  ///< Of the question's variable, or of the index that was generalised.
  bool generalised = false;
};

struct Definition {
  std::vector<Parameter> parameters;
  pm::Tree tree = nullptr;        ///< Null if nothing calls it any more.
  pm::Context context = nullptr;  ///< Holds at every call.
};

/// A folded graph while it is being made. The first definition is the question itself, and the
/// target of a call is an index into the list. Folding leaves definitions that also use the
/// variables of those around them; minimisation first passes these as arguments.
using System = std::vector<Definition>;

/// A system with only the question in it, and no tree yet.
inline System question_system(const sre::Question& question, pm::Context context) {
  Definition definition{.context = context};
  for (const std::string& name : question.vars) {
    definition.parameters.push_back({static_cast<int>(definition.parameters.size()), name});
  }
  return {std::move(definition)};
}

}  // namespace pmsc::supercompiler
