// The S-graph and the U-graph are mutually inverse if
//   - seen through its filters, each port has the source that the S-graph gives it;
//   - a source sends under exactly the guards of the edge; and
//   - guards aside, a destination lists each instance that has it as a source, once, and no other.

#include <fmt/format.h>

#include <map>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "pm/proof/examiner.hpp"

namespace pmsc::pm {
namespace {

/// One path of a destination.
struct Sending {
  std::vector<Tree> conditions;
  Tree term = nullptr;
  int locals = 0;
};

/// By sender, and by the node and port that receive.
using Sendings = std::map<std::tuple<NodeId, NodeId, int>, std::vector<Sending>>;

void collect_sendings(Forest& forest, NodeId sender, Tree tree, Sending path, Sendings& found) {
  core::check_budget();
  if (tree->kind == VertexKind::branch) {
    path.conditions.push_back(forest.boolean({tree->test, true}));
    collect_sendings(forest, sender, tree->then, path, found);
    path.conditions.back() = forest.boolean({tree->test, false});
    collect_sendings(forest, sender, tree->otherwise, std::move(path), found);
  } else if (tree->kind == VertexKind::both) {
    collect_sendings(forest, sender, tree->then, path, found);
    collect_sendings(forest, sender, tree->otherwise, std::move(path), found);
  } else if (tree->kind == VertexKind::each) {
    const Linear var = forest.local(path.locals++);
    if (!tree->args.empty()) {
      path.conditions.push_back(forest.nonnegative(var - tree->args[0]));
      path.conditions.push_back(forest.nonnegative(tree->args[1] - var));
    }
    // The numbers of locals may have gaps, and those of a path must not.
    const Tree body = substitute(forest, tree->then, {{forest.local(tree->target), var}});
    collect_sendings(forest, sender, body, std::move(path), found);
  } else if (!is_none(tree)) {
    path.term = tree;
    found[{sender, tree->target, tree->port}].push_back(std::move(path));
  }
}

std::vector<Tree> concatenated(std::vector<Tree> first, const std::vector<Tree>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

class InversionExaminer {
 public:
  explicit InversionExaminer(Examiner& examiner)
      : examiner_(&examiner), uses_(&examiner.uses()), forest_(&examiner.forest()) {}

  void run() {
    for (const NodeId id : uses_->order) {
      collect_sendings(*forest_, id, use_of(*uses_, id).destination, {}, sendings_);
    }
    for (const NodeId id : uses_->order) {
      const UseNode& use = use_of(*uses_, id);
      for (int port = 0; std::cmp_less(port, use.sources.size()); ++port) {
        leads_to_source({id, port});
        for (const Fragment& edge :
             leaves_of(*forest_, situation_of(use.domain), source_at({id, port}))) {
          if (is_none(edge.tree)) continue;
          has_all_guards({id, port}, edge);
          is_sent({id, port}, edge);
        }
      }
    }
    for (const auto& [key, paths] : sendings_) {
      for (std::size_t n = 0; n < paths.size(); ++n) {
        is_wanted(std::get<0>(key), paths[n]);
        for (std::size_t other = 0; other <= n; ++other) {
          is_sent_once(std::get<0>(key), paths[n], paths[other]);
        }
      }
    }
  }

 private:
  [[nodiscard]] Tree source_at(PortId port) const {
    return use_of(*uses_, port.node).sources[static_cast<std::size_t>(port.port)];
  }

  [[nodiscard]] Linears locals(int first, int count) const {
    Linears all;
    for (int n = first; n < first + count; ++n) all.emplace_back(forest_->local(n));
    return all;
  }

  /// A start node becomes the truth that it sends. A cycle of filters becomes ⊥.
  Tree without_filters(Tree tree) {
    core::check_budget();
    return map_leaves(*forest_, tree, [&](Tree leaf) {
      if (is_none(leaf)) return leaf;
      const Node& node = node_of(*uses_, leaf->target);
      if (node.kind == NodeKind::start) {
        return std::get<bool>(node.formula.constant) ? forest_->yes() : forest_->none();
      }
      if (node.kind != NodeKind::filter) return leaf;
      const auto [entry, is_new] = passed_.try_emplace(leaf->target, forest_->none());
      if (is_new) entry->second = without_filters(source_at({leaf->target, value_port}));
      return substitute(*forest_, entry->second, binding(*forest_, leaf->args));
    });
  }

  void leads_to_source(PortId port) {
    const UseNode& use = use_of(*uses_, port.node);
    Tree wanted = forest_->yes();
    if (use.node->kind == NodeKind::filter) {
      if (port.port == value_port) return;
      wanted = forest_->node(use.gate.test->node, use.gate.test->args);
    } else if (!use.node->ports.empty()) {
      wanted = use.node->ports[static_cast<std::size_t>(port.port)].source;
    }
    const Tree given = without_filters(source_at(port));
    if (given == wanted) return;
    for (const auto& [there, leaf] : leaves_of(*forest_, situation_of(use.domain), wanted)) {
      for (const auto& [here, tree] : fragments(*forest_, there, given)) {
        const Tree source = leaf;
        examiner_->require(
            Constraint::inverse, port.node, {here.affine, {{comes_to(*forest_, tree, source)}}, {}},
            [&](const Example& at) {
              return fmt::format(
                  "{} needs {}, but the filters bring it something else", at.port(port),
                  source->kind == VertexKind::node ? at.instance(source->target, source->args)
                                                   : fmt::to_string(!is_none(source)));
            });
      }
    }
  }

  void has_all_guards(PortId port, const Fragment& edge) {
    const UseNode& source = use_of(*uses_, edge.tree->target);
    std::vector<Literal> sent_under = situation_of(source.domain).guards;
    if (source.gate.test != nullptr) sent_under.push_back(source.gate);
    const Substitution instance = binding(*forest_, edge.tree->args);
    for (const Literal guard : edge.situation.guards) {
      Claim claim{.given = edge.situation.affine};
      for (const Literal own : sent_under) {
        if (own.test->node != guard.test->node || own.holds != guard.holds) continue;
        claim.then.push_back({equal_tuples(*forest_, guard.test->args,
                                           substitute(*forest_, own.test->args, instance))});
      }
      examiner_->require(Constraint::inverse, port.node, claim, [&](const Example& at) {
        return fmt::format("{} sends to {} also when {} is {}",
                           at.instance(edge.tree->target, edge.tree->args), at.port(port),
                           at.instance(guard.test->node, guard.test->args), !guard.holds);
      });
    }
  }

  void is_sent(PortId port, const Fragment& edge) {
    const Substitution instance = binding(*forest_, edge.tree->args);
    Claim claim{.given = edge.situation.affine};
    if (const auto found = sendings_.find({edge.tree->target, port.node, port.port});
        found != sendings_.end()) {
      for (const Sending& path : found->second) {
        const Sending there = substituted(path, instance);
        claim.then.push_back(concatenated(
            there.conditions,
            {equal_tuples(*forest_, there.term->args, indices_of(*uses_, port.node))}));
        while (std::cmp_less(claim.chosen.size(), path.locals)) {
          claim.chosen.push_back(forest_->local(static_cast<int>(claim.chosen.size())));
        }
      }
    }
    examiner_->require(Constraint::inverse, port.node, claim, [&](const Example& at) {
      return fmt::format("{} needs {}, which does not send to it", at.port(port),
                         at.instance(edge.tree->target, edge.tree->args));
    });
  }

  void is_wanted(NodeId sender, const Sending& path) {
    const PortId port{path.term->target, path.term->port};
    const Substitution instance = binding(*forest_, path.term->args);
    const Tree itself = forest_->node(sender, indices_of(*uses_, sender));
    Claim claim{
        .given = concatenated(situation_of(use_of(*uses_, sender).domain).affine, path.conditions)};
    for (Fragment& fragment :
         fragments(*forest_, situation_of(use_of(*uses_, port.node).domain), source_at(port))) {
      std::vector<Tree>& all = claim.then.emplace_back(std::move(fragment.situation.affine));
      for (Tree& condition : all) condition = substitute(*forest_, condition, instance);
      all.push_back(comes_to(*forest_, substitute(*forest_, fragment.tree, instance), itself));
    }
    examiner_->require(Constraint::inverse, sender, claim, [&](const Example& at) {
      return fmt::format("{} sends to {}, which does not exist or has another source",
                         at.instance(sender), at.port(port, path.term->args));
    });
  }

  void is_sent_once(NodeId sender, const Sending& path, const Sending& other) {
    if (&path == &other && path.locals == 0) return;
    Substitution renaming;
    for (int n = 0; n < other.locals; ++n) {
      renaming.emplace_back(forest_->local(n), forest_->local(path.locals + n));
    }
    const Sending second = substituted(other, renaming);
    Claim claim{.given = concatenated(situation_of(use_of(*uses_, sender).domain).affine,
                                      concatenated(path.conditions, second.conditions))};
    claim.given.push_back(equal_tuples(*forest_, path.term->args, second.term->args));
    if (&path == &other) {
      claim.then = {
          {equal_tuples(*forest_, locals(0, path.locals), locals(path.locals, path.locals))}};
    }
    examiner_->require(Constraint::inverse, sender, claim, [&](const Example& at) {
      return fmt::format("{} sends twice to {}", at.instance(sender),
                         at.port({path.term->target, path.term->port}, path.term->args));
    });
  }

  [[nodiscard]] Sending substituted(Sending path, const Substitution& substitution) const {
    for (Tree& condition : path.conditions)
      condition = substitute(*forest_, condition, substitution);
    path.term = substitute(*forest_, path.term, substitution);
    return path;
  }

  Examiner* examiner_;
  const UseGraph* uses_;
  Forest* forest_;
  Sendings sendings_;
  std::map<NodeId, Tree> passed_;  ///< What each filter passes, seen through the others.
};

}  // namespace

void examine_inversion(Examiner& examiner) { InversionExaminer(examiner).run(); }

}  // namespace pmsc::pm
