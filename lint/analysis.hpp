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
  parser::Snippet text;  ///< Of a write, its target.
  int id = 0;            ///< The n of Rn or Sn; 0 if it is hidden.
};

inline bool is_write(const Access& access) { return access.port < 0; }

/// What the rules share about one routine: its accesses, and the answers found so far.
class Analysis {
 public:
  Analysis(const parser::Routine& routine, pm::Program& program);

  [[nodiscard]] pm::Graph& graph() const { return program_.graph; }
  [[nodiscard]] const pm::Block& body() const { return program_.body; }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  supercompiler::Equality& equality() { return equality_; }

  /// Those that can run, in the order of the text. An output's read on return is the last.
  [[nodiscard]] std::span<const Access> accesses(pm::VariableId variable) const {
    return accesses_[static_cast<std::size_t>(variable)];
  }

  const supercompiler::Answer& answer(pm::PortId port, supercompiler::Form form);

  /// The writes, inputs and undefined cells that a read may see.
  const std::set<pm::NodeId>& sources(const Access& read);

 private:
  pm::Program& program_;
  Survey survey_;
  supercompiler::Supercompiler supercompiler_;
  supercompiler::Equality equality_;
  std::vector<std::vector<Access>> accesses_;
  std::map<std::tuple<pm::NodeId, int, supercompiler::Form>, supercompiler::Answer> answers_;
  std::map<std::pair<pm::NodeId, int>, std::set<pm::NodeId>> sources_;
};

/// Does no run-time integer in the tree depend on `var`?
bool can_fold(pm::Tree tree, pm::Var var);

std::vector<pm::Var> parameters_in(pm::Tree tree);

/// Is it the write of a call, or the predicate "the call writes this cell"?
bool is_done_by_call(const pm::Node& node);

/// Is it under such a predicate, or a read of a whole array? Then the callee may not use the cell.
bool is_left_to_callee(const pm::Graph& graph, const Access& access);

}  // namespace pmsc::lint
