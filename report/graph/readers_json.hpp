#pragma once

#include <string>

#include "report/graph/readers.hpp"

// The JSON of `pmsc uses`, as docs/dataflow.md describes it.

namespace pmsc::report {

std::string readers_json(const pm::UseGraph& uses, const Readers& readers);
std::string readers_json(const pm::UseGraph& uses, const RunReaders& readers);

}  // namespace pmsc::report
