#include "supercompiler/closed/survival.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <numeric>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "core/budget.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/effort.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

std::vector<const pm::Test*> predicates_of(pm::Tree tree) {
  if (!pm::has_predicate(tree)) return {};
  std::vector<const pm::Test*> tests = pm::tests_of(tree);
  std::erase_if(tests, [](const pm::Test* test) { return !pm::is_predicate(test); });
  return tests;
}

bool has_integer(const pm::Test* test, const std::function<bool(pm::Var)>& wanted) {
  return pm::has_runtime_integer(test) &&
         std::ranges::any_of(pm::atoms_of(test), [&](pm::Var atom) {
           return atom->kind == pm::AtomKind::runtime && wanted(atom);
         });
}

/// A conjunction of bounds and equalities that holds the set. Which writes overwrite which may
/// depend on run-time integers in many ways, and spelling those out would only lengthen a search.
pm::Tree hull(pm::Forest& forest, pm::Tree set, pm::Context context) {
  if (pm::is_leaf(set)) return set;

  std::vector<pm::Literal> implied;
  for (const pm::Test* test : pm::tests_of(set)) {
    const pm::Split sides = pm::split(forest, context, test);
    const auto is_empty_in = [&](pm::Context side) {
      return side == nullptr || pm::is_none(pm::prune(forest, set, side));
    };
    if (is_empty_in(sides.otherwise)) {
      implied.push_back({test, true});
    } else if (test->kind == pm::TestKind::nonnegative && is_empty_in(sides.then)) {
      implied.push_back({test, false});
    }
  }
  return pm::conjunction(forest, implied);
}

bool has_integers(const Site& site) {
  return pm::has_runtime_integer(site.reaches) ||
         std::ranges::any_of(site.requirements, [](const Requirement& requirement) {
           return pm::has_runtime_integer(requirement.condition);
         });
}

bool is_in_cell_loop(const pm::Graph& graph, pm::NodeId write) {
  const std::vector<pm::LoopId>& loops = pm::node_of(graph, write).loops;
  return !loops.empty() && pm::loop_of(graph, loops.back()).kind == pm::LoopKind::cells;
}

bool has_unknown_subscript(const Reading& reading, const Site& site) {
  pm::Forest& forest = reading.graph->forest;
  pm::Tree cell = pm::node_of(*reading.graph, site.write).cell;
  if (!pm::has_runtime_integer(cell)) return false;
  for (pm::Tree vertex :
       pm::vertices(pm::substitute(forest, cell, pm::binding(forest, site.args)))) {
    for (pm::Var atom : pm::own_atoms(vertex)) {
      if (atom->kind == pm::AtomKind::runtime && !is_known(reading, atom) &&
          pm::node_of(*reading.graph, atom->number).definition == nullptr) {
        return true;
      }
    }
  }
  return false;
}

std::int64_t outcome_id(pm::Literal literal) {
  return (std::int64_t{2} * literal.test->node) + (literal.holds ? 1 : 0);
}

}  // namespace

Survival::Survival(const Reading& reading, Keys& keys, std::span<const pm::NodeId> writes)
    : reading_(&reading), forest_(&reading.graph->forest), keys_(&keys) {
  for (const pm::NodeId write : writes) {
    for (std::vector<int>& directions : directions_of(reading, write)) {
      sites_.push_back(site_of(reading, write, std::move(directions), 0, Subscripts::solved));
    }
  }
  rivals_.resize(sites_.size());
  const bool dynamic = std::ranges::any_of(sites_, [&](const Site& site) {
    return has_integers(site) || is_in_cell_loop(*reading.graph, site.write);
  });
  largest_ = dynamic ? *tuning::largest_reasoned_dynamic : *tuning::largest_reasoned_static;
  steps_for_an_alliance_ =
      dynamic ? *tuning::alliance_steps_dynamic : *tuning::alliance_steps_static;
  steps_left_ = *tuning::alliances_at_full_cost * steps_for_an_alliance_;
  choose_keys();
  for (std::size_t n = 0; n < sites_.size(); ++n) {
    rivals_[n].is_aimed = !has_unknown_subscript(reading, sites_[n]);
    for (const Requirement& requirement : sites_[n].requirements) {
      pm::Tree guard = keys.of(requirement.condition, reading.context);
      if (const auto literal = pm::as_literal(guard); literal && pm::is_predicate(literal->test)) {
        rivals_[n].musts.push_back(*literal);
        rivals_[n].uses.push_back(*literal);
        continue;
      }
      for (const pm::Test* test : predicates_of(guard)) {
        rivals_[n].uses.insert(rivals_[n].uses.end(), {{test, true}, {test, false}});
      }
    }
  }
}

