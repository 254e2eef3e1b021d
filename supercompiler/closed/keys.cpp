#include "supercompiler/closed/keys.hpp"

#include <algorithm>

#include "pm/tidy/logic.hpp"
#include "pm/tree/operations.hpp"
#include "sre/rewrite.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

bool may_repeat(pm::Forest& forest, pm::Tree leaves, pm::Context domain, int rank) {
  pm::Linears other;
  for (int n = 0; n < rank; ++n) other.emplace_back(forest.local(n));
  const pm::Substitution renaming = pm::binding(forest, other);
  const std::vector<pm::Path> all = pm::paths(forest, leaves, domain);
  for (auto a = all.begin(); a != all.end(); ++a) {
    for (auto b = a; b != all.end(); ++b) {
      if (a->leaf->target != b->leaf->target) continue;
      pm::Context context = a->context;
      for (std::size_t n = 0; n < a->leaf->args.size(); ++n) {
        const pm::Linear gap =
            a->leaf->args[n] - pm::substitute(forest, b->leaf->args[n], renaming);
        context = pm::assume(forest, context, forest.literal(pm::TestKind::zero, gap));
      }
      const auto differ = [&] {
        return context != nullptr && std::ranges::any_of(renaming, [&](const auto& pair) {
                 return !pm::implies_zero(forest, context, pair.second - pair.first);
               });
      };
      if (!differ()) continue;
      pm::Tree second = pm::conjunction(forest, pm::literals(b->context));
      context = pm::assume(forest, context, pm::substitute(forest, second, renaming));
      if (differ()) return true;
    }
  }
  return false;
}

}  // namespace

void Keys::restrict_to(std::span<const pm::NodeId> predicates) {
  std::unordered_map<int, int> users;
  for (const pm::NodeId predicate : predicates) {
    for (const int node : general(predicate).nodes) ++users[node];
  }
  shared_.clear();
  for (const pm::NodeId predicate : predicates) {
    const General& key = general(predicate);
    if (key.repeats || std::ranges::any_of(key.nodes, [&](int node) { return users[node] > 1; })) {
      shared_.emplace(predicate, &key);
    }
  }
}

pm::Tree Keys::of(pm::Tree boolean, pm::Context context) {
  pm::Forest& forest = graph_->forest;
  if (shared_.empty() || !pm::has_predicate(boolean)) return boolean;
  const auto rule = [&](pm::Tree vertex, pm::Tree rebuilt) {
    if (pm::is_leaf(vertex) || rebuilt->test != vertex->test || !pm::is_predicate(vertex->test)) {
      return rebuilt;
    }
    const pm::Test& test = *vertex->test;
    const auto found = shared_.find(test.node);
    if (found == shared_.end()) return rebuilt;
    const General& key = *found->second;
    pm::Tree leaves = pm::instantiate(forest, key.leaves, pm::binding(forest, test.args), context);
    return pm::map_leaves(forest, leaves, [&](pm::Tree leaf) {
      return forest.if_predicate(leaf->target, leaf->args,
                                 key.holds ? rebuilt->then : rebuilt->otherwise,
                                 key.holds ? rebuilt->otherwise : rebuilt->then);
    });
  };
  return sre::Rewriter(forest, rule)(boolean);
}

int Keys::shape(pm::NodeId predicate) { return fact(predicate).meaning->shape; }

Fact Keys::fact(pm::NodeId predicate) {
  pm::Forest& forest = graph_->forest;
  const auto rank = static_cast<int>(pm::node_of(*graph_, predicate).context.size());
  pm::Tree test = forest.if_predicate(predicate, forest.indices(rank), forest.yes(), forest.none());
  return equality_->fact_of({test->test, true});
}

const Keys::General& Keys::general(pm::NodeId predicate) {
  if (const auto found = general_.find(predicate); found != general_.end()) return found->second;
  const pm::Node& node = pm::node_of(*graph_, predicate);
  const Fact stated = fact(predicate);
  General key{.holds = stated.holds};
  std::uint64_t cases = 1;
  for (pm::Tree operand : stated.meaning->operands) {
    cases = std::min(operand->partial ? *tuning::most_key_cases + 1 : cases * operand->size,
                     *tuning::most_key_cases + 1);
  }
  if (cases <= *tuning::most_key_cases && node.domain->context != nullptr) {
    std::vector<pm::Tree> chosen;
    key.leaves = combine(*stated.meaning, chosen, node.domain->context);
    for (pm::Tree vertex : pm::vertices(key.leaves)) {
      if (pm::is_leaf(vertex) && std::ranges::count(key.nodes, vertex->target) == 0) {
        key.nodes.push_back(vertex->target);
      }
    }
    key.repeats = may_repeat(graph_->forest, key.leaves, node.domain->context,
                             static_cast<int>(node.context.size()));
  }
  return general_.emplace(predicate, std::move(key)).first->second;
}

/// Chooses a leaf of each further operand, in all the ways that the context allows.
pm::Tree Keys::combine(const Meaning& meaning, std::vector<pm::Tree>& chosen, pm::Context context) {
  pm::Forest& forest = graph_->forest;
  if (chosen.size() < meaning.operands.size()) {
    return pm::graft(forest, meaning.operands[chosen.size()], context,
                     [&](pm::Tree leaf, pm::Context here) {
                       chosen.push_back(leaf);
                       pm::Tree rest = combine(meaning, chosen, here);
                       chosen.pop_back();
                       return rest;
                     });
  }
  std::vector<int> name{meaning.shape};
  pm::Linears args;
  for (pm::Tree leaf : chosen) {
    name.insert(name.end(), {static_cast<int>(leaf->kind), leaf->target});
    args.insert(args.end(), leaf->args.begin(), leaf->args.end());
  }
  const int fresh = first_shared + static_cast<int>(nodes_.size());
  return forest.node(nodes_.emplace(std::move(name), fresh).first->second, std::move(args));
}

}  // namespace pmsc::supercompiler
