#include "sre/evaluate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "sre/flat_sources.hpp"
#include "sre/table.hpp"
#include "sre/tuning.hpp"

namespace pmsc::sre {
namespace {

constexpr std::size_t most_tabulated_instances = 20'000'000;
constexpr std::size_t firings_between_checks = 4096;

void mark_used_ports(const pm::Formula& formula, std::vector<bool>& used) {
  if (formula.kind == pm::Formula::Kind::port)
    used[static_cast<std::size_t>(formula.number)] = true;
  for (const pm::Formula& operand : formula.operands) mark_used_ports(operand, used);
}

}  // namespace

/// Each instance that is being computed has a frame. A frame that needs an unknown value pushes
/// the frame for it and gives way, and is resumed when that one is done.
class Evaluator::Machine {
 public:
  Machine(pm::Graph& graph, const core::Data& data)
      : graph_(graph), data_(data), parameters_(pm::parameter_values(graph, data)) {}

  core::Value value(pm::NodeId node, pm::PointView at) {
    core::Value result;
    table_.unpack(computed(node, at), result);
    return result;
  }

  Table::Slot computed(pm::NodeId node, pm::PointView at) {
    const Table::Cell slot = request(node, at);
    try {
      while (depth_ > 0) resume();
    } catch (const core::Error& error) {
      const core::Position where = pm::node_of(graph_, frames_[depth_ - 1]->node).text.position;
      for (; depth_ > 0; --depth_) frames_[depth_ - 1]->slot.set_state(State::unknown);
      operands_.clear();
      const core::Diagnostic& cause = error.diagnostic();
      if (cause.line != 0) throw;
      throw core::Error(cause.fault, where, cause.message, cause.advice);
    }
    return slot.get();
  }

  /// The ends of long chains of blenders are remembered, or a whole trace would be quadratic.
  pm::Instance source(pm::PortId port, pm::PointView at) {
    pm::Instance here{port.node, {at.begin(), at.end()}};
    pm::Instance first_blender;
    for (std::size_t steps = 0;; ++steps) {
      if (steps == most_tabulated_instances) too_large();
      core::check_budget();
      const pm::Valuation known = valuation(pm::view(here.at));
      pm::Tree leaf = pm::descend(pm::source_of(graph_, here.node, port.port), known);
      if (leaf->kind != pm::VertexKind::node) return {};
      here = {leaf->target, pm::evaluate(leaf->args, known).value_or(pm::Point{})};
      if (steps == 0) first_blender = here;
      if (const auto end = chain_ends_.find(here); end != chain_ends_.end()) here = end->second;
      if (pm::node_of(graph_, here.node).kind != pm::NodeKind::blender) {
        if (steps >= *tuning::chain) chain_ends_.emplace(first_blender, here);
        return here;
      }
      port.port = 0;
    }
  }

  bool runs(pm::NodeId id, pm::PointView at) {
    const pm::Node& node = pm::node_of(graph_, id);
    const pm::Domain* checked = nullptr;
    for (const pm::LoopId loop_id : node.loops) {
      const pm::Loop& loop = pm::loop_of(graph_, loop_id);
      if (loop.trip == pm::no_node) continue;
      const pm::Domain* outside = pm::node_of(graph_, loop.trip).domain;
      if (!holds(outside, checked, at) || !reaches(loop, at)) return false;
      checked = outside;
    }
    return holds(node.domain, checked, at);
  }

  core::Outputs outputs() {
    core::Outputs all;
    for (pm::NodeId id = 0; std::cmp_less(id, graph_.nodes.size()); ++id) {
      const pm::Node& node = pm::node_of(graph_, id);
      if (node.kind != pm::NodeKind::output) continue;
      const bool scalar = node.context.empty();
      if (!scalar && data_.arithmetic == core::Arithmetic::hashed) continue;
      const core::Array& shape = data_.variables[static_cast<std::size_t>(node.variable)];
      core::Array result{shape.lower, shape.extent, {}};
      std::int64_t cells = scalar || !shape.extent.empty() ? 1 : 0;
      for (const std::int64_t extent : shape.extent) cells *= extent;
      for (std::int64_t offset = 0; offset < cells; ++offset) {
        result.values.push_back(value(id, core::cell_at(shape, static_cast<std::size_t>(offset))));
      }
      all.emplace_back(pm::variable_of(graph_, node.variable).name, std::move(result));
    }
    return all;
  }

