#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "core/values/layout.hpp"
#include "lint/dependences.hpp"
#include "lint/reductions.hpp"
#include "lint/rules.hpp"

namespace pmsc::lint {
namespace {

std::string conflict_text(const pm::Graph& graph, Conflict conflict, const std::string& name) {
  const auto describe = [&](const Access& access) {
    const char* verb = is_write(access) ? "writes" : "reads";
    if (is_left_to_callee(graph, access)) {
      return fmt::format("the call on line {} may {} {}", access.text.position.line,
                         is_write(access) ? "write" : "read", name);
    }
    return fmt::format("line {} {} {}", access.text.position.line, verb,
                       access.id == 0 ? name : access.text.text);
  };
  const char* kind = is_write(*conflict.later) ? "output" : "flow";
  const bool unknown_cell = pm::has_runtime_integer(conflict.earlier->cell) ||
                            pm::has_runtime_integer(conflict.later->cell);
  return fmt::format("{}{} dependence on {}: {}, and in a later iteration {}",
                     unknown_cell ? "possible " : "", is_write(*conflict.earlier) ? kind : "anti",
                     name, describe(*conflict.earlier), describe(*conflict.later));
}

/// Sorts the variables that one loop writes into OpenMP's classes.
class LoopJudge {
 public:
  LoopJudge(Analysis& analysis, const pm::Repeat& repeat, pm::Context around,
            const LoopSyntax& syntax, LoopVerdict& verdict)
      : analysis_(analysis),
        graph_(analysis.graph()),
        repeat_(repeat),
        syntax_(syntax),
        verdict_(verdict),
        dependences_(analysis, repeat, around) {}

  /// Why the loop is not parallel; empty if it is.
  std::string obstacle() {
    for (pm::VariableId id = 0; std::cmp_less(id, graph_.variables.size()); ++id) {
      if (const core::Variable& variable = pm::variable_of(graph_, id);
          variable.storage == core::Storage::hidden) {
        if (!is_pointer_set_inside(id)) continue;
        return "it gives the pointer " + variable.part->steps.back().name + " a target";
      }
      std::string reason = id == syntax_.variable ? classify_own_variable() : classify(id);
      if (!reason.empty()) return reason;
    }
    return {};
  }

 private:
  std::string classify(pm::VariableId id) {
    const core::Variable& variable = pm::variable_of(graph_, id);
    std::vector<Access> inside;
    std::ranges::copy_if(analysis_.accesses(id), std::back_inserter(inside),
                         [&](const Access& access) { return dependences_.contains(access.node); });
    if (std::ranges::none_of(inside, is_write)) return {};
    if (syntax_.in_bounds.contains(id))
      return "it writes " + variable.name + ", which its bounds read";
    const auto conflict = dependences_.conflict(inside);
    // OpenMP makes the variable of an inner loop private even if no two iterations write it.
    const bool is_counter = syntax_.inner_variables.contains(id);
    if (!conflict && !is_counter) return {};
    std::string dependence =
        conflict ? conflict_text(graph_, *conflict, variable.name)
                 : variable.name + " is the variable of an inner loop, and is shared";
    const bool is_inner = is_declared_inside(variable);
    if (!is_inner && !can_have_copies(id)) return dependence;
    if (variable.dimensions.empty() && !is_counter && !is_inner) {
      if (const auto operation = reduction_of(analysis_, repeat_.body, inside)) {
        verdict_.reductions.push_back({*operation, variable.name});
        return {};
      }
      if (syntax_.increments.contains(id) && std::ranges::count_if(inside, is_write) == 1) {
        verdict_.inductions.push_back({variable.name, syntax_.increments.at(id)});
        return {};
      }
    }
    for (const Access& access : inside) {
      if (!is_write(access) && !dependences_.is_fed_in_iteration(access)) return dependence;
    }
    if (is_inner) return {};
    const Access* user =
        later_use(id, [&](pm::NodeId write) { return dependences_.contains(write); });
    if (user == nullptr) {
      if (!is_counter) verdict_.privates.push_back(variable.name);
    } else if (dependences_.last_iteration_fills(id)) {
      verdict_.last_privates.push_back(variable.name);
      if (!dependences_.always_iterates()) verdict_.first_privates.push_back(variable.name);
    } else {
      return fmt::format("{}; {} needs its last value, and the last iteration may not write {}",
                         dependence, user_text(*user),
                         variable.dimensions.empty() ? "it" : "all of it");
    }
    return {};
  }

  std::string classify_own_variable() {
    const std::string& name = pm::variable_of(graph_, syntax_.variable).name;
    if (is_reached_unseen(syntax_.variable)) {
      return "a procedure that it calls may use " + name + ", and would not see a thread's copy";
    }
    if (syntax_.write == 0) return {};
    if (syntax_.in_bounds.contains(syntax_.variable))
      return "its bounds read its own variable " + name;
    const Access* user = later_use(syntax_.variable, [&](pm::NodeId source) {
      const pm::Node& node = pm::node_of(graph_, source);
      return node.kind == pm::NodeKind::write && node.number == syntax_.write;
    });
    if (user == nullptr) return {};
    if (!dependences_.always_iterates()) {
      return fmt::format(
          "{} needs the final value of {}, which OpenMP does not set if there is no iteration",
          user_text(*user), name);
    }
    verdict_.last_privates.push_back(name);
    return {};
  }

  /// A BLOCK inside the loop makes its own copy, which a directive can neither need nor name.
  [[nodiscard]] bool is_declared_inside(const core::Variable& variable) const {
    const core::Position loop = syntax_.position;
    return variable.of_block && variable.storage == core::Storage::local &&
           variable.position.file == loop.file &&
           std::pair(variable.position.line, variable.position.column) >
               std::pair(loop.line, loop.column);
  }