void Survival::choose_keys() {
  std::set<pm::NodeId> predicates;
  std::set<int> shapes;
  const auto note = [&](pm::Tree guard) {
    for (const pm::Test* test : predicates_of(guard)) {
      if (test->node == whole_steps) continue;
      if (predicates.insert(test->node).second) shapes.insert(keys_->shape(test->node));
    }
  };
  for (const Site& site : sites_) {
    for (const Requirement& requirement : site.requirements) note(requirement.condition);
  }
  // A guard of the read that bears on the writes may bring in predicates on which others bear.
  std::vector<pm::Tree> bearing = reading_->guards;
  auto unrelated = bearing.begin();
  for (auto before = bearing.end(); std::exchange(before, unrelated) != unrelated;) {
    unrelated = std::stable_partition(unrelated, bearing.end(), [&](pm::Tree guard) {
      return guard->size <= largest_ &&
             std::ranges::any_of(predicates_of(guard), [&](const pm::Test* test) {
               return shapes.contains(keys_->shape(test->node));
             });
    });
    std::for_each(before, unrelated, note);
  }
  keys_->restrict_to(std::vector(predicates.begin(), predicates.end()));
  read_facts_ = forest_->yes();
  for (pm::Tree guard : std::span(bearing.begin(), unrelated)) {
    pm::Tree more = pm::logical_and(*forest_, read_facts_, keys_->of(guard, reading_->context),
                                    reading_->context);
    if (more->size <= largest_) read_facts_ = more;
  }
}

pm::Tree Survival::of_site(std::size_t n) {
  const Site& site = sites_[n];
  pm::Tree affine = forest_->yes();
  for (const Requirement& requirement : site.requirements) {
    if (pm::has_predicate(requirement.condition)) continue;
    affine = pm::conjoin(*forest_, affine, requirement.condition, reading_->context);
  }
  affine = pm::conjoin(*forest_, affine, site.reaches, reading_->context);
  const pm::Context context = pm::assume(*forest_, reading_->context, affine);
  if (context == nullptr) return forest_->none();
  pm::Tree facts = pm::prune(*forest_, read_facts_, context);
  for (const Requirement& requirement : site.requirements) {
    pm::Tree guard = requirement.condition;
    if (!pm::has_predicate(guard) || guard->size > largest_) continue;
    pm::Tree more = pm::logical_and(*forest_, facts, keys_->of(guard, context), context);
    if (more->size <= largest_) facts = more;
  }
  pm::Tree all = pm::conjoin(*forest_, affine, surviving(&site, facts, context), reading_->context);
  if (!pm::has_runtime_integer(affine)) return all;
  const auto unknown = [&](pm::Var atom) { return !is_known(*reading_, site, atom); };
  return pm::for_some(
      *forest_, all, [&](const pm::Test* test) { return has_integer(test, unknown); },
      reading_->context);
}

pm::Tree Survival::of_entry() { return surviving(nullptr, read_facts_, reading_->context); }

pm::Tree Survival::runs(const Site& site, pm::Context context) {
  pm::Tree all = forest_->yes();
  for (const Requirement& requirement : site.requirements) {
    if (!is_small(std::max(all->size, requirement.condition->size))) return forest_->none();
    all = pm::logical_and(*forest_, all, keys_->of(requirement.condition, context), context);
  }
  return all;
}

