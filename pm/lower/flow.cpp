#include "pm/lower/flow.hpp"

#include <algorithm>
#include <iterator>

#include "core/budget.hpp"
#include "pm/lower/lowering.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm::lowering {
namespace {

Gathering gather(const Flows& flows, Region* top = nullptr) {
  std::vector<Region*> ends;
  ends.reserve(flows.size());
  for (const Flow& flow : flows) ends.push_back(flow.region);
  return Gathering(ends, top);
}

Fork fork_on(Lowering& lowering, Region* region, Tree condition, const core::Snippet& source) {
  Fork fork = lowering.regions.fork(region, as_guard(lowering, region, condition, source), source);
  fork.then->context = context_where(lowering, region->context, condition);
  fork.otherwise->context =
      context_where(lowering, region->context, negate(lowering.forest, condition));
  return fork;
}

bool is_visible(const Lowering& lowering, const Region* region, Tree value) {
  return !has_runtime_integer(value) || !has_atom(value, [&](Var atom) {
    return atom->kind == AtomKind::runtime &&
           lowering.integers.at(atom->number).home->id > region->id;
  });
}

/// What a flow knows of a variable, though it may have lost it.
Tree latest_meaning(const Flow& flow, VariableId variable) {
  if (const Tree value = flow.scalars.get(variable)) return value;
  const auto lost = std::find_if(flow.lost.rbegin(), flow.lost.rend(),
                                 [&](const Lost& each) { return each.variable == variable; });
  return lost == flow.lost.rend() ? nullptr : lost->cases;
}

Tree merged_value(const Lowering& lowering, const Gathering& gathering, const Flows& flows,
                  VariableId variable) {
  core::check_budget();
  if (flows.size() > *tuning::guard) return nullptr;
  const Region* top = gathering.top();
  const bool integer = core::is_integer_scalar(variable_of(lowering.graph, variable));
  const Tree unknown = integer ? lowering.forest.none() : nullptr;
  std::vector<Tree> values;
  for (const Flow& flow : flows) {
    const Tree value = latest_meaning(flow, variable);
    if (value == nullptr && !integer) return nullptr;
    values.push_back(value == nullptr ? unknown : value);
  }
  Tree value = gathering.select(lowering.forest, values);
  if (value->size > *tuning::guard && vertices(value).size() > *tuning::explained) return nullptr;
  value = visible_from(lowering, top, pieces_in(lowering, top).tidy(value));
  if (integer || value == nullptr || !has_predicate(value)) return value;
  return visible_from(lowering, top, explained(lowering, top->context, value, [&](NodeId node) {
                        return lowering.tests.contains(node);
                      }));
}

/// What the flows know together. The result has no region yet.
Flow common_knowledge(const Lowering& lowering, const Gathering& gathering, const Flows& flows) {
  Flow common{.scalars = flows.front().scalars, .available = flows.front().available};
  Variables changed;
  const Flow* previous = &flows.front();
  for (const Flow& flow : flows) {
    for (const VariableId variable : flow.scalars.differences(previous->scalars)) {
      changed.insert(variable);
    }
    for (const Lost& lost : flow.lost) changed.insert(lost.variable);
    std::erase_if(common.available, [&](const Available& entry) {
      return std::ranges::find(flow.available, entry) == flow.available.end();
    });
    previous = &flow;
  }
  for (const VariableId variable : changed) {
    store(lowering, common, variable, merged_value(lowering, gathering, flows, variable));
  }
  return common;
}

Flow meet(Lowering& lowering, const Gathering& gathering, const Flows& flows,
          const core::Snippet& source) {
  Flow flow = common_knowledge(lowering, gathering, flows);
  flow.region = gathering.top();
  if (!gathering.is_complete()) {
    flow.region = region_where(lowering, flow.region, gathering.condition(lowering.forest), source);
  }
  return flow;
}

}  // namespace

void add_flows(Flows& flows, Flows more) {
  if (flows.empty() || (is_dead(flows) && !is_dead(more))) {
    flows = std::move(more);
  } else if (!is_dead(more)) {
    if (more.size() > flows.size()) std::swap(flows, more);
    std::ranges::move(more, std::back_inserter(flows));
  }
}

Pieces pieces_in(const Lowering& lowering, const Region* region) {
  return {lowering.forest, region->context};
}

void store(const Lowering& lowering, Flow& flow, VariableId variable, Tree value) {
  const bool kept = core::is_integer_scalar(variable_of(lowering.graph, variable))
                        ? is_worth_keeping(value) && !value->partial
                        : is_brief(value);
  flow.scalars.set(variable, kept ? value : nullptr);
  if (!kept) flow.lost.push_back({variable, value});
  std::erase_if(flow.available,
                [&](const Available& entry) { return refers_to(*entry.expression, variable); });
}