  [[nodiscard]] pm::Valuation valuation(pm::PointView indices) const {
    return {parameters_, indices, {}, &answering_};
  }

 private:
  using State = Table::Slot::State;

  /// A node, with the sources of the ports that its formula uses.
  struct Equation {
    const pm::Node* node = nullptr;
    std::vector<std::pair<std::size_t, FlatSources::Step*>> sources;
  };

  struct Frame {
    pm::NodeId node = pm::no_node;
    std::uint32_t requested = 0;  ///< How many of the equation's sources are on `operands_`.
    Table::Cell slot;
    pm::Point at;  ///< A trip node adds the iteration that it has come to.
  };

  const Equation& equation(pm::NodeId id) {
    if (equations_.size() < graph_.nodes.size()) equations_.resize(graph_.nodes.size());
    Equation& known = equations_[static_cast<std::size_t>(id)];
    if (known.node != nullptr) return known;
    const pm::Node& node = pm::node_of(graph_, id);
    std::vector<bool> used(node.ports.size());
    if (node.kind != pm::NodeKind::join && node.kind != pm::NodeKind::trip) {
      mark_used_ports(node.formula, used);
    }
    Equation made{&node, {}};
    for (std::size_t port = 0; port < used.size(); ++port) {
      if (!used[port]) continue;
      pm::Tree source = pm::source_of(graph_, id, static_cast<int>(port));
      made.sources.emplace_back(port, sources_.step_for(source));
    }
    if (ports_.size() < used.size()) ports_.resize(used.size());
    return known = std::move(made);
  }

  /// If the slot is not known yet, its frame is now on top.
  [[gnu::always_inline]] Table::Cell request(pm::NodeId node, pm::PointView at) {
    const Table::Cell slot = table_.at(node, at);
    if (!slot.is_known()) start(slot, node, at);
    return slot;
  }

  void start(Table::Cell slot, pm::NodeId node, pm::PointView at) {
    if (slot.state() == State::computing) broken(node, at, "depends on itself");
    if (firings_ + depth_ >= most_tabulated_instances) too_large();
    if (depth_ == frames_.size()) {
      core::check_budget();
      frames_.push_back(&frame_store_.emplace_back());
    }
    Frame& frame = *frames_[depth_++];
    frame.node = node;
    frame.requested = 0;
    frame.slot = slot;
    frame.at.resize(at.size(), boost::container::default_init);
    for (std::size_t j = 0; j < at.size(); ++j) frame.at[j] = at[j];
    slot.set_state(State::computing);
  }

  void resume() {
    Frame& frame = *frames_[depth_ - 1];
    const Table::Slot result = advance(frame);
    if (!result.is_known()) return;
    // A fault is located by the frame on top, so this comes before the frame goes.
    if (++firings_ % firings_between_checks == 0) core::check_budget_now();
    frame.slot.set(result);
    --depth_;
  }

  /// The frame's value, or an unknown one if it has pushed another frame.
  Table::Slot advance(Frame& frame) {
    const auto position = static_cast<std::size_t>(frame.node);
    const bool ready = position < equations_.size() && equations_[position].node != nullptr;
    const Equation& rule = ready ? equations_[position] : equation(frame.node);
    const pm::Valuation here = waiting(pm::view(frame.at));
    if (rule.sources.empty()) return packed(without_sources(frame, *rule.node, here));
    while (frame.requested < rule.sources.size()) {
      const Table::Cell operand = follow(rule.sources[frame.requested].second, frame, here);
      if (!operand) return {};
      operands_.push_back(operand);
      ++frame.requested;
      if (!operand.is_known()) return {};
    }
    const std::size_t base = operands_.size() - rule.sources.size();
    Table::Slot result = operands_.back().get();
    if (rule.node->formula.kind != pm::Formula::Kind::port) {
      for (std::size_t j = 0; j < rule.sources.size(); ++j) {
        table_.unpack(operands_[base + j].get(), ports_[rule.sources[j].first]);
      }
      result = packed(compute(rule.node->formula, ports_, here, data_));
    }
    if (result.is_known()) operands_.resize(base);
    return result;
  }

