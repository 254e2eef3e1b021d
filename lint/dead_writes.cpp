#include <algorithm>
#include <utility>

#include "lint/rules.hpp"

namespace pmsc::lint {

void find_dead_writes(Analysis& analysis, std::vector<Finding>& findings) {
  const pm::Graph& graph = analysis.graph();
  for (pm::VariableId id = 0; std::cmp_less(id, graph.variables.size()); ++id) {
    const std::span<const Access> accesses = analysis.accesses(id);
    // The user cannot remove a call's write, nor the one that ends a DO loop.
    std::vector<const Access*> unseen;
    for (const Access& access : accesses) {
      if (is_write(access) && analysis.survey().targets.contains(access.id) &&
          !is_done_by_call(pm::node_of(graph, access.node))) {
        unseen.push_back(&access);
      }
    }
    bool is_read = false;
    for (auto read = accesses.rbegin(); read != accesses.rend() && !unseen.empty(); ++read) {
      if (is_write(*read)) continue;
      is_read = true;
      const std::set<pm::NodeId>& reaching = analysis.reaching(*read);
      if (std::ranges::none_of(unseen,
                               [&](const Access* write) { return reaching.contains(write->node); }))
        continue;
      const std::set<pm::NodeId>& sources = analysis.sources(*read);
      std::erase_if(unseen, [&](const Access* write) { return sources.contains(write->node); });
    }
    const std::string& name = pm::variable_of(graph, id).name;
    for (const Access* write : unseen) {
      const std::string why =
          is_read ? "no read and no caller can see it" : name + " is never read";
      findings.push_back(
          {.rule = Rule::dead_write,
           .position = write->text.position,
           .name = name,
           .message = "the value written to " + write->text.text + " is not used: " + why,
           .always = true,
           .id = write->id});
    }
  }
}

}  // namespace pmsc::lint
