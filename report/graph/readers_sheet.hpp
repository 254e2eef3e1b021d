#pragma once

#include "report/graph/readers.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

Sheet readers_sheet(const pm::UseGraph& uses, const Readers& readers);
Sheet readers_sheet(const pm::UseGraph& uses, const RunReaders& readers);

}  // namespace pmsc::report
