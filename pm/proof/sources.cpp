// Consistency and well-foundedness.
//
// The program's order compares the common loops of two instances, and then their ranks. It is a
// total order if each loop's nodes have ranks that no other node comes between. An endless descent
// would then have to descend for ever in one loop, and every loop has a first iteration.

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "pm/proof/premises.hpp"

namespace pmsc::pm {
namespace {

bool takes_nothing(const Node& node) {
  return node.kind == NodeKind::input || node.kind == NodeKind::undefined ||
         node.kind == NodeKind::start;
}

std::pair<int, int> place_in_text(const Node& node) {
  return {node.rank, node.kind == NodeKind::filter ? node.number : std::numeric_limits<int>::max()};
}

/// The Boolean tree "in the direction of the loop, `distance` is at least `least`".
Tree goes_forward(Forest& forest, const Loop& loop, const Linear& distance, int least) {
  return forest.if_nonnegative(loop.step, forest.nonnegative(distance - least),
                               forest.nonnegative(-distance - least));
}

/// One node's need of an instance of another.
struct Need {
  NodeId reader = no_node;
  int port = -1;  ///< Negative for a guard of the domain.
  NodeId source = no_node;
  std::span<const Linear> args;
};

class SourceExaminer {
 public:
  explicit SourceExaminer(Examiner& examiner)
      : examiner_(&examiner), uses_(&examiner.uses()), forest_(&examiner.forest()) {}

  /// Each guard exists where the conditions outside it hold, and each loop has a first iteration.
  void domain(NodeId id) {
    const Node& node = node_of(*uses_, id);
    for (const Domain* part = node.domain; part != nullptr; part = part->outer) {
      core::check_budget();
      const bool is_new = seen_domains_.insert(part).second;
      const Test* guard = has_predicate(part->condition) ? part->condition->test : nullptr;
      if (guard == nullptr) continue;
      const Need need{id, -1, guard->node, guard->args};
      if (is_new) exists(need, situation_of(part->outer));
      if (comes_earlier(need) != forest_->yes()) precedes(need, situation_of(node.domain));
    }
    for (const LoopId loop : node.loops) {
      if (seen_loops_.emplace(node.domain, loop).second) starts(id, loop_of(*uses_->graph, loop));
    }
  }

  /// The leaves of a Boolean tree are no sources.
  void port(PortId port, const Domain* domain, Tree source, bool boolean) {
    const Situation outer = situation_of(domain);
    Situation here = outer;
    predicates(port, here, source);
    if (boolean) return;
    for (const auto& [situation, leaf] : leaves_of(*forest_, outer, source)) {
      if (is_none(leaf)) {
        examiner_->require(
            Constraint::consistent, port.node, {.given = given(situation)},
            [&](const Example& at) { return at.port(port) + " has no source"; },
            !has_join(situation), in_full(port.node, situation, {{forest_->none()}}, {}));
        continue;
      }
      examiner_->count_edge();
      const Need need{port.node, port.port, leaf->target, leaf->args};
      exists(need, situation);
      precedes(need, situation);
    }
  }

  /// No node comes, by its rank, between two nodes of a loop that it is not in.
  void ranks() {
    std::map<LoopId, std::pair<int, int>> spans;
    std::vector<NodeId> nodes = uses_->order;
    std::erase_if(nodes, [&](NodeId id) { return takes_nothing(node_of(*uses_, id)); });
    const auto rank = [&](NodeId id) { return node_of(*uses_, id).rank; };
    std::ranges::stable_sort(nodes, {}, rank);
    for (const NodeId id : nodes) {
      for (const LoopId loop : node_of(*uses_, id).loops) {
        spans.try_emplace(loop, rank(id), 0).first->second.second = rank(id);
      }
    }
    for (const auto& [loop, span] : spans) {
      for (auto id = std::ranges::lower_bound(nodes, span.first, {}, rank);
           id != nodes.end() && rank(*id) <= span.second; ++id) {
        core::check_budget();
        if (std::ranges::count(node_of(*uses_, *id).loops, loop) > 0) continue;
        examiner_->object(
            Constraint::well_founded, *id,
            fmt::format("{} has rank {}, inside the loop over {} (ranks {} to {}), "
                        "but is not in that loop",
                        name_of(*uses_, *id), rank(*id), loop_of(*uses_->graph, loop).variable,
                        span.first, span.second),
            true);
      }
    }
  }

