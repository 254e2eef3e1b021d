#include "pm/use/routes.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/budget.hpp"
#include "pm/use/filters.hpp"
#include "pm/use/inverse_path.hpp"
#include "pm/use/unite.hpp"

namespace pmsc::pm {
namespace {

using PathVisit = std::function<void(const std::vector<Literal>& path, Tree end)>;

/// Visits each path of an M-tree to a term or an `@` vertex, feasible or not.
void walk_paths(Tree tree, std::vector<Literal> path, const PathVisit& visit) {
  core::check_budget();
  if (tree->kind == VertexKind::branch) {
    path.push_back({tree->test, true});
    walk_paths(tree->then, path, visit);
    path.back().holds = false;
    walk_paths(tree->otherwise, std::move(path), visit);
  } else if (tree->kind == VertexKind::both) {
    walk_paths(tree->then, path, visit);
    walk_paths(tree->otherwise, std::move(path), visit);
  } else if (!is_none(tree)) {
    visit(path, tree);
  }
}

void collect_routes(Forest& forest, Tree tree, const Route& above, std::vector<Route>& routes) {
  walk_paths(tree, above.conditions, [&](const std::vector<Literal>& path, Tree end) {
    if (end->kind != VertexKind::each) {
      routes.push_back({{end->target, end->port}, end->args, path, above.locals});
      return;
    }
    Route inside{.conditions = path, .locals = std::max(above.locals, end->target + 1)};
    if (!end->args.empty()) {
      const Linear var = forest.local(end->target);
      inside.conditions.push_back(forest.literal(TestKind::nonnegative, var - end->args[0]));
      inside.conditions.push_back(forest.literal(TestKind::nonnegative, end->args[1] - var));
    }
    collect_routes(forest, end->then, inside, routes);
  });
}

/// The points, within the node's domain, of each path of a tree up to its first `@` vertex.
Tree points_on_paths(const UseGraph& uses, NodeId node, Tree tree) {
  Forest& forest = uses.graph->forest;
  if (use_of(uses, node).domain->context == nullptr) return forest.none();
  const Context root = uses.graph->domains.front().context;
  const auto indices = static_cast<int>(node_of(uses, node).context.size());
  std::vector<Tree> members;
  const auto add = [&](const std::vector<Literal>& path, Tree /*end*/) {
    const Tree points = points_of(forest, path, node, indices, root);
    if (std::ranges::count(members, points) == 0) members.push_back(points);
  };
  walk_paths(affine_part(forest, use_of(uses, node).domain), {},
             [&](const std::vector<Literal>& path, Tree) { walk_paths(tree, path, add); });
  return unite(forest, members);
}

}  // namespace

std::vector<Route> routes_of(Forest& forest, Tree tree, Context context) {
  std::vector<Route> all;
  collect_routes(forest, tree, {}, all);
  std::vector<Route> feasible;
  for (Route& route : all) {
    auto conditions = irredundant(forest, std::move(route.conditions), context);
    if (!conditions) continue;
    route.conditions = std::move(*conditions);
    feasible.push_back(std::move(route));
  }
  return feasible;
}

Tree instances_of(const UseGraph& uses, NodeId node) {
  return points_on_paths(uses, node, uses.graph->forest.yes());
}

Tree senders_of(const UseGraph& uses, NodeId node) {
  return points_on_paths(uses, node, use_of(uses, node).destination);
}

}  // namespace pmsc::pm
