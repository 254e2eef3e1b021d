#pragma once

#include "query/overview.hpp"
#include "report/page/document.hpp"

namespace pmsc::report {

/// The code of a routine, and beside it a panel for each read. All panels are in the page; its
/// script only hides those not chosen, so the page is whole in print and without scripts.
Chapter html_chapter(const core::Routine& routine, const query::Overview& overview);

}  // namespace pmsc::report
