#pragma once

#include <vector>

#include "pm/text.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

/// A multiple of a variable, of `dividend / divisor`, of `dividend mod divisor`, or of a stride:
/// `dividend*atom`.
struct Term {
  enum class Kind : std::uint8_t { variable, quotient, remainder, stride };
  Kind kind = Kind::variable;
  pm::Var atom = nullptr;  ///< Of a quotient or a remainder, it has the divisor.
  pm::Linear dividend;
  pm::Integer factor;
  bool operator==(const Term&) const = default;
};

/// A linear expression, regrouped for a reader. The model keeps `(n - i)/2` as
/// `floor((n + i)/2) - i`, and `i mod 3` as `i - 3*floor(i/3)`; a `Sum` undoes both.
struct Sum {
  std::vector<Term> terms;
  pm::Integer constant;
  bool operator==(const Sum&) const = default;
};

Sum regroup(const pm::Linear& expression);
Sum negated(Sum sum);
Phrase spell(const Sum& sum, const pm::Names& names);

}  // namespace pmsc::report
