#include "validate/direct/survey.hpp"

#include <algorithm>
#include <utility>
#include <variant>

#include "core/budget.hpp"

namespace pmsc::validate {
namespace {

/// Visits a routine in the order in which the interpreter evaluates it.
class Surveyor {
 public:
  explicit Surveyor(Survey& survey) : survey_(survey) {}

  void visit(const core::Block& block) {
    for (const auto& statement : block) {
      core::check_budget();
      ++statements_;
      std::visit([&](const auto& node) { this->visit(node, statement.source.position); },
                 statement.node);
    }
  }

  void settle_copies() {
    auto& carries = survey_.carries_copies;
    for (bool changed = true; changed;) {
      core::check_budget();
      changed = false;
      for (const auto& [target, value] : hidden_copies_) {
        if (!carries[target] || carries[value]) continue;
        carries[target] = false;
        changed = true;
      }
    }
  }

 private:
  static void visit(const core::Goto& /*jump*/, core::Position /*where*/) {}
  static void visit(const core::Undefine& /*fresh*/, core::Position /*where*/) {}
  static void visit(const core::Label& /*label*/, core::Position /*where*/) {}

  void visit(const core::Assign& assign, core::Position where) {
    visit(assign.value);
    visit(assign.target);
    survey_.writes[assign.write] = where;
    const auto target = std::get<core::Reference>(assign.target.node).variable;
    const auto* copied = std::get_if<core::Reference>(&assign.value.node);
    if (copied == nullptr) {
      survey_.carries_copies[target] = false;
    } else if (copied->read == 0) {
      hidden_copies_.emplace_back(target, copied->variable);
    }
  }

  void visit(const core::If& branch, core::Position /*where*/) {
    const int reads_before = reads_;
    visit(branch.condition);
    const int nesting = reads_ > reads_before ? 1 : 0;
    tests_ += nesting;
    survey_.test_depth = std::max(survey_.test_depth, tests_);
    visit(branch.then_block);
    visit(branch.else_block);
    tests_ -= nesting;
  }

  void visit(const core::Do& loop, core::Position where) {
    visit(loop.first);
    visit(loop.last);
    if (loop.step) visit(*loop.step);
    survey_.writes[loop.write] = where;
    survey_.carries_copies[loop.variable] = false;
    survey_.loop_depth = std::max(survey_.loop_depth, ++loops_);
    visit(loop.body);
    --loops_;
  }

  void visit(const core::While& loop, core::Position /*where*/) {
    survey_.loop_depth = std::max(survey_.loop_depth, ++loops_);
    if (loop.condition) visit(*loop.condition);
    visit(loop.body);
    --loops_;
  }

  void visit(const core::Call& call, core::Position where) {
    visit_call(call.site, call.arguments);
    for (const auto& argument : call.arguments) {
      if (argument.writes == core::Writes::never) continue;
      survey_.writes[argument.write] = where;
      survey_.carries_copies[std::get<core::Reference>(argument.value.node).variable] = false;
      survey_.needs_callees = true;
    }
  }

  void visit(const core::Condition& condition) {
    for (const auto& operand : condition.operands) visit(operand);
    if (!condition.test) return;
    visit(condition.prelude);
    ++statements_;
    visit(*condition.test);
    survey_.tests.push_back(&*condition.test);
  }

  void visit(const core::Expr& expr, bool whole = false) {
    core::check_budget();
    if (const auto* reference = std::get_if<core::Reference>(&expr.node)) {
      for (const auto& subscript : reference->subscripts) visit(subscript);
      if (reference->read == 0) return;
      survey_.reads[reference->read] = {expr.source, statements_, ++reads_, loops_, whole};
    } else if (const auto* operation = std::get_if<core::Operation>(&expr.node)) {
      for (const auto& operand : operation->operands) visit(operand);
      const auto op = operation->op;
      if (is_comparison(op)) note_text(operation->operands[0], operation->operands[1]);
      if (op == core::Op::divide || op == core::Op::mod || op == core::Op::modulo) {
        survey_.divides |= expr.type.category == core::Category::integer;
      }
    } else if (const auto* call = std::get_if<core::FunctionCall>(&expr.node)) {
      visit_call(call->site, call->arguments);
      survey_.needs_callees = true;
      if (call->assumed && survey_.assumed_function.empty()) survey_.assumed_function = call->name;
    } else if (const auto* number =
                   std::get_if<std::int64_t>(&std::get<core::Constant>(expr.node).value)) {
      survey_.constants.push_back(*number);
    }
  }

  void visit_call(int site, const std::vector<core::Argument>& arguments) {
    survey_.sites = std::max(survey_.sites, site);
    for (const auto& argument : arguments) visit(argument.value, argument.whole);
    if (arguments.size() == 2) note_text(arguments[0].value, arguments[1].value);  // As for LSAME.
  }

  void note_text(const core::Expr& a, const core::Expr& b) {
    for (const auto& [one, other] : {std::pair{&a, &b}, std::pair{&b, &a}}) {
      const auto* variable = std::get_if<core::Reference>(&one->node);
      const auto* constant = std::get_if<core::Constant>(&other->node);
      if (variable != nullptr && constant != nullptr &&
          std::holds_alternative<core::Text>(constant->value)) {
        survey_.texts[variable->variable].push_back(constant->value);
      }
    }
  }

  Survey& survey_;
  std::vector<std::pair<core::VariableId, core::VariableId>> hidden_copies_;
  int statements_ = 0;
  int reads_ = 0;
  int loops_ = 0;
  int tests_ = 0;
};

}  // namespace

Survey survey(const core::Routine& routine) {
  Survey result;
  result.reads.resize(routine.reads + 1);
  result.writes.resize(routine.writes + 1);
  for (const auto& variable : routine.variables) {
    result.carries_copies.push_back(variable.storage == core::Storage::hidden);
  }
  for (const core::Link& link : routine.links) {
    result.known_calls += link.callee.kind == core::Target::Kind::defined ? 1 : 0;
  }
  Surveyor surveyor(result);
  surveyor.visit(routine.body);
  surveyor.settle_copies();
  auto& constants = result.constants;
  std::sort(constants.begin(), constants.end());
  constants.erase(std::unique(constants.begin(), constants.end()), constants.end());
  return result;
}

}  // namespace pmsc::validate
