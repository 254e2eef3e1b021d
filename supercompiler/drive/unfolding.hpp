#pragma once

#include "supercompiler/drive/driving.hpp"

namespace pmsc::supercompiler {

/// The tree form: driving alone, cut off after `Request::depth` steps on each path.
Answer unfold(const Task& task);

}  // namespace pmsc::supercompiler
