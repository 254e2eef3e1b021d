#include "lint/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <variant>

#include "core/budget.hpp"

namespace pmsc::lint {
namespace {

/// The `c` of `k = k + c`, or the `-c` of `k = k - c`, for a constant or a parameter; else empty.
std::string increment_of(const core::Assign& assign, const core::Routine& routine) {
  const auto& target = std::get<core::Reference>(assign.target.node);
  const auto* sum = std::get_if<core::Operation>(&assign.value.node);
  if (sum == nullptr || (sum->op != core::Op::add && sum->op != core::Op::subtract) ||
      !core::is_integer_scalar(routine.variables[static_cast<std::size_t>(target.variable)])) {
    return {};
  }
  const auto* old = std::get_if<core::Reference>(&sum->operands[0].node);
  if (old == nullptr || old->variable != target.variable) return {};
  const core::Expr& step = sum->operands[1];
  const std::string sign = sum->op == core::Op::subtract ? "-" : "";
  if (const auto* constant = std::get_if<core::Constant>(&step.node)) {
    const std::int64_t size = std::get<std::int64_t>(constant->value);
    return size > 0 && size < (1 << 30) ? sign + std::to_string(size) : "";
  }
  const auto* name = std::get_if<core::Reference>(&step.node);
  if (name == nullptr) return {};
  const core::Variable& variable = routine.variables[static_cast<std::size_t>(name->variable)];
  return variable.parameter && variable.name == step.source.text ? sign + variable.name : "";
}

class Surveyor {
 public:
  explicit Surveyor(const core::Routine& routine) : routine_(routine) {}

  Survey take() { return std::move(survey_); }

  void block(const core::Block& statements) {
    core::check_budget();
    for (const core::Statement& statement : statements) {
      if (const auto* label = std::get_if<core::Label>(&statement.node)) {
        label_depths_[label->label] = open_.size();
      }
    }
    for (const core::Statement& statement : statements) {
      std::visit([&](const auto& node) { visit(node, statement.source); }, statement.node);
    }
  }

 private:
  void visit(const core::Label& /*label*/, const core::Snippet& /*source*/) {}

  void visit(const core::Undefine& /*fresh*/, const core::Snippet& /*source*/) {}

  void visit(const core::Goto& jump, const core::Snippet& source) {
    obstruct(label_depths_[jump.label],
             fmt::format("line {} can leave it early", source.position.line));
  }

  void visit(const core::Assign& assign, const core::Snippet& /*source*/) {
    // Nobody can leave a default value, or one component of a copy, out of the text.
    if (assign.write != 0 && !assign.as_is) survey_.targets[assign.write] = assign.target.source;
    if (assign.as_is)
      survey_.passed_for_writing.insert(std::get<core::Reference>(assign.value.node).read);
    expression(assign.target);
    expression(assign.value);
  }

  void visit(const core::If& branch, const core::Snippet& /*source*/) {
    condition(branch.condition);
    block(branch.then_block);
    block(branch.else_block);
  }

  void visit(const core::Do& loop, const core::Snippet& source) {
    LoopSyntax syntax{source.position, loop.variable, loop.write};
    for (const core::Expr* bound : {&loop.first, &loop.last, loop.step ? &*loop.step : nullptr}) {
      if (bound != nullptr) expression(*bound, &syntax.in_bounds);
    }
    for (const core::Statement& statement : loop.body) {
      // A jump to a label may skip what comes before it.
      if (std::holds_alternative<core::Label>(statement.node)) syntax.increments.clear();
      const auto* assign = std::get_if<core::Assign>(&statement.node);
      if (std::string step = assign == nullptr ? "" : increment_of(*assign, routine_);
          !step.empty()) {
        syntax.increments[std::get<core::Reference>(assign->target.node).variable] =
            std::move(step);
      }
    }
    for (const std::size_t outer : open_)
      survey_.loops[outer].inner_variables.insert(loop.variable);
    if (!loop.hidden) open(std::move(syntax));
    block(loop.body);
    if (!loop.hidden) open_.pop_back();
  }

  void visit(const core::While& loop, const core::Snippet& source) {
    open({.position = source.position,
          .obstacle = "its number of iterations is not known on entry"});
    if (loop.condition) condition(*loop.condition);
    block(loop.body);
    open_.pop_back();
  }

  void visit(const core::Call& call, const core::Snippet& source) {
    if (call.io) {
      obstruct(0, fmt::format("line {} does input or output", source.position.line));
    } else if (call.side_effects) {
      obstruct(0, fmt::format("line {} calls {}, which may have effects beyond its arguments",
                              source.position.line, call.name));
    }
    arguments(call.io ? "" : call.name, call.arguments, nullptr);
  }

  void condition(const core::Condition& tested) {
    for (const core::Condition& operand : tested.operands) condition(operand);
    block(tested.prelude);
    if (tested.test) expression(*tested.test);
  }

  void expression(const core::Expr& expr, std::set<core::VariableId>* variables = nullptr) {
    core::check_budget();
    if (const auto* reference = std::get_if<core::Reference>(&expr.node)) {
      if (variables != nullptr) variables->insert(reference->variable);
      for (const core::Expr& subscript : reference->subscripts) expression(subscript, variables);
    } else if (const auto* operation = std::get_if<core::Operation>(&expr.node)) {
      for (const core::Expr& operand : operation->operands) expression(operand, variables);
    } else if (const auto* call = std::get_if<core::FunctionCall>(&expr.node)) {
      if (call->assumed) {
        obstruct(0, fmt::format("line {} calls {}, which is not known to be pure",
                                expr.source.position.line, call->name));
      }
      arguments(call->name, call->arguments, variables);
    }
  }

  void arguments(const std::string& callee, const std::vector<core::Argument>& all,
                 std::set<core::VariableId>* variables) {
    for (const std::size_t loop : open_) survey_.loops[loop].calls = true;
    for (const core::Argument& argument : all) {
      expression(argument.value, variables);
      const auto* reference = std::get_if<core::Reference>(&argument.value.node);
      if (reference == nullptr) continue;
      if (argument.implied) {
        for (const std::size_t loop : open_)
          survey_.loops[loop].reached.insert(reference->variable);
      }
      if (!callee.empty() && reference->read != 0) survey_.passed_to[reference->read] = callee;
      if (argument.writes == core::Writes::never) continue;
      survey_.passed_for_writing.insert(reference->read);
      if (callee.empty()) survey_.set_by_io.insert(argument.write);
      if (argument.write != 0) survey_.targets[argument.write] = argument.value.source;
    }
  }

  void open(LoopSyntax loop) {
    open_.push_back(survey_.loops.size());
    survey_.loops.push_back(std::move(loop));
  }

  /// Gives the reason to the open loops, but for the `spared` outermost, unless they have one.
  void obstruct(std::size_t spared, const std::string& reason) {
    for (std::size_t depth = spared; depth < open_.size(); ++depth) {
      std::string& obstacle = survey_.loops[open_[depth]].obstacle;
      if (obstacle.empty()) obstacle = reason;
    }
  }

  const core::Routine& routine_;
  Survey survey_;
  std::vector<std::size_t> open_;
  std::map<int, std::size_t> label_depths_;
};

}  // namespace

Survey survey_of(const core::Routine& routine) {
  Surveyor surveyor(routine);
  surveyor.block(routine.body);
  return surveyor.take();
}

}  // namespace pmsc::lint
