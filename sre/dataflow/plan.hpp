#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pm/use/use_graph.hpp"
#include "sre/dataflow/flat_trees.hpp"
#include "sre/dataflow/token_table.hpp"

namespace pmsc::sre {

constexpr std::uint64_t most_dataflow_firings = 500'000'000;
constexpr std::uint64_t most_live_tokens = 10'000'000;
constexpr std::uint64_t most_recorded_firings = 5'000'000;

/// A U-graph made ready for one run. It does not change while threads use it.
class Plan {
 public:
  /// What the engine needs of a node on every firing.
  struct Entry {
    const pm::Node* node = nullptr;
    pm::NodeKind kind = pm::NodeKind::write;
    std::uint32_t indices = 0;
    std::size_t table = 0;
    PortRange ports;  ///< An input or start node has one, which is filled from outside.
    pm::PortId first_port;
    bool opens_on = true;
    FlatTrees::Entry destination = FlatTrees::nowhere;
  };

  /// Both must outlive the plan. Throws the reason if the graph cannot be run on that data.
  Plan(const pm::UseGraph& uses, const core::Data& data);
  ~Plan() = default;
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  [[nodiscard]] const pm::UseGraph& uses() const { return *uses_; }
  [[nodiscard]] const core::Data& data() const { return *data_; }
  [[nodiscard]] pm::PointView parameters() const { return parameters_; }
  [[nodiscard]] const Entry& entry(pm::NodeId node) const {
    return entries_[static_cast<std::size_t>(node)];
  }
  [[nodiscard]] const std::vector<TokenTable>& empty_tables() const { return tables_; }
  [[nodiscard]] const FlatTrees& destinations() const { return destinations_; }
  [[nodiscard]] std::size_t most_indices() const { return most_indices_; }
  /// Is all its recursion shallow enough for the stack of a worker thread?
  [[nodiscard]] bool is_shallow() const { return shallow_; }

  /// The distinct points of an M-tree over the parameters, in ascending order.
  [[nodiscard]] std::vector<pm::Point> points(pm::Tree tree) const;

  /// Throws a limit `Error` if the domains, guards aside, have too many instances to fire.
  void require_feasible_size() const;

  /// `S2(3, 1)`.
  [[nodiscard]] std::string describe(pm::NodeId node, pm::PointView at) const;

 private:
  void share_tables();

  const pm::UseGraph* uses_;
  const core::Data* data_;
  std::vector<std::int64_t> parameters_;
  std::size_t most_indices_;
  FlatTrees destinations_;
  std::vector<Entry> entries_;
  std::vector<TokenTable> tables_;
  bool shallow_ = true;
};

/// Throws the limit `Error` for a run that would have more than `limit` of those `things`.
[[noreturn]] void run_too_large(std::uint64_t limit, const char* things);

}  // namespace pmsc::sre
