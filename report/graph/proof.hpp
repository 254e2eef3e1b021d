#pragma once

#include <string>

#include "query/graphs.hpp"

namespace pmsc::report {

std::string proof_text(const query::Proof& proof);
std::string proof_json(const query::Proof& proof);

}  // namespace pmsc::report
