// The lowering replaces integer and logical scalars by their values, so that after
//
//   k = 1;  ierr = next(k);  y = a(k)
//
// the graph reads `a(1)` and no longer shows that this rests on `next` leaving `k` alone. So the
// statements are walked once more, and each function that is assumed to be pure spreads a *doubt*:
// to its arguments, to the scalars computed from them, and to each array that is written with
// such a scalar in a subscript, or under a bound or test that has one. No doubt is ever lifted.

#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "pm/lower/lowering.hpp"

namespace pmsc::pm::lowering {
namespace {

class DoubtTracer {
 public:
  explicit DoubtTracer(const Lowering& lowering)
      : lowering_(&lowering), doubts_(lowering.routine.variables.size()) {}

  Purity trace() && {
    block(lowering_->routine.body);
    for (VariableId id = 0; std::cmp_less(id, doubts_.size()); ++id) {
      if (variable(id).output && !of(id).source.empty()) purity_.outputs[id] = of(id).source;
    }
    return std::move(purity_);
  }

 private:
  struct Doubts {
    FunctionNames source;  ///< About which write is the last to each cell.
    FunctionNames value;   ///< About the value of a scalar that the lowering follows.
  };

  [[nodiscard]] const core::Variable& variable(VariableId id) const {
    return variable_of(lowering_->graph, id);
  }
  Doubts& of(VariableId id) { return doubts_[static_cast<std::size_t>(id)]; }

  void spread(const FunctionNames& doubts, FunctionNames& to) {
    for (const AssumedPure& function : doubts) grown_ = to.insert(function).second || grown_;
  }

  /// `doubts` are about the cell that is written, or about whether it is.
  void write(VariableId id, FunctionNames doubts, const FunctionNames& about_value = {}) {
    doubts.insert(around_.begin(), around_.end());
    doubts.insert(jumps_.begin(), jumps_.end());
    spread(doubts, of(id).source);
    if (!is_followed(variable(id))) return;
    spread(doubts, of(id).value);
    spread(about_value, of(id).value);
  }

  void read(int number, VariableId id, FunctionNames doubts) {
    for (const FunctionNames* more : {&of(id).source, &around_, &jumps_}) {
      doubts.insert(more->begin(), more->end());
    }
    if (!doubts.empty()) purity_.reads[number].merge(doubts);
  }

  FunctionNames values(const std::vector<core::Expr>& expressions) {
    FunctionNames doubts;
    for (const core::Expr& expression : expressions) doubts.merge(value(expression));
    return doubts;
  }

  /// Evaluates an expression, and returns the doubts about what the lowering makes of its value.
  FunctionNames value(const core::Expr& expression) {
    core::check_budget();
    if (const auto* reference = std::get_if<core::Reference>(&expression.node)) {
      FunctionNames cell = values(reference->subscripts);
      if (reference->read != 0) read(reference->read, reference->variable, std::move(cell));
      return counters_.contains(reference->variable) ? FunctionNames()
                                                     : of(reference->variable).value;
    }
    if (const auto* operation = std::get_if<core::Operation>(&expression.node)) {
      return values(operation->operands);
    }
    const auto* function = std::get_if<core::FunctionCall>(&expression.node);
    if (function == nullptr) return {};
    FunctionNames callee;
    if (function->assumed) callee.insert({.name = function->name});
    FunctionNames doubts = pass(function->arguments, callee);
    // Two like calls are one run-time integer.
    if (expression.type.category == core::Category::integer) doubts.merge(callee);
    return doubts;
  }

  /// `callee` is empty unless the call rests on an assumption. Returns the doubts about the values.
  FunctionNames pass(const std::vector<core::Argument>& arguments, const FunctionNames& callee) {
    FunctionNames doubts;
    for (const core::Argument& argument : arguments) doubts.merge(value(argument.value));
    for (const core::Argument& argument : arguments) {
      const auto* reference = std::get_if<core::Reference>(&argument.value.node);
      if (reference == nullptr || counters_.contains(reference->variable)) continue;
      if (argument.writes != core::Writes::never) {
        write(reference->variable, doubts);  // Its footprint may rest on any argument.
      }
      if (callee.empty() || variable(reference->variable).intent == core::Intent::in) continue;
      write(reference->variable, callee);
    }
    return doubts;
  }

  void steer(const core::Condition& condition) {
    block(condition.prelude);
    if (condition.test) around_.merge(value(*condition.test));
    for (const core::Condition& operand : condition.operands) steer(operand);
  }

  void visit(const core::Assign& assign) {
    const FunctionNames doubts = value(assign.value);
    const core::Reference& target = reference_in(assign.target);
    write(target.variable, values(target.subscripts), doubts);
  }

  void visit(const core::If& branch) {
    steer(branch.condition);
    block(branch.then_block);
    block(branch.else_block);
  }

  void visit(const core::Do& loop) {
    around_.merge(value(loop.first));
    around_.merge(value(loop.last));
    if (loop.step) around_.merge(value(*loop.step));
    counters_.insert(loop.variable);
    repeat([&] { block(loop.body); });
    counters_.erase(loop.variable);
    write(loop.variable, {});
  }

  void visit(const core::While& loop) {
    repeat([&] {
      if (loop.condition) steer(*loop.condition);
      block(loop.body);
    });
  }

  void visit(const core::Call& call) {
    pass(call.arguments, call.assumed ? FunctionNames{{true, call.name}} : FunctionNames());
  }

  void visit(const core::Goto& /*jump*/) { spread(around_, jumps_); }
  static void visit(const core::Label& /*label*/) {}
  static void visit(const core::Undefine& /*fresh*/) {}

  /// An iteration sees the doubts of the one before. Repeating the outermost loop repeats them all.
  template <typename Body>
  void repeat(const Body& body) {
    const bool inner = std::exchange(in_loop_, true);
    for (bool again = true; again; again = !inner && grown_) {
      if (!inner) grown_ = false;
      body();
    }
    in_loop_ = inner;
  }

  void probe(const Probe& asked) {
    FunctionNames cell;
    for (const OpenExpr& subscript : asked.subscripts) {
      for (const std::string& name : subscript.names) {
        const auto id = lowering_->names.find(name);
        if (id != lowering_->names.end()) cell.merge(FunctionNames(of(id->second).value));
      }
    }
    read(0, lowering_->names.at(asked.variable), std::move(cell));
  }

  void block(const core::Block& statements) {
    for (std::size_t position = 0;; ++position) {
      core::check_budget();
      const Site& site = lowering_->probe_site;
      const std::optional<Probe>& asked = lowering_->options.probe;
      if (asked && site.block == &statements && site.position == position) probe(*asked);
      if (position == statements.size()) return;
      FunctionNames outer = around_;
      std::visit([this](const auto& node) { this->visit(node); }, statements[position].node);
      around_ = std::move(outer);
    }
  }

  const Lowering* lowering_;
  std::vector<Doubts> doubts_;  ///< By variable.
  FunctionNames around_;        ///< About the bounds and tests around the present statement.
  FunctionNames jumps_;         ///< About whether the jumps so far are taken.
  Variables counters_;          ///< Of the loops around it. No callee may change those.
  bool in_loop_ = false;
  bool grown_ = false;  ///< Some doubt has spread in this walk of the outermost loop.
  Purity purity_;
};

}  // namespace

Purity trace_purity(const Lowering& lowering) { return DoubtTracer(lowering).trace(); }

}  // namespace pmsc::pm::lowering
