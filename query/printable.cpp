#include "query/printable.hpp"

#include <set>
#include <unordered_map>

#include "core/budget.hpp"
#include "pm/tidy/ladder.hpp"

namespace pmsc::query {
namespace {

class Outliner {
 public:
  Outliner(pm::Forest& forest, const std::vector<pm::Tree>& all,
           const std::vector<std::string>& vars, std::vector<supercompiler::Function>& functions)
      : forest_(&forest), vars_(&vars), functions_(&functions) {
    for (const pm::Tree vertex : all) {
      ++parents_[vertex->then];
      ++parents_[vertex->otherwise];
    }
  }

  pm::Tree shorten(pm::Tree tree) {
    constexpr unsigned most_repeated_leaves = 4;
    core::check_budget();
    if (pm::is_leaf(tree)) return tree;
    if (const auto known = done_.find(tree); known != done_.end()) return known->second;
    const pm::Tree then = shorten(tree->then);
    pm::Tree result = forest_->branch(tree->test, then, shorten(tree->otherwise));
    if (parents_[tree] > 1 && result->size > most_repeated_leaves) {
      functions_->push_back({*vars_, result});
      result = forest_->leaf(pm::VertexKind::call, static_cast<int>(functions_->size()) - 1,
                             forest_->indices(static_cast<int>(vars_->size())));
    }
    return done_[tree] = result;
  }

 private:
  pm::Forest* forest_;
  const std::vector<std::string>* vars_;
  std::vector<supercompiler::Function>* functions_;
  std::unordered_map<pm::Tree, int> parents_;
  std::unordered_map<pm::Tree, pm::Tree> done_;
};

void make_distinct(std::vector<std::string>& names, std::set<std::string> taken) {
  for (std::string& name : names) {
    while (!taken.insert(name).second) name += '_';
  }
}

}  // namespace

pm::Tree outline(pm::Forest& forest, pm::Tree tree, const std::vector<std::string>& vars,
                 std::vector<supercompiler::Function>& functions) {
  constexpr unsigned always_fine = 128;
  if (tree->size <= always_fine) return tree;
  const std::vector<pm::Tree> all = pm::vertices(tree);
  if (tree->size <= 3 * all.size()) return tree;
  return Outliner(forest, all, vars, functions).shorten(tree);
}

supercompiler::Answer printable(pm::Graph& graph, supercompiler::Answer answer, Ladders ladders) {
  std::set<std::string> taken;
  for (const pm::VariableId id : graph.parameters) taken.insert(pm::variable_of(graph, id).name);
  for (const auto& setting : graph.settings) taken.insert(setting.first);
  auto& functions = answer.functions;
  for (std::size_t n = 0, own = functions.size(); n < own; ++n) {
    make_distinct(functions[n].vars, taken);
    const supercompiler::Function function = functions[n];
    const pm::Tree shorter = outline(graph.forest, function.tree, function.vars, functions);
    functions[n].tree = shorter;
  }
  const std::vector<std::string>& vars = answer.question.vars;
  taken.insert(vars.begin(), vars.end());
  if (ladders == Ladders::outlined || !pm::is_ladder(graph.forest, answer.tree)) {
    answer.tree = outline(graph.forest, answer.tree, vars, functions);
  }
  for (supercompiler::Search& search : answer.searches) {
    make_distinct(search.vars, taken);
    search.otherwise = outline(graph.forest, search.otherwise, vars, functions);
  }
  return answer;
}

}  // namespace pmsc::query
