#include "validate/direct/survey.hpp"

#include <algorithm>
#include <utility>
#include <variant>

#include "parser/budget.hpp"

namespace pmsc::validate {
namespace {

/// Visits a routine in the order in which the interpreter evaluates it.
class Surveyor {
 public:
  explicit Surveyor(Survey& survey) : survey_(survey) {}

  void visit(const parser::Block& block) {
    for (const auto& statement : block) {
      parser::check_budget();
      ++statements_;
      std::visit([&](const auto& node) { this->visit(node, statement.source.position); },
                 statement.node);
    }
  }

  void settle_copies() {
    auto& carries = survey_.carries_copies;
    for (bool changed = true; changed;) {
      parser::check_budget();
      changed = false;
      for (const auto& [target, value] : hidden_copies_) {
        if (!carries[target] || carries[value]) continue;
        carries[target] = false;
        changed = true;
      }
    }
  }

 private:
  static void visit(const parser::Goto& /*jump*/, parser::Position /*where*/) {}
  static void visit(const parser::Label& /*label*/, parser::Position /*where*/) {}

  void visit(const parser::Assign& assign, parser::Position where) {
    visit(assign.value);
    visit(assign.target);
    survey_.writes[assign.write] = where;
    const auto target = std::get<parser::Reference>(assign.target.node).variable;
    const auto* copied = std::get_if<parser::Reference>(&assign.value.node);
    if (copied == nullptr) {
      survey_.carries_copies[target] = false;
    } else if (copied->read == 0) {
      hidden_copies_.emplace_back(target, copied->variable);
    }
  }

  void visit(const parser::If& branch, parser::Position /*where*/) {
    const int reads_before = reads_;
    visit(branch.condition);
    const int nesting = reads_ > reads_before ? 1 : 0;
    tests_ += nesting;
    survey_.test_depth = std::max(survey_.test_depth, tests_);
    visit(branch.then_block);
    visit(branch.else_block);
    tests_ -= nesting;
  }

  void visit(const parser::Do& loop, parser::Position where) {
    visit(loop.first);
    visit(loop.last);
    if (loop.step) visit(*loop.step);
    survey_.writes[loop.write] = where;
    survey_.carries_copies[loop.variable] = false;
    survey_.loop_depth = std::max(survey_.loop_depth, ++loops_);
    visit(loop.body);
    --loops_;
  }

  void visit(const parser::While& loop, parser::Position /*where*/) {
    survey_.loop_depth = std::max(survey_.loop_depth, ++loops_);
    if (loop.condition) visit(*loop.condition);
    visit(loop.body);
    --loops_;
  }

  void visit(const parser::Call& call, parser::Position where) {
    visit_call(call.site, call.arguments);
    for (const auto& argument : call.arguments) {
      if (argument.writes == parser::Writes::never) continue;
      survey_.writes[argument.write] = where;
      survey_.carries_copies[std::get<parser::Reference>(argument.value.node).variable] = false;
      survey_.needs_callees = true;
      if (argument.writes == parser::Writes::maybe) note_opaque(call.name);
    }
  }

  void visit(const parser::Condition& condition) {
    for (const auto& operand : condition.operands) visit(operand);
    if (!condition.test) return;
    visit(condition.prelude);
    ++statements_;
    visit(*condition.test);
    survey_.tests.push_back(&*condition.test);
  }

  void visit(const parser::Expr& expr, bool whole = false) {
    parser::check_budget();
    if (const auto* reference = std::get_if<parser::Reference>(&expr.node)) {
      for (const auto& subscript : reference->subscripts) visit(subscript);
      if (reference->read == 0) return;
      survey_.reads[reference->read] = {expr.source, statements_, ++reads_, loops_, whole};
    } else if (const auto* operation = std::get_if<parser::Operation>(&expr.node)) {
      for (const auto& operand : operation->operands) visit(operand);
      const auto op = operation->op;
      if (op == parser::Op::divide || op == parser::Op::mod || op == parser::Op::modulo) {
        survey_.divides |= expr.type.category == parser::Category::integer;
      }
    } else if (const auto* call = std::get_if<parser::FunctionCall>(&expr.node)) {
      visit_call(call->site, call->arguments);
      survey_.needs_callees = true;
      if (call->assumed) note_opaque(call->name);
    } else if (const auto* number =
                   std::get_if<std::int64_t>(&std::get<parser::Constant>(expr.node).value)) {
      survey_.constants.push_back(*number);
    }
  }

  void visit_call(int site, const std::vector<parser::Argument>& arguments) {
    survey_.sites = std::max(survey_.sites, site);
    for (const auto& argument : arguments) visit(argument.value, argument.whole);
  }

  void note_opaque(const std::string& callee) {
    if (survey_.opaque_call.empty()) survey_.opaque_call = callee;
  }

  Survey& survey_;
  std::vector<std::pair<parser::VariableId, parser::VariableId>> hidden_copies_;
  int statements_ = 0;
  int reads_ = 0;
  int loops_ = 0;
  int tests_ = 0;
};

}  // namespace

Survey survey(const parser::Routine& routine) {
  Survey result;
  result.reads.resize(routine.reads + 1);
  result.writes.resize(routine.writes + 1);
  for (const auto& variable : routine.variables) {
    result.carries_copies.push_back(variable.storage == parser::Storage::hidden);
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
