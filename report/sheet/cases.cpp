#include "report/sheet/cases.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/designator.hpp"
#include "pm/tree/operations.hpp"
#include "report/sheet/printable.hpp"
#include "report/tuning.hpp"

namespace pmsc::report {
namespace {

/// If a case's condition is that of the next case and one inequality more, that inequality.
std::optional<pm::Literal> extra_bound(const Choice& sooner, const Choice& later) {
  if (sooner.size() != 1 || later.size() > 1) return std::nullopt;
  pm::Clause extra = sooner[0];
  for (const pm::Literal literal : later.empty() ? pm::Clause() : later[0]) {
    if (std::erase(extra, literal) == 0) return std::nullopt;
  }
  if (extra.size() != 1 || extra[0].test->kind != pm::TestKind::nonnegative) return std::nullopt;
  return extra[0];
}

/// Joins `S1(i) if i <= n` and `S1(n) otherwise` into `S1(min(i, n))`, and likewise with `max`.
std::optional<Alternative> as_extreme(const pm::Case& sooner, const pm::Case& later,
                                      const pm::Names& names) {
  const auto bound = extra_bound(sooner.when, later.when);
  const pm::Linears& first = sooner.leaf->args;
  const pm::Linears& second = later.leaf->args;
  if (!bound || sooner.leaf->kind != later.leaf->kind ||
      sooner.leaf->target != later.leaf->target) {
    return std::nullopt;
  }
  const pm::Linear slack = pm::expression_of(*bound);
  Alternative both{later.leaf, expressions(second, names), later.when};
  for (std::size_t n = 0; n < first.size(); ++n) {
    if (first[n] == second[n]) continue;
    const pm::Linear gap = first[n] - second[n];
    const bool greater = gap == slack || gap == slack + 1;
    if (!greater && -gap != slack && -gap != slack + 1) return std::nullopt;
    both.arguments[n] = applied({{Token::Kind::function, greater ? "max" : "min"}},
                                std::vector{expression(first[n], names), both.arguments[n]});
  }
  return both;
}

/// `n >= 1 and n /= 1` is `n > 1`.
void tighten(pm::Forest& forest, pm::Clause& clause, pm::Context context) {
  for (pm::Literal& literal : clause) {
    if (literal.test->kind != pm::TestKind::zero || literal.holds) continue;
    const pm::Linear value = literal.test->expression;
    for (const pm::Linear& side : {value, -value}) {
      const pm::Tree beyond = forest.nonnegative(side - 1);
      if (pm::implies_nonnegative(forest, context, side))
        literal = pm::as_literal(beyond).value_or(literal);
    }
  }
}

/// Moves what all the clauses of a choice have to `common`.
void factor_out(Choice& choice, pm::Clause& common) {
  for (const pm::Literal literal : choice.empty() ? pm::Clause() : choice.front()) {
    const auto has_it = [&](const auto& clause) { return std::ranges::count(clause, literal) > 0; };
    if (!std::ranges::all_of(choice, has_it)) continue;
    common.push_back(literal);
    for (pm::Clause& clause : choice) std::erase(clause, literal);
  }
}

/// Removes the literals that all of several clauses start with, and returns them. No clause is left
/// empty. Unlike `factor_out`, it never moves a literal before one that guards it.
pm::Clause take_common_start(Choice& choice) {
  pm::Clause start;
  const auto continues = [&](const pm::Clause& clause) {
    return clause.size() > 1 && clause.front() == choice.front().front();
  };
  while (choice.size() > 1 && std::ranges::all_of(choice, continues)) {
    start.push_back(choice.front().front());
    for (pm::Clause& clause : choice) clause.erase(clause.begin());
  }
  return start;
}

bool obviously_implies(const Choice& strong, const Choice& weak) {
  return std::ranges::all_of(strong, [&](const pm::Clause& clause) {
    return std::ranges::any_of(weak, [&](const pm::Clause& part) {
      return std::ranges::all_of(
          part, [&](pm::Literal literal) { return std::ranges::count(clause, literal) > 0; });
    });
  });
}

void add_choice(Conditions& conditions, Choice choice) {
  factor_out(choice, conditions.literals);
  if (std::ranges::any_of(choice, [](const auto& clause) { return clause.empty(); })) return;
  std::erase_if(conditions.choices,
                [&](const Choice& earlier) { return obviously_implies(choice, earlier); });
  conditions.choices.push_back(std::move(choice));
}

}  // namespace

std::vector<Alternative> alternatives(pm::Forest& forest, pm::Tree tree, pm::Context context,
                                      const pm::Names& names) {
  const auto unwritten = [&](pm::Tree leaf) {
    if (leaf->kind != pm::VertexKind::node) return false;
    const pm::NodeKind kind = pm::node_of(*names.graph, leaf->target).kind;
    return kind == pm::NodeKind::input || kind == pm::NodeKind::undefined;
  };
  const auto cases = pm::cases(forest, tree, context, unwritten);
  std::vector<Alternative> result;
  for (std::size_t n = 0; n < cases.size(); ++n) {
    auto both = n + 1 < cases.size() ? as_extreme(cases[n], cases[n + 1], names) : std::nullopt;
    if (both) {
      result.push_back(std::move(*both));
      ++n;
    } else {
      result.push_back({cases[n].leaf, expressions(cases[n].leaf->args, names), cases[n].when});
    }
  }
  return result;
}

Phrase choice_phrase(Choice choice, bool enclosed, const pm::Names& names) {
  const pm::Clause start = take_common_start(choice);
  if (!start.empty()) return conjunction(start, std::span(&choice, 1), names);
  const Phrase any = disjunction(choice, names);
  return enclosed && choice.size() > 1 ? words("(") + any + words(")") : any;
}

Phrase case_condition(const Alternative& alternative, bool first, const pm::Names& names) {
  if (!alternative.when.empty())
    return words("if ") + choice_phrase(alternative.when, false, names);
  return first ? Phrase() : words("otherwise");
}

Phrase source_phrase(const pm::Graph& graph, pm::Tree leaf, std::span<const Phrase> arguments) {
  if (leaf->kind == pm::VertexKind::call)
    return applied(id(function_name(leaf->target)), arguments);
  if (leaf->kind == pm::VertexKind::search) return id(search_name(leaf->target));
  if (pm::is_none(leaf)) return words("none");
  const pm::Node& node = pm::node_of(graph, leaf->target);
  if (node.kind == pm::NodeKind::undefined) return words("undefined");
  if (node.kind == pm::NodeKind::input) {
    // Its token has the node, so that it is not taken for a parameter of the same name.
    Phrase cell;
    for (const auto& [text, count] : pieces_of_name(pm::variable_of(graph, node.variable))) {
      const std::size_t taken = std::min(count, arguments.size());
      cell += applied({{Token::Kind::name, text, leaf->target}}, arguments.first(taken));
      arguments = arguments.subspan(taken);
    }
    return cell + words(" on entry");
  }
  return applied(instance(leaf->target, {}, {&graph}), arguments);
}

Conditions simplified(pm::Forest& forest, std::span<const pm::Tree> booleans, pm::Context context) {
  Conditions result;
  pm::Context known = context;
  pm::Tree domain = forest.yes();  // The tests so far. A context keeps only affine ones.
  // Every single literal is printed, so a disjunction may be shortened with the help of all of
  // them, even of those that come after it.
  for (const pm::Tree boolean : booleans) {
    const pm::Context narrower =
        pm::as_literal(boolean) ? pm::assume(forest, known, boolean) : nullptr;
    if (narrower != nullptr) known = narrower;
  }
  for (const pm::Tree boolean : booleans) {
    if (const auto literal = pm::as_literal(boolean)) {
      result.literals.push_back(*literal);
      if (!result.choices.empty() && literal->test->kind == pm::TestKind::predicate) {
        result.after_choices.push_back(*literal);
      }
    } else if (!pm::is_printable(boolean)) {
      result.abridged = true;
      continue;
    } else {
      add_choice(result, pm::clauses(forest, boolean, known, domain, pm::Order::free));
    }
    if (const pm::Context narrower = pm::assume(forest, known, boolean)) known = narrower;
    if (pm::has_predicate(boolean) && domain->size <= *tuning::known_tests) {
      domain = pm::conjoin(forest, domain, boolean, context);
    }
  }
  tighten(forest, result.literals, known);
  result.literals = pm::gist(forest, result.literals, context, pm::Order::free);
  return result;
}

Phrase spell(const Conditions& conditions, const pm::Names& names) {
  pm::Clause early = conditions.literals;
  pm::Clause late;
  for (const pm::Literal literal : conditions.after_choices) {
    if (!conditions.choices.empty() && std::erase(early, literal) > 0) late.push_back(literal);
  }
  Phrase stated = conjunction(early, conditions.choices, names);
  if (!late.empty()) {
    if (early.empty() && conditions.choices.size() == 1) stated = words("(") + stated + words(")");
    stated += words(" and ") + conjunction(late, names);
  }
  if (!conditions.abridged) return stated;
  return stated + words(stated.empty() ? "" : " and ") + words("no jump passes it");
}

}  // namespace pmsc::report