 private:
  [[nodiscard]] std::vector<Tree> given(const Situation& here) const {
    return affine_premises(*uses_, here);
  }

  /// The second try at a claim. `here` must outlive it.
  [[nodiscard]] std::function<bool()> in_full(NodeId reader, const Situation& here,
                                              Situation wanted, const Need& need) const {
    return [this, reader, &here, wanted = std::move(wanted), need] {
      std::vector<Instantiation> involved;
      if (need.source != no_node)
        involved.push_back({need.source, {need.args.begin(), need.args.end()}});
      return follows_in_full(*uses_, reader, here, wanted, involved);
    };
  }

  void predicates(PortId port, Situation& here, Tree tree) {
    if (!has_predicate(tree)) return;
    core::check_budget();
    const bool tests_predicate = tree->test->kind == TestKind::predicate;
    if (tests_predicate) {
      const Need need{port.node, port.port, tree->test->node, tree->test->args};
      exists(need, here);
      precedes(need, here);
    }
    for (const bool holds : {true, false}) {
      if (tests_predicate) here.guards.push_back({tree->test, holds});
      if (!tests_predicate) here.affine.push_back(forest_->boolean({tree->test, holds}));
      predicates(port, here, holds ? tree->then : tree->otherwise);
      if (tests_predicate) here.guards.pop_back();
      if (!tests_predicate) here.affine.pop_back();
    }
  }

  [[nodiscard]] static std::string needs(const Need& need, const Example& at) {
    return (need.port < 0 ? "the domain of " + at.instance(need.reader)
                          : at.port({need.reader, need.port})) +
           " needs " + at.instance(need.source, need.args);
  }

  /// Predicates are taken to be independent, which is not so of a join.
  [[nodiscard]] bool has_join(const Situation& situation) const {
    return std::ranges::any_of(situation.guards, [&](Literal guard) {
      return node_of(*uses_, guard.test->node).kind == NodeKind::join;
    });
  }

  void exists(const Need& need, const Situation& here) {
    const UseNode& source = use_of(*uses_, need.source);
    Situation wanted = situation_of(source.domain);
    if (source.gate.test != nullptr) wanted.guards.push_back(source.gate);
    const Substitution instance = binding(*forest_, need.args);
    for (Tree& condition : wanted.affine) condition = substitute(*forest_, condition, instance);
    const bool conclusive = !has_join(here) && !examiner_->is_in_dynamic_loop(need.source);
    const auto outside = [&](const Example& at) {
      return needs(need, at) + ", which is outside its node's domain";
    };
    if (!examiner_->require(Constraint::consistent, need.reader, {given(here), {wanted.affine}, {}},
                            outside, conclusive,
                            in_full(need.reader, here, {wanted.affine}, need))) {
      return;
    }
    for (const Literal guard : wanted.guards) {
      const Linears args = substitute(*forest_, guard.test->args, instance);
      Claim claim{.given = given(here)};
      const Tree outcome = substitute(*forest_, forest_->boolean(guard), instance);
      // The facts of its other outcome may rule that out.
      if (const Tree facts = node_of(*uses_, guard.test->node).facts) {
        const Tree other = guard.holds ? facts->otherwise : facts->then;
        claim.then.push_back(
            {negate(*forest_, substitute(*forest_, other, binding(*forest_, args)))});
      }
      for (const Literal known : here.guards) {
        if (known.test->node != guard.test->node || known.holds != guard.holds) continue;
        claim.then.push_back({equal_tuples(*forest_, args, known.test->args)});
      }
      const auto unguarded = [&](const Example& at) {
        return fmt::format("{}, which has no value when {} is {}", needs(need, at),
                           at.instance(guard.test->node, args), !guard.holds);
      };
      if (!examiner_->require(
              Constraint::consistent, need.reader, claim, unguarded,
              conclusive && !has_join({{}, {guard}}),
              in_full(need.reader, here, {{}, {as_literal(outcome).value()}}, need))) {
        return;
      }
    }
  }

