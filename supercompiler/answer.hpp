#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "pm/graph.hpp"
#include "sre/question.hpp"

namespace pmsc::supercompiler {

/// Its tree sees its own `vars`, as indices, and the parameters.
struct Function {
  std::vector<std::string> vars;
  pm::Tree tree = nullptr;
};

/// One family of write instances in a search. Its expressions see the question's variables as
/// indices and the search's as locals.
struct Candidate {
  pm::NodeId write = pm::no_node;
  pm::Linears args;
  /// The search's variables that it ranges over, outermost first. `where` bounds each.
  std::vector<int> locals;
  std::vector<pm::Literal> where;  ///< A conjunction of affine literals.
  /// Boolean trees, mostly single predicates, to be tested in this order: the instance ran if all
  /// hold. There are no joins.
  std::vector<pm::Tree> guards;
  /// Of two instances of a search's candidates, the later has the lexicographically greater
  /// `order`. All of a search's have the same length.
  pm::Linears order;
  std::vector<int> directions;  ///< Of the write's loops: 1 for one that counts up, and -1.
  /// At most one of its instances writes the cell, though only a division by a stride says which.
  bool is_sole = false;
};

/// "The last instance among the candidates that ran; if there is none, `otherwise`."
struct Search {
  std::vector<std::string> vars;  ///< The names of the locals.
  std::vector<Candidate> candidates;
  pm::Tree otherwise = nullptr;  ///< ⊥ if some candidate always runs. It may have searches.
};

enum class Form : std::uint8_t { tree, folded, closed };

/// One thing that the supercompiler did, for `--explain`.
struct Step {
  enum class Kind : std::uint8_t { drive, whistle, generalise, fold, minimise };
  Kind kind = Kind::drive;
  int depth = 0;
  std::string text;
};

/// A source function. Leaves are writes, inputs and undefined cells; ⊥ outside the read's domain;
/// and by form, blenders where the unfolding was cut, calls, or searches. No tree tests a join.
struct Answer {
  sre::Question question;
  Form form = Form::folded;
  pm::Tree tree = nullptr;
  std::vector<Function> functions;
  std::vector<Search> searches;
  /// Why a closed form was asked for and this is the folded graph; else empty.
  std::string no_closed_form;
  /// A search may have candidates that are always overwritten: proving so was too much work.
  bool has_spare_candidates = false;
  /// Set if a closed form tests a remainder by a step that is no constant. Programs that were
  /// written for the released kinds of vertex, and lint, get this folded graph instead.
  std::shared_ptr<const Answer> folded;
  std::vector<Step> steps;
  /// Of a tree: the leaves at which unfolding stopped. They are blenders, and with
  /// `through_copies` also plain copies.
  std::vector<pm::Tree> cuts;
};

/// Is the unfolding whole, with no leaf cut?
inline bool is_complete(const Answer& answer) { return answer.cuts.empty(); }

/// The nodes that the leaves of a folded answer name.
std::set<pm::NodeId> sources_in(const Answer& folded);

struct Request {
  Form form = Form::closed;
  int depth = 3;  ///< Of a tree: how many blenders, and copies followed, are unfolded on a path.
  bool through_copies = false;
  bool explain = false;
};

/// Answers questions about one graph, and shares what it learns between them.
class Supercompiler {
 public:
  explicit Supercompiler(pm::Graph& graph);
  ~Supercompiler();
  Supercompiler(const Supercompiler&) = delete;
  Supercompiler& operator=(const Supercompiler&) = delete;

  /// Numbers no blender: call `pm::complete` before printing a cut.
  Answer answer(const sre::Question& question, const Request& request);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Evaluates an answer in any form, for these values of the question's variables. The result has
/// no node for ⊥, and is a blender for a cut.
pm::Instance evaluate(const Answer& answer, const pm::Valuation& valuation);

}  // namespace pmsc::supercompiler
