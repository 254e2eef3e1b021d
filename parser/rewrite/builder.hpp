#pragma once

#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "parser/calls/summaries.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/term.hpp"
#include "parser/rewrite/core.hpp"

namespace pmsc::parser::rewrite {

using names::Scope;
using names::Symbol;
using names::Term;
using syntax::Node;
using syntax::Tag;

constexpr int max_statements = 1'000'000;

/// The subscripts that run along one dimension. The bounds read nothing that may change.
struct Axis {
  Expr first;
  Expr last;
  std::int64_t step = 1;
};

/// How many subscripts an axis has; not positive if it has none.
Expr extent(const Axis& axis);

/// A variable, and what the rewriting knows of it besides.
struct Slot {
  Variable variable;
  const Symbol* symbol = nullptr;
  std::vector<Axis> axes;       ///< Of the whole array; made when first needed.
  bool single_value = false;    ///< Hidden, and set by one statement just before its uses.
  bool index = false;           ///< Of a FORALL, a DO CONCURRENT or an array constructor.
  bool shadows = false;         ///< An index within a loop over a variable of the same name.
  bool allocated = false;       ///< Something has been seen that may allocate it.
  bool sized_on_entry = false;  ///< A local whose bounds only statements can work out.
  int loops = 0;                ///< How many of the open loops it controls.
  std::optional<Expr> length;   ///< Of a text, if it is no constant; made when first needed.
  bool only_if_read = false;    ///< Hidden, and assigned just in case.
  /// Of a BLOCK's variable: the first and last call during which it exists.
  int first_site = 1;
  int last_site = std::numeric_limits<int>::max();
};

/// One thing that a local pointer may point to, but for the values of the subscripts.
struct Pointee {
  const Symbol* symbol = nullptr;
  const names::Derived* derived = nullptr;
  bool polymorphic = false;
  bool whole = false;
  /// By dimension: none for a subscript, else the stride, or 0 if that is no constant.
  std::vector<std::optional<std::int64_t>> strides;
  bool operator==(const Pointee&) const = default;
};

/// A local pointer whose targets are known: see pointers.hpp.
struct Followed {
  const Symbol* pointer = nullptr;
  Symbol* alias = nullptr;    ///< Stands for it in the scope of the statements.
  Expr choice;                ///< The place of its target, from 1; or 0 for none.
  std::vector<Term> targets;  ///< One for each `Pointee`.
};

/// What a statement needs to know of later ones. The routine is rewritten until this grows no more.
struct Foresight {
  std::vector<const names::Derived*> dynamic_types;  ///< That it names for polymorphic objects.
  std::set<std::string> reused;  ///< The local allocatables that a first ALLOCATE may not find new.
  std::map<const Symbol*, std::vector<Pointee>> pointees;
  bool operator==(const Foresight&) const = default;
};

/// The state of the rewriting of one routine. Until `finish`, a numbered read or write carries
/// its `source_order` in place of its number.
class Builder {
 public:
  Builder(const Scope& routine_scope, calls::Summaries& known, Foresight& learnt);

  const Scope& unit;
  const Scope* scope;  ///< Of the statement at hand.
  calls::Summaries& summaries;
  Foresight& foresight;
  Scope temporaries;  ///< Holds the symbols that the rewriting makes.
  std::deque<Slot> slots;
  Block entry;  ///< Runs before `body`.
  Block body;
  Snippet source;  ///< Of the statement at hand.
  int end_line = 0;

  /// What a call may do beyond its arguments, by site.
  struct Site {
    names::Effects effects;
    int order = 0;
    Link link;
  };
  std::vector<Site> sites;
  /// The hidden variables that stand for the dummies of statement functions, and for the
  /// subscripts and values in aliases.
  std::map<const Symbol*, Expr> bound;

  Slot& slot(VariableId variable) { return slots[static_cast<std::size_t>(variable)]; }
  VariableId add_slot(Variable variable, const Symbol* symbol = nullptr);

