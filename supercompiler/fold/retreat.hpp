#pragma once

#include "supercompiler/drive/driving.hpp"
#include "supercompiler/system.hpp"

namespace pmsc::supercompiler {

/// The graph with just one configuration for each blender, which knows the question's domain and
/// guards and nothing of the path. An argument keeps its value if that is the same on all paths,
/// and is a variable otherwise. So a blender is driven at most once more than it has arguments.
System fold_each_blender_once(const Task& task);

/// Is `plain` the smaller, and has it no source that `detailed` rules out? Then the knowledge that
/// went into `detailed` is not worth its space.
bool says_as_much_in_less(const System& plain, const System& detailed);

}  // namespace pmsc::supercompiler
