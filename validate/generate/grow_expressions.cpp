#include "validate/generate/grow_expressions.hpp"

#include <algorithm>
#include <utility>

namespace pmsc::validate {

ExpressionGrower::ExpressionGrower(const Features& features, Dice& dice, bool only_known)
    : features_(features), dice_(dice), only_known_(only_known) {
  for (int count = dice.among({1, 1, 2, 2, 3}); count > 0; --count) {
    arrays_.push_back(dice.among({0, 0, 0, 1, matrix, matrix, 3}));
  }
  for (int count = dice.among({1, 1, 2, 3}); count > 0; --count) {
    scalars_.push_back(use(Feature::globals, 70) ? dice.between(4, 5) : dice.between(0, 3));
  }
}

bool ExpressionGrower::use(Feature feature, int percent) {
  return features_.contains(feature) && dice_.percent(percent);
}

Term ExpressionGrower::size() { return {Shape::size, {}, dice_.among({0, 0, 1})}; }

Term ExpressionGrower::temporary() { return {Shape::temporary, {}, dice_.among({0, 0, 0, 1, 2})}; }

Term ExpressionGrower::index() {
  if (loops() == 0) return dice_.percent(40) ? size() : number(dice_.between(0, 3));
  return {Shape::index, {}, dice_.percent(40) ? 0 : dice_.between(0, loops() - 1)};
}

Term ExpressionGrower::shifted(Term base) {
  if (dice_.percent(50)) return base;
  if (base.shape == Shape::number) return number(base.a + dice_.among({-1, 1}));
  return {dice_.among({Shape::plus, Shape::minus}),
          {std::move(base), number(dice_.among({1, 1, 1, 2}))}};
}

Term ExpressionGrower::piecewise(Term base) {
  const int choice = dice_.between(0, 9);
  if (choice < 6) {
    return {Shape::quotient, {std::move(base)}, dice_.among({0, 0, 1, 2}), dice_.among({0, 0, 1})};
  }
  if (choice < 7) return {Shape::magnitude, {{Shape::minus, {std::move(base), size()}}}};
  const Term other = dice_.percent(50) ? number(dice_.between(1, 3)) : shifted(size());
  return {Shape::extreme, {std::move(base), other}, dice_.between(0, 1)};
}

Term ExpressionGrower::runtime_integer() {
  if (use(Feature::reductions, 20)) return over_section(Shape::location, 2);
  const int choice = dice_.between(0, 9);
  if (choice < 7) return {Shape::lookup, {shifted(index())}};
  if (choice < 9) return {Shape::truncation, {dice_.percent(50) ? scalar() : element()}};
  return {Shape::product, {index(), dice_.percent(50) ? index() : size()}};
}

Term ExpressionGrower::integer(Feature data) {
  if (use(data, 25)) return shifted(runtime_integer());
  if (use(Feature::temporaries, 14) || use(Feature::induction, 30)) return shifted(temporary());
  if (use(Feature::temporaries, 4)) return {Shape::final_index};
  if (use(Feature::functions, 8)) return {Shape::integer_function, {index()}};
  if (use(Feature::calls, 3)) return {Shape::integer_function, {index()}, 1};
  Term base = index();
  const int choice = dice_.between(0, 99);
  if (choice < 8) {
    base = number(dice_.between(0, 3));
  } else if (choice < 15) {
    base = {Shape::minus, {size(), std::move(base)}};
  } else if (choice < 25 && loops() > 1) {
    base = {dice_.among({Shape::plus, Shape::minus}), {std::move(base), {Shape::index, {}, 1}}};
  } else if (choice < 31) {
    base = {Shape::product, {number(dice_.among({2, 2, 3, -1})), std::move(base)}};
  }
  base = shifted(std::move(base));
  while (use(Feature::division, 16)) base = piecewise(std::move(base));
  return base;
}

Term ExpressionGrower::subscript() { return integer(Feature::indirect); }

Term ExpressionGrower::scalar() { return {Shape::scalar, {}, dice_.among(scalars_)}; }

Term ExpressionGrower::element() {
  if (!earlier_elements_.empty() && dice_.percent(30)) return dice_.among(earlier_elements_);
  const int array = dice_.percent(12) ? constant_array : dice_.among(arrays_);
  Term made{Shape::element, {subscript(), array == matrix ? subscript() : number(1)}, array};
  made.b = dice_.among({0, 1, 1, 1, 2, 3});
  return earlier_elements_.emplace_back(std::move(made));
}

Term ExpressionGrower::section() {
  Term made = element();
  made.b = std::max(made.b, 1);
  return made;
}

Term ExpressionGrower::writable(Term element) {
  if (element.a == constant_array) element.a = dice_.among(arrays_);
  return element;
}

void ExpressionGrower::enter_loop() {
  foci_.push_back(scalar());
  if (!dice_.percent(62)) return;
  foci_.back() = writable(element());
  // Only a subscript that moves with the loop makes its neighbour a cell of another iteration.
  if (dice_.percent(45)) foci_.back().parts.front() = shifted({Shape::index});
}

Term ExpressionGrower::place() {
  if (!foci_.empty() && dice_.percent(55)) return foci_.back();
  return dice_.percent(33) ? scalar() : writable(element());
}

Term ExpressionGrower::earlier_focus() {
  Term earlier = focus();
  if (earlier.shape == Shape::element && dice_.percent(loops() == 1 ? 85 : 55)) {
    auto& subscript = earlier.parts.at(earlier.a == matrix && dice_.percent(30) ? 1 : 0);
    subscript = {dice_.percent(80) ? Shape::minus : Shape::plus, {subscript, number(1)}};
  }
  return earlier;
}

Term ExpressionGrower::operand() {
  if (foci_.empty() || dice_.percent(50)) return dice_.percent(30) ? scalar() : element();
  return dice_.percent(50) ? focus() : earlier_focus();
}

Term ExpressionGrower::over_section(Shape shape, int forms) {
  return {shape,
          {section(), dice_.percent(50) ? size() : index(), real(0)},
          dice_.between(0, forms - 1)};
}

Term ExpressionGrower::real(int depth) {
  if (depth > 0) {
    if (use(Feature::reductions, 15)) return over_section(Shape::reduction, reduction_forms);
    if (use(Feature::functions, 15)) return {Shape::function, {real(depth - 1), real(0)}};
    if (use(Feature::calls, 12)) {
      return {Shape::function,
              {real(0), real(0)},
              dice_.between(1, function_forms - (only_known_ ? 2 : 1))};
    }
    if (use(Feature::select, 5)) return {Shape::merge, {real(0), real(0), test(0)}};
    if (dice_.percent(depth > 1 ? 55 : 15)) {
      const int operation = dice_.percent(60) ? 0 : dice_.between(1, arithmetic_forms - 1);
      return {Shape::arithmetic, {real(depth - 1), real(depth - 1)}, operation};
    }
  }
  const int choice = dice_.between(0, 99);
  if (choice < 85) return operand();
  if (choice < 91) return {Shape::conversion, {index()}};
  return {Shape::literal, {}, dice_.between(0, 4)};
}

Term ExpressionGrower::new_test() {
  const int relation = dice_.percent(50) ? 0 : dice_.between(1, relation_forms - 1);
  if (!use(Feature::tests, 82)) {
    const Term other = dice_.percent(50) ? number(dice_.between(0, 3)) : shifted(size());
    return {Shape::compare_integers,
            {subscript(), dice_.percent(30) && loops() > 1 ? index() : other},
            dice_.between(0, relation_forms - 1)};
  }
  if (use(Feature::temporaries, 6)) return {Shape::flag};
  if (use(Feature::reductions, 10)) return over_section(Shape::quantifier, 2);
  Term left = dice_.percent(85) ? operand() : real(1);
  if (left.shape == Shape::element && dice_.percent(30)) left.a = constant_array;
  const Term right = dice_.percent(55) ? Term{Shape::literal, {}, dice_.between(0, 1)} : real(0);
  return {Shape::compare_reals, {std::move(left), right}, relation};
}

/// Almost the same term: what must not be taken for an equal test.
Term ExpressionGrower::near(Term term) {
  if (term.shape == Shape::compare_reals && dice_.percent(50)) {
    if (dice_.percent(50)) std::swap(term.parts[0], term.parts[1]);
    term.a = dice_.between(0, relation_forms - 1);
  } else if (sort_of(term.shape) == Sort::integer) {
    return {dice_.among({Shape::plus, Shape::minus}), {std::move(term), number(1)}};
  } else if (term.shape == Shape::literal) {
    ++term.a;
  } else if (!term.parts.empty()) {
    auto& part = term.shape == Shape::element ? term.parts.front() : dice_.among(term.parts);
    part = near(std::move(part));
  }
  return term;
}

Term ExpressionGrower::test(int depth) {
  if (depth > 0 && dice_.percent(depth > 1 ? 20 : 10)) {
    const int connective = use(Feature::select, 10) ? dice_.between(2, 3) : dice_.between(0, 1);
    const Term both{Shape::connective, {test(depth - 1), test(depth - 1)}, connective};
    return dice_.percent(15) ? Term{Shape::negation, {both}} : both;
  }
  if (earlier_tests_.empty() || dice_.percent(55)) return earlier_tests_.emplace_back(new_test());
  const Term& earlier = dice_.among(earlier_tests_);
  const int choice = dice_.between(0, 9);
  if (choice < 4) return earlier;
  return choice < 7 ? Term{Shape::negation, {earlier}} : near(earlier);
}

}  // namespace pmsc::validate