  // variables.cpp
  void declare_arguments();
  /// That of a structure only carries its bounds, and no statement refers to it.
  VariableId variable_of(const Symbol& symbol, const Node& use);
  /// Its variable, if the routine has used it so far.
  [[nodiscard]] std::optional<VariableId> used_variable(const Symbol& symbol) const;
  /// A bound or a length of `array` in the values on entry, if it can be said in those.
  std::optional<Expr> entry_bound(const Term& term, const Symbol& array);
  /// Makes `symbol` the index of a construct, and gives its variable.
  VariableId bind_index(const Symbol& symbol);
  void unbind_index(const Symbol& symbol);
  /// The bounds of an array now. An assumed size has no `last`, so it must not be asked for.
  /// `outer` has the subscripts before an allocatable component.
  Axis whole_axis(VariableId array, std::size_t dimension, const Node& use, bool needs_last = true,
                  std::span<const Expr> outer = {});
  /// Are the bounds of its own dimensions in descriptors?
  bool has_run_time_bounds(const Symbol& symbol);
  /// A descriptor of `symbol`, where its owner has the first of the subscripts `outer`.
  Expr descriptor(const Symbol& symbol, Holds holds, std::size_t dimension,
                  std::span<const Expr> outer, const Node& use);
  /// Makes all the descriptors of an allocatable, and gives their variables.
  std::vector<VariableId> descriptors(const Symbol& symbol, const Node& use);
  /// Emits what `work` does before the routine's first statement, with no numbered read.
  void on_entry(const std::function<void()>& work);
  /// SIZE, SHAPE, LBOUND or UBOUND along dimension `dim`; for 0, the size of the whole.
  Expr inquire(const Term& inquiry, std::span<const Axis> axes, std::int64_t dim);
  Expr size_along(const Axis& axis);

  Expr reference(VariableId variable, std::vector<Expr> subscripts = {});
  /// A fresh hidden variable.
  VariableId hidden(Type type, const std::string& name, int rank = 0);
  /// Evaluates `value` here, and gives an expression for it that may be copied and reads nothing.
  Expr once(Expr value);
  Expr once_on_entry(Expr value);

  /// What is emitted from now on comes from this statement.
  void begin(const Node& statement);
  /// Throws a limit `Error` once the routine has grown too large.
  void count_statement();
  Statement& emit(decltype(Statement::node) node);
  void assign(Expr target, Expr value, int write = 0);
  void assign_on_entry(VariableId variable, Expr value);
  /// The statements that `work` emits.
  Block collect(const std::function<void()>& work);
  void append(Block statements);
  void when(Condition condition, const std::function<void()>& then);
  /// Emits `header` with the body that `work` emits.
  void loop(Do header, const std::function<void()>& work);
  /// A hidden loop; `work` is given its variable.
  void loop_over(const Axis& axis, const std::function<void(Expr)>& work);

  int new_label() { return --last_label_; }
  int new_site(Site site);
  void place(int label) { emit(Label{label}); }
  /// A jump to one of the user's labels.
  void jump(const Node& label);
  std::vector<const Node*> jumps;
  /// Where a jump to a label goes instead, if not 0: it ends an inner loop as well as this one.
  std::map<int, int> cycles;
  /// The ALLOCATEs that were taken to make their arrays for the first time, with their identities.
  std::vector<std::pair<const Node*, std::string>> allocations;
  /// By identity: what a pointer or an associate name of the routine stands for,
  std::map<std::string, const Node*> pointed_at;
  /// the pointers and allocatables that may be given another variable's storage,
  std::set<std::string> rebound;
  /// and the pointers that are given a target which the rewriting does not follow, with its name.
  std::map<std::string, std::string> targets_given;
  std::map<const Symbol*, std::unique_ptr<Followed>> followed;  ///< By `alias`.
  int open_aliases = 0;
  int open_loops = 0;
  std::map<const Scope*, int> loops_around_block;
  /// The first function of each name that is called. Renaming lets a routine call two of one name.
  std::map<std::string, const names::Procedure*> functions;

 private:
  VariableId create(const Symbol& symbol, const Node& use);
  void describe_dimensions(VariableId array);
  void describe_own_dimensions(VariableId array, std::vector<Dimension>& dimensions);
  void prepare(VariableId variable, const Node& use);
  Expr extent_parameter(VariableId array, std::size_t dimension);
  std::optional<Expr> entry_inquiry(const Term& term);
  bool same_since_entry(const Symbol& scalar, const Symbol& array);

  Block* out_ = &body;
  int statements_ = 0;
  int last_label_ = 0;
  int hidden_depth_ = 0;
  std::map<std::pair<int, int>, VariableId> loop_variables_;  ///< By depth and kind.
  std::map<const Symbol*, VariableId> by_symbol_;
  std::map<names::Identity, VariableId> by_identity_;
  std::multimap<std::string, VariableId> indices_;
};

/// Where the variable that `symbol` is or lies in is stored.
Storage storage_of(const Symbol& symbol, const Scope& unit);

}  // namespace pmsc::parser::rewrite
