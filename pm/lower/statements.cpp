#include <utility>

#include "core/budget.hpp"
#include "pm/lower/affine.hpp"
#include "pm/lower/lowering.hpp"
#include "pm/lower/reader.hpp"

namespace pmsc::pm::lowering {
namespace {

/// The one flow in which the statement at `source` runs.
Flow arrive(Lowering& lowering, Flows flows, const core::Snippet& source) {
  Flow flow = merge(lowering, std::move(flows), source);
  recover(lowering, flow, source.position);
  return flow;
}

void note_write(Lowering& lowering, Flow& flow, VariableId variable, Tree value) {
  if (lowering.counters.contains(variable)) return;  // A callee may not change it.
  lowering.assigned.insert(variable);
  store(flow, variable, value);
}

Tree outcome_of(Lowering& lowering, const Region* region, NodeId predicate) {
  Forest& forest = lowering.forest;
  return forest.if_predicate(predicate, forest.indices(region->loops), forest.yes(), forest.none());
}

/// What the variable is known to hold after the assignment.
Tree assigned_value(Lowering& lowering, Flow& flow, const core::Assign& assign) {
  const core::Variable& variable =
      variable_of(lowering.graph, reference_in(assign.target).variable);
  if (!is_followed(variable)) return nullptr;
  const Tree value = affine_value(pieces_in(lowering, flow.region), flow.scalars, assign.value);
  if (is_worth_keeping(value)) return value;
  if (variable.type.category != core::Category::integer || flow.region->dead) return nullptr;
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
  reader.finish(std::move(node));
  note_write(lowering, flow, target.variable, value);
}

/// `cell` is null if the argument is whole.
void write_argument(Lowering& lowering, const core::Call& call, std::size_t position, Tree cell,
                    const core::Snippet& source, Region* region) {
  const core::Argument& argument = call.arguments[position];
  const VariableId id = reference_in(argument.value).variable;
  const core::Variable& variable = variable_of(lowering.graph, id);
  Formula value{.kind = Formula::Kind::call_value,
                .type = argument.value.type,
                .number = static_cast<int>(position),
                .name = call.name,
                .site = call.site,
                .assumed = call.assumed};
  if (argument.whole) {
    const CellLoops loops = over_cells(lowering, region, subscript_names(lowering, id), source);
    value.cell_rank = loops.body->loops - region->loops;
    region = loops.body;
    cell = loops.cell;
  }
  if (argument.writes == core::Writes::maybe) {
    const core::Snippet text{argument.value.source.position,
                             call.name + " writes " + variable.name};
    Node writes{.kind = NodeKind::predicate, .text = text, .formula = value};
    writes.formula.kind = Formula::Kind::call_writes;
    writes.formula.type = {core::Category::logical};
    const NodeId predicate = emit(lowering, region, std::move(writes));
    region = lowering.regions.fork(region, outcome_of(lowering, region, predicate), source).then;
  }
  emit(lowering, region,
       {.number = argument.write, .text = source, .formula = value, .variable = id, .cell = cell});
}

void lower_call(Lowering& lowering, const core::Call& call, const core::Snippet& source,
                Flow& flow) {
  Reader reader(lowering, flow);
  std::vector<std::pair<std::size_t, Tree>> written;
  for (std::size_t position = 0; position < call.arguments.size(); ++position) {
    const core::Argument& argument = call.arguments[position];
    reader.argument(argument);
    if (argument.writes == core::Writes::never) continue;
    written.emplace_back(position,
                         argument.whole ? nullptr : reader.place(reference_in(argument.value)));
  }
  reader.finish_use(source);
  for (const auto& [position, cell] : written) {
    write_argument(lowering, call, position, cell, source, flow.region);
    note_write(lowering, flow, reference_in(call.arguments[position].value).variable, nullptr);
  }
}

Outcomes lower_test(Lowering& lowering, const core::Expr& test, Flows flows) {
  Flow flow = arrive(lowering, std::move(flows), test.source);
  Reader reader(lowering, flow);
  Formula formula = reader.formula(test);
  Tree condition = affine_value(pieces_in(lowering, flow.region), flow.scalars, test);
  if (condition != nullptr) {
    reader.finish_use(test.source);
  } else {
    const NodeId predicate = reader.finish(
        {.kind = NodeKind::predicate, .text = test.source, .formula = std::move(formula)});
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
    store(flow, fresh->variable, nullptr);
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
