#pragma once

#include "report/page/document.hpp"

namespace pmsc::report {

/// The code of a routine, and beside it a panel for each read. All panels are in the page; its
/// script only hides those not chosen, so the page is whole in print and without scripts.
Chapter html_chapter(const query::Subject& subject, const pm::Options& options,
                     const query::Sample& sample);

}  // namespace pmsc::report
