#pragma once

#include <memory>
#include <string>

#include "pm/program.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::supercompiler {

/// One routine, to be asked about its reads.
class Asked {
 public:
  /// From a file of the repository.
  static Asked file(const std::string& path);
  /// From statements over the integers `n`, `m`, `inc`, `i`, `j` and `p(n)`, the reals `t` and `u`,
  /// the vectors `a`, `c`, `x` and `y`, the matrix `b` and the logical `flag`. Only `t`, `u`, `i`
  /// and `j` are local.
  static Asked body(const std::string& statements);

  /// The general question for the `nth` read that is written as `read`, from 1; 0 is the last.
  sre::Question question(const std::string& read, int nth = 0);
  /// The general question for a variable on return.
  sre::Question output(const std::string& variable);

  Answer answer(const sre::Question& question, const Request& request = {.form = Form::folded});
  /// The tree, then a line for each function.
  [[nodiscard]] std::string text(const Answer& answer) const;
  /// The folded answer for a read, as text.
  std::string folded(const std::string& read, int nth = 0) {
    return text(answer(question(read, nth)));
  }

  pm::Graph& graph() { return program_->graph; }
  [[nodiscard]] const core::Routine& routine() const { return routine_; }

 private:
  explicit Asked(core::Routine routine);

  core::Routine routine_;
  std::unique_ptr<pm::Program> program_;
  std::unique_ptr<Supercompiler> supercompiler_;
};

/// How many predicate tests the answer has when it is written out.
int predicate_tests(const Answer& answer);
/// How many leaves.
std::size_t written_size(const Answer& answer);

}  // namespace pmsc::supercompiler
