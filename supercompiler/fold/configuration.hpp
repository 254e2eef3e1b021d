#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "supercompiler/drive/facts.hpp"

namespace pmsc::supercompiler {

/// A variable that generalisation made. It stands alone as one argument of the term.
struct OwnVariable {
  pm::Var var = nullptr;
  std::size_t position = 0;
};

/// A blender with affine arguments, and what is known there. Once generalised, it stands for all
/// values of its own variables that the context allows: `B1{k, j}` with `1 <= k < i`. The variables
/// of the question and of the configurations above it stay visible, so nothing known about them
/// has to be translated, and the facts about them stay on the `Facts` stack.
struct Configuration {
  pm::Tree term = nullptr;
  pm::Context context = nullptr;
  std::vector<Fact> facts;  ///< Those about its own variables.
  std::vector<OwnVariable> variables;
};

/// The values that make the own variables' arguments those of `term`.
pm::Substitution values_at(const Configuration& general, pm::Tree term);

/// Is `term`, throughout `context`, an instance of the general term?
bool matches(pm::Forest& forest, const Configuration& general, pm::Tree term, pm::Context context);

/// Does `context` imply the general context at a matching `term`? `inside` says that `term` was
/// reached from `general`, so that only the literals on its own variables are in doubt.
bool covers_context(pm::Forest& forest, const Configuration& general, pm::Tree term,
                    pm::Context context, bool inside);

}  // namespace pmsc::supercompiler