/// `site` is null for the entry. `facts` are the guards, as keys, of the read and the site.
pm::Tree Survival::surviving(const Site* site, pm::Tree facts, pm::Context context) {
  pm::Forest& forest = *forest_;
  const auto unknown = [&](pm::Var atom) {
    return site == nullptr ? !is_known(*reading_, atom) : !is_known(*reading_, *site, atom);
  };
  const auto is_open = [&](const pm::Test* test) {
    return pm::is_predicate(test) || has_integer(test, unknown);
  };
  const std::vector<const pm::Test*> fixed = pm::tests_of(facts);
  const auto is_free = [&](const pm::Test* test) {
    return is_open(test) && std::ranges::find(fixed, test) == fixed.end();
  };
  pm::Tree alive = facts;
  for (const std::vector<std::size_t>& alliance : alliances(facts)) {
    const std::int64_t granted = std::min(steps_left_, steps_for_an_alliance_);
    std::int64_t unused = granted;
    const bool finished = pm::within_effort(forest, unused, [&] {
      pm::Tree certain = certainly_overwritten(site, alliance, facts, is_free, context);
      if (pm::is_none(certain) || !is_small(certain->size)) return;
      pm::Tree spared = pm::negate(forest, certain);
      if (site != nullptr && pm::has_runtime_integer(spared)) {
        spared = hull(
            forest,
            pm::for_some(forest, pm::logical_and(forest, facts, spared, context), is_open, context),
            context);
      }
      pm::Tree fewer = pm::logical_and(forest, alive, spared, context);
      if (is_small(fewer->size)) alive = fewer;
    });
    steps_left_ -= granted - unused;
    gave_up_ = gave_up_ || !finished;
  }
  return pm::for_some(forest, alive, is_open, context);
}

/// Where the allied rivals overwrite the site's instance whatever the outcomes of the free tests.
pm::Tree Survival::certainly_overwritten(const Site* site, const std::vector<std::size_t>& alliance,
                                         pm::Tree facts, const pm::TestFilter& is_free,
                                         pm::Context context) {
  pm::Forest& forest = *forest_;
  std::vector<Overwrite> overwrites;
  for (const std::size_t n : alliance) {
    const Site& rival = rival_site(n, alliance.size() == 1 ? Subscripts::solved : Subscripts::kept);
    pm::Tree happens =
        site == nullptr ? forest.yes() : precedes(*reading_, *site, rival.write, rival.args);
    happens = pm::conjoin(forest, happens, rival.reaches, context);
    const pm::Context between = pm::assume(forest, context, happens);
    if (between == nullptr) continue;
    pm::Tree rival_runs = runs(rival, between);
    if (pm::has_predicate(rival_runs)) {
      rival_runs = pm::logical_and(forest, facts, rival_runs, between);
    }
    if (!is_small(rival_runs->size)) continue;
    overwrites.push_back({rival.write, pm::logical_and(forest, happens, rival_runs, context)});
  }
  return pm::for_all(forest, overwritten(overwrites, 0, overwrites.size() > 1, context), is_free,
                     context);
}

/// The caller leaves out a tree that is not small, so this notes that something was given up.
bool Survival::is_small(std::uint32_t size) {
  gave_up_ = gave_up_ || size > largest_;
  return size <= largest_;
}

/// The rivals that can have a part in a certain overwrite, grouped by the keys that they share. One
/// that needs a key to go one way has no part, unless the facts or another rival cover the other.
std::vector<std::vector<std::size_t>> Survival::alliances(pm::Tree facts) const {
  std::unordered_set<pm::NodeId> fixed;
  for (const pm::Test* test : predicates_of(facts)) fixed.insert(test->node);
  std::vector<std::size_t> able(rivals_.size());
  std::iota(able.begin(), able.end(), 0);
  for (std::size_t dropped = 1; dropped != 0;) {
    core::check_budget();
    std::vector<std::int64_t> covered;
    for (const std::size_t n : able) {
      for (const pm::Literal use : rivals_[n].uses) covered.push_back(outcome_id(use));
    }
    std::ranges::sort(covered);
    dropped = std::erase_if(able, [&](std::size_t n) {
      return !rivals_[n].is_aimed || std::ranges::any_of(rivals_[n].musts, [&](pm::Literal must) {
        return !fixed.contains(must.test->node) &&
               !std::ranges::binary_search(covered, outcome_id(pm::negated(must)));
      });
    });
  }
  boost::disjoint_sets_with_storage<> sets(able.size());
  std::unordered_map<pm::NodeId, std::size_t> first_user;
  for (std::size_t n = 0; n < able.size(); ++n) {
    for (const pm::Literal use : rivals_[able[n]].uses) {
      sets.union_set(n, first_user.emplace(use.test->node, n).first->second);
    }
  }
  std::map<std::size_t, std::vector<std::size_t>> groups;
  for (std::size_t n = 0; n < able.size(); ++n) groups[sets.find_set(n)].push_back(able[n]);
  std::vector<std::vector<std::size_t>> all;
  all.reserve(groups.size());
  for (auto& [root, members] : groups) all.push_back(std::move(members));
  return all;
}

