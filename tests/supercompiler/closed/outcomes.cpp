#include "tests/supercompiler/closed/outcomes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <utility>

#include "sre/unfold.hpp"
#include "supercompiler/equality.hpp"

namespace pmsc::supercompiler {
namespace {

/// No loop of a small program at small sizes leaves this range.
constexpr std::int64_t farthest_index = 80;
constexpr int most_enumeration_steps = 200'000;

struct Event {
  pm::Instance instance;
  pm::Point time;
};

class Enumeration {
 public:
  Enumeration(pm::Graph& graph, const std::vector<std::int64_t>& parameters)
      : graph_(graph), parameters_(parameters), equality_(graph) {
    pm::Forest& forest = graph.forest;
    sizes_ = pm::everywhere(forest);
    for (const pm::VariableId id : graph.parameters) {
      const pm::Linear gap =
          forest.parameter(id) - pm::Linear(parameters[static_cast<std::size_t>(id)]);
      sizes_ = pm::assume(forest, sizes_, forest.zero(gap));
    }
    for (const pm::NodeId id : graph.order) {
      const pm::Node& node = pm::node_of(graph, id);
      for (const pm::LoopId loop : node.loops) first_ranks_.emplace(loop, node.rank);
      for (pm::Tree condition : pm::conditions(node.domain)) {
        conditions_[id].push_back(sre::without_joins(graph, condition));
      }
    }
    for (const pm::NodeId id : graph.order) {
      if (pm::node_of(graph, id).kind == pm::NodeKind::write) add_events({{id, {}}, {}}, writes_);
    }
    std::ranges::sort(writes_, [](const Event& a, const Event& b) { return b.time < a.time; });
  }

  std::string pairs_of(pm::PortId port) {
    const pm::Port& read =
        pm::node_of(graph_, port.node).ports[static_cast<std::size_t>(port.port)];
    std::vector<Event> reads;
    add_events({{port.node, {}}, {}}, reads);
    std::vector<std::string> pairs;
    for (const Event& event : reads) {
      const pm::Point cell = cell_at(read.cell, event.instance.at);
      std::vector<const Event*> earlier;
      for (const Event& write : writes_) {
        const pm::Node& node = pm::node_of(graph_, write.instance.node);
        if (node.variable == read.variable && write.time < event.time &&
            cell_at(node.cell, write.instance.at) == cell) {
          earlier.push_back(&write);
        }
      }
      std::set<std::size_t> found;
      explore(event, earlier, found);
      const core::Variable& variable = pm::variable_of(graph_, read.variable);
      for (const std::size_t n : found) {
        const bool entry = n == earlier.size();
        pairs.push_back(fmt::format(
            "R{}[{}] -> {}[{}]", read.read, fmt::join(event.instance.at, ","),
            entry ? variable.name + (core::comes_from_outside(variable) ? "_in" : "_undefined")
                  : pm::name_of(graph_, earlier[n]->instance.node),
            fmt::join(entry ? cell : earlier[n]->instance.at, ",")));
      }
    }
    return fmt::format("{{ {} }}", fmt::join(pairs, "; "));
  }

  [[nodiscard]] bool gave_up() const { return steps_ > most_enumeration_steps; }

 private:
  [[nodiscard]] pm::Valuation at(const pm::Point& point, const pm::Oracle* oracle = nullptr) const {
    return {.parameters = parameters_, .indices = pm::view(point), .oracle = oracle};
  }

  [[nodiscard]] pm::Point cell_at(pm::Tree cell, const pm::Point& point) const {
    return pm::evaluate(pm::descend(cell, at(point))->args, at(point)).value();
  }

