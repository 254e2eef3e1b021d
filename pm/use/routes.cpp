#include "pm/use/routes.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "parser/budget.hpp"
#include "pm/use/filters.hpp"
#include "pm/use/inverse_path.hpp"

namespace pmsc::pm {
namespace {

/// Visits each feasible path of an M-tree with its literals and its last vertex.
class PathWalk {
 public:
  using Visit = std::function<void(Tree end, const std::vector<Literal>& path, int locals)>;

  /// Unless it `enters_each`, a path ends at its first `@` vertex.
  PathWalk(Forest& forest, bool enters_each, Visit visit)
      : forest_(&forest), enters_each_(enters_each), visit_(std::move(visit)) {}

  void walk(Tree tree, Context context, int locals) {
    parser::check_budget();
    if (context == nullptr || is_none(tree)) return;
    if (tree->kind == VertexKind::branch) {
      under({{tree->test, true}}, tree->then, context, locals);
      under({{tree->test, false}}, tree->otherwise, context, locals);
    } else if (tree->kind == VertexKind::both) {
      walk(tree->then, context, locals);
      walk(tree->otherwise, context, locals);
    } else if (tree->kind == VertexKind::each && enters_each_) {
      under(bounds_of(tree), tree->then, context, std::max(locals, tree->target + 1));
    } else {
      visit_(tree, path_, locals);
    }
  }

 private:
  std::vector<Literal> bounds_of(Tree each) {
    if (each->args.empty()) return {};
    const Linear var = forest_->local(each->target);
    return {*as_literal(forest_->nonnegative(var - each->args[0])),
            *as_literal(forest_->nonnegative(each->args[1] - var))};
  }

  void under(const std::vector<Literal>& more, Tree tree, Context context, int locals) {
    if (is_none(tree)) return;
    for (const Literal literal : more) context = assume(*forest_, context, literal);
    path_.insert(path_.end(), more.begin(), more.end());
    walk(tree, context, locals);
    path_.resize(path_.size() - more.size());
  }

  Forest* forest_;
  bool enters_each_;
  Visit visit_;
  std::vector<Literal> path_;
};

/// The points, within the node's domain, of each path of a tree up to its first `@` vertex.
Tree points_on_paths(const UseGraph& uses, NodeId node, Tree tree) {
  Forest& forest = uses.graph->forest;
  const Context root = uses.graph->domains.front().context;
  const auto indices = static_cast<int>(node_of(uses, node).context.size());
  std::vector<Tree> members;
  PathWalk(forest, false,
           [&](Tree, const std::vector<Literal>& path, int) {
             const Tree points = points_of(forest, path, node, indices, root);
             if (std::ranges::count(members, points) == 0) members.push_back(points);
           })
      .walk(
          choose(forest, affine_part(forest, use_of(uses, node).domain), tree, forest.none(), root),
          root, 0);
  return unite(forest, members);
}

}  // namespace

std::vector<Route> routes_of(Forest& forest, Tree tree, Context context) {
  std::vector<Route> routes;
  PathWalk(forest, true, [&](Tree term, const std::vector<Literal>& path, int locals) {
    if (auto conditions = irredundant(forest, path, context)) {
      routes.push_back({{term->target, term->port}, term->args, std::move(*conditions), locals});
    }
  }).walk(tree, context, 0);
  return routes;
}

Tree instances_of(const UseGraph& uses, NodeId node) {
  if (use_of(uses, node).domain->context == nullptr) return uses.graph->forest.none();
  return points_on_paths(uses, node, uses.graph->forest.yes());
}

Tree senders_of(const UseGraph& uses, NodeId node) {
  if (use_of(uses, node).domain->context == nullptr) return uses.graph->forest.none();
  return points_on_paths(uses, node, use_of(uses, node).destination);
}

}  // namespace pmsc::pm
