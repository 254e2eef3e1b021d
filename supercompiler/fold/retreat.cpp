#include "supercompiler/fold/retreat.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "supercompiler/minimise/calls.hpp"

namespace pmsc::supercompiler {
namespace {

class Retreat {
 public:
  explicit Retreat(const Task& task)
      : task_(task),
        graph_(task.workspace.graph),
        driver_(task, [this](pm::Tree term, pm::Context context) { return call(term, context); }),
        system_(question_system(task.question, driver_.question_context())),
        terms_(1),
        first_variable_(static_cast<int>(task.question.vars.size())) {}

  System run() {
    const pm::Tree tree = std::get<Driven>(driver_.drive_question()).tree;
    system_[0].tree = tree;
    while (!pending_.empty()) {
      core::check_budget();
      drive(pending_.extract(pending_.begin()).value());
    }
    return std::move(system_);
  }

 private:
  /// Every function has a parameter for each argument; minimisation drops those that are fixed.
  Driven call(pm::Tree term, pm::Context context) {
    const auto [entry, fresh] = functions_.emplace(term->target, system_.size());
    const std::size_t function = entry->second;
    if (fresh) add_function(term);
    pm::Linears args = terms_[function]->args;
    for (std::size_t n = 0; n < args.size(); ++n) {
      const pm::Linear own = graph_.forest.index(system_[function].parameters[n].number);
      const bool stays =
          args[n] == own ||
          (is_fixed(args[n]) && pm::implies_zero(graph_.forest, context, args[n] - term->args[n]));
      if (!stays) args[n] = own;
    }
    const pm::Tree general = graph_.forest.node(term->target, std::move(args));
    if (std::exchange(terms_[function], general) != general || fresh) pending_.insert(function);
    return {graph_.forest.leaf(pm::VertexKind::call, static_cast<int>(function), term->args)};
  }

  void add_function(pm::Tree term) {
    Definition& definition = system_.emplace_back();
    const std::vector<std::string>& names = pm::node_of(graph_, term->target).context;
    for (std::size_t n = 0; n < names.size(); ++n) {
      definition.parameters.push_back({first_variable_ + static_cast<int>(n), names[n], true});
    }
    terms_.push_back(term);
  }

  /// Does it mean the same in every function?
  [[nodiscard]] bool is_fixed(const pm::Linear& value) const {
    pm::VariableSet used;
    pm::add_variables({&value, 1}, used);
    return used.empty() || used.back() < first_variable_;
  }

  void drive(std::size_t function) {
    const pm::Tree term = terms_[function];
    const pm::Context context =
        task_.workspace.unfolder.assume_runs(driver_.question_context(), term);
    pm::Tree tree = graph_.forest.none();
    if (context != nullptr) {
      const pm::Tree source = task_.workspace.unfolder.step(term);
      task_.explanation.generalise(term, context, function, system_[function].parameters);
      task_.explanation.drive(term, context, source);
      tree = std::get<Driven>(driver_.drive(source, context)).tree;
      task_.explanation.leave();
    }
    system_[function].tree = tree;
    system_[function].context = context == nullptr ? driver_.question_context() : context;
  }

  Task task_;
  pm::Graph& graph_;
  Driver driver_;
  System system_;
  std::vector<pm::Tree> terms_;  ///< By function.
  int first_variable_;
  std::unordered_map<pm::NodeId, std::size_t> functions_;
  std::set<std::size_t> pending_;
};

struct Inventory {
  std::size_t tests = 0;
  std::set<pm::NodeId> sources;
};

Inventory inventory_of(const System& system) {
  Inventory contents;
  for (const pm::Tree vertex : vertices_upwards(system, call_graph(system).reached)) {
    if (vertex->kind == pm::VertexKind::node) contents.sources.insert(vertex->target);
    if (!pm::is_leaf(vertex)) ++contents.tests;
  }
  return contents;
}

}  // namespace

bool says_as_much_in_less(const System& plain, const System& detailed) {
  const Inventory few = inventory_of(plain);
  const Inventory many = inventory_of(detailed);
  return few.tests < many.tests && std::ranges::includes(many.sources, few.sources);
}

System fold_each_blender_once(const Task& task) { return Retreat(task).run(); }

}  // namespace pmsc::supercompiler
