#include "pm/binders.hpp"

#include <algorithm>
#include <utility>

namespace pmsc::pm {
namespace {

/// The quotients and run-time integers in the expressions, each after those inside it.
std::vector<Var> atoms_to_bind(std::span<const Linear> needed) {
  std::vector<Var> atoms;
  for (const Linear& expression : needed) {
    if ((expression.mask() & (floor_bit | runtime_bit | symbolic_bit)) != 0)
      collect_atoms(expression, atoms);
  }
  std::erase_if(atoms, [](Var atom) { return atom->kind < AtomKind::remainder; });
  return atoms;
}

}  // namespace

Binders::Binders(const Graph& graph, std::span<const std::string> indices,
                 std::span<const std::string> locals)
    : graph_(&graph), indices_(indices), locals_(locals) {}

bool Binders::covers(std::span<const Linear> needed) const {
  return std::ranges::all_of(atoms_to_bind(needed),
                             [&](Var atom) { return find(atom) != nullptr; });
}

std::vector<Binder> Binders::bind_atoms(std::span<const Linear> needed) {
  std::vector<Binder> added;
  for (const Var atom : atoms_to_bind(needed)) {
    if (find(atom) != nullptr) continue;
    const std::size_t number = bound_.size() + 1;
    added.push_back(
        atom->kind == AtomKind::floor
            ? Binder{atom, number, unused('q', number), unused('r', number)}
            : Binder{
                  atom, number, unused(atom->kind == AtomKind::runtime ? 'v' : 'r', number), {}});
    bound_.push_back(added.back());
  }
  return added;
}

std::string Binders::bind_local(Var local) {
  bound_.push_back({local, bound_.size() + 1, unused('k', bound_.size() + 1), {}});
  return bound_.back().name;
}

NamedLinear Binders::named(const Linear& expression) const {
  NamedLinear result{.constant = expression.constant()};
  result.terms.reserve(expression.summands().size());
  for (const auto& [atom, factor] : expression.summands())
    result.terms.push_back({name(atom), factor});
  return result;
}

NamedLinear Binders::shortest(const Linear& expression) const {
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
  NamedLinear result = named(rest);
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
  if (atom->kind == AtomKind::product) {
    std::string text;
    for (const Linear& factor : atom->args)
      text += (text.empty() ? "" : "*") + name(factor.as_var());
    return text;
  }
  const Binder* binder = find(atom);
  return binder != nullptr ? binder->name : locals_[static_cast<std::size_t>(atom->number)];
}

std::string Binders::unused(char letter, std::size_t number) const {
  std::string candidate = letter + std::to_string(number);
  const auto is_taken = [&] {
    return std::ranges::count(indices_, candidate) > 0 ||
           std::ranges::count(locals_, candidate) > 0 ||
           std::ranges::any_of(graph_->parameters, [&](VariableId parameter) {
             return variable_of(*graph_, parameter).name == candidate;
           });
  };
  while (is_taken()) candidate += '_';
  return candidate;
}

}  // namespace pmsc::pm
