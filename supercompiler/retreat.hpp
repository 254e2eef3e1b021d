#pragma once

#include "supercompiler/driving.hpp"
#include "supercompiler/system.hpp"

namespace pmsc::supercompiler {

/// How much of what a path has learnt is carried into its next blender. The question's own domain
/// and guards are always known.
struct Memory {
  bool constraints = true;
  bool facts = true;
};

/// A system with only the question in it, and no tree yet.
System question_system(const Task& task, pm::Context context);

/// The parameter for `index(number)`, where it stands for this index of a node.
Parameter parameter_for(const pm::Node& node, std::size_t position, int number);

/// The graph that knows nothing: one function for each equation that the question reaches.
System plain_equations(const Task& task);

}  // namespace pmsc::supercompiler
