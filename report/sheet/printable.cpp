#include "report/sheet/printable.hpp"

#include <set>
#include <unordered_set>

#include "pm/tidy/ladder.hpp"
#include "pm/tree/sharing.hpp"
#include "report/tuning.hpp"
#include "sre/rewrite.hpp"

namespace pmsc::report {
namespace {

void make_distinct(std::vector<std::string>& names, std::set<std::string> taken) {
  for (std::string& name : names) {
    while (!taken.insert(name).second) name += '_';
  }
}

}  // namespace

pm::Tree outline(pm::Forest& forest, pm::Tree tree, const std::vector<std::string>& vars,
                 std::vector<supercompiler::Function>& functions) {
  if (tree->size <= *tuning::written_out) return tree;
  const std::unordered_set<pm::Tree> shared = pm::shared_subtrees({&tree, 1});
  return sre::Rewriter(forest, [&](pm::Tree vertex, pm::Tree rebuilt) {
    if (!shared.contains(vertex)) return rebuilt;
    functions.push_back({vars, rebuilt});
    return forest.leaf(pm::VertexKind::call, static_cast<int>(functions.size()) - 1,
                       forest.indices(static_cast<int>(vars.size())));
  })(tree);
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

}  // namespace pmsc::report
