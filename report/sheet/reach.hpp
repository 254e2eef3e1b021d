#pragma once

#include "pm/graph.hpp"
#include "report/notation/phrase.hpp"
#include "sre/question.hpp"

namespace pmsc::report {

/// When a question's instance runs, said once so that no case of its answer has to.
struct Reach {
  Phrase range;   ///< Of its variables: `1 <= j <= i <= n`.
  Phrase guards;  ///< The rest: tests, and checks of the arguments.
};

/// Its affine conditions must be satisfiable.
Reach reach_of(pm::Graph& graph, const sre::Question& question);

}  // namespace pmsc::report
