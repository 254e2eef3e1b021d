#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/routine.hpp"
#include "pm/program.hpp"

namespace pmsc::lint {

enum class Rule : std::uint8_t { uninitialized, dead_write, out_of_bounds };

/// `uninitialized`, `dead-write` or `out-of-bounds`.
std::string_view name_of(Rule rule);

struct Finding {
  Rule rule = Rule::uninitialized;
  core::Position position;
  std::string name;  ///< Of the variable.
  std::string message;
  bool always = false;  ///< It happens every time that the statement runs.
  int id = 0;           ///< The n of Rn; for a write, of Sn.
  std::string witness;  ///< Like `n = 2, i = 1, when x(i) > 0d0 is false`; may be empty.
  bool silenced = false;
};

struct Reduction {
  std::string operation;  ///< As OpenMP spells it.
  std::string name;
};

/// An integer to which each iteration adds `step`.
struct Induction {
  std::string name;
  std::string step;
};

/// Whether the iterations of a loop may run in any order, or at once.
struct LoopVerdict {
  core::Position position;
  std::string variable;  ///< Empty for a WHILE loop.
  std::string reason;    ///< Why it is not parallel; empty if it is.
  /// The variables of DO loops inside it are private by OpenMP's own rule, and are not listed.
  std::vector<std::string> privates;
  std::vector<std::string> last_privates;
  /// Those of `last_privates` that must keep their value if the loop has no iteration. Without a
  /// `firstprivate` clause, gfortran then gives them that of an unset copy.
  std::vector<std::string> first_privates;
  std::vector<Reduction> reductions;
  std::vector<Induction> inductions;
};

inline bool is_parallel(const LoopVerdict& loop) { return loop.reason.empty(); }

/// `!$omp parallel do` with the clauses of a parallel loop, on one line.
std::string directive(const LoopVerdict& loop);

/// Both lists are in source order.
struct Report {
  std::vector<Finding> findings;
  std::vector<LoopVerdict> loops;
};

/// Throws `core::Error` if the routine is refused.
Report examine(const core::Routine& routine, const pm::Options& options = {});

}  // namespace pmsc::lint
