#pragma once

#include <string>

#include "query/reply.hpp"

namespace pmsc::report {

/// The DOT statements that draw an answer, a node for each vertex. True edges are dotted green and
/// false ones dashed red, and a function or a cut has a blender's shape. Names of nodes differ from
/// those of any other read.
std::string answer_dot(const query::Reply& reply);

}  // namespace pmsc::report