  /// Requests the instance that a source tree names. No cell if a test must wait for another first.
  [[gnu::always_inline]] Table::Cell follow(FlatSources::Step* step, const Frame& frame,
                                            const pm::Valuation& here) {
    using Kind = FlatSources::Kind;
    for (bool holds = false; step->kind != Kind::none; step = sources_.after(*step, holds)) {
      if (step->kind == Kind::term || step->kind == Kind::predicate) {
        FlatSources::Values values;
        const bool quick = sources_.evaluate(*step, here.indices, values);
        const Table::Cell slot =
            quick ? request(step->node, {values.data(), step->count}) : request(step->tree, here);
        if (step->kind == Kind::term) return slot;
        if (!slot || !slot.is_known()) return {};
        holds = slot.get().bits != 0;
      } else if (std::int64_t tested = 0; sources_.evaluate(*step, here.indices, tested)) {
        holds = step->kind == Kind::zero ? tested == 0 : tested >= 0;
      } else if (const auto outcome = pm::evaluate(*step->tree->test, here)) {
        holds = *outcome;
      } else {
        return {};
      }
    }
    broken(frame.node, here.indices, "has no source");
  }

  /// The instance that a term or a predicate names. No cell if its arguments must wait.
  [[gnu::noinline]] Table::Cell request(pm::Tree vertex, const pm::Valuation& here) {
    const pm::NodeId node = vertex->test != nullptr ? vertex->test->node : vertex->target;
    const auto at = pm::evaluate(pm::own_expressions(vertex), here);
    return at ? request(node, pm::view(*at)) : Table::Cell();
  }

  Table::Slot packed(std::optional<core::Value>&& value) {
    return value ? table_.pack(*std::move(value)) : Table::Slot{};
  }

  std::optional<core::Value> without_sources(Frame& frame, const pm::Node& node,
                                             const pm::Valuation& here) {
    if (node.kind == pm::NodeKind::trip) return advance_trip(frame, node);
    if (node.kind == pm::NodeKind::input || node.kind == pm::NodeKind::undefined) {
      return core::entry_value(data_, graph_.variables, node.variable, here.indices);
    }
    if (node.kind != pm::NodeKind::join) return compute(node.formula, {}, here, data_);
    pm::Tree leaf = pm::descend(node.ports.front().source, here);
    return leaf == nullptr ? std::nullopt : std::optional<core::Value>(!pm::is_none(leaf));
  }

  /// Steps through the loop until an iteration does not run to its end.
  std::optional<core::Value> advance_trip(Frame& frame, const pm::Node& node) {
    const pm::Loop& loop = loop_with_trip(frame.node);
    if (frame.at.size() == node.context.size()) {
      const auto first = first_value(loop, waiting(pm::view(frame.at)));
      if (!first) return std::nullopt;
      frame.at.push_back(*first);
    }
    for (std::size_t steps = 0; steps < most_tabulated_instances; ++steps) {
      core::check_budget();
      const pm::Valuation here = waiting(pm::view(frame.at));
      pm::Tree goes_on = pm::descend(node.ports.front().source, here);
      if (goes_on == nullptr) return std::nullopt;
      if (pm::is_none(goes_on)) return frame.at.back();
      const auto step = pm::evaluate(loop.step, here);
      if (!step) return std::nullopt;
      frame.at.back() = (*step + frame.at.back()).to_int64();
    }
    too_large();
  }

  [[nodiscard]] const pm::Loop& loop_with_trip(pm::NodeId trip) {
    const pm::Loop*& loop = loops_by_trip_[trip];
    if (loop == nullptr) loop = &*std::ranges::find(graph_.loops, trip, &pm::Loop::trip);
    return *loop;
  }

  static std::optional<std::int64_t> first_value(const pm::Loop& loop, const pm::Valuation& here) {
    pm::Tree first = pm::descend(loop.first, here);
    if (first == nullptr) return std::nullopt;
    const auto tuple = pm::evaluate(first->args, here);
    if (!tuple) return std::nullopt;
    return tuple->empty() ? 0 : tuple->front();
  }

