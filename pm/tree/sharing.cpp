#include "pm/tree/sharing.hpp"

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "pm/tuning.hpp"

namespace pmsc::pm {

std::unordered_set<Tree> shared_subtrees(std::span<const Tree> roots) {
  struct Count {
    int uses = 0;
    std::uint64_t weight = 0;  ///< Its tests and calls. A subtree that has a name is one call.
  };
  std::unordered_map<Tree, Count> counts;
  std::vector<Tree> all;
  for (std::vector<Tree> pending(roots.begin(), roots.end()); !pending.empty();) {
    const Tree vertex = pending.back();
    pending.pop_back();
    if (++counts[vertex].uses > 1) continue;
    all.push_back(vertex);
    if (vertex->otherwise != nullptr)
      pending.insert(pending.end(), {vertex->then, vertex->otherwise});
  }
  std::ranges::sort(all, {}, &Vertex::id);  // A vertex is made after its subtrees.
  std::unordered_set<Tree> shared;
  for (const Tree vertex : all) {
    Count& count = counts.at(vertex);
    if (vertex->otherwise != nullptr) {
      count.weight = 1 + counts.at(vertex->then).weight + counts.at(vertex->otherwise).weight;
    } else {
      count.weight = vertex->kind == VertexKind::call ? 1 : vertex->size - 1;
    }
    if (count.uses > 1 && count.weight > *tuning::repeated && !is_leaf(vertex)) {
      shared.insert(vertex);
      count.weight = 1;
    }
  }
  return shared;
}

}  // namespace pmsc::pm
