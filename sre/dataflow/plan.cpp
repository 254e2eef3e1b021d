#include "sre/dataflow/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/budget.hpp"
#include "pm/use/routes.hpp"
#include "sre/tuning.hpp"

namespace pmsc::sre {
namespace {

constexpr int deepest_worker_recursion = 500;

bool is_deeper_than(const pm::Formula& formula, int depth) {
  return depth == 0 || std::ranges::any_of(formula.operands, [&](const pm::Formula& operand) {
           return is_deeper_than(operand, depth - 1);
         });
}

std::size_t longest_context(const pm::UseGraph& uses) {
  std::size_t longest = 0;
  for (const pm::NodeId id : uses.order)
    longest = std::max(longest, node_of(uses, id).context.size());
  return longest;
}

void require_finite(const pm::Graph& graph) {
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    if (pm::has_loop_over_cells(graph, node.loops)) {
      throw core::Error(core::Fault::unsupported, node.text.position,
                        "the dataflow engine cannot run a call that may use a whole array",
                        "Its cells are not a finite set of tokens. 'uses' still works without "
                        "--data.");
    }
  }
}

/// Counts the steps of a walk against a limit.
class Allowance {
 public:
  Allowance(std::uint64_t limit, const char* things) : limit_(limit), things_(things) {}

  void spend(std::uint64_t steps) {
    core::check_budget();
    spent_ += steps;
    if (spent_ > limit_) run_too_large(limit_, things_);
  }

 private:
  std::uint64_t limit_;
  const char* things_;
  std::uint64_t spent_ = 0;
};

struct PointList : Allowance {
  PointList() : Allowance(most_dataflow_firings, "firings") {}

  void terms(std::span<const pm::PortId> /*ports*/, pm::PointView at) {
    core::check_budget();
    points.emplace_back(at.begin(), at.end());
    if (points.size() < next_tidying) return;
    tidy();
    if (points.size() > most_live_tokens) run_too_large(most_live_tokens, "tokens alive at once");
    next_tidying = points.size() + (most_live_tokens / 4);
  }

  void tidy() {
    if (!std::ranges::is_sorted(points, std::less())) std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
  }

  std::vector<pm::Point> points;
  std::size_t next_tidying = most_live_tokens / 4;
};

}  // namespace

void run_too_large(std::uint64_t limit, const char* things) {
  throw core::Error(core::Fault::limit, {},
                    fmt::format("this dataflow run could pass the limit of {} {}", limit, things),
                    "Choose smaller sizes. Symbolic answers need no run, and have no such limit.");
}

Plan::Plan(const pm::UseGraph& uses, const core::Data& data)
    : uses_(&uses),
      data_(&data),
      parameters_(pm::parameter_values(*uses.graph, data)),
      most_indices_(longest_context(uses)),
      destinations_(parameters_, most_indices_),
      entries_(uses.nodes.size()) {
  require_finite(*uses.graph);
  if (pm::is_none(
          pm::descend(uses.graph->domains.front().condition, {.parameters = parameters_}))) {
    throw core::Error(core::Fault::invalid, {}, "the data contradicts what was assumed");
  }
  for (const pm::NodeId id : uses.order) {
    const pm::UseNode& use = pm::use_of(uses, id);
    entries_[static_cast<std::size_t>(id)] = {
        .node = use.node,
        .kind = use.node->kind,
        .indices = static_cast<std::uint32_t>(use.node->context.size()),
        .ports = {0, static_cast<std::uint32_t>(std::max<std::size_t>(use.sources.size(), 1))},
        .first_port = {id, 0},
        .opens_on = use.gate.holds,
        .destination = destinations_.add(use.destination)};
    shallow_ = shallow_ && !is_deeper_than(use.node->formula, deepest_worker_recursion);
  }
  shallow_ = shallow_ && destinations_.depth() < deepest_worker_recursion;
  share_tables();
}

/// Neighbours in one loop mostly get their tokens together, and can then share one search.
void Plan::share_tables() {
  const pm::Node* previous = nullptr;
  std::uint32_t used = 0;
  for (const pm::NodeId id : uses_->order) {
    Entry& entry = entries_[static_cast<std::size_t>(id)];
    const bool shares = previous != nullptr && !previous->loops.empty() &&
                        previous->loops == entry.node->loops &&
                        previous->context.size() == entry.indices &&
                        used + entry.ports.count <= *tuning::table_ports;
    if (shares) tables_.pop_back();
    entry.ports.first = shares ? used : 0;
    entry.table = tables_.size();
    used = entry.ports.first + entry.ports.count;
    tables_.emplace_back(entry.indices, used);
    previous = entry.node;
  }
}

std::vector<pm::Point> Plan::points(pm::Tree tree) const {
  FlatTrees flat(parameters_, 0);
  const FlatTrees::Entry entry = flat.add(tree);
  std::vector<std::int64_t> registers(flat.registers());
  std::vector<std::int64_t> scratch(most_indices_);
  PointList list;
  flat.walk(entry, registers.data(), scratch.data(), list);
  list.tidy();
  return std::move(list.points);
}

void Plan::require_feasible_size() const {
  Allowance firings(most_dataflow_firings, "firings");
  for (const pm::NodeId id : uses_->order) {
    if (pm::use_of(*uses_, id).sources.empty()) continue;
    FlatTrees flat(parameters_, 0);
    const FlatTrees::Entry entry = flat.add(pm::instances_of(*uses_, id));
    std::vector<std::int64_t> registers(flat.registers());
    flat.estimate(entry, registers.data(), firings);
  }
}

std::string Plan::describe(pm::NodeId node, pm::PointView at) const {
  const std::string name = pm::name_of(*uses_, node);
  return at.empty() ? name : fmt::format("{}({})", name, fmt::join(at, ", "));
}

}  // namespace pmsc::sre
