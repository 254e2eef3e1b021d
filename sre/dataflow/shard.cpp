#include "sre/dataflow/shard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "core/budget.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::sre {
namespace {

/// Keeps what one thread writes on every firing away from what the next allocation holds.
constexpr std::size_t register_padding = cache_lines / sizeof(std::int64_t);

bool is_true_token(const core::Value& value) {
  const bool* truth = std::get_if<bool>(&value);
  if (truth == nullptr) throw core::Error(core::Fault::invalid, {}, "a gate is not logical");
  return *truth;
}

}  // namespace

void keep_least(std::optional<Failure>& least, Failure other) {
  const auto key = [](const Failure& f) { return std::tie(f.in_firing, f.node, f.at, f.port); };
  if (!least || key(other) < key(*least)) least = std::move(other);
}

Shard::Shard(const Plan& plan, Records& records, StepMeter& meter)
    : plan_(&plan),
      records_(&records),
      meter_(&meter),
      tables_(plan.empty_tables()),
      registers_(plan.destinations().registers() + register_padding),
      scratch_(plan.most_indices() + register_padding) {}

void Shard::deliver(Mailbox& mailbox) {
  const std::int64_t* next = mailbox.points.data();
  for (const Message& message : mailbox.messages) {
    const pm::PointView at(next, plan_->entry(message.ports.front().node).indices);
    next += at.size();
    const TokenTable* searched = nullptr;
    TokenTable::Slot slot = 0;
    for (const pm::PortId port : message.ports) {
      const Plan::Entry& entry = plan_->entry(port.node);
      TokenTable& table = tables_[entry.table];
      if (std::exchange(searched, &table) != &table) slot = table.find(at);
      const auto position = static_cast<std::size_t>(port.port);
      if (table.marks(slot, entry.ports)[position].present) [[unlikely]] {
        fail_filled_twice(port, at);
      } else if (table.fill(slot, entry.ports, position, message.value, message.mark)) {
        ready_.emplace_back(port.node, slot);
      }
    }
  }
  mailbox.messages.clear();
  mailbox.points.clear();
}

void Shard::fail_filled_twice(pm::PortId port, pm::PointView at) {
  const std::string message =
      fmt::format("port {} of {} is filled twice", pm::port_name(plan_->uses(), port),
                  plan_->describe(port.node, at));
  keep_least(failure_, {false, port.node, pm::Point(at.begin(), at.end()), port.port,
                        diagnose(core::Fault::invalid, plan_->entry(port.node).node->text.position,
                                 message, verify_advice)});
}

void Shard::fire_ready(std::span<Mailbox> outgoing) {
  outgoing_ = outgoing;
  unmetered_tokens_ = unmetered_work_ = 0;
  for (const auto& [node, slot] : ready_) {
    const Plan::Entry& entry = plan_->entry(node);
    TokenTable& table = tables_[entry.table];
    try {
      fire(node, slot);
    } catch (const core::Error& error) {
      if (error.diagnostic().fault == core::Fault::limit) throw;
      core::Diagnostic diagnostic = error.diagnostic();
      if (diagnostic.path.empty()) {
        diagnostic = diagnose(diagnostic.fault, node_of(plan_->uses(), node).text.position,
                              diagnostic.message, diagnostic.advice);
      }
      const pm::PointView at = table.point(slot);
      keep_least(failure_, {true, node, pm::Point(at.begin(), at.end()), 0, std::move(diagnostic)});
    }
    table.release(slot, entry.ports);
  }
  counts_.firings += ready_.size();
  ready_.clear();
}

