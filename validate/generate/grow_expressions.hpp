#pragma once

#include <vector>

#include "validate/generate/features.hpp"
#include "validate/generate/term.hpp"
#include "validate/search/dice.hpp"

namespace pmsc::validate {

inline Term number(int value) { return {Shape::number, {}, value}; }

/// Grows the expressions of one program. It keeps to a few variables and to small subscripts, so
/// that reads meet writes, and returns to its earlier tests and elements, so that they meet again.
class ExpressionGrower {
 public:
  ExpressionGrower(const Features& features, Dice& dice, bool only_known);

  /// Is the feature on, and does a throw with this chance say to use it here?
  bool use(Feature feature, int percent);

  Term subscript();
  /// An integer near the loops' variables or the sizes; it may depend on data if `data` is on.
  Term integer(Feature data);
  Term size();
  Term temporary();
  Term element();
  Term section();
  /// A scalar or an element that may be written.
  Term place();
  Term writable(Term element);
  Term real(int depth = 2);
  Term test(int depth = 2);

  /// A variable or an element to read.
  Term operand();

  /// The place of the innermost loop, and what is likely that place in an earlier iteration.
  [[nodiscard]] const Term& focus() const { return foci_.back(); }
  Term earlier_focus();

  void enter_loop();
  void leave_loop() { foci_.pop_back(); }
  [[nodiscard]] int loops() const { return static_cast<int>(foci_.size()); }

 private:
  Term index();
  Term shifted(Term base);
  Term piecewise(Term base);
  Term runtime_integer();
  Term scalar();
  Term over_section(Shape shape, int forms);
  Term new_test();
  Term near(Term term);

  const Features& features_;
  Dice& dice_;
  bool only_known_;  ///< It calls no function whose source is missing.
  /// For each open loop, a place that its body tends both to write and to read.
  std::vector<Term> foci_;
  std::vector<int> arrays_;
  std::vector<int> scalars_;
  std::vector<Term> earlier_elements_;
  std::vector<Term> earlier_tests_;
};

}  // namespace pmsc::validate