  /// The conditions of `domain` inside `checked`, from the outside in.
  bool holds(const pm::Domain* domain, const pm::Domain* checked, pm::PointView at) const {
    std::vector<pm::Tree> inward;
    for (; domain != checked && domain != nullptr; domain = domain->outer) {
      inward.push_back(domain->condition);
    }
    return std::all_of(inward.rbegin(), inward.rend(), [&](pm::Tree condition) {
      return !pm::is_none(pm::descend(condition, valuation(at)));
    });
  }

  /// Did all the iterations before this one go on? It never looks further, so it also ends in a
  /// loop that does not.
  bool reaches(const pm::Loop& loop, pm::PointView at) {
    const auto depth = static_cast<std::size_t>(loop.depth);
    pm::Point point(at.begin(), at.begin() + loop.depth);
    const pm::Valuation outside = valuation(at.first(depth));
    const pm::Integer first = first_value(loop, outside).value_or(0);
    const pm::Integer step = pm::evaluate(loop.step, outside).value_or(0);
    if (step == 0) return false;
    const pm::Integer wanted = floor_div(at[depth] - first, step);
    if (wanted < 0 || first + (wanted * step) != at[depth]) return false;
    std::int64_t& completed = completed_iterations_[{loop.trip, point}];
    point.push_back(0);
    for (; completed < wanted; ++completed) {
      core::check_budget();
      point.back() = (first + (step * completed)).to_int64();
      pm::Tree goes_on = pm::source_of(graph_, loop.trip, 0);
      if (pm::is_none(pm::descend(goes_on, valuation(pm::view(point))))) return false;
    }
    return true;
  }

  [[nodiscard]] pm::Valuation waiting(pm::PointView indices) const {
    return {parameters_, indices, {}, &requesting_};
  }

  [[noreturn]] void broken(pm::NodeId node, pm::PointView at, const char* what) const {
    throw core::Error(core::Fault::invalid, pm::node_of(graph_, node).text.position,
                      fmt::format("the model is not consistent: {}({}) {}",
                                  pm::name_of(graph_, node), fmt::join(at, ","), what),
                      "'pmsc verify' says which constraint it breaks.");
  }

  [[noreturn]] void too_large() const {
    throw core::Error(core::Fault::limit, graph_.position,
                      fmt::format("the run needs more than {} node instances, which is the limit",
                                  most_tabulated_instances),
                      "Give smaller sizes.");
  }

  pm::Graph& graph_;
  const core::Data& data_;
  std::vector<std::int64_t> parameters_;
  FlatSources sources_{parameters_};
  Table table_;
  std::vector<Equation> equations_;
  std::deque<Frame> frame_store_;
  std::vector<Frame*> frames_;  ///< Those from `depth_` on are kept for reuse.
  std::size_t depth_ = 0;
  std::vector<Table::Cell> operands_;
  std::vector<core::Value> ports_;
  std::size_t firings_ = 0;
  std::unordered_map<pm::NodeId, const pm::Loop*> loops_by_trip_;
  std::unordered_map<pm::Instance, std::int64_t, pm::InstanceHash> completed_iterations_;
  std::unordered_map<pm::Instance, pm::Instance, pm::InstanceHash> chain_ends_;

  pm::Oracle answering_ = [this](pm::NodeId node, pm::PointView at) {
    return std::optional(static_cast<std::int64_t>(computed(node, at).bits));
  };
  pm::Oracle requesting_ = [this](pm::NodeId node, pm::PointView at) {
    const Table::Slot slot = request(node, at).get();
    return slot.is_known() ? std::optional(static_cast<std::int64_t>(slot.bits)) : std::nullopt;
  };
};

Evaluator::Evaluator(pm::Graph& graph, const core::Data& data)
    : machine_(std::make_unique<Machine>(graph, data)) {}

Evaluator::~Evaluator() = default;

core::Value Evaluator::value(pm::NodeId node, pm::PointView at) {
  return machine_->value(node, at);
}

pm::Instance Evaluator::source(pm::PortId port, pm::PointView at) {
  return machine_->source(port, at);
}

bool Evaluator::runs(pm::NodeId node, pm::PointView at) { return machine_->runs(node, at); }

core::Outputs Evaluator::outputs() { return machine_->outputs(); }

pm::Valuation Evaluator::valuation(pm::PointView indices) const {
  return machine_->valuation(indices);
}

}  // namespace pmsc::sre
