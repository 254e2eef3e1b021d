#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <string_view>

namespace pmsc::validate {

/// What a random program may use beside assignments, DO loops and affine IFs.
enum class Feature : std::uint8_t {
  tests,        ///< IFs on data.
  strides,      ///< Literal steps other than 1.
  division,     ///< `/`, MOD, MODULO, MIN, MAX and ABS of integers.
  temporaries,  ///< Integer and logical variables, and a loop's variable after its loop.
  fixed_form,
  // The rest is past the paper's class.
  returns,  ///< RETURN and STOP.
  exits,    ///< EXIT and CYCLE.
  gotos,    ///< Forward, backward and computed, and arithmetic IF.
  whiles,
  select,
  induction,   ///< Integers that grow in a loop.
  steps,       ///< Steps that are not literals.
  indirect,    ///< Subscripts that depend on data, or are not affine.
  bounds,      ///< Loop bounds that depend on data.
  offsets,     ///< Vectors with strides, leading dimensions and blocks, in the routine itself.
  blas,        ///< Callees that take those, and parts of arrays.
  sections,    ///< Array assignment and WHERE.
  concurrent,  ///< DO CONCURRENT and FORALL.
  reductions,  ///< SUM and its kin.
  intrinsics,  ///< PACK, CSHIFT, FINDLOC and the like; those on bits and texts.
  functions,   ///< Statement functions.
  calls,       ///< Subroutines, external functions and READ.
  globals,     ///< COMMON, SAVE and DATA.
  types,       ///< Other kinds, complex numbers, characters and more intrinsics.
  output,      ///< PRINT and WRITE.
  modules,     ///< Module variables; with `calls`, module procedures and generic names.
  internal,    ///< With `calls`, internal procedures.
  allocatables,
  objects,     ///< Derived types, shared allocatables, array functions, ASSOCIATE and pointers.
  blocks,      ///< BLOCK with variables of its own.
  characters,  ///< Of assumed and run-time length.
};

constexpr auto feature_names = std::to_array<std::string_view>(
    {"tests",   "strides", "division",  "temporaries", "fixed-form", "returns",    "exits",
     "gotos",   "while",   "select",    "induction",   "steps",      "indirect",   "bounds",
     "offsets", "blas",    "sections",  "concurrent",  "reductions", "intrinsics", "functions",
     "calls",   "globals", "types",     "output",      "modules",    "internal",   "allocatables",
     "objects", "blocks",  "characters"});

using Features = std::set<Feature>;

inline Features features_up_to(Feature last) {
  Features features;
  for (int f = 0; f <= static_cast<int>(last); ++f) features.insert(static_cast<Feature>(f));
  return features;
}

inline Features paper_features() { return features_up_to(Feature::fixed_form); }
inline Features all_features() { return features_up_to(Feature::characters); }

struct GeneratorOptions {
  int size = 7;  ///< About the most statements that a program has.
  /// Each program uses a random part of these, since few features at a time interact most.
  Features features = all_features();
  bool always_initialised = false;  ///< No undefined variable, unknown callee or input.
  Features required;                ///< Those that are on in every program.
};

}  // namespace pmsc::validate
