#include "pm/proof/examiner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/budget.hpp"
#include "pm/use/filters.hpp"

namespace pmsc::pm {
namespace {

void cut_below_predicates(Forest& forest, Situation& here, Tree tree,
                          std::vector<Fragment>& found) {
  core::check_budget();
  if (!has_predicate(tree)) {
    found.push_back({here, tree});
    return;
  }
  for (const bool holds : {true, false}) {
    const Literal literal{tree->test, holds};
    const Tree subtree = holds ? tree->then : tree->otherwise;
    if (tree->test->kind != TestKind::predicate) {
      here.affine.push_back(forest.boolean(literal));
      cut_below_predicates(forest, here, subtree, found);
      here.affine.pop_back();
    } else if (std::ranges::count(here.guards, Literal{literal.test, !holds}) == 0) {
      here.guards.push_back(literal);
      cut_below_predicates(forest, here, subtree, found);
      here.guards.pop_back();
    }
  }
}

}  // namespace

Situation situation_of(const Domain* domain) {
  Situation situation{conditions(domain), guards_of(domain)};
  std::erase_if(situation.affine, [](Tree tree) { return has_predicate(tree); });
  return situation;
}

std::vector<Fragment> fragments(Forest& forest, Situation outer, Tree tree) {
  std::vector<Fragment> found;
  cut_below_predicates(forest, outer, tree, found);
  return found;
}

std::vector<Fragment> leaves_of(Forest& forest, Situation outer, Tree tree) {
  std::vector<Fragment> found;
  for (const Fragment& fragment : fragments(forest, std::move(outer), tree)) {
    for (const Tree leaf : vertices(fragment.tree)) {
      if (!is_leaf(leaf)) continue;
      found.push_back({fragment.situation, leaf});
      found.back().situation.affine.push_back(map_leaves(forest, fragment.tree, [&](Tree other) {
        return other == leaf ? forest.yes() : forest.none();
      }));
    }
  }
  return found;
}

Tree equal_tuples(Forest& forest, std::span<const Linear> a, std::span<const Linear> b) {
  Tree all = forest.yes();
  for (std::size_t n = 0; n < a.size(); ++n) all = forest.if_zero(a[n] - b[n], all, forest.none());
  return all;
}

Tree comes_to(Forest& forest, Tree tree, Tree leaf) {
  return map_leaves(forest, tree, [&](Tree other) {
    const bool alike = other->kind == leaf->kind && other->target == leaf->target;
    return alike ? equal_tuples(forest, other->args, leaf->args) : forest.none();
  });
}

Linears indices_of(const UseGraph& uses, NodeId node) {
  return uses.graph->forest.indices(static_cast<int>(node_of(uses, node).context.size()));
}

std::string Example::instance(NodeId node, std::span<const Linear> args) const {
  Forest& forest = uses_->graph->forest;
  std::vector<std::string> numbers;
  for (const Linear& arg : args) {
    const Linear known = substitute(forest, arg, values_);
    Substitution rest;
    for (const Var atom : atoms_in(known)) {
      if (atom->kind != AtomKind::floor) rest.emplace_back(atom, 1);
    }
    numbers.push_back(substitute(forest, known, rest).constant().str());
  }
  const std::string name = name_of(*uses_, node);
  return args.empty() ? name : fmt::format("{}({})", name, fmt::join(numbers, ", "));
}

std::string Example::instance(NodeId node) const {
  return instance(node, indices_of(*uses_, node));
}

std::string Example::port(PortId port, std::span<const Linear> args) const {
  return fmt::format("port {} of {}", port_name(*uses_, port), instance(port.node, args));
}

std::string Example::port(PortId port) const {
  return this->port(port, indices_of(*uses_, port.node));
}

bool Examiner::require(Constraint constraint, NodeId node, const Claim& claim,
                       const Wording& wording, bool conclusive,
                       const std::function<bool()>& proved_otherwise) {
  const auto is_plain = [&](const std::vector<Tree>& conjunction) {
    return std::ranges::all_of(conjunction, [&](Tree tree) {
      return tree == forest().yes() || std::ranges::find(claim.given, tree) != claim.given.end();
    });
  };
  const auto has_runtime = [](const std::vector<Tree>& conjunction) {
    return std::ranges::any_of(conjunction, [](Tree tree) { return has_runtime_integer(tree); });
  };
  conclusive = conclusive && !is_in_dynamic_loop(node) && !has_runtime(claim.given) &&
               std::ranges::none_of(claim.then, has_runtime);
  if (std::ranges::any_of(claim.then, is_plain) || !(proves_ || conclusive)) return true;
  const std::optional<Substitution> values = counterexample(forest(), claim);
  if (!values || (!conclusive && proved_otherwise && proved_otherwise())) return true;

  const Example example(*uses_, *values);
  std::vector<std::string> sizes;
  for (const auto& [atom, value] : *values) {
    if (atom->kind == AtomKind::parameter) {
      sizes.push_back(variable_of(*uses_->graph, atom->number).name + " = " +
                      value.constant().str());
    } else if (atom->kind == AtomKind::runtime) {
      sizes.push_back(example.instance(atom->number, atom->args) + " = " + value.constant().str());
    }
  }
  std::ranges::sort(sizes);
  const std::string premise = sizes.empty() ? "" : fmt::format("for {}, ", fmt::join(sizes, ", "));
  object(constraint, node, premise + wording(example), conclusive);
  return false;
}

void Examiner::object(Constraint constraint, NodeId node, std::string message, bool decided) {
  const core::Position own = node_of(*uses_, node).text.position;
  verdict_->objections.push_back(
      {constraint, decided, own.line > 0 ? own : uses_->graph->position, std::move(message)});
}

bool Examiner::is_in_dynamic_loop(NodeId node) const {
  const Node& inside = node_of(*uses_, node);
  return inside.kind == NodeKind::trip || std::ranges::any_of(inside.loops, [&](LoopId loop) {
           return loop_of(*uses_->graph, loop).trip != no_node;
         });
}

}  // namespace pmsc::pm
