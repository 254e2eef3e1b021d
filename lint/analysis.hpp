#pragma once

#include <map>
#include <set>
#include <span>
#include <tuple>
#include <vector>

#include "lint/survey.hpp"
#include "pm/program.hpp"
#include "supercompiler/answer.hpp"
#include "supercompiler/equality.hpp"

namespace pmsc::lint {

/// A read or a write of the program.
struct Access {
  pm::NodeId node = pm::no_node;
  int port = -1;  ///< -1 for a write.
  pm::Tree cell = nullptr;
  core::Snippet text;  ///< Of a write, its target.
  int id = 0;          ///< The n of Rn or Sn; 0 if it is hidden.
};

inline bool is_write(const Access& access) { return access.port < 0; }

/// What the rules share about one routine: its accesses, and the answers found so far.
class Analysis {
 public:
  Analysis(const core::Routine& routine, pm::Program& program);

  [[nodiscard]] pm::Graph& graph() const { return program_.graph; }
  [[nodiscard]] const pm::Block& body() const { return program_.body; }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  supercompiler::Equality& equality() { return equality_; }
  /// Do two predicates have formulas that are alike, so that some of their instances may be equal?
  bool are_alike(const pm::Test* a, const pm::Test* b) {
    return equality_.fact_of({a, true}).meaning->shape ==
           equality_.fact_of({b, true}).meaning->shape;
  }

  /// The accesses that can run, in the order of the text. An output's read on return is the last.
  [[nodiscard]] std::span<const Access> accesses(pm::VariableId variable) const {
    return accesses_[static_cast<std::size_t>(variable)];
  }

  const supercompiler::Answer& answer(pm::PortId port, supercompiler::Form form);

  /// The writes, inputs and undefined cells that a read may see.
  const std::set<pm::NodeId>& sources(const Access& read);
  /// A superset of `sources` that costs far less: all that the read leads to through blenders.
  const std::set<pm::NodeId>& reaching(const Access& read) {
    return behind({read.node, read.port}).sources;
  }
  /// Is one of those blenders in a loop?
  bool is_blended_in_loop(pm::PortId port) { return behind(port).in_loop; }

 private:
  struct Reach {
    std::set<pm::NodeId> sources;
    bool in_loop = false;
  };
  const Reach& behind(pm::PortId port);

  pm::Program& program_;
  Survey survey_;
  supercompiler::Supercompiler supercompiler_;
  supercompiler::Equality equality_;
  std::vector<std::vector<Access>> accesses_;
  std::map<std::tuple<pm::NodeId, int, supercompiler::Form>, supercompiler::Answer> answers_;
  std::map<std::pair<pm::NodeId, int>, std::set<pm::NodeId>> sources_;
  std::map<pm::Tree, Reach> behind_;
};

/// Does no run-time integer in the tree depend on `var`?
bool can_fold(pm::Tree tree, pm::Var var);

std::vector<pm::Var> parameters_in(pm::Tree tree);

/// Is it the write of a call, or the predicate "the call writes this cell"?
bool is_done_by_call(const pm::Node& node);

/// Is it under such a predicate, or a read of a whole array? Then the callee may not use the cell.
bool is_left_to_callee(const pm::Graph& graph, const Access& access);

}  // namespace pmsc::lint
