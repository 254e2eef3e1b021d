#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "supercompiler/answer.hpp"
#include "supercompiler/system.hpp"

namespace pmsc::supercompiler {

/// Puts the supercompiler's steps into words for `--explain`. Unless `wanted`, it does nothing.
/// Until they are minimised, functions are G1, G2 and so on.
class Explanation {
 public:
  Explanation(pm::Graph& graph, const sre::Question& question, bool wanted);

  void start(pm::Tree source, pm::Context context);
  /// Later steps are one level deeper, until `leave`.
  void drive(pm::Tree term, pm::Context context, pm::Tree source);
  void leave() { --depth_; }
  void known(pm::Literal literal);
  void whistle(pm::Tree ancestor, pm::Tree term);
  void generalise(pm::Tree term, pm::Context context, std::size_t function,
                  const std::vector<Parameter>& parameters);
  void fold(pm::Tree term, pm::Tree call, bool closes_cycle);
  void share(pm::Tree term);
  void peel(pm::Tree term, int function);
  void retreat(const char* how);
  void keep_first_graph();
  /// The sentence is `G<function>` and then `what`.
  void minimise(std::size_t function, const char* what, std::size_t other = 0,
                char other_letter = 'G');

  std::vector<Step> take_steps() { return std::move(steps_); }

 private:
  void add(Step::Kind kind, std::string text);
  [[nodiscard]] std::string text_of(pm::Tree tree) const;
  [[nodiscard]] std::string knowing(pm::Context context) const;

  pm::Graph* graph_;
  bool wanted_;
  std::size_t question_variables_;
  std::vector<std::string> names_;
  int depth_ = 0;
  std::vector<Step> steps_;
};

}  // namespace pmsc::supercompiler
