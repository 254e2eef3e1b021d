#pragma once

#include "query/readers.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

Sheet readers_sheet(const pm::UseGraph& uses, const query::Readers& readers);
Sheet readers_sheet(const pm::UseGraph& uses, const query::RunReaders& readers);

}  // namespace pmsc::report
