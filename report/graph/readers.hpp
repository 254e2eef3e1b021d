#pragma once

// What `pmsc uses` prints. docs/dataflow.md describes the JSON.

#include <string>

#include "query/readers.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

Sheet readers_sheet(const pm::UseGraph& uses, const query::Readers& readers);
Sheet readers_sheet(const pm::UseGraph& uses, const query::RunReaders& readers);

std::string readers_json(const pm::UseGraph& uses, const query::Readers& readers);
std::string readers_json(const pm::UseGraph& uses, const query::RunReaders& readers);

}  // namespace pmsc::report
