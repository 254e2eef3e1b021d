#include <algorithm>
#include <optional>
#include <utility>

#include "pm/tidy/constraints.hpp"
#include "sre/rewrite.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

/// A vertex of a caller: `guard ? call : other`.
struct GuardedCall {
  std::size_t caller = 0;
  pm::Tree vertex = nullptr;
  pm::Context context = nullptr;
  pm::Literal guard;
  pm::Tree call = nullptr;
  pm::Tree other = nullptr;
};

/// A site in terms of the callee's own variables.
struct Opening {
  pm::Literal guard;
  pm::Tree other = nullptr;
};

std::vector<GuardedCall> guarded_calls(pm::Forest& forest, const System& system, std::size_t caller,
                                       std::size_t function) {
  std::vector<GuardedCall> sites;
  for (const pm::Tree vertex : pm::vertices(system[caller].tree)) {
    if (pm::is_leaf(vertex) || vertex->test->kind == pm::TestKind::predicate) continue;
    for (const bool holds : {true, false}) {
      const pm::Tree call = holds ? vertex->then : vertex->otherwise;
      if (!is_call(call) || callee(call) != function) continue;
      sites.push_back({caller,
                       vertex,
                       nullptr,
                       {vertex->test, holds},
                       call,
                       holds ? vertex->otherwise : vertex->then});
    }
  }
  if (sites.empty()) return sites;
  const auto arrivals = arrivals_in(forest, system, {&caller, 1});
  std::erase_if(sites, [&](const GuardedCall& site) { return !arrivals.contains(site.vertex); });
  for (GuardedCall& site : sites) site.context = arrivals.at(site.vertex).context;
  return sites;
}

/// None unless the function's context implies the guard, so that no other call is harmed by it.
std::optional<Opening> opening_from(pm::Forest& forest, const GuardedCall& site,
                                    pm::Context context) {
  pm::VariableSet solved;
  const pm::Substitution inverse = inverse_of(forest, site.call->args, solved);
  pm::VariableSet used = pm::variables_of(site.other);
  pm::add_variables(*site.guard.test, used);
  if (!std::ranges::includes(solved, used)) return std::nullopt;
  const pm::Literal guard = pm::substituted(forest, site.guard, inverse);
  if (guard.test == nullptr || !pm::implies(forest, context, guard)) return std::nullopt;
  return Opening{guard, pm::substitute(forest, site.other, inverse)};
}

bool is_instance(pm::Forest& forest, const GuardedCall& site, const Opening& opening) {
  if (!may_be_called_at(site.call, site.vertex)) return false;
  const pm::Substitution args = pm::binding(forest, site.call->args);
  const pm::Tree instance =
      forest.if_literal(pm::substituted(forest, opening.guard, args), site.call,
                        pm::substitute(forest, opening.other, args));
  const pm::Tree general = forest.if_literal(opening.guard, site.call, opening.other);
  if (asks_more(forest, general, args, site.vertex, site.context)) return false;
  const bool asks = pm::needs_the_run(instance);
  return instance == site.vertex ||
         (!asks && same_tree(forest, instance, site.vertex, site.context));
}

void absorb(pm::Forest& forest, System& system, std::size_t function, const Opening& opening,
            const std::vector<GuardedCall>& sites) {
  Definition& own = system[function];
  for (const GuardedCall& site : sites) {
    const pm::Substitution args = pm::binding(forest, site.call->args);
    own.context = pm::keep_literals(forest, own.context, [&](pm::Literal literal) {
      return pm::implies(forest, site.context, pm::substituted(forest, literal, args));
    });
  }
  for (auto first = sites.begin(); first != sites.end();) {
    const auto last = std::find_if(
        first, sites.end(), [&](const GuardedCall& site) { return site.caller != first->caller; });
    pm::Tree& tree = system[first->caller].tree;
    tree = sre::Rewriter(forest, [&](pm::Tree vertex, pm::Tree rebuilt) {
      const auto site = std::ranges::find(first, last, vertex, &GuardedCall::vertex);
      return site == last ? rebuilt : site->call;
    })(tree);
    first = last;
  }
  own.tree = forest.if_literal(opening.guard, own.tree, opening.other);
}

/// Takes in the first guard that at least two calls have.
bool absorb_one_guard(pm::Forest& forest, System& system, std::size_t function) {
  const CallGraph graph = call_graph(system);
  std::vector<GuardedCall> sites;
  for (const std::size_t caller : graph.reached) {
    const auto is_its = [&](pm::Tree call) { return callee(call) == function; };
    if (std::ranges::none_of(graph.calls[caller], is_its)) continue;
    const std::vector<GuardedCall> more = guarded_calls(forest, system, caller, function);
    sites.insert(caller == function ? sites.begin() : sites.end(), more.begin(), more.end());
  }
  for (std::size_t n = 0; sites.size() >= 2 && n < sites.size(); ++n) {
    const auto opening = opening_from(forest, sites[n], system[function].context);
    if (!opening) continue;
    std::vector<GuardedCall> alike = sites;
    std::erase_if(alike,
                  [&](const GuardedCall& site) { return !is_instance(forest, site, *opening); });
    if (alike.size() < 2) continue;
    absorb(forest, system, function, *opening, alike);
    return true;
  }
  return false;
}

}  // namespace

void absorb_guards(pm::Forest& forest, System& system, Explanation& explanation) {
  const std::vector<std::size_t> functions = call_graph(system).reached;
  if (functions.size() > *tuning::most_absorbing_functions) return;
  for (auto function = functions.rbegin(); *function != 0; ++function) {
    for (int n = 0; n < *tuning::guards_absorbed && absorb_one_guard(forest, system, *function);
         ++n) {
      explanation.minimise(*function, "takes in a test that stood before its calls");
    }
  }
}

}  // namespace pmsc::supercompiler
