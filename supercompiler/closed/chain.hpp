#pragma once

#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// An S-tree for "the last of the candidates that ran, or else `entry`", in which as much as
/// possible is a plain test: candidates share a search only if their instances interleave. The
/// searches are appended to `searches`. Together, the candidates and the leaves of `entry` must be
/// all the possible sources, for a guard is left out where nothing else could be the source.
pm::Tree chain(const Reading& reading, std::vector<Candidate> candidates, pm::Tree entry,
               std::vector<Search>& searches);

}  // namespace pmsc::supercompiler
