#pragma once

#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/closed/keys.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// Candidates that hold the instances of `site` in the affine set `survivors`, and hold no instance
/// that does not write the read's cell before the read. Each has as few locals as it can, numbered
/// from 0, and no `order` yet. `read_facts` are the read's guards, as keys.
std::vector<Candidate> candidates_of(const Reading& reading, const Site& site, pm::Tree survivors,
                                     Keys& keys, pm::Tree read_facts);

/// Drops the literals of `where` that a context makes needless. False if it holds nowhere there.
bool shorten(pm::Forest& forest, Candidate& candidate, pm::Context context);

}  // namespace pmsc::supercompiler
