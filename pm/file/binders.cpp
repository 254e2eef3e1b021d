#include "pm/file/binders.hpp"

#include <algorithm>
#include <utility>

#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

bool needs_binder(Var atom) {
  return atom->kind == AtomKind::floor || atom->kind == AtomKind::runtime;
}

bool may_need_binders(Tree vertex) { return (vertex->mask & (floor_bit | runtime_bit)) != 0; }

}  // namespace

Binders::Binders(const Graph& graph, std::span<const std::string> indices)
    : graph_(&graph), indices_(indices) {}

bool Binders::covers(Tree vertex) const {
  return !may_need_binders(vertex) || std::ranges::none_of(own_atoms(vertex), [&](Var atom) {
    return needs_binder(atom) && find(atom) == nullptr;
  });
}

std::vector<Binder> Binders::bind_atoms(Tree vertex) {
  std::vector<Binder> added;
  if (!may_need_binders(vertex)) return added;
  for (const Var atom : own_atoms(vertex)) {
    if (!needs_binder(atom) || find(atom) != nullptr) continue;
    added.push_back(atom->kind == AtomKind::floor ? Binder{atom, fresh('q'), fresh('r')}
                                                  : Binder{atom, fresh('v'), {}});
    bound_.push_back(added.back());
  }
  return added;
}

std::string Binders::bind_local(Var local) {
  bound_.push_back({local, fresh('k'), {}});
  return bound_.back().name;
}

NamedLinear Binders::named(const Linear& expression) const {
  Linear rest = expression;
  std::vector<NamedLinear::Term> remainders;
  for (const auto& [atom, ignored] : expression.summands()) {
    if (atom->kind != AtomKind::floor) continue;
    const Integer factor = rest.factor(atom);
    if (factor == 0 || floor_mod(factor, atom->divisor) != 0) continue;
    const Integer times = floor_div(factor, atom->divisor);
    Linear shorter = rest;
    shorter.add(atom, -factor).add(atom->args[0], times);
    if (shorter.summands().size() + 1 >= rest.summands().size()) continue;
    rest = std::move(shorter);
    remainders.push_back({find(atom)->remainder, -times});
  }
  NamedLinear result{.constant = rest.constant()};
  result.terms.reserve(rest.summands().size() + remainders.size());
  for (const auto& [atom, factor] : rest.summands()) result.terms.push_back({name(atom), factor});
  result.terms.insert(result.terms.end(), remainders.begin(), remainders.end());
  return result;
}

const Binder* Binders::find(Var atom) const {
  const auto found = std::find_if(bound_.rbegin(), bound_.rend(),
                                  [&](const Binder& binder) { return binder.atom == atom; });
  return found == bound_.rend() ? nullptr : &*found;
}

std::string Binders::name(Var atom) const {
  if (atom->kind == AtomKind::parameter) return variable_of(*graph_, atom->number).name;
  if (atom->kind == AtomKind::index) return indices_[static_cast<std::size_t>(atom->number)];
  return find(atom)->name;
}

std::string Binders::fresh(char letter) const {
  std::string candidate = letter + std::to_string(bound_.size() + 1);
  const auto is_taken = [&] {
    return std::ranges::count(indices_, candidate) > 0 ||
           std::ranges::any_of(graph_->parameters, [&](VariableId parameter) {
             return variable_of(*graph_, parameter).name == candidate;
           });
  };
  while (is_taken()) candidate += '_';
  return candidate;
}

std::unordered_set<Tree> shared_subtrees(Tree tree) {
  std::unordered_set<Tree> shared;
  if (tree->size <= 2 * *tuning::repeated) return shared;
  std::unordered_set<Tree> seen;
  for (std::vector<Tree> pending{tree}; !pending.empty();) {
    const Tree vertex = pending.back();
    pending.pop_back();
    if (vertex->size <= *tuning::repeated) continue;
    if (!seen.insert(vertex).second) {
      shared.insert(vertex);
    } else if (vertex->otherwise != nullptr) {
      pending.insert(pending.end(), {vertex->then, vertex->otherwise});
    }
  }
  return shared;
}

}  // namespace pmsc::pm