Tree visible_from(const Lowering& lowering, const Region* region, Tree value) {
  if (value == nullptr || is_visible(lowering, region, value)) return value;
  value = explained(lowering, region->context, value, [&](NodeId node) {
    return node_of(lowering.graph, node).definition != nullptr &&
           lowering.integers.at(node).home->id > region->id;
  });
  return is_visible(lowering, region, value) ? value : nullptr;
}

// An affine condition with very many cases becomes a join too, since the effect rules never look
// into one.
Tree as_guard(Lowering& lowering, Region* region, Tree condition, const core::Snippet& source) {
  if (!has_predicate(condition) && condition->size <= *tuning::guard &&
      is_visible(lowering, region, condition)) {
    return condition;
  }
  Forest& forest = lowering.forest;
  const Linears here = forest.indices(region->loops);
  const std::optional<Literal> literal = as_literal(condition);
  if (literal && literal->test->kind == TestKind::predicate && literal->test->args == here) {
    return condition;
  }
  const Formula reached{.kind = Formula::Kind::port, .type = {core::Category::logical}};
  const NodeId join = emit(lowering, region,
                           {.kind = NodeKind::join,
                            .text = source,
                            .ports = {{.text = source, .cell = forest.yes(), .source = condition}},
                            .formula = reached});
  note_test(lowering, join, region->loops, condition);
  return outcome_of(lowering, region, join);
}

Outcomes split(Lowering& lowering, const Flow& flow, Tree condition, const core::Snippet& source) {
  Outcomes outcomes{{flow}, {flow}};
  if (flow.region->dead) return outcomes;
  Region*& yes = outcomes.yes.front().region;
  Region*& no = outcomes.no.front().region;
  condition = pieces_in(lowering, flow.region).tidy(condition);
  if (is_leaf(condition)) {
    (is_none(condition) ? yes : no) = lowering.regions.dead_end(flow.region, lowering.forest);
    return outcomes;
  }
  const Fork fork = fork_on(lowering, flow.region, condition, source);
  flow.region->holders = 2;
  yes = fork.then;
  no = fork.otherwise;
  return outcomes;
}

Region* region_where(Lowering& lowering, Region* region, Tree condition,
                     const core::Snippet& source) {
  return fork_on(lowering, region, pieces_in(lowering, region).tidy(condition), source).then;
}

Tree condition_of(const Lowering& lowering, const Flows& flows, Region* top) {
  if (is_dead(flows)) return lowering.forest.none();
  return pieces_in(lowering, top).tidy(gather(flows, top).condition(lowering.forest));
}

Scalars scalars_of(const Lowering& lowering, const Flows& flows) {
  return common_knowledge(lowering, gather(flows), flows).scalars;
}

Flow merge(Lowering& lowering, Flows flows, const core::Snippet& source) {
  if (flows.size() == 1) return std::move(flows.front());
  const Gathering gathering = gather(flows);
  Flow flow = meet(lowering, gathering, flows, source);
  gathering.withdraw();
  if (flow.region != gathering.top()) ++gathering.top()->holders;
  return flow;
}

Flow look_at(Lowering& lowering, const Flows& flows, const core::Snippet& source) {
  return meet(lowering, gather(flows), flows, source);
}

void recover(Lowering& lowering, Flow& flow, core::Position position) {
  const Flow before{.scalars = flow.scalars, .lost = std::exchange(flow.lost, {})};
  for (const Lost& lost : before.lost) {
    const VariableId id = lost.variable;
    const core::Variable& variable = variable_of(lowering.graph, id);
    if (!is_followed(variable) || variable.type.category != core::Category::integer) continue;
    if (flow.region->dead || flow.scalars.get(id) != nullptr) continue;
    const core::Snippet text{position, variable.name};
    Node node{.text = text,
              .ports = {{.text = text, .variable = id, .cell = lowering.forest.yes()}},
              .formula = {.kind = Formula::Kind::port, .type = variable.type}};
    const Var integer = emit_integer(lowering, flow.region, std::move(node));
    note_integer(lowering, integer, latest_meaning(before, id));
    flow.scalars.set(id, lowering.forest.value({integer}));
  }
}

Var emit_integer(Lowering& lowering, Region* region, Node node) {
  node.kind = NodeKind::integer;
  const NodeId id = emit(lowering, region, std::move(node));
  lowering.integers[id] = {region};
  return lowering.forest.runtime(id, lowering.forest.indices(region->loops));
}

Tree by_cases(const Lowering& lowering, const Region* region, Tree value) {
  if (!is_leaf(value)) return nullptr;
  for (const Var atom : own_atoms(value)) {
    if (atom->kind != AtomKind::runtime) continue;
    value = pieces_in(lowering, region).at(value, atom, lowering.integers.at(atom->number).cases);
  }
  const bool few = value != nullptr && value->size <= *tuning::choice;
  return few && !has_runtime_integer(value) && !is_symbolic(value) ? value : nullptr;
}

}  // namespace pmsc::pm::lowering
