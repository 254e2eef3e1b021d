#pragma once

#include <string>

#include "query/readers.hpp"

// The JSON of `pmsc uses`, as docs/dataflow.md describes it.

namespace pmsc::report {

std::string readers_json(const pm::UseGraph& uses, const query::Readers& readers);
std::string readers_json(const pm::UseGraph& uses, const query::RunReaders& readers);

}  // namespace pmsc::report
