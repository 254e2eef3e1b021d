#pragma once

// The state of one inlining. statements.cpp copies a routine's statements into the result,
// association.cpp binds a callee's variables, kept_calls.cpp copies the calls that stay, and
// inline.cpp numbers the result.

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/inline/inline.hpp"
#include "core/inline/views.hpp"

namespace pmsc::core::inlining {

/// Thrown to give up the innermost call that is being inlined.
struct Declined {
  std::string reason;
};

/// What a variable of a routine is in the result.
struct Binding {
  VariableId variable = -1;
  std::vector<Expr> cell;            ///< Of a scalar that is an element of `variable`.
  std::optional<Expr> value;         ///< Of a scalar that cannot change. It stands for `cell`.
  std::shared_ptr<const View> view;  ///< Of an array.
  enum class Presence : std::uint8_t { present, absent, unknown };
  Presence presence = Presence::present;
};

/// The variables that a routine's calls may reach without being given them.
struct SharedVariables {
  std::set<VariableId> mentioned;  ///< The summaries of its calls already cover these.
  std::vector<Argument> others;    ///< What the call of the routine itself may do to the rest.
};

/// One copy of a routine's statements.
struct Instance {
  const Routine& routine;
  Instance* caller = nullptr;
  Instance* host = nullptr;
  int depth = 0;
  Snippet call = {};
  std::string prefix;              ///< Of the names of its variables.
  std::vector<Binding> variables;  ///< By the routine's own ids.
  std::map<int, int> labels;
  std::map<const SourceFile*, const SourceFile*> files;
  std::shared_ptr<SharedVariables> shared = std::make_shared<SharedVariables>();
};

/// A `Call` or a `FunctionCall`, as its instance has it.
struct CallSite {
  const std::string& name;
  std::span<const Argument> arguments;
  const Link& link;
  Snippet source;                ///< In the result.
  const Type* result = nullptr;  ///< Of a `FunctionCall`.
};

/// A call that stays. Until the result is numbered, a `site` is a place in a list of these.
struct KeptSite {
  Link link;
  std::shared_ptr<const SharedVariables> shared;
};

class Inliner {
 public:
  Inliner(const Routine& root, const Inlining& wanted, int deepest);

  Inlined run();
  [[nodiscard]] bool was_too_large() const { return too_large_; }
  [[nodiscard]] bool was_too_deep() const { return too_deep_; }

 private:
  // A `Block& before` takes the statements that must run first. With a null `Block* before` no call
  // is inlined.

  // statements.cpp
  Block copy(Instance& in, const Block& block);
  void copy(Instance& in, const Statement& statement, Block& before);
  Condition copy(Instance& in, const Condition& condition);
  Do copy(Instance& in, const Do& loop, Block& before);
  Goto copy(Instance& in, Goto jump);
  Expr copy(Instance& in, const Expr& expr, Block* before);
  std::vector<Expr> copy(Instance& in, const std::vector<Expr>& exprs, Block* before);
  Expr copy_reference(Instance& in, const Expr& expr, Block* before);
  Expr copy_function_call(Instance& in, const Expr& expr, Block* before);
  Snippet copy(Instance& in, const Snippet& snippet);
  int label_for(Instance& in, int label);
  [[nodiscard]] bool is_wanted(const CallSite& call) const;
  /// The result of the call if it was inlined; for a subroutine that means nothing.
  std::optional<Expr> try_to_inline(Instance& in, const CallSite& call, Block& before);
  const Routine& callee_to_inline(const Instance& in, const Target& target);
  Expr inline_call(Instance& in, const CallSite& call, Block& before);

  // association.cpp
  void bind_root(Instance& root, Block& before);
  void bind_callee(Instance& callee, const CallSite& call, Block& before);
  void bind_arguments(Instance& callee, const CallSite& call, Block& before);
  void shape_dummy(Instance& callee, VariableId id, Block& before);
  Binding bind_scalar_dummy(Instance& callee, const Variable& dummy, bool by_value,
                            const Argument& argument, Block& before);
  Binding bind_array_argument(Instance& callee, const Variable& dummy, const Argument& argument,
                              Block& before);
  Binding bind_local(Instance& in, const Variable& local, Block& before);
  Binding bind_constant(Instance& in, const Variable& constant);
  Binding bind_global(Instance& in, const Variable& global, Block& before);
  Binding find_global(Instance& in, const Variable& global);
  std::vector<Span> shape_of(Instance& in, const Variable& array, const Snippet& where,
                             Block& before);
  VariableId add_variable(Instance& in, Variable added);
  [[nodiscard]] bool is_steady(const Expr& expr) const;
  Expr steady(Instance& in, Expr value, const Snippet& where, Block& before);
  Expr saved_value(Instance& in, Expr value, const Snippet& where, Block& before);
  void require_writable(VariableId id) const;

  // kept_calls.cpp
  std::vector<Argument> keep_arguments(Instance& in, const CallSite& call, Block* before);
  Argument keep_array(Instance& in, const Argument& argument, bool with_shape, Block* before);
  Argument keep_scalar(Instance& in, const Argument& argument, Block* before);
  std::vector<Range> copy(Instance& in, const std::vector<Range>& section);
  int keep_site(const Instance& in, const Link& link);
  void inherit_shared_variables(Instance& callee, const CallSite& call);
  struct Access {
    bool reads = false;
    bool writes = false;
  };
  [[nodiscard]] Access access_to(const Variable& global, const Link& link) const;
  void pass_shared_variables(int site, bool may_write, std::vector<Argument>& arguments,
                             const Snippet& where);
  [[nodiscard]] const Routine* definition_of(const Target& target) const;

  // inline.cpp
  void settle_calls();
  void settle_variables();
  void number_accesses();

  [[nodiscard]] const Variable& variable(VariableId id) const {
    return result_.routine.variables[id];
  }
  [[nodiscard]] bool is_new(VariableId id) const { return id >= std::ssize(root_.variables); }
  [[nodiscard]] Expr reference_to(VariableId id, const Snippet& source) const;
  /// Until the result is numbered, this only tells the copies of one access from other accesses.
  int new_access(int old, const Instance& in, VariableId id);

  const Routine& root_;
  const Inlining& wanted_;
  int deepest_;
  Inlined result_;
  std::vector<Binding> own_;  ///< Each variable of the result, bound to itself.
  std::map<const Variable*, VariableId> constants_;
  std::set<std::string> names_;
  std::map<std::string, int> instances_;  ///< By callee: how many it has.
  std::vector<KeptSite> sites_;
  std::map<std::string, std::string> functions_;  ///< What each name of a function has stood for.
  std::multiset<VariableId> counters_;            ///< Of the loops around this point.
  int loops_ = 0;
  int preludes_ = 0;
  int accesses_ = 0;
  int statements_ = 0;
  int last_label_ = std::numeric_limits<int>::min() / 2;
  int end_label_ = 0;  ///< Where an inlined STOP goes; 0 until one is met.
  bool too_large_ = false;
  bool too_deep_ = false;
};

}  // namespace pmsc::core::inlining
