#pragma once

#include "supercompiler/drive/driving.hpp"
#include "supercompiler/system.hpp"

namespace pmsc::supercompiler {

/// Drives the question, generalises where the whistle blows, and folds each configuration to a
/// function that covers it. The result is a finite graph.
///
/// It ends. A path holds each blender only a few times before the whistle blows (whistle.hpp), so
/// paths are bounded; each vertex has two subtrees; and each configuration on a path is driven
/// again only after a widening, of which it has finitely many (generalisation.hpp).
///
/// It also ends soon. It may finish blenders about twice as often as it has met distinct ones. Past
/// that it starts again with one configuration for each (retreat.hpp), which takes linear time.
System fold(const Task& task);

}  // namespace pmsc::supercompiler
