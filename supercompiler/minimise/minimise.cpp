#include "supercompiler/minimise/minimise.hpp"

#include <utility>

#include "pm/tidy/tidy.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/names.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

/// Each round that changes anything removes a function, a cycle or an argument, so they end.
void drop_functions(pm::Forest& forest, System& system, Explanation& explanation) {
  for (bool changed = true; changed;) {
    settle_arguments(forest, system);
    changed = merge_equal_functions(forest, system, explanation);
    changed = inline_small_functions(forest, system, explanation) || changed;
    changed = inline_single_calls(forest, system, explanation) || changed;
    changed = skip_idle_loops(forest, system, explanation) || changed;
    changed = changed || fix_constant_arguments(forest, system);
  }
}

/// Tidying takes far longer than pruning, so it is for graphs that somebody will read.
void drop_implied_tests(pm::Forest& forest, System& system) {
  const std::vector<std::size_t> functions = call_graph(system).reached;
  std::size_t leaves = 0;
  for (const std::size_t function : functions) leaves += system[function].tree->size;
  for (const std::size_t function : functions) {
    Definition& own = system[function];
    own.tree = leaves <= *tuning::largest_tidied_graph ? pm::tidy(forest, own.tree, own.context)
                                                       : pm::prune(forest, own.tree, own.context);
  }
}

/// Numbers the functions in the order in which a reader meets them.
Answer as_answer(const Task& task, const System& system) {
  pm::Graph& graph = task.workspace.graph;
  const std::vector<std::size_t> order = call_graph(system).reached;
  std::vector<std::size_t> numbers(system.size());
  for (std::size_t n = 1; n < order.size(); ++n) {
    numbers[order[n]] = n - 1;
    task.explanation.minimise(order[n], "is printed as", n, 'F');
  }
  const auto renumbered = [&](pm::Tree tree) {
    return pm::map_leaves(graph.forest, tree, [&](pm::Tree leaf) {
      return is_call(leaf) ? call_of(graph.forest, numbers[callee(leaf)], leaf->args) : leaf;
    });
  };
  Answer answer{.question = task.question, .form = Form::folded};
  answer.tree = order.size() == 1 ? system[0].tree : renumbered(system[0].tree);
  for (const std::size_t function : std::span(order).subspan(1)) {
    const Definition& own = system[function];
    answer.functions.push_back(
        {parameter_names(graph, task.question.vars, own.parameters), renumbered(own.tree)});
  }
  return answer;
}

}  // namespace

Answer minimise(const Task& task, System system) {
  pm::Forest& forest = task.workspace.graph.forest;
  if (pm::is_leaf(system[0].tree) && !is_call(system[0].tree)) {
    return {.question = task.question, .form = Form::folded, .tree = system[0].tree};
  }
  if (system.size() > 1) {
    drop_functions(forest, system, task.explanation);
    absorb_guards(forest, system, task.explanation);
  }
  if (outline_shared_trees(forest, system, task.explanation)) settle_arguments(forest, system);
  drop_implied_tests(forest, system);
  if (system.size() > 1) {
    refold_laps(forest, system, task.explanation);
    inline_small_functions(forest, system, task.explanation);
    settle_arguments(forest, system);
  }
  return as_answer(task, system);
}

}  // namespace pmsc::supercompiler