void Shard::fire(pm::NodeId node, TokenTable::Slot slot) {
  const Plan::Entry& entry = plan_->entry(node);
  const TokenTable& table = tables_[entry.table];
  const pm::PointView at = table.point(slot);
  const auto values = table.values(slot, entry.ports);
  mark_ = table.marks(slot, entry.ports).front();
  for (const Mark& mark : table.marks(slot, entry.ports))
    mark_.tests = std::max(mark_.tests, mark.tests);
  counts_.consumed += entry.ports.count;
  sending_ = &values.front();

  core::Value computed;
  switch (entry.kind) {
    case pm::NodeKind::filter:
      if (is_true_token(values[pm::gate_port]) != entry.opens_on) return;
      break;
    case pm::NodeKind::output:
      arrivals_.push_back({{node, pm::Point(at.begin(), at.end())}, values.front(), mark_});
      return;
    case pm::NodeKind::use:
      read_ports(node, slot);
      return;
    case pm::NodeKind::predicate:
      ++counts_.tests;
      counts_.test_steps = std::max<std::uint64_t>(counts_.test_steps, ++mark_.tests);
      [[fallthrough]];
    case pm::NodeKind::write:
      read_ports(node, slot);
      computed = compute_at(node, slot);
      sending_ = &computed;
      if (records_->all) mark_.origin = records_->add_origin(node, at);
      break;
    default:
      break;
  }
  for (std::size_t n = 0; n < at.size(); ++n) registers_[n] = at[n];
  plan_->destinations().walk(entry.destination, registers_.data(), scratch_.data(), *this);
}

core::Value Shard::compute_at(pm::NodeId node, TokenTable::Slot slot) {
  const Plan::Entry& entry = plan_->entry(node);
  const TokenTable& table = tables_[entry.table];
  const pm::Formula& formula = entry.node->formula;
  if (formula.kind == pm::Formula::Kind::port) {
    return table.values(slot, entry.ports)[static_cast<std::size_t>(formula.number)];
  }
  const pm::Valuation valuation{.parameters = plan_->parameters(), .indices = table.point(slot)};
  return compute(formula, table.values(slot, entry.ports), valuation, plan_->data()).value();
}

void Shard::read_ports(pm::NodeId node, TokenTable::Slot slot) {
  const Plan::Entry& entry = plan_->entry(node);
  const TokenTable& table = tables_[entry.table];
  const auto marks = table.marks(slot, entry.ports);
  for (std::size_t port = 0; port < marks.size(); ++port) {
    if (!marks[port].out_of_bounds && !records_->all) continue;
    const pm::Instance& origin = records_->origins[marks[port].origin];
    const pm::UseGraph& uses = plan_->uses();
    if (marks[port].out_of_bounds) {
      // Asking for the cell again throws its error.
      core::entry_value(plan_->data(), uses.graph->variables, node_of(uses, origin.node).variable,
                        pm::view(origin.at));
    }
    const std::vector<pm::Port>& ports = node_of(uses, node).ports;
    if (port < ports.size() && ports[port].read > 0) {
      const pm::PointView at = table.point(slot);
      records_->pairs.push_back({{node, static_cast<int>(port)},
                                 pm::Point(at.begin(), at.end()),
                                 origin,
                                 table.values(slot, entry.ports)[port]});
    }
  }
}

std::optional<Failure> Shard::leftover() const {
  std::optional<Failure> least;
  for (const pm::NodeId node : plan_->uses().order) {
    const Plan::Entry& entry = plan_->entry(node);
    const TokenTable& table = tables_[entry.table];
    const std::vector<TokenTable::Slot> waiting = table.waiting(entry.ports);
    if (waiting.empty()) continue;
    const TokenTable::Slot slot = *std::ranges::min_element(
        waiting, std::ranges::lexicographical_compare, [&](auto s) { return table.point(s); });
    const auto marks = table.marks(slot, entry.ports);
    const auto port_that = [&](bool present) {
      const auto port = std::ranges::find(marks, present, &Mark::present) - marks.begin();
      return pm::port_name(plan_->uses(), {node, static_cast<int>(port)});
    };
    const pm::PointView at = table.point(slot);
    const std::string message =
        fmt::format("a token is left over at port {} of {}, whose port {} gets none",
                    port_that(true), plan_->describe(node, at), port_that(false));
    Failure failure{false, node, pm::Point(at.begin(), at.end()), 0,
                    diagnose(core::Fault::invalid, node_of(plan_->uses(), node).text.position,
                             message, verify_advice)};
    keep_least(least, std::move(failure));
  }
  return least;
}

void Shard::meter() {
  core::check_budget_now();
  if ((meter_->tokens += std::exchange(unmetered_tokens_, 0)) > most_live_tokens) {
    run_too_large(most_live_tokens, "tokens alive at once");
  }
  if ((meter_->work += std::exchange(unmetered_work_, 0)) > most_dataflow_firings) {
    run_too_large(most_dataflow_firings, "firings");
  }
}

}  // namespace pmsc::sre
