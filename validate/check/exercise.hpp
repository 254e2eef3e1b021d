#pragma once

#include <cstddef>
#include <set>
#include <unordered_set>
#include <vector>

#include "supercompiler/answer.hpp"
#include "validate/check/form.hpp"
#include "validate/direct/survey.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// What the check of one routine put to the test.
struct Exercise {
  int reads = 0;
  std::vector<int> reads_missed;  ///< The numbers of those that no run made.
  std::size_t runs = 0;
  std::size_t instances = 0;  ///< Of reads.
  int loop_depth = 0;
  int test_depth = 0;
  bool divides = false;
  int carried_reads = 0;     ///< Reads that had a source in another iteration of some loop.
  int cyclic_graphs = 0;     ///< Folded graphs with a cycle.
  std::size_t vertices = 0;  ///< Of the folded graphs that were evaluated, without ⊥.
  std::size_t vertices_reached = 0;
  ComparedForms forms;
  /// Of the calls that the routine's text has, those whose callee ran and was held to its summary.
  Compared calls;
  Compared inlined = {};  ///< The runs in which an inlined routine was held to its original.
  std::map<std::string, FootprintTally> footprints;  ///< By callee.
  std::size_t compiled_runs = 0;
  int compiled_reads = 0;    ///< The reads that those runs made.
  std::string not_compiled;  ///< Why there was none, if some were asked for.
};

inline int reads_exercised(const Exercise& exercise) {
  return exercise.reads - static_cast<int>(exercise.reads_missed.size());
}

/// Adds up an `Exercise`, run by run.
class Tally {
 public:
  Tally(const core::Routine& routine, const Survey& survey);

  void add(const Trace& trace);
  /// Notes the vertices on the way through a folded graph. The answer must outlive the tally.
  void add(const supercompiler::Answer& answer, pm::Valuation valuation);

  ComparedForms& forms() { return exercise_.forms; }

  [[nodiscard]] Exercise total() const;

 private:
  const core::Routine& routine_;
  Exercise exercise_;
  std::vector<bool> exercised_;
  std::set<int> carried_;
  std::set<int> audited_sites_;
  std::set<const supercompiler::Answer*> answers_;
  std::unordered_set<pm::Tree> reached_;
};

}  // namespace pmsc::validate
