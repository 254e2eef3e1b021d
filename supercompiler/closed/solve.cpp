#include "supercompiler/closed/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "pm/behind.hpp"
#include "pm/tidy/logic.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/closed/candidates.hpp"
#include "supercompiler/closed/chain.hpp"
#include "supercompiler/closed/gates.hpp"
#include "supercompiler/closed/levels.hpp"
#include "supercompiler/closed/survival.hpp"
#include "supercompiler/copies.hpp"

namespace pmsc::supercompiler {
namespace {

/// Puts the closed form of what a copy reads in place of the copy. That ends unless a value can
/// pass through one statement twice, or a search can end at a copy that needs a search of its own.
class CopyFollower {
 public:
  CopyFollower(pm::Graph& graph, Keys& keys, Answer& closed)
      : graph_(graph), keys_(keys), closed_(closed), copies_(plain_copies(graph)) {}

  /// Walks the graph alone, so that a hopeless question costs no search.
  void refuse_cycles(pm::PortId port) {
    for (const pm::NodeId source : pm::behind_blenders(graph_, port).sources) {
      if (!is_marked(copies_, source)) continue;
      if (std::ranges::count(passed_, source) != 0) {
        throw NoClosedForm(fmt::format("a value may pass through the copy {} again and again",
                                       pm::name_of(graph_, source)));
      }
      if (!acyclic_.insert(source).second) continue;
      passed_.push_back(source);
      refuse_cycles(copied_port(source));
      passed_.pop_back();
    }
  }

  pm::Tree origin(const Reading& reading) {
    std::size_t search = closed_.searches.size();
    pm::Tree tree =
        solve(reading, keys_, pm::behind_blenders(graph_, reading.question.port).sources, closed_);
    for (const std::size_t end = closed_.searches.size(); search < end; ++search) {
      std::vector<Candidate> origins;
      for (const Candidate& candidate : closed_.searches[search].candidates) {
        append_origins(candidate, reading.context, origins);
      }
      closed_.searches[search].candidates = std::move(origins);
      pm::Tree otherwise = followed(closed_.searches[search].otherwise, reading);
      closed_.searches[search].otherwise = otherwise;
    }
    return followed(tree, reading);
  }

 private:
  [[nodiscard]] bool is_copy(pm::Tree leaf) const {
    return leaf->kind == pm::VertexKind::node && is_marked(copies_, leaf->target);
  }

  [[nodiscard]] pm::PortId copied_port(pm::NodeId copy) const {
    return {copy, pm::node_of(graph_, copy).formula.number};
  }

  template <typename Follow>
  pm::Tree behind(pm::Tree copy, const Follow& follow) {
    core::check_budget();
    passed_.push_back(copy->target);
    pm::Tree result = follow(sre::Question{.port = copied_port(copy->target), .at = copy->args});
    passed_.pop_back();
    return result;
  }

  pm::Tree followed(pm::Tree tree, const Reading& reading) {
    return pm::graft(graph_.forest, tree, reading.context, [&](pm::Tree leaf, pm::Context here) {
      if (!is_copy(leaf)) return leaf;
      return behind(leaf, [&](const sre::Question& question) {
        const pm::Context context = sre::assume_runs(graph_, here, leaf->target, leaf->args);
        if (context == nullptr) return graph_.forest.none();
        return origin(reading_of(graph_, question, context));
      });
    });
  }

  pm::Tree affine_origin(pm::Tree leaf, pm::Context context) {
    if (leaf->kind == pm::VertexKind::node &&
        pm::node_of(graph_, leaf->target).kind == pm::NodeKind::blender) {
      throw NoClosedForm(
          fmt::format("a search can end at {}, which copies what only another search finds",
                      pm::name_of(graph_, passed_.back())));
    }
    if (!is_copy(leaf)) return leaf;
    return behind(leaf, [&](const sre::Question& question) {
      return pm::graft(graph_.forest, sre::first_step(graph_, question), context,
                       [&](pm::Tree next, pm::Context here) { return affine_origin(next, here); });
    });
  }

  void append_origins(const Candidate& candidate, pm::Context context,
                      std::vector<Candidate>& origins) {
    pm::Forest& forest = graph_.forest;
    context = pm::assume_all(forest, context, candidate.where);
    if (context == nullptr) return;
    pm::Tree tree = affine_origin(forest.node(candidate.write, candidate.args), context);
    for (const pm::Path& path : pm::paths(forest, tree, context)) {
      Candidate& origin = origins.emplace_back(candidate);
      origin.write = path.leaf->target;
      origin.args = path.leaf->args;
      for (const pm::Literal literal : path.literals) {
        if (is_dynamic(literal)) {
          origin.guards.push_back(forest.boolean(literal));
        } else {
          origin.where.push_back(literal);
        }
      }
    }
  }