  /// A Boolean tree. No iteration of a loop over cells comes before another.
  Tree comes_earlier(const Need& need) {
    const Node& reader = node_of(*uses_, need.reader);
    const Node& source = node_of(*uses_, need.source);
    if (takes_nothing(source)) return forest_->yes();
    Tree earlier = place_in_text(source) < place_in_text(reader) ? forest_->yes() : forest_->none();
    auto common = std::ranges::mismatch(reader.loops, source.loops).in1 - reader.loops.begin();
    while (common-- > 0) {
      const auto depth = static_cast<std::size_t>(common);
      const Loop& loop = loop_of(*uses_->graph, reader.loops[depth]);
      const Linear distance = Linear(forest_->index(loop.depth)) - need.args[depth];
      earlier = forest_->if_zero(distance, earlier,
                                 loop.kind == LoopKind::cells
                                     ? forest_->none()
                                     : goes_forward(*forest_, loop, distance, 1));
    }
    return earlier;
  }

  void precedes(const Need& need, const Situation& here) {
    examiner_->require(
        Constraint::well_founded, need.reader, {given(here), {{comes_earlier(need)}}, {}},
        [&](const Example& at) { return needs(need, at) + ", which does not come before it"; },
        !has_join(here), in_full(need.reader, here, {{comes_earlier(need)}}, need));
  }

  void starts(NodeId id, const Loop& loop) {
    if (loop.kind == LoopKind::cells) return;
    const Tree started = map_leaves(*forest_, loop.first, [&](Tree first) {
      if (is_none(first)) return first;
      return goes_forward(*forest_, loop, Linear(forest_->index(loop.depth)) - first->args[0], 0);
    });
    const Situation here = situation_of(node_of(*uses_, id).domain);
    examiner_->require(
        Constraint::well_founded, id, {given(here), {{started}}, {}},
        [&](const Example& at) {
          return fmt::format("{} comes before the first iteration of the loop over {}",
                             at.instance(id), loop.variable);
        },
        true, in_full(id, here, {{started}}, {}));
  }

  Examiner* examiner_;
  const UseGraph* uses_;
  Forest* forest_;
  std::set<const Domain*> seen_domains_;
  std::set<std::pair<const Domain*, LoopId>> seen_loops_;
};

}  // namespace

void examine_sources(Examiner& examiner) {
  SourceExaminer examine(examiner);
  examine.ranks();
  for (const NodeId id : examiner.uses().graph->order) {
    const Node& node = node_of(examiner.uses(), id);
    examine.domain(id);
    for (int port = 0; std::cmp_less(port, node.ports.size()); ++port) {
      examine.port({id, port}, node.domain, node.ports[static_cast<std::size_t>(port)].source,
                   node.kind == NodeKind::join || node.kind == NodeKind::trip);
    }
  }
}

void examine_filtered_sources(Examiner& examiner) {
  SourceExaminer examine(examiner);
  for (const NodeId id : examiner.uses().order) {
    const UseNode& use = use_of(examiner.uses(), id);
    const bool filter = use.node->kind == NodeKind::filter;
    if (filter) examine.domain(id);
    for (std::size_t n = 0; n < use.sources.size(); ++n) {
      if (filter || n >= use.node->ports.size() || use.sources[n] != use.node->ports[n].source) {
        examine.port({id, static_cast<int>(n)}, use.domain, use.sources[n], false);
      }
    }
  }
}

}  // namespace pmsc::pm
