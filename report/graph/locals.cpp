#include "report/graph/locals.hpp"

#include <algorithm>

#include "report/format/named_vertex.hpp"

namespace pmsc::report {

std::vector<std::string> local_names(const pm::UseGraph& uses, const pm::Route& route,
                                     std::span<const std::string> indices) {
  std::vector<std::string> taken = parameter_names(*uses.graph);
  taken.insert(taken.end(), indices.begin(), indices.end());
  std::vector<std::string> names;
  for (int number = 0; number < route.locals; ++number) {
    const auto position = std::ranges::find(route.at, pm::Linear(uses.graph->forest.local(number)));
    const std::string stem =
        position == route.at.end()
            ? "k"
            : pm::node_of(uses, route.port.node)
                  .context[static_cast<std::size_t>(position - route.at.begin())];
    std::string candidate = stem;
    for (int suffix = 2; std::ranges::count(taken, candidate) > 0; ++suffix) {
      candidate = stem + std::to_string(suffix);
    }
    taken.push_back(candidate);
    names.push_back(candidate);
  }
  return names;
}

}  // namespace pmsc::report