  /// May a callee or a statement function use the variable, other than through an argument?
  [[nodiscard]] bool is_reached_unseen(pm::VariableId id) const {
    const core::Variable& variable = pm::variable_of(graph_, id);
    return variable.in_statement_function || syntax_.reached.contains(id) ||
           (syntax_.calls && variable.storage == core::Storage::global);
  }

  /// OpenMP must see its declaration and know its size.
  [[nodiscard]] bool is_pointer_set_inside(pm::VariableId id) const {
    const auto& part = pm::variable_of(graph_, id).part;
    return part && part->steps.back().pointer &&
           std::ranges::any_of(analysis_.accesses(id), [&](const Access& access) {
             return is_write(access) && dependences_.contains(access.node);
           });
  }

  /// OpenMP copies no component, and an associate name or a pointer would not follow to the copy.
  [[nodiscard]] bool is_named_itself(pm::VariableId id) const {
    const core::Variable& variable = pm::variable_of(graph_, id);
    const auto is_renamed = [&](const Access& access) {
      const std::string& text = access.text.text;
      const bool is_spelled =
          is_write(access) ? analysis_.survey().targets.contains(access.id) : access.id != 0;
      return is_spelled && dependences_.contains(access.node) &&
             access.text.position.file->callee.empty() &&
             text.substr(0, text.find_first_of(" (")) != variable.name;
    };
    return variable.name.find('%') == std::string::npos &&
           std::ranges::none_of(analysis_.accesses(id), is_renamed);
  }

  [[nodiscard]] bool can_have_copies(pm::VariableId id) const {
    const core::Variable& variable = pm::variable_of(graph_, id);
    if (!is_named_itself(id)) return false;
    for (std::size_t dimension = 0; dimension < variable.dimensions.size(); ++dimension) {
      if (core::has_open_extent(variable, dimension)) return false;
    }
    const core::Position declared = variable.position;
    const bool is_visible = !variable.of_block || (declared.file == syntax_.position.file &&
                                                   declared.line < syntax_.position.line);
    return is_visible && !is_reached_unseen(id);
  }

  /// A read outside the loop that may see one of these writes.
  template <typename IsWanted>
  const Access* later_use(pm::VariableId id, const IsWanted& is_wanted) {
    for (const Access& access : analysis_.accesses(id)) {
      if (is_write(access) || dependences_.contains(access.node)) continue;
      if (std::ranges::any_of(analysis_.reaching(access), is_wanted) &&
          std::ranges::any_of(analysis_.sources(access), is_wanted)) {
        return &access;
      }
    }
    return nullptr;
  }

  [[nodiscard]] std::string user_text(const Access& user) const {
    if (pm::node_of(graph_, user.node).kind == pm::NodeKind::output) return "the caller";
    return fmt::format("line {}", user.text.position.line);
  }

  Analysis& analysis_;
  const pm::Graph& graph_;
  const pm::Repeat& repeat_;
  const LoopSyntax& syntax_;
  LoopVerdict& verdict_;
  Dependences dependences_;
};

struct ReachedLoop {
  const pm::Repeat* repeat = nullptr;
  pm::Context around = nullptr;
};

using LoopKey = std::tuple<const core::SourceFile*, int, int>;

LoopKey key_of(core::Position position) { return {position.file, position.line, position.column}; }

/// The DO loops that the user wrote. A file that is included twice has two at one position.
void collect_loops(pm::Graph& graph, const pm::Block& block, pm::Context context,
                   std::multimap<LoopKey, ReachedLoop>& reached) {
  core::check_budget();
  pm::Forest& forest = graph.forest;
  for (const pm::Statement& statement : block) {
    if (const auto* branch = std::get_if<pm::If>(&statement.node)) {
      collect_loops(graph, branch->then_block, pm::assume(forest, context, branch->condition),
                    reached);
      collect_loops(graph, branch->else_block,
                    pm::assume(forest, context, pm::negate(forest, branch->condition)), reached);
    } else if (const auto* repeat = std::get_if<pm::Repeat>(&statement.node)) {
      const pm::Loop& loop = pm::loop_of(graph, repeat->loop);
      if (loop.kind == pm::LoopKind::cells) continue;
      if (loop.kind == pm::LoopKind::counted && !loop.hidden) {
        reached.emplace(key_of(loop.source.position), ReachedLoop{repeat, context});
      }
      collect_loops(graph, repeat->body, pm::assume(forest, context, loop.bounds), reached);
    }
  }
}

}  // namespace

std::vector<LoopVerdict> judge_loops(Analysis& analysis) {
  pm::Graph& graph = analysis.graph();
  std::multimap<LoopKey, ReachedLoop> reached;
  collect_loops(graph, analysis.body(), graph.domains.front().context, reached);
  std::vector<LoopVerdict> verdicts;
  for (const LoopSyntax& syntax : analysis.survey().loops) {
    LoopVerdict verdict{.position = syntax.position, .reason = syntax.obstacle};
    if (syntax.variable >= 0) {
      verdict.variable = pm::variable_of(graph, syntax.variable).name;
      const auto [first, last] = reached.equal_range(key_of(syntax.position));
      const ReachedLoop loop = first == last ? ReachedLoop{} : reached.extract(first).mapped();
      if (is_parallel(verdict) && loop.around == nullptr) verdict.reason = "it is never reached";
      if (is_parallel(verdict)) {
        verdict.reason = LoopJudge(analysis, *loop.repeat, loop.around, syntax, verdict).obstacle();
      }
    }
    if (!is_parallel(verdict)) verdict = {verdict.position, verdict.variable, verdict.reason};
    verdicts.push_back(std::move(verdict));
  }
  return verdicts;
}

}  // namespace pmsc::lint