  pm::Graph& graph_;
  Keys& keys_;
  Answer& closed_;
  std::vector<bool> copies_;
  std::vector<pm::NodeId> passed_;
  std::set<pm::NodeId> acyclic_;
};

/// `chain`, with the gates of the candidates above it. Plain initialisations come before the gates.
pm::Tree gated_chain(const Reading& reading, std::vector<Candidate> candidates, pm::Tree entry,
                     std::vector<Search>& searches) {
  pm::Forest& forest = reading.graph->forest;
  const auto first_gated = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
    return !candidate.guards.empty() || !candidate.args.empty();
  });
  std::vector<Candidate> gated(first_gated, candidates.end());
  const std::vector<pm::Tree> gates = take_gates(reading, gated);
  if (gates.empty()) return chain(reading, std::move(candidates), entry, searches);
  candidates.erase(first_gated, candidates.end());
  pm::Tree earlier = chain(reading, std::move(candidates), entry, searches);
  Reading inside = reading;
  for (pm::Tree gate : gates) {
    if (const pm::Context narrower = pm::assume(forest, inside.context, gate))
      inside.context = narrower;
  }
  pm::Tree tree = chain(inside, std::move(gated), earlier, searches);
  for (auto gate = gates.rbegin(); gate != gates.rend(); ++gate) {
    tree = pm::splice(forest, *gate, tree, earlier);
  }
  return tree;
}

/// The instances before the read that satisfy what all the cases of the site's conditions share.
pm::Tree rough_instances(const Reading& reading, const Site& site) {
  pm::Forest& forest = reading.graph->forest;
  pm::Context shared = reading.context;
  for (const Requirement& requirement : site.requirements) {
    if (!pm::has_predicate(requirement.condition))
      shared = pm::assume(forest, shared, requirement.condition);
  }
  shared = pm::assume(forest, shared, site.reaches);
  if (shared == nullptr) return forest.none();
  pm::Clause known;
  for (const pm::Literal literal : pm::literals(shared)) {
    if (std::ranges::all_of(pm::atoms_of(literal.test), [&](pm::Var atom) {
          return atom->kind != pm::AtomKind::runtime || is_known(reading, site, atom);
        })) {
      known.push_back(literal);
    }
  }
  return pm::conjoin(forest, pm::conjunction(forest, known), site.earlier, reading.context);
}

}  // namespace

pm::Tree solve(const Reading& reading, Keys& keys, std::vector<pm::NodeId> sources, Answer& closed,
               Care care) {
  pm::Graph& graph = *reading.graph;
  pm::Forest& forest = graph.forest;
  const auto is_entry = [&](pm::NodeId node) {
    return pm::node_of(graph, node).kind != pm::NodeKind::write;
  };
  const auto found = std::ranges::find_if(sources, is_entry);
  const pm::NodeId entry_node = found == sources.end() ? pm::no_node : *found;
  std::erase_if(sources, is_entry);
  std::ranges::sort(sources, {}, [&](pm::NodeId node) { return pm::node_of(graph, node).rank; });

  Survival survival(reading, keys, sources);
  std::vector<Candidate> candidates;
  for (std::size_t n = 0; n < survival.sites().size(); ++n) {
    const Site& site = survival.sites()[n];
    pm::Tree instances = care == Care::full ? survival.of_site(n) : rough_instances(reading, site);
    std::ranges::move(candidates_of(reading, site, instances, keys, survival.read_facts()),
                      std::back_inserter(candidates));
  }
  pm::Tree entry = forest.none();
  if (entry_node != pm::no_node) {
    pm::Tree cell = pm::map_leaves(forest, reading.cell, [&](pm::Tree leaf) {
      return pm::is_none(leaf) ? leaf : forest.node(entry_node, leaf->args);
    });
    entry = pm::choose(forest, care == Care::full ? survival.of_entry() : forest.yes(), cell,
                       forest.none(), reading.context);
  }
  closed.has_spare_candidates =
      closed.has_spare_candidates || survival.gave_up() || care == Care::rough;
  return gated_chain(reading, std::move(candidates), entry, closed.searches);
}

pm::Tree solve_through_copies(const Reading& reading, Keys& keys, Answer& closed) {
  CopyFollower follower(*reading.graph, keys, closed);
  follower.refuse_cycles(reading.question.port);
  return follower.origin(reading);
}

}  // namespace pmsc::supercompiler
