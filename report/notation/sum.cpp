#include "report/notation/sum.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "pm/tree/polynomial.hpp"
#include "report/notation/math.hpp"

namespace pmsc::report {
namespace {

using pm::Integer;
using pm::Linear;

bool divides(const Integer& part, const Integer& whole) {
  return floor_mod(whole, abs(part)).sign() == 0;
}

/// The same remainder with the factors of least magnitude: `(n - i) mod 3` for `(n + 2*i) mod 3`.
Linear least_residues(const Linear& dividend, const Integer& divisor) {
  const auto least = [&](const Integer& value) {
    return value + value > divisor ? value - divisor : value;
  };
  Linear result = least(dividend.constant());
  for (const auto& [var, factor] : dividend.summands()) result.add(var, least(factor));
  return result;
}

/// Takes a quotient out of `rest` as a remainder, if that leaves fewer terms.
std::optional<Term> take_remainder(Linear& rest, pm::Var quotient) {
  const Integer factor = rest.factor(quotient);
  if (!divides(quotient->divisor, factor)) return std::nullopt;
  const Integer times = floor_div(factor, quotient->divisor);
  Linear shorter = rest;
  shorter.add(quotient, -factor).add(quotient->args[0], times);
  if (shorter.summands().size() + 1 >= rest.summands().size()) return std::nullopt;
  rest = std::move(shorter);
  return Term{Term::Kind::remainder, quotient, least_residues(quotient->args[0], quotient->divisor),
              -times};
}

/// Takes a quotient out of `rest`, with the multiples of its own variables that stand beside it.
Term take_quotient(Linear& rest, pm::Var quotient) {
  Term term{Term::Kind::quotient, quotient, quotient->args[0], rest.factor(quotient)};
  rest.add(quotient, -term.factor);
  const auto absorb = [&](const Linear& part, const Integer& outside) {
    term.dividend.add(part, floor_div(outside, term.factor) * quotient->divisor);
    rest.add(part, -outside);
  };
  for (const pm::Summand& inner : quotient->args[0].summands()) {
    const Integer outside = rest.factor(inner.var);
    if (divides(term.factor, outside)) absorb(inner.var, outside);
  }
  if (term.dividend.constant().sign() > 0 && rest.constant() == -term.factor) {
    absorb(1, -term.factor);
  }
  return term;
}

Phrase parenthesised(const Phrase& phrase) { return symbol("(") + phrase + symbol(")"); }

Phrase spell_dividend(const Term& term, const pm::Names& names) {
  const Sum sum = regroup(term.dividend);
  const bool simple = sum.terms.size() == 1 && sum.constant.sign() == 0 &&
                      sum.terms[0].kind == Term::Kind::variable && sum.terms[0].factor.sign() > 0;
  return simple ? spell(sum, names) : parenthesised(spell(sum, names));
}

Phrase spell_atom(pm::Var atom, const pm::Names& names) {
  if (atom->kind == pm::AtomKind::runtime) return instance(atom->number, atom->args, names);
  if (atom->args.empty()) return name(pm::to_text(atom, names));
  std::vector<Phrase> parts;
  for (const Linear& arg : atom->args) parts.push_back(spell_dividend({.dividend = arg}, names));
  return joined(parts, symbol(atom->kind == pm::AtomKind::product ? "*" : " mod "));
}

/// A term without its sign. `leads_negative`: a unary minus stands before it.
Phrase spell_term(const Term& term, bool alone, bool leads_negative, const pm::Names& names) {
  const bool scaled = abs(term.factor) != 1;
  const Phrase scale = scaled ? symbol(abs(term.factor).str()) + symbol("*") : Phrase();
  if (term.kind == Term::Kind::variable) {
    const Phrase own = spell_atom(term.atom, names);
    const bool enclosed = term.atom->kind == pm::AtomKind::remainder && (scaled || !alone);
    return scale + (enclosed ? parenthesised(own) : own);
  }
  if (term.kind == Term::Kind::stride) {
    return spell_dividend(term, names) + symbol("*") + spell_atom(term.atom, names);
  }
  const Phrase divisor = symbol(term.atom->divisor.str());
  const bool enclosed = scaled || leads_negative;
  if (term.kind == Term::Kind::remainder) {
    const Phrase remainder = spell_dividend(term, names) + symbol(" mod ") + divisor;
    return scale + (enclosed || !alone ? parenthesised(remainder) : remainder);
  }
  return scale + Phrase{{Token::Kind::open_floor, enclosed ? "(" : ""}} +
         spell_dividend(term, names) + symbol("/") + divisor +
         Phrase{{Token::Kind::close_floor, enclosed ? ")" : ""}};
}

/// What a product of two atoms has beside `factor`; null for any other atom.
pm::Var other_factor(pm::Var atom, pm::Var factor) {
  if (atom->kind != pm::AtomKind::product || atom->args.size() != 2) return nullptr;
  if (atom->args[0].as_var() == factor) return atom->args[1].as_var();
  return atom->args[1].as_var() == factor ? atom->args[0].as_var() : nullptr;
}

/// Takes all the multiples of one factor of a product out of `rest`: the one that has the most.
std::optional<Term> take_stride(Linear& rest) {
  std::optional<Term> best;
  Linear best_rest;
  const auto merit = [](const Term& term) {
    return std::pair(pm::is_steady(term.atom),
                     term.dividend.summands().size() + (term.dividend.constant() != 0 ? 1 : 0));
  };
  for (const pm::Summand& product : rest.summands()) {
    if (product.var->kind != pm::AtomKind::product || product.var->args.size() != 2) continue;
    for (const Linear& factor : product.var->args) {
      if (factor.as_var()->kind == pm::AtomKind::floor) continue;
      Term term{Term::Kind::stride, factor.as_var(), rest.factor(factor.as_var()), 1};
      Linear left = rest - (term.dividend.constant() * factor);
      for (const auto& [var, times] : rest.summands()) {
        const pm::Var other = other_factor(var, term.atom);
        if (other == nullptr) continue;
        term.dividend.add(other, times);
        left.add(var, -times);
      }
      if (best && merit(term) <= merit(*best)) continue;
      best = std::move(term);
      best_rest = std::move(left);
    }
  }
  if (!best) return best;
  rest = std::move(best_rest);
  if (std::ranges::all_of(best->dividend.summands(), [](const auto& s) { return s.factor < 0; })) {
    best->dividend = -best->dividend;
    best->factor = -1;
  }
  return best;
}

pm::Var outermost_quotient(const Linear& expression) {
  pm::Var found = nullptr;
  for (const pm::Summand& summand : expression.summands()) {
    if (summand.var->kind == pm::AtomKind::floor) found = summand.var;
  }
  return found;
}

}  // namespace

Sum regroup(const Linear& expression) {
  Linear rest = expression;
  std::vector<Term> strides;
  while (auto stride = pm::is_symbolic(rest) ? take_stride(rest) : std::nullopt) {
    strides.push_back(*std::move(stride));
  }
  std::vector<Term> divisions;
  while (const pm::Var quotient = outermost_quotient(rest)) {
    auto remainder = take_remainder(rest, quotient);
    divisions.push_back(remainder ? std::move(*remainder) : take_quotient(rest, quotient));
  }
  Sum sum{.constant = rest.constant()};
  for (const auto& [var, factor] : rest.summands()) {
    sum.terms.push_back({.atom = var, .factor = factor});
  }
  sum.terms.insert(sum.terms.end(), divisions.rbegin(), divisions.rend());
  sum.terms.insert(sum.terms.end(), strides.begin(), strides.end());
  return sum;
}

Sum negated(Sum sum) {
  for (Term& term : sum.terms) term.factor = -term.factor;
  sum.constant = -sum.constant;
  return sum;
}

Phrase spell(const Sum& sum, const pm::Names& names) {
  if (sum.terms.empty()) return symbol(sum.constant.str());
  Phrase phrase;
  const auto append = [&](int sign, const Phrase& part) {
    if (!phrase.empty()) {
      phrase += symbol(sign > 0 ? " + " : " - ");
    } else if (sign < 0) {
      phrase += symbol("-");
    }
    phrase += part;
  };
  const bool alone = sum.terms.size() == 1 && sum.constant.sign() == 0;
  const auto append_terms = [&](int sign, bool strides = false) {
    for (const Term& term : sum.terms) {
      if (term.factor.sign() != sign || (term.kind == Term::Kind::stride) != strides) continue;
      append(sign, spell_term(term, alone, sign < 0 && phrase.empty(), names));
    }
  };
  append_terms(1);
  const bool constant_leads = phrase.empty() && sum.constant.sign() > 0;
  if (constant_leads) append(1, symbol(sum.constant.str()));
  append_terms(-1);
  if (!constant_leads && sum.constant.sign() != 0) {
    append(sum.constant.sign(), symbol(abs(sum.constant).str()));
  }
  append_terms(1, true);
  append_terms(-1, true);
  return phrase;
}

}  // namespace pmsc::report