/// Allies must keep their loops' variables, by which they meet in one iteration.
const Site& Survival::rival_site(std::size_t n, Subscripts subscripts) {
  std::optional<Site>& site =
      subscripts == Subscripts::solved ? rivals_[n].solved : rivals_[n].kept;
  if (!site) {
    site = site_of(*reading_, sites_[n].write, sites_[n].directions, reading_->first_spare_local,
                   subscripts);
  }
  return *site;
}

/// Where one of the overwrites, which are in order of rank and share `depth` loops, happens.
/// `allied` says that there is more than one in all.
pm::Tree Survival::overwritten(std::span<const Overwrite> overwrites, std::size_t depth,
                               bool allied, pm::Context context) {
  const auto loop_at_depth = [&](const Overwrite& overwrite) {
    const std::vector<pm::LoopId>& loops = pm::node_of(*reading_->graph, overwrite.write).loops;
    return depth < loops.size() ? loops[depth] : -1;
  };
  pm::Tree any = forest_->none();
  for (auto begin = overwrites.begin(); begin != overwrites.end();) {
    auto end = begin + 1;
    pm::Tree part = begin->happens;
    if (const pm::LoopId loop = loop_at_depth(*begin); loop != -1) {
      while (end != overwrites.end() && loop_at_depth(*end) == loop) ++end;
      part = in_some_iteration(
          overwritten({begin, end}, depth + 1, allied, context),
          forest_->local(reading_->first_spare_local + static_cast<int>(depth)), allied, context);
    }
    if (is_small(std::max(any->size, part->size))) {
      any = pm::logical_or(*forest_, any, part, context);
    }
    begin = end;
  }
  return any;
}

pm::Tree Survival::in_some_iteration(pm::Tree body, pm::Var local, bool allied,
                                     pm::Context context) {
  pm::Forest& forest = *forest_;
  if (!pm::mentions(body, local)) return body;
  if (!is_small(body->size)) return forest.none();
  const auto varies = [&](const pm::Test* test) {
    if (pm::is_predicate(test)) return pm::mentions(*test, local);
    return has_integer(test, [&](pm::Var atom) { return pm::mentions(pm::Linear(atom), local); });
  };
  pm::Tree any = pm::fold(forest, local, pm::Extreme::greatest,
                          pm::for_all(forest, body, varies, context), context);
  // That has lost the predicates of single iterations, but an ally outside this loop may test one
  // of them, as in `if (c(j) > 0) a(j) = 1` beside `if (.not. c(1) > 0) a(1) = 2`. So each
  // iteration that an equality singles out is added with its predicates.
  const std::vector<const pm::Test*> tests = pm::tests_of(body);
  if (std::ranges::none_of(tests, [&](const pm::Test* test) {
        return varies(test) && (!pm::is_predicate(test) || (allied && Keys::is_shared(test)));
      })) {
    return any;
  }
  for (const pm::Test* test : tests) {
    if (test->kind != pm::TestKind::zero) continue;
    if (const auto root = root_of(forest, test->expression); root && root->first == local) {
      pm::Tree more =
          pm::logical_or(forest, any, pm::instantiate(forest, body, {*root}, context), context);
      if (!is_small(more->size)) break;
      any = more;
    }
  }
  return any;
}

}  // namespace pmsc::supercompiler
