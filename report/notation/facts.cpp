#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "query/mapped.hpp"
#include "report/notation/math.hpp"
#include "report/notation/sum.hpp"

namespace pmsc::report {
namespace {

using pm::Integer;

enum class Comparator : std::uint8_t { equal, unequal, at_least, at_most };

/// `subject comparator other`. The subject's factor is positive.
struct Comparison {
  Term subject;
  Comparator comparator = Comparator::equal;
  Sum other;
};

/// The bounds of a subject, or else a finished phrase.
struct Fact {
  std::optional<Term> subject;
  std::vector<Sum> lower;
  std::vector<Sum> upper;
  Phrase phrase;
};

/// Greater for a term that varies faster; of two with the same variables, for the simpler.
std::tuple<std::uint64_t, bool, bool> inwardness(const Term& term) {
  std::vector<pm::Var> atoms;
  pm::collect_atoms(term.atom, atoms);
  std::uint64_t innermost = 0;
  for (const pm::Var atom : atoms) {
    if (atom->kind == pm::AtomKind::index || atom->kind == pm::AtomKind::local) {
      innermost = std::max(innermost, atom->order);
    }
  }
  const bool runtime = term.atom->kind == pm::AtomKind::runtime;
  return {innermost, innermost == 0 && runtime, term.kind == Term::Kind::variable && !runtime};
}

/// `i mod 2 >= 1` is `i mod 2 = 1`, and so is `(i + 1) mod 2 = 0`.
/// `2*i mod 5 = 0` is `i mod 5 = 0`.
void normalise_remainder(Comparison& comparison) {
  auto& [subject, comparator, other] = comparison;
  if (subject.kind != Term::Kind::remainder || subject.factor != 1 || !other.terms.empty()) return;
  const Integer& divisor = subject.atom->divisor;
  Integer& value = other.constant;
  if (comparator == Comparator::at_least || comparator == Comparator::at_most) {
    const bool upwards = comparator == Comparator::at_least;
    const Integer end = upwards ? divisor - 1 : 0;
    const Integer other_end = divisor - 1 - end;
    if (value == end) {
      comparator = Comparator::equal;
    } else if (value == other_end + (upwards ? 1 : -1)) {
      comparator = Comparator::unequal;
      value = other_end;
    } else {
      return;
    }
  }
  if (value.sign() < 0 || value >= divisor) return;
  value = floor_mod(value - subject.dividend.constant(), divisor);
  subject.dividend -= pm::Linear(subject.dividend.constant());
  if (const auto parts = subject.dividend.summands();
      parts.size() == 1 && value.sign() == 0 && gcd(parts[0].factor, divisor) == 1) {
    subject.dividend = pm::Linear(parts[0].var);
  }
  if (divisor == 2 && comparator == Comparator::unequal) {
    comparator = Comparator::equal;
    value = Integer(1) - value;
  }
}

Comparison compare(pm::Literal literal) {
  Sum sum = regroup(pm::expression_of(literal));
  const auto innermost = std::ranges::max_element(sum.terms, {}, inwardness);
  Term subject = *innermost;
  sum.terms.erase(innermost);
  const bool positive = subject.factor.sign() > 0;
  subject.factor = abs(subject.factor);
  Comparator comparator = positive ? Comparator::at_least : Comparator::at_most;
  if (literal.test->kind == pm::TestKind::zero) {
    comparator = literal.holds ? Comparator::equal : Comparator::unequal;
  }
  Comparison comparison{std::move(subject), comparator, positive ? negated(sum) : sum};
  normalise_remainder(comparison);
  return comparison;
}

Sum shifted(Sum sum, int by) {
  sum.constant += by;
  return sum;
}

/// One comparison. `i + j > n` reads better than `j >= n - i + 1`, and `i > 1` than `i >= 2`.
Phrase spell_comparison(const Comparison& comparison, const pm::Names& names) {
  Sum left{{comparison.subject}, 0};
  Sum right = comparison.other;
  if (std::ranges::all_of(right.terms, [](const Term& term) { return term.factor.sign() < 0; })) {
    const Sum moved = negated({std::exchange(right.terms, {}), 0});
    left.terms.insert(left.terms.begin(), moved.terms.begin(), moved.terms.end());
  }
  const char* sign = comparison.comparator == Comparator::equal ? " = " : " /= ";
  if (comparison.comparator == Comparator::at_least) {
    const bool strict = right.terms.empty() ? right.constant > 1 : right.constant == 1;
    sign = strict ? " > " : " >= ";
    right = shifted(right, strict ? -1 : 0);
  } else if (comparison.comparator == Comparator::at_most) {
    const bool strict = right.constant == -1;
    sign = strict ? " < " : " <= ";
    right = shifted(right, strict ? 1 : 0);
  }
  return spell(left, names) + symbol(sign) + spell(right, names);
}

/// One end of a chain: the bound, and the sign that goes between it and the subject.
std::pair<Phrase, Phrase> spell_end(const std::vector<Sum>& bounds, bool lower,
                                    const pm::Names& names) {
  const int inwards = lower ? 1 : -1;
  const bool strict = std::ranges::all_of(
      bounds, [&](const Sum& bound) { return !bound.terms.empty() && bound.constant == inwards; });
  const auto parts = mapped(bounds, [&](const Sum& bound) {
    return spell(shifted(bound, strict ? -inwards : 0), names);
  });
  const Phrase extreme{{Token::Kind::function, lower ? "max" : "min"}};
  return {parts.size() == 1 ? parts[0] : applied(extreme, parts), symbol(strict ? " < " : " <= ")};
}

/// Is `bounds` just the subject of `outer`, or its neighbour on the inner side?
bool ends_in(const std::vector<Sum>& bounds, bool lower, const Fact& outer) {
  return bounds.size() == 1 && outer.subject && bounds[0].terms == std::vector{*outer.subject} &&
         (bounds[0].constant == 0 || bounds[0].constant == (lower ? 1 : -1));
}

/// One end of a chain, continued by a fact that bounds that end on the far side only, as `i <= n`
/// continues `1 <= j <= i`. Such a fact is used up.
Phrase spell_side(const std::vector<Sum>& bounds, bool lower, std::vector<Fact>& others,
                  const pm::Names& names) {
  if (bounds.empty()) return {};
  const auto [bound, sign] = spell_end(bounds, lower, names);
  Phrase further;
  for (Fact& outer : others) {
    if (!ends_in(bounds, lower, outer) || !(lower ? outer.upper : outer.lower).empty()) continue;
    outer.subject.reset();
    further = spell_side(lower ? outer.lower : outer.upper, lower, others, names);
  }
  return lower ? further + bound + sign : sign + bound + further;
}

Phrase spell_bounds(const Fact& fact, const Term& subject, std::vector<Fact>& others,
                    const pm::Names& names) {
  if (fact.lower.size() + fact.upper.size() == 1) {
    return fact.upper.empty()
               ? spell_comparison({subject, Comparator::at_least, fact.lower[0]}, names)
               : spell_comparison({subject, Comparator::at_most, fact.upper[0]}, names);
  }
  if (fact.lower == fact.upper && fact.lower.size() == 1) {
    return spell_comparison({subject, Comparator::equal, fact.lower[0]}, names);
  }
  const Phrase left = spell_side(fact.lower, true, others, names);
  return left + spell({{subject}, 0}, names) + spell_side(fact.upper, false, others, names);
}

/// `q = 1 + (k - 1)*inc` has the stride on the right, and `(j - k) mod nb = 0` the remainder left.
Phrase spell_stride_equation(pm::Literal literal, const pm::Names& names) {
  Sum right = regroup(literal.test->expression);
  const Phrase sign = symbol(literal.holds ? " = " : " /= ");
  if (right.terms.back().factor.sign() < 0) right = negated(right);
  Sum left;
  std::erase_if(right.terms, [&](const Term& term) {
    if (term.factor.sign() < 0) left.terms.push_back(term);
    return term.factor.sign() < 0;
  });
  if (!left.terms.empty()) return spell(negated(left), names) + sign + spell(right, names);
  const Sum other{{}, -std::exchange(right.constant, 0)};
  return spell(right, names) + sign + spell(other, names);
}

void add_literal(std::vector<Fact>& known, pm::Literal literal, const pm::Names& names) {
  if (literal.test->kind == pm::TestKind::predicate) {
    const Phrase test = instance(literal.test->node, literal.test->args, names);
    known.push_back({.phrase = literal.holds ? test : words("not ") + test});
    return;
  }
  if (literal.test->kind == pm::TestKind::zero && pm::is_symbolic(literal.test)) {
    known.push_back({.phrase = spell_stride_equation(literal, names)});
    return;
  }
  const Comparison comparison = compare(literal);
  const bool lower = comparison.comparator == Comparator::at_least;
  if (!lower && comparison.comparator != Comparator::at_most) {
    known.push_back({.phrase = spell_comparison(comparison, names)});
    return;
  }
  auto fact = std::ranges::find(known, std::optional(comparison.subject), &Fact::subject);
  if (fact == known.end()) fact = known.insert(known.end(), {.subject = comparison.subject});
  auto& bounds = lower ? fact->lower : fact->upper;
  if (std::ranges::count(bounds, comparison.other) == 0) bounds.push_back(comparison.other);
}

}  // namespace

std::vector<Phrase> facts(std::span<const pm::Literal> literals, const pm::Names& names) {
  std::vector<Fact> known;
  for (const pm::Literal literal : literals) add_literal(known, literal, names);
  std::vector<Phrase> phrases;
  while (!known.empty()) {
    const Fact fact = std::move(known.back());
    known.pop_back();
    Phrase phrase = fact.subject ? spell_bounds(fact, *fact.subject, known, names) : fact.phrase;
    if (!phrase.empty()) phrases.push_back(std::move(phrase));
  }
  std::ranges::reverse(phrases);
  return phrases;
}

}  // namespace pmsc::report
