#include "sre/dataflow/boundary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "pm/use/routes.hpp"

namespace pmsc::sre {
namespace {

/// Where a cell is in an array's storage, unless it is outside its bounds.
std::optional<std::size_t> offset_within(const core::Array& array, pm::PointView cell) {
  if (cell.size() != array.lower.size()) return std::nullopt;
  std::int64_t offset = 0;
  for (std::size_t d = cell.size(); d-- > 0;) {
    const pm::Integer index = pm::Integer(cell[d]) - array.lower[d];
    if (index < 0 || index >= array.extent[d]) return std::nullopt;
    offset = (offset * array.extent[d]) + index.to_int64();
  }
  return static_cast<std::size_t>(offset);
}

bool is_out_of_bounds(const core::Data& data, pm::VariableId variable, pm::PointView cell) {
  const core::Array& array = data.variables[static_cast<std::size_t>(variable)];
  return !array.lower.empty() && !offset_within(array, cell);
}

std::map<pm::VariableId, core::Array> outputs_on_entry(const Plan& plan) {
  const auto& variables = plan.uses().graph->variables;
  const core::Data& data = plan.data();
  std::map<pm::VariableId, core::Array> arrays;
  for (pm::VariableId id = 0; std::cmp_less(id, variables.size()); ++id) {
    const core::Variable& variable = variables[static_cast<std::size_t>(id)];
    const core::Array& given = data.variables[static_cast<std::size_t>(id)];
    const bool scalar = variable.dimensions.empty();
    if (!variable.output || (!scalar && data.arithmetic == core::Arithmetic::hashed)) continue;
    core::Array& array = arrays[id] = given;
    std::size_t cells = scalar || !array.extent.empty() ? 1 : 0;
    for (const std::int64_t extent : array.extent) cells *= static_cast<std::size_t>(extent);
    while (array.values.size() < cells) {
      const auto cell = core::cell_at(array, array.values.size());
      array.values.push_back(core::entry_value(data, variables, id, cell));
    }
  }
  return arrays;
}

/// `arrivals` are those of this output, in order.
void require_each_cell_once(const Plan& plan, pm::NodeId output,
                            std::span<const Arrival> arrivals) {
  const std::vector<pm::Point> cells = plan.points(pm::instances_of(plan.uses(), output));
  const auto [cell, arrival] = std::ranges::mismatch(
      cells, arrivals, {}, {}, [](const Arrival& a) -> const pm::Point& { return a.cell.at; });
  if (cell == cells.end() && arrival == arrivals.end()) return;
  std::string message;
  if (arrival == arrivals.end() || (cell != cells.end() && *cell < arrival->cell.at)) {
    message = fmt::format("the output {} is never reached", plan.describe(output, pm::view(*cell)));
  } else {
    const bool again = arrival != arrivals.begin() && (arrival - 1)->cell == arrival->cell;
    message = fmt::format(fmt::runtime(again ? "the output {} is filled twice"
                                             : "a token is left over at {}, which is no output"),
                          plan.describe(output, pm::view(arrival->cell.at)));
  }
  throw core::Error(core::Fault::invalid, {}, message, verify_advice);
}

bool runs_earlier(const pm::UseGraph& uses, const UsePair& a, const UsePair& b) {
  const pm::Node& first = node_of(uses, a.port.node);
  const pm::Node& second = node_of(uses, b.port.node);
  const std::size_t depth = std::min(first.loops.size(), second.loops.size());
  for (std::size_t d = 0; d < depth && first.loops[d] == second.loops[d]; ++d) {
    if (a.at[d] == b.at[d]) continue;
    return (a.at[d] < b.at[d]) == (pm::loop_of(*uses.graph, first.loops[d]).step.constant() > 0);
  }
  return std::tie(first.rank, a.port.node, a.port.port) <
         std::tie(second.rank, b.port.node, b.port.port);
}

}  // namespace

std::uint64_t post_inputs(const Plan& plan, Records& records, std::span<Mailbox> shards) {
  const pm::UseGraph& uses = plan.uses();
  std::uint64_t count = 0;
  for (const pm::NodeId id : uses.order) {
    if (!use_of(uses, id).sources.empty()) continue;
    const pm::Node& node = node_of(uses, id);
    for (const pm::Point& cell : plan.points(pm::senders_of(uses, id))) {
      core::check_budget();
      if (++count > most_live_tokens) run_too_large(most_live_tokens, "tokens alive at once");
      const pm::PointView at = pm::view(cell);
      Mark mark{.present = true};
      core::Value value = node.formula.constant;
      if (node.kind != pm::NodeKind::start) {
        mark.out_of_bounds = is_out_of_bounds(plan.data(), node.variable, at);
        if (!mark.out_of_bounds) {
          value = core::entry_value(plan.data(), uses.graph->variables, node.variable, at);
        }
      }
      if (records.all || mark.out_of_bounds) mark.origin = records.add_origin(id, at);
      post(shards, {&plan.entry(id).first_port, 1}, at, value, mark);
    }
  }
  return count;
}

core::Outputs gather_outputs(const Plan& plan, Records& records, std::vector<Arrival> arrivals) {
  const pm::UseGraph& uses = plan.uses();
  std::ranges::sort(arrivals, [](const Arrival& a, const Arrival& b) {
    return std::tie(a.cell.node, a.cell.at) < std::tie(b.cell.node, b.cell.at);
  });
  for (const pm::NodeId id : uses.order) {
    if (node_of(uses, id).kind != pm::NodeKind::output) continue;
    require_each_cell_once(
        plan, id,
        std::ranges::equal_range(arrivals, id, {}, [](const Arrival& a) { return a.cell.node; }));
  }

  std::map<pm::VariableId, core::Array> arrays = outputs_on_entry(plan);
  for (const auto& [cell, value, mark] : arrivals) {
    if (mark.out_of_bounds) continue;  // A write that did not take place.
    if (records.all) {
      records.pairs.push_back({{cell.node, 0}, cell.at, records.origins[mark.origin], value});
    }
    const pm::VariableId variable = node_of(uses, cell.node).variable;
    const auto array = arrays.find(variable);
    if (array == arrays.end()) continue;
    if (const auto offset = offset_within(array->second, pm::view(cell.at))) {
      array->second.values[*offset] = value;
    } else {
      // Asking for the cell throws its error.
      core::entry_value(plan.data(), uses.graph->variables, variable, pm::view(cell.at));
    }
  }
  core::Outputs outputs;
  for (auto& [variable, array] : arrays) {
    outputs.emplace_back(pm::variable_of(*uses.graph, variable).name, std::move(array));
  }
  return outputs;
}

void sort_in_program_order(const pm::UseGraph& uses, std::vector<UsePair>& pairs) {
  std::ranges::stable_sort(
      pairs, [&](const UsePair& a, const UsePair& b) { return runs_earlier(uses, a, b); });
}

}  // namespace pmsc::sre
