#pragma once

#include <cstddef>
#include <functional>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "sre/unfold.hpp"
#include "supercompiler/drive/facts.hpp"
#include "supercompiler/explanation.hpp"

namespace pmsc::supercompiler {

/// What all questions about one graph share. It only remembers functions of the graph, so an
/// answer does not depend on the questions before it.
struct Workspace {
  explicit Workspace(pm::Graph& model)
      : graph(model), is_static(pm::is_static(model)), unfolder(model), equality(model) {}
  pm::Graph& graph;
  bool is_static;
  sre::Unfolder unfolder;
  Equality equality;
  std::vector<bool> copies;  ///< Empty until a question follows them.
};

/// One question, as the stages see it.
struct Task {
  Workspace& workspace;
  const sre::Question& question;
  const Request& request;
  Explanation& explanation;
};

/// Is this leaf to be unfolded, and not a source?
bool is_unfoldable(const Task& task, pm::Tree leaf);

/// The outcome of driving. It has no tree if the work was given up, and is ⊥ where it was proved
/// that no run gets there.
struct Driven {
  pm::Tree tree = nullptr;
  Support support;
};

/// Walks S-trees, and drops the tests whose outcome the path so far decides. What to do at a term
/// that can be unfolded is its caller's rule.
class Driver {
 public:
  using TermRule = std::function<Driven(pm::Tree term, pm::Context context)>;

  /// Starts out knowing the question's domain, its guards included.
  Driver(const Task& task, TermRule rule);

  /// Null if the question's instance never runs.
  [[nodiscard]] pm::Context question_context() const { return question_context_; }
  Driven drive_question();
  Driven drive(pm::Tree tree, pm::Context context);

  /// An earlier result that is right here and that nothing known here would improve, or null.
  [[nodiscard]] const Driven* recall(pm::Tree tree, pm::Context context) const;
  void remember(pm::Tree tree, pm::Context context, const Driven& driven);
  /// Do the facts of `support` hold, and is the path inside its functions?
  [[nodiscard]] bool holds(const Support& support) const;

  /// Results are recalled only in the layer in which they were remembered.
  void set_layer(int layer) { layer_ = layer; }
  void set_inside(int function, bool inside);

  Facts& facts() { return facts_; }
  /// Makes `drive` give up once it has passed this many more tests.
  void allow_work(std::size_t tests) { work_allowed_ += tests; }
  void limit_work() { limited_ = true; }

 private:
  Driven drive_branch(pm::Tree tree, pm::Context context, pm::Split sides);
  Driven drive_side(pm::Tree tree, pm::Context context, pm::Literal taken);

  using Key = std::tuple<pm::Tree, pm::Context, int>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const noexcept;
  };

  Task task_;
  TermRule rule_;
  Facts facts_;
  pm::Context question_context_;
  std::unordered_map<Key, std::vector<Driven>, KeyHash> finished_;
  std::vector<bool> inside_;
  int layer_ = 0;
  bool limited_ = false;
  std::size_t work_ = 0;
  std::size_t work_allowed_ = 0;
};

}  // namespace pmsc::supercompiler
