#include "supercompiler/closed/chain.hpp"

#include <algorithm>
#include <boost/dynamic_bitset.hpp>
#include <cstddef>
#include <iterator>
#include <set>
#include <span>
#include <unordered_map>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/logic.hpp"
#include "supercompiler/closed/levels.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

using Group = std::vector<Candidate>;

/// The order is the usual one of a schedule: the position of the outermost loop in the text, its
/// variable, the position of the next, and so on.
void set_orders(const pm::Graph& graph, std::vector<Candidate>& candidates) {
  std::unordered_map<pm::LoopId, int> ranks;
  std::size_t depth = 0;
  for (const Candidate& candidate : candidates) {
    const pm::Node& node = pm::node_of(graph, candidate.write);
    for (const pm::LoopId loop : node.loops) ranks.emplace(loop, node.rank);
    depth = std::max(depth, node.loops.size());
  }
  for (Candidate& candidate : candidates) {
    const pm::Node& node = pm::node_of(graph, candidate.write);
    for (std::size_t n = 0; n < node.loops.size(); ++n) {
      const pm::Integer direction = candidate.directions[n];
      candidate.order.emplace_back(ranks[node.loops[n]]);
      candidate.order.push_back(direction * candidate.args[n]);
    }
    candidate.order.emplace_back(node.rank);
    candidate.order.resize((2 * depth) + 1);
  }
}

/// All that is affine in what makes an instance of the candidate run.
pm::Tree affine_part(pm::Forest& forest, const Candidate& candidate) {
  std::vector<pm::Literal> all = candidate.where;
  for (pm::Tree guard : candidate.guards) {
    const std::optional<pm::Literal> literal = pm::as_literal(guard);
    if (literal && !pm::is_predicate(literal->test)) all.push_back(*literal);
  }
  return pm::conjunction(forest, all);
}

/// Can an instance of `a` run after one of `b`, for one instance of the read?
bool may_follow(const Reading& reading, const Candidate& a, const Candidate& b) {
  pm::Forest& forest = reading.graph->forest;
  pm::Substitution renaming;
  for (const int local : b.locals) {
    renaming.emplace_back(forest.local(local), forest.local(reading.first_spare_local + local));
  }
  pm::Context context = pm::assume(forest, reading.context, affine_part(forest, a));
  context = pm::assume(forest, context, pm::substitute(forest, affine_part(forest, b), renaming));
  for (std::size_t n = 0; n < a.order.size() && context != nullptr; ++n) {
    const pm::Linear gap = a.order[n] - pm::substitute(forest, b.order[n], renaming);
    if (!pm::implies_nonnegative(forest, context, -gap)) return true;
    context = pm::assume(forest, context, forest.literal(pm::TestKind::zero, gap));
  }
  return false;
}

/// Splits candidates into the groups whose instances interleave, and appends them earliest first.
void append_groups(const Reading& reading, std::span<Candidate> all, std::vector<Group>& groups) {
  const std::size_t count = all.size();
  if (count == 1 || count > *tuning::most_compared_candidates) {
    groups.emplace_back(all.begin(), all.end());
    return;
  }
  // Bit b of follows[a]: a is b, or may follow it, perhaps through others.
  std::vector<boost::dynamic_bitset<>> follows(count, boost::dynamic_bitset<>(count));
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count; ++b)
      follows[a][b] = a == b || may_follow(reading, all[a], all[b]);
  }
  for (std::size_t through = 0; through < count; ++through) {
    for (auto& row : follows) {
      if (row[through]) row |= follows[through];
    }
  }
  // Candidates that may follow each other have equal rows, and form a group. A later group's row
  // includes that of an earlier one, so as a binary number it is the greater.
  for (const auto& row : std::set(follows.begin(), follows.end())) {
    Group& group = groups.emplace_back();
    for (std::size_t n = 0; n < count; ++n) {
      if (follows[n] == row) group.push_back(std::move(all[n]));
    }
  }
}

