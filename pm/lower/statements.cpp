#include <utility>

#include "core/budget.hpp"
#include "pm/calls/jottings.hpp"
#include "pm/lower/calls.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/lower/reader.hpp"

namespace pmsc::pm::lowering {
namespace {

/// The one flow in which the statement at `source` runs.
Flow arrive(Lowering& lowering, Flows flows, const core::Snippet& source) {
  Flow flow = merge(lowering, std::move(flows), source);
  recover(lowering, flow, source.position);
  return flow;
}

/// What the variable is known to hold after the assignment.
Tree assigned_value(Lowering& lowering, Flow& flow, const core::Assign& assign) {
  const core::Variable& variable =
      variable_of(lowering.graph, reference_in(assign.target).variable);
  if (!is_followed(variable)) return nullptr;
  const Tree value = meaning_of(lowering, flow, assign.value);
  if (is_worth_keeping(value) || variable.type.category != core::Category::integer) return value;
  if (flow.region->dead) return nullptr;
  return Reader(lowering, flow).runtime_integer(assign.value);
}

void lower_assign(Lowering& lowering, const core::Assign& assign, const core::Snippet& source,
                  Flow& flow) {
  const core::Reference& target = reference_in(assign.target);
  Reader reader(lowering, flow);
  Node node{.number = assign.write,
            .text = source,
            .formula = reader.formula(assign.value),
            .variable = target.variable,
            .cell = reader.cell(target)};
  const Tree value = assigned_value(lowering, flow, assign);
  const NodeId write = reader.finish(std::move(node));
  if (lowering.jottings != nullptr) lowering.jottings->values[write] = value;
  note_write(lowering, flow, target.variable, value);
}

Outcomes lower_test(Lowering& lowering, const core::Expr& test, Flows flows) {
  Flow flow = arrive(lowering, std::move(flows), test.source);
  Reader reader(lowering, flow);
  Formula formula = reader.formula(test);
  const Tree meaning = meaning_of(lowering, flow, test);
  Tree condition = meaning;
  // A flag that a loop sets on its exit is a test of the loop's trip value.
  const bool is_known_flag = std::holds_alternative<core::Reference>(test.node) &&
                             meaning != nullptr && !is_symbolic(meaning);
  if (!is_known_flag && !is_affine(meaning)) {
    condition = explained(lowering, flow.region->context, meaning);
    if (condition != nullptr && !is_leaf(condition)) condition = nullptr;
  }
  if (condition != nullptr) {
    reader.finish_use(test.source);
  } else {
    const NodeId predicate = reader.finish(
        {.kind = NodeKind::predicate, .text = test.source, .formula = std::move(formula)});
    if (meaning != nullptr) note_test(lowering, predicate, flow.region->loops, meaning);
    condition = outcome_of(lowering, flow.region, predicate);
  }
  return split(lowering, flow, condition, test.source);
}

bool needs_a_place(const core::Block& block) {
  return !block.empty() && !std::holds_alternative<core::Goto>(block.front().node);
}

/// Makes the outcomes of a compound condition, which began in `start`, the two sides of one IF.
/// Then a cell that both branches write is plainly always written.
Outcomes as_two_sides(Lowering& lowering, Outcomes outcomes, Region* start,
                      const core::Snippet& source) {
  if (is_dead(outcomes.yes) || is_dead(outcomes.no)) return outcomes;
  if (outcomes.yes.size() == 1 && outcomes.no.size() == 1) return outcomes;
  const Tree condition = condition_of(lowering, outcomes.yes, start);
  add_flows(outcomes.yes, std::move(outcomes.no));
  return split(lowering, merge(lowering, std::move(outcomes.yes), source), condition, source);
}

Flows lower_if(Lowering& lowering, const core::If& branch, const core::Snippet& source, Flow flow) {
  Region* start = flow.region;
  Outcomes outcomes = lower_condition(lowering, branch.condition, {std::move(flow)});
  if (needs_a_place(branch.then_block) && needs_a_place(branch.else_block)) {
    outcomes = as_two_sides(lowering, std::move(outcomes), start, source);
  }
  Flows flows = lower_block(lowering, branch.then_block, std::move(outcomes.yes));
  add_flows(flows, lower_block(lowering, branch.else_block, std::move(outcomes.no)));
  return flows;
}

Flows lower_jump(Lowering& lowering, int label, Flows flows) {
  if (is_dead(flows)) return flows;
  Flow after = flows.front();
  after.region = lowering.regions.dead_end(after.region, lowering.forest);
  add_flows(lowering.jumps[label], std::move(flows));
  return {std::move(after)};
}

/// Leaves a node whose domain says when the routine returns: see `returning_domain`.
void mark_return(Lowering& lowering, const Flows& flows, const core::Snippet& source) {
  emit(lowering, look_at(lowering, flows, source).region, {.kind = NodeKind::use, .text = source});
}

Flows lower_statement(Lowering& lowering, const core::Statement& statement, Flows flows) {
  if (const auto* jump = std::get_if<core::Goto>(&statement.node)) {
    return lower_jump(lowering, jump->label, std::move(flows));
  }
  if (const auto* label = std::get_if<core::Label>(&statement.node)) {
    if (label->label == core::stop_label) mark_return(lowering, flows, statement.source);
    auto arrivals = lowering.jumps.extract(label->label);
    if (!arrivals.empty()) add_flows(flows, std::move(arrivals.mapped()));
    return flows;
  }
  Flow flow = arrive(lowering, std::move(flows), statement.source);
  if (const auto* branch = std::get_if<core::If>(&statement.node)) {
    return lower_if(lowering, *branch, statement.source, std::move(flow));
  }
  if (const auto* assign = std::get_if<core::Assign>(&statement.node)) {
    lower_assign(lowering, *assign, statement.source, flow);
  } else if (const auto* call = std::get_if<core::Call>(&statement.node)) {
    lower_call(lowering, *call, statement.source, flow);
  } else if (const auto* fresh = std::get_if<core::Undefine>(&statement.node)) {
    store(lowering, flow, fresh->variable, nullptr);
  } else {
    return lower_loop(lowering, statement, std::move(flow));
  }
  return {std::move(flow)};
}

}  // namespace

Outcomes lower_condition(Lowering& lowering, const core::Condition& condition, Flows flows) {
  core::check_budget();
  using Kind = core::Condition::Kind;
  if (condition.test) {
    flows = lower_block(lowering, condition.prelude, std::move(flows));
    return lower_test(lowering, *condition.test, std::move(flows));
  }
  // `flows` go on to the next operand, and the others have settled the outcome.
  const bool goes_on_if = condition.kind == Kind::all;
  Flows settled;
  for (const core::Condition& operand : condition.operands) {
    Outcomes outcomes = lower_condition(lowering, operand, std::move(flows));
    flows = std::move(goes_on_if ? outcomes.yes : outcomes.no);
    add_flows(settled, std::move(goes_on_if ? outcomes.no : outcomes.yes));
  }
  if (condition.kind == Kind::any) return {std::move(settled), std::move(flows)};
  return {std::move(flows), std::move(settled)};
}

Flows lower_block(Lowering& lowering, const core::Block& block, Flows flows) {
  for (std::size_t position = 0;; ++position) {
    core::check_budget();
    const Site& site = lowering.probe_site;
    if (lowering.options.probe && site.block == &block && site.position == position) {
      place_probe(lowering, *lowering.options.probe, flows);
    }
    if (position == block.size()) return flows;
    flows = lower_statement(lowering, block[position], std::move(flows));
  }
}

}  // namespace pmsc::pm::lowering
