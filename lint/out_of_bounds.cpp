// Nearly every access is out of bounds for some arguments, since `x(n)` is a promise by the
// caller. So for a dummy array only what no caller can avoid is reported.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "lint/bounds.hpp"
#include "lint/rules.hpp"
#include "lint/scenario/finder.hpp"
#include "lint/scenario/witness.hpp"
#include "pm/text.hpp"

namespace pmsc::lint {
namespace {

class BoundsChecker {
 public:
  BoundsChecker(Analysis& analysis, pm::VariableId id)
      : analysis_(analysis),
        graph_(analysis.graph()),
        forest_(graph_.forest),
        variable_(pm::variable_of(graph_, id)),
        bounds_(declared_bounds(graph_, id)),
        not_empty_(forest_.yes()) {
    for (const auto& [lower, upper] : bounds_) {
      if (lower && upper)
        not_empty_ = forest_.if_nonnegative(*upper - *lower, not_empty_, forest_.none());
    }
  }

  std::optional<Finding> examine(const Access& access) {
    const bool is_input = is_write(access) && analysis_.survey().set_by_io.contains(access.id);
    if (access.id == 0 || (!is_input && is_left_to_callee(graph_, access))) return std::nullopt;
    for (std::size_t dimension = 0; dimension < bounds_.size(); ++dimension) {
      for (const int side : {-1, 1}) {
        const auto& bound = side < 0 ? bounds_[dimension].lower : bounds_[dimension].upper;
        if (!bound) continue;
        if (auto finding = examine_bound(access, dimension, side, *bound)) return finding;
      }
    }
    return std::nullopt;
  }

 private:
  std::optional<Finding> examine_bound(const Access& access, std::size_t dimension, int side,
                                       const pm::Linear& bound) {
    const pm::Node& node = pm::node_of(graph_, access.node);
    pm::Context context = pm::assume(forest_, node.domain->context, not_empty_);
    if (context == nullptr) return std::nullopt;
    pm::Tree outside =
        pm::graft(forest_, access.cell, context, [&](pm::Tree cell, pm::Context here) {
          if (pm::is_none(cell)) return cell;
          const pm::Linear excess = pm::Integer(side) * (cell->args[dimension] - bound);
          return pm::prune(forest_, forest_.nonnegative(excess - 1), here);
        });
    if (pm::is_none(outside) || !has_known_range(node, outside)) return std::nullopt;
    const bool always = outside == forest_.yes();
    outside = pm::conjoin(forest_, not_empty_, outside, node.domain->context);
    if (variable_.storage == core::Storage::argument || side < 0) {
      outside = unavoidable(node, access.cell, outside, bound);
    }
    ScenarioFinder finder(analysis_);
    const auto scenario = finder.running(access.node, outside);
    if (!scenario) return std::nullopt;

    const std::string which =
        bounds_.size() == 1 ? "" : fmt::format(" in dimension {}", dimension + 1);
    Scenario shown = *scenario;
    std::erase_if(shown.causes, [&](pm::Literal cause) {
      return pm::assume(forest_, context, cause) == context;
    });
    pm::Tree limit = forest_.both(access.cell, forest_.value({bound}));
    return Finding{
        .rule = Rule::out_of_bounds,
        .position = access.text.position,
        .name = variable_.name,
        .message = fmt::format("{} is {}{} bound {}{}{}", access.text.text, always ? "always " : "",
                               side < 0 ? "below the lower" : "above the upper",
                               pm::to_text(bound, {&graph_}), which,
                               condition_text(graph_, access.node, shown)),
        .always = always,
        .id = access.id,
        .witness = witness_text(graph_, access.node, limit, shown)};
  }

  /// Is every value of the indices in `outside` one that the loops can really come to?
  bool has_known_range(const pm::Node& node, pm::Tree outside) {
    if (pm::has_runtime_integer(outside)) return false;
    const bool has_index = std::ranges::any_of(node.loops, [&](pm::LoopId id) {
      return pm::mentions(outside, forest_.index(pm::loop_of(graph_, id).depth));
    });
    return !has_index || std::ranges::none_of(node.loops, [&](pm::LoopId id) {
      const pm::Loop& loop = pm::loop_of(graph_, id);
      const bool open_ended = loop.trip != pm::no_node &&
                              (loop.kind != pm::LoopKind::counted || !loop.step.is_constant());
      return open_ended || pm::has_runtime_integer(loop.bounds);
    });
  }

  /// `outside`, for those array sizes at which no choice of the other parameters lets the statement
  /// run and stay within the bound. A size that the subscripts and loops do not use can simply be
  /// made larger.
  pm::Tree unavoidable(const pm::Node& node, pm::Tree cell, pm::Tree outside,
                       const pm::Linear& bound) {
    pm::Context any = pm::everywhere(forest_);
    pm::Tree runs = forest_.yes();
    pm::Tree shape = cell;
    for (const pm::LoopId id : node.loops)
      shape = forest_.both(shape, pm::loop_of(graph_, id).bounds);
    for (pm::Tree condition : pm::conditions(node.domain)) {
      if (pm::needs_the_run(condition)) continue;
      runs = pm::conjoin(forest_, runs, condition, any);
    }
    pm::Tree fails = pm::conjoin(forest_, runs, outside, any);
    const auto exists = [&](pm::Var var, pm::Tree tree) {
      return pm::fold(forest_, var, pm::Extreme::greatest, tree, any);
    };
    for (int depth = static_cast<int>(node.loops.size()) - 1; depth >= 0; --depth) {
      runs = exists(forest_.index(depth), runs);
      fails = exists(forest_.index(depth), fails);
    }
    pm::Tree safe = pm::conjoin(forest_, pm::conjoin(forest_, not_empty_, runs, any),
                                pm::negate(forest_, fails), any);
    for (pm::Var parameter : parameters_in(safe)) {
      const bool is_size = pm::mentions(bound, parameter) && pm::mentions(shape, parameter);
      if (!is_size) safe = exists(parameter, safe);
    }
    return pm::conjoin(forest_, outside, pm::negate(forest_, safe), node.domain->context);
  }

  Analysis& analysis_;
  pm::Graph& graph_;
  pm::Forest& forest_;
  const core::Variable& variable_;
  std::vector<DeclaredBounds> bounds_;
  pm::Tree not_empty_;
};

}  // namespace

void find_out_of_bounds(Analysis& analysis, std::vector<Finding>& findings) {
  for (pm::VariableId id = 0; std::cmp_less(id, analysis.graph().variables.size()); ++id) {
    BoundsChecker checker(analysis, id);
    for (const Access& access : analysis.accesses(id)) {
      if (auto finding = checker.examine(access)) findings.push_back(std::move(*finding));
    }
  }
}

}  // namespace pmsc::lint
