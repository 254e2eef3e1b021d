#include "report/notation/math.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "query/mapped.hpp"
#include "report/notation/sum.hpp"

namespace pmsc::report {
namespace {

using Clause = std::vector<pm::Literal>;

/// The ways to reach "true". A test that leads straight there is left out of the later ways, so
/// that `p or q` is not `p or (not p and q)`.
void collect_ways(pm::Tree boolean, Clause& path, std::vector<Clause>& ways) {
  constexpr std::size_t most_ways = 4096;
  core::check_budget();
  if (pm::is_leaf(boolean)) {
    if (!pm::is_none(boolean)) ways.push_back(path);
    if (ways.size() <= most_ways) return;
    throw core::Error(core::Fault::limit, {}, "a condition has too many cases to print",
                      "Fix some arguments with --set.");
  }
  const auto is_true = [](pm::Tree tree) { return pm::is_leaf(tree) && !pm::is_none(tree); };
  const bool first = !is_true(boolean->otherwise);
  const pm::Tree sooner = first ? boolean->then : boolean->otherwise;
  path.push_back({boolean->test, first});
  collect_ways(sooner, path, ways);
  path.pop_back();
  if (!is_true(sooner)) path.push_back({boolean->test, !first});
  collect_ways(first ? boolean->otherwise : boolean->then, path, ways);
  if (!is_true(sooner)) path.pop_back();
}

}  // namespace

Phrase expression(const pm::Linear& value, const pm::Names& names) {
  return spell(regroup(value), names);
}

std::vector<Phrase> expressions(std::span<const pm::Linear> values, const pm::Names& names) {
  return mapped(values, [&](const pm::Linear& value) { return expression(value, names); });
}

Phrase instance(pm::NodeId node, std::span<const pm::Linear> args, const pm::Names& names) {
  return applied(Phrase{{Token::Kind::id, pm::name_of(*names.graph, node), node}},
                 expressions(args, names));
}

Phrase conjunction(std::span<const pm::Literal> literals, const pm::Names& names) {
  return joined(facts(literals, names), words(" and "));
}

Phrase conjunction(std::span<const pm::Tree> booleans, const pm::Names& names) {
  Clause literals;
  std::vector<Choice> choices;
  for (const pm::Tree boolean : booleans) {
    Clause path;
    Choice ways;
    collect_ways(boolean, path, ways);
    if (ways.size() == 1) {
      literals.insert(literals.end(), ways[0].begin(), ways[0].end());
    } else {
      choices.push_back(std::move(ways));
    }
  }
  return conjunction(literals, choices, names);
}

Phrase conjunction(std::span<const pm::Literal> literals, std::span<const Choice> choices,
                   const pm::Names& names) {
  std::vector<Phrase> parts = facts(literals, names);
  const bool alone = parts.size() + choices.size() == 1;
  for (const Choice& choice : choices) {
    const Phrase any = disjunction(choice, names);
    parts.push_back(alone ? any : words("(") + any + words(")"));
  }
  return joined(parts, words(" and "));
}

Phrase disjunction(std::span<const Clause> clauses, const pm::Names& names) {
  if (clauses.empty()) return words("false");
  std::vector<Phrase> parts;
  for (const Clause& clause : clauses) {
    const std::vector<Phrase> stated = facts(clause, names);
    const Phrase all = joined(stated, words(" and "));
    parts.push_back(stated.size() > 1 && clauses.size() > 1 ? words("(") + all + words(")") : all);
  }
  return joined(parts, words(" or "));
}

Phrase rounding_note(const Phrase& phrase) {
  std::vector<Phrase> parts;
  if (std::ranges::count(phrase, Token::Kind::open_floor, &Token::kind) > 0) {
    parts.push_back(code("/") + words(" rounds down"));
  }
  if (std::ranges::count(phrase, symbol(" mod ").front()) > 0) {
    parts.push_back(code("mod") + words(" is never negative"));
  }
  if (parts.empty()) return {};
  return words("In indices and conditions, unlike in Fortran, ") + joined(parts, words(" and ")) +
         words(".");
}

}  // namespace pmsc::report
