#pragma once

#include <cstddef>
#include <functional>
#include <tuple>
#include <unordered_map>
#include <variant>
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

/// A tree that is driven to its leaves. It is ⊥ where it was proved that no run gets there.
struct Driven {
  pm::Tree tree = nullptr;
  Support support;
};

/// The whistle has blown: `term` returns to a blender that is already on the path. Driving goes
/// back to that earlier visit, and drops what it has made since.
struct Recurrence {
  pm::Tree term = nullptr;
  pm::Context context = nullptr;
  std::vector<Fact> facts;     ///< The latest of those learnt between the two visits.
  pm::Tree earlier = nullptr;  ///< The term of the earlier visit.
  std::size_t depth = 0;       ///< How many blenders are above that on the path.
};

/// Folding is to end this attempt, because it has become too much work.
struct GivenUp {};

using Outcome = std::variant<Driven, Recurrence, GivenUp>;

/// Walks S-trees, and drops the tests whose outcome the path so far decides. What to do at a term
/// that can be unfolded is its caller's rule. If the rule gives no tree, the walk ends with what
/// the rule gave.
class Driver {
 public:
  using TermRule = std::function<Outcome(pm::Tree term, pm::Context context)>;

  /// Starts out knowing the question's domain, its guards included.
  Driver(const Task& task, TermRule rule);

  /// Null if the question's instance never runs.
  [[nodiscard]] pm::Context question_context() const { return question_context_; }
  Outcome drive_question();
  Outcome drive(pm::Tree tree, pm::Context context);

  /// An earlier result for this tree and context, or null. Its support must hold here, and none of
  /// the tests that it asks may have a known outcome, since driving anew would drop that test.
  [[nodiscard]] const Driven* recall(pm::Tree tree, pm::Context context) const;
  void remember(pm::Tree tree, pm::Context context, const Driven& driven);
  /// Do the facts of `support` hold, and is the path inside its functions?
  [[nodiscard]] bool holds(const Support& support) const;

  /// Results are recalled only in the layer in which they were remembered. The tree form has a
  /// layer for each depth, since the depth decides where a subtree is cut.
  void set_layer(int layer) { layer_ = layer; }
  void set_inside(int function, bool inside);

  Facts& facts() { return facts_; }

 private:
  Outcome drive_branch(pm::Tree tree, pm::Context context, pm::Split sides);
  Outcome drive_side(pm::Tree tree, pm::Context context, pm::Literal taken);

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
};

}  // namespace pmsc::supercompiler