/// Builds the tree from the earliest source to the latest.
class Chain {
 public:
  Chain(const Reading& reading, pm::Tree entry, std::vector<Search>& searches)
      : forest_(reading.graph->forest),
        context_(reading.context),
        searches_(searches),
        tree_(entry),
        defined_(pm::for_some(forest_, entry, pm::is_predicate, context_)) {}

  void add(Group group) {
    core::check_budget();
    pm::Tree defined = defined_;
    for (const Candidate& candidate : group) {
      if (defined->partial) defined = pm::disjoin(forest_, defined, has_any(candidate), context_);
    }
    const bool single = group.size() == 1 && group.front().locals.empty();
    if (!single || !add_test(group.front())) add_search(std::move(group), single, defined);
    defined_ = defined;
  }

  [[nodiscard]] pm::Tree tree() const { return tree_; }

 private:
  /// Where a candidate may have an instance.
  pm::Tree has_any(const Candidate& candidate) {
    std::vector<pm::Literal> known = candidate.where;
    if (!candidate.locals.empty()) std::erase_if(known, is_dynamic);
    pm::Tree any = pm::conjunction(forest_, known);
    for (auto local = candidate.locals.rbegin(); local != candidate.locals.rend(); ++local) {
      any = pm::fold(forest_, forest_.local(*local), pm::Extreme::greatest, any, context_);
    }
    return any;
  }

  /// Puts "if it ran, this instance" above the tree. False if that would multiply its cases too
  /// much.
  bool add_test(const Candidate& instance) {
    pm::Tree leaf = forest_.node(instance.write, instance.args);
    pm::Tree tree = leaf;
    for (auto guard = instance.guards.rbegin(); guard != instance.guards.rend(); ++guard) {
      tree = pm::splice(forest_, *guard, tree, tree_);
    }
    tree = pm::splice(forest_, pm::conjunction(forest_, instance.where),
                      pm::splice(forest_, defined_, tree, leaf), tree_);
    if (tree->size > tree_->size + 1) {
      if (tree_ == top_search_ || tree_->size > *tuning::largest_branching_chain) return false;
      tree = pm::prune(forest_, tree, context_);
      if (tree->size > *tuning::largest_branching_chain) return false;
    }
    tree_ = tree;
    return true;
  }

  /// `single`: the group is one instance, which as a test would have made the tree too large. A run
  /// of such instances shares one search, `top_search_`.
  void add_search(Group group, bool single, pm::Tree defined) {
    if (!single || top_search_ != tree_) {
      searches_.push_back({.otherwise = tree_});
    }
    Group& candidates = searches_.back().candidates;
    std::ranges::move(group, std::back_inserter(candidates));
    pm::Tree leaf =
        forest_.leaf(pm::VertexKind::search, static_cast<int>(searches_.size()) - 1, {});
    tree_ = pm::splice(forest_, defined, leaf, forest_.none());
    top_search_ = single ? tree_ : nullptr;
  }

  pm::Forest& forest_;
  pm::Context context_;
  std::vector<Search>& searches_;
  pm::Tree tree_;
  pm::Tree defined_;  ///< Affine: where the sources so far include a possible one.
  pm::Tree top_search_ = nullptr;
};

}  // namespace

pm::Tree chain(const Reading& reading, std::vector<Candidate> candidates, pm::Tree entry,
               std::vector<Search>& searches) {
  set_orders(*reading.graph, candidates);
  const auto outermost = [](const Candidate& candidate) {
    return candidate.order.front().constant();
  };
  std::ranges::stable_sort(candidates, {}, outermost);
  std::vector<Group> groups;
  for (auto begin = candidates.begin(); begin != candidates.end();) {
    const auto end =
        std::ranges::upper_bound(begin, candidates.end(), outermost(*begin), {}, outermost);
    append_groups(reading, {begin, end}, groups);
    begin = end;
  }
  Chain whole(reading, entry, searches);
  for (Group& group : groups) whole.add(std::move(group));
  return whole.tree();
}

}  // namespace pmsc::supercompiler