  /// The instances that extend `outer` within the bounds of their loops.
  void add_events(Event outer, std::vector<Event>& events) {
    const pm::Node& node = pm::node_of(graph_, outer.instance.node);
    if (outer.instance.at.size() == node.loops.size()) {
      outer.time.push_back(node.rank);
      events.push_back(std::move(outer));
      return;
    }
    const pm::LoopId id = node.loops[outer.instance.at.size()];
    const pm::Loop& loop = pm::loop_of(graph_, id);
    for (std::int64_t value = -farthest_index; value <= farthest_index; ++value) {
      Event inner = outer;
      inner.instance.at.push_back(value);
      if (pm::is_none(pm::descend(loop.bounds, at(inner.instance.at)))) continue;
      steps_ += std::abs(value) == farthest_index ? most_enumeration_steps : 1;
      inner.time.insert(inner.time.end(), {first_ranks_[id], value * loop.step.constant().sign()});
      if (!gave_up()) add_events(std::move(inner), events);
    }
  }

  /// The class of a predicate instance, and whether it agrees with the first of that class.
  std::pair<std::size_t, bool> class_of(pm::NodeId node, pm::PointView point) {
    pm::Forest& forest = graph_.forest;
    const pm::Test* test =
        forest.if_predicate(node, {point.begin(), point.end()}, forest.yes(), forest.none())->test;
    if (const auto found = classes_.find(test); found != classes_.end()) return found->second;
    for (std::size_t n = 0; n < firsts_.size(); ++n) {
      if (const auto same = equality_.compare(test, firsts_[n], sizes_)) {
        return classes_[test] = {n, *same};
      }
    }
    firsts_.push_back(test);
    return classes_[test] = {firsts_.size() - 1, true};
  }

  /// Nothing if that depends on an outcome not chosen yet, which is then `open_`.
  std::optional<bool> runs(const Event& event) {
    const pm::Oracle oracle = [&](pm::NodeId node,
                                  pm::PointView point) -> std::optional<std::int64_t> {
      const auto [number, same] = class_of(node, point);
      open_ = number;
      const auto chosen = outcomes_.find(number);
      if (chosen == outcomes_.end()) return std::nullopt;
      return chosen->second == same ? 1 : 0;
    };
    for (pm::Tree condition : conditions_[event.instance.node]) {
      pm::Tree leaf = pm::descend(condition, at(event.instance.at, &oracle));
      if (leaf == nullptr) return std::nullopt;
      if (pm::is_none(leaf)) return false;
    }
    return true;
  }

  /// Adds the position in `earlier` of the source, for each way to choose the open outcomes.
  void explore(const Event& read, const std::vector<const Event*>& earlier,
               std::set<std::size_t>& found, std::size_t next = 0) {
    ++steps_;
    std::optional<bool> ran = runs(read);
    if (gave_up() || ran == false) return;
    while (ran && next < earlier.size() && (ran = runs(*earlier[next])) == false) ++next;
    if (ran) {
      found.insert(next);
      return;
    }
    const std::size_t open = open_;
    for (const bool outcome : {true, false}) {
      outcomes_[open] = outcome;
      explore(read, earlier, found, next);
    }
    outcomes_.erase(open);
  }

  pm::Graph& graph_;
  const std::vector<std::int64_t>& parameters_;
  Equality equality_;
  pm::Context sizes_ = nullptr;
  std::map<pm::LoopId, int> first_ranks_;
  std::map<pm::NodeId, std::vector<pm::Tree>> conditions_;
  std::vector<Event> writes_;  ///< The latest first.
  std::vector<const pm::Test*> firsts_;
  std::map<const pm::Test*, std::pair<std::size_t, bool>> classes_;
  std::map<std::size_t, bool> outcomes_;
  std::size_t open_ = 0;
  int steps_ = 0;
};

}  // namespace

std::optional<std::vector<std::string>> pairs_by_enumeration(
    pm::Graph& graph, const std::vector<std::int64_t>& parameters) {
  Enumeration enumeration(graph, parameters);
  std::vector<std::string> all;
  for (const pm::PortId port : pm::reads_of(graph)) all.push_back(enumeration.pairs_of(port));
  if (enumeration.gave_up()) return std::nullopt;
  return all;
}

}  // namespace pmsc::supercompiler
