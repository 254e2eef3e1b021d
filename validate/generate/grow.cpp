#include "validate/generate/grow.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "validate/generate/grow_expressions.hpp"
#include "validate/generate/idioms.hpp"

namespace pmsc::validate {
namespace {

/// A third of the programs stay in the paper's class, where all forms of the model apply.
Features some_of(const Features& allowed, Dice& dice) {
  const auto beyond = std::distance(allowed.upper_bound(Feature::fixed_form), allowed.end());
  const bool classic = dice.percent(33);
  const int chance_beyond = beyond == 0 || classic ? 0 : static_cast<int>(500 / (beyond + 4));
  Features chosen;
  for (const Feature feature : allowed) {
    int chance = feature > Feature::fixed_form ? chance_beyond : 45;
    if (feature == Feature::calls) chance *= 3;  // It has by far the most fragments.
    if (feature == Feature::blas && !classic) chance = 50;
    if (feature == Feature::tests) chance = 92;
    if (feature == Feature::fixed_form) chance = 15;
    if (dice.percent(chance)) chosen.insert(feature);
  }
  const bool has_homes = chosen.contains(Feature::modules) || chosen.contains(Feature::internal);
  if (has_homes && allowed.contains(Feature::calls)) chosen.insert(Feature::calls);
  return chosen;
}

class StatementGrower {
 public:
  StatementGrower(const Features& features, Dice& dice, const GeneratorOptions& options)
      : features_(features),
        dice_(dice),
        grower_(features, dice, options.always_initialised),
        only_known_(options.always_initialised),
        deepest_(options.size > 20 ? 4 : 3) {}

  /// `room` is the number of statements, nested ones included.
  Term block(int room) {
    Term made;
    while (room > 0) {
      const int share = !has_loop_ || dice_.percent(55) ? room : dice_.between(1, room);
      room -= add_statement(made.parts, share);
    }
    return made;
  }

  Term routine(int room) {
    Term made;
    if (auto opening = idiom(Idiom::Kind::opening)) made.parts.push_back(*std::move(opening));
    if (use(Feature::temporaries, 75) || use(Feature::induction, 75)) {
      made.parts.push_back({Shape::assign_integer, {{Shape::temporary}, grower_.subscript()}});
    }
    if (use(Feature::returns, 30)) made.parts.push_back(guarded(leaving(JumpForm::leave)));
    if (dice_.percent(35)) made.parts.push_back(assignment());
    for (auto& statement : block(room).parts) made.parts.push_back(std::move(statement));
    if (auto one = idiom(Idiom::Kind::family)) made.parts.push_back(*std::move(one));
    add_strided_idioms(made);
    if (dice_.percent(45)) made.parts.push_back(idiom(Idiom::Kind::plain).value_or(assignment()));
    return made;
  }

 private:
  bool use(Feature feature, int percent) { return grower_.use(feature, percent); }

  /// Returns how much of the room it took.
  int add_statement(std::vector<Term>& statements, int room) {
    const int loops = grower_.loops();
    const int loop_chance = loops > 0 ? 55 - (15 * loops) : (has_loop_ ? 90 : 97);
    if (room > 1 && loops < deepest_ && dice_.percent(loop_chance)) {
      add_loop(statements, room - 1);
    } else if (room > 3 && use(Feature::select, 40)) {
      const int each = (room - 1) / 3;
      statements.push_back({Shape::select,
                            {grower_.integer(Feature::select), block(each), block(each),
                             block(dice_.percent(70) ? each : 0)},
                            dice_.between(0, select_forms - 1)});
    } else if (room > 1 && dice_.percent(75)) {
      room = std::min(room, dice_.among({2, 3, 3, 4, room, room}));
      const int otherwise = dice_.percent(55) ? dice_.between(0, room - 2) : 0;
      statements.push_back({Shape::branch,
                            {grower_.test(), block(room - 1 - otherwise), block(otherwise)},
                            dice_.between(0, 1)});
    } else {
      statements.push_back(simple());
      return 1;
    }
    return room;
  }

  void add_loop(std::vector<Term>& statements, int room) {
    has_loop_ = true;
    const bool inductive = use(Feature::induction, 60);
    const Term counter = grower_.temporary();
    if (inductive && dice_.percent(70)) {
      statements.push_back({Shape::assign_integer, {counter, grower_.subscript()}});
    }
    Term loop = loop_head();
    grower_.enter_loop();
    if (loop.shape == Shape::repeat) loop.parts.push_back(grower_.test());
    const bool recurrent = dice_.percent(grower_.loops() == 1 ? 80 : 50);
    Term body = block(recurrent ? room - 1 : room);
    if (recurrent) {
      const int place = dice_.between(0, static_cast<int>(body.parts.size()));
      body.parts.insert(body.parts.begin() + place, recurrence());
    }
    if (inductive) {
      const auto place = dice_.percent(60) ? body.parts.end() : body.parts.begin();
      body.parts.insert(place, increment(counter));
    }
    grower_.leave_loop();
    loop.parts.push_back(std::move(body));
    statements.push_back(std::move(loop));
  }

  Term loop_head() {
    const auto repeat = [&](RepeatForm form) {
      return Term{Shape::repeat, {}, static_cast<int>(form), dice_.between(0, 2)};
    };
    if (use(Feature::whiles, 55)) {
      return repeat(dice_.among({RepeatForm::do_while, RepeatForm::do_while, RepeatForm::bare_do,
                                 RepeatForm::unbounded}));
    }
    if (use(Feature::gotos, 30)) {
      return repeat(dice_.among({RepeatForm::test_at_foot, RepeatForm::test_at_head}));
    }
    Term low = dice_.percent(70) ? number(dice_.among({1, 1, 1, 0, 2, -2})) : bound();
    Term high = dice_.percent(60) ? grower_.size() : bound();
    if (dice_.percent(10)) high = number(dice_.among({0, 2, 3, 4}));
    if (use(Feature::bounds, 25)) high = {Shape::lookup, {grower_.subscript()}};
    Term step = number(use(Feature::strides, 45) ? dice_.among({-1, -1, -1, 2, 2, 3, -2}) : 1);
    if (use(Feature::steps, 50)) step = variable_step();
    if (step.shape == Shape::number ? step.a < 0 : dice_.percent(25)) std::swap(low, high);
    return {Shape::counted, {low, high, step}, dice_.percent(15) ? 1 : 0};
  }

  Term bound() { return grower_.integer(Feature::bounds); }

  Term variable_step() {
    if (dice_.percent(65)) return {Shape::size, {}, 2};
    return {Shape::extreme, {bound(), number(1)}, 1};
  }

  Term increment(const Term& counter) {
    Term amount = number(dice_.among({1, 1, 2, -1}));
    if (dice_.percent(25))
      amount = dice_.percent(60) ? Term{Shape::size, {}, 2} : Term{Shape::index};
    return {Shape::assign_integer, {counter, {Shape::plus, {counter, amount}}}};
  }

  Term assignment() {
    Term target = grower_.place();
    const int choice = dice_.between(0, 9);
    if (choice < 2)
      return {Shape::assign, {target, {Shape::arithmetic, {target, grower_.real(1)}}}};
    return {Shape::assign, {std::move(target), choice < 5 ? grower_.operand() : grower_.real()}};
  }

  /// A running sum or a running maximum, in spirit.
  Term recurrence() {
    const Term earlier = grower_.earlier_focus();
    const Term other = grower_.element();
    if (use(Feature::tests, 35)) {
      const Term update{Shape::assign, {grower_.focus(), other}};
      return {Shape::branch,
              {{Shape::compare_reals, {other, earlier}}, {Shape::block, {update}}, {}},
              1};
    }
    Term update{
        Shape::assign,
        {grower_.focus(), dice_.percent(20) ? earlier : Term{Shape::arithmetic, {earlier, other}}}};
    if (!use(Feature::tests, 75)) return update;
    return dice_.percent(40) ? guarded(guarded(update)) : guarded(update);
  }

  Term guarded(Term statement) {
    return {Shape::branch, {grower_.test(), {Shape::block, {std::move(statement)}}, {}}, 1};
  }

  Term leaving(JumpForm form) {
    const int reach = form >= JumpForm::forward ? dice_.between(0, 11) : dice_.among({0, 0, 1, 2});
    return {Shape::jump, {grower_.integer(Feature::gotos)}, static_cast<int>(form), reach};
  }

  std::optional<Term> jump() {
    std::optional<JumpForm> form;
    if (use(Feature::returns, 14)) form = dice_.percent(80) ? JumpForm::leave : JumpForm::stop;
    if (grower_.loops() > 0 && use(Feature::exits, 28)) {
      form = dice_.among({JumpForm::exit, JumpForm::cycle});
    }
    if (use(Feature::gotos, 20)) form = JumpForm::forward;
    if (use(Feature::gotos, 8))
      return leaving(dice_.among({JumpForm::computed, JumpForm::arithmetic}));
    if (!form) return {};
    if (dice_.percent(8)) return leaving(*form);
    Term branch = guarded(leaving(*form));
    auto& statements = branch.parts[1].parts;
    if (dice_.percent(30)) statements.insert(statements.begin(), assignment());
    return branch;
  }

  Term length() { return dice_.percent(60) ? grower_.size() : bound(); }

  std::optional<Term> array_statement() {
    const auto target = [&] { return grower_.writable(grower_.section()); };
    if (use(Feature::sections, 25)) {
      return Term{
          Shape::array_assign, {target(), length(), grower_.real()}, dice_.percent(15) ? 1 : 0};
    }
    if (use(Feature::sections, 12)) {
      return Term{Shape::where,
                  {grower_.section(), length(), grower_.real(0), target(), grower_.real(1),
                   grower_.real(1)},
                  dice_.between(0, 1)};
    }
    if (!use(Feature::concurrent, 30)) return {};
    Term made{Shape::concurrent, {target(), length()}, dice_.between(0, 1), dice_.between(0, 1)};
    grower_.enter_loop();
    made.parts.push_back(grower_.real());
    made.parts.push_back(grower_.test(1));
    grower_.leave_loop();
    return made;
  }

  std::optional<Term> idiom(Idiom::Kind kind) {
    std::vector<int> allowed;
    for (int number = 0; std::cmp_less(number, idioms.size()); ++number) {
      const Idiom& one = idioms.at(number);
      if (one.kind == kind && features_.contains(one.feature)) allowed.push_back(number);
    }
    const bool family = kind == Idiom::Kind::family;
    if (family && allowed.empty()) return {};
    if (!dice_.percent(family ? 50 : std::min(2 * static_cast<int>(allowed.size()), 18))) return {};
    Term made = idiom_with_holes(family);
    made.a = dice_.among(allowed);
    return made;
  }

  Term idiom_with_holes(bool has_choices) {
    return {Shape::idiom,
            {grower_.place(),
             grower_.real(0),
             grower_.subscript(),
             grower_.test(0),
             {Shape::choice, {}, has_choices ? dice_.between(1, 1 << 30) : 0}}};
  }

  /// One for each such feature that is on. Most stand outside the other loops, as they have their
  /// own.
  void add_strided_idioms(Term& body) {
    for (int number = 0; std::cmp_less(number, idioms.size()); ++number) {
      const Idiom& one = idioms.at(number);
      if (one.kind != Idiom::Kind::strided || !features_.contains(one.feature)) continue;
      const auto loop = std::ranges::find(body.parts, Shape::counted, &Term::shape);
      auto& parts =
          loop != body.parts.end() && dice_.percent(15) ? loop->parts.back().parts : body.parts;
      const int place = dice_.between(0, static_cast<int>(parts.size()));
      parts.insert(parts.begin() + place, idiom_with_holes(true))->a = number;
    }
  }

  Term simple() {
    if (auto made = idiom(Idiom::Kind::plain)) return *std::move(made);
    if (auto made = jump()) return *std::move(made);
    if (auto made = array_statement()) return *std::move(made);
    if (!only_known_ && use(Feature::calls, 28)) {
      return {Shape::call, {grower_.place()}, dice_.between(0, 1)};
    }
    if (use(Feature::output, 20)) {
      const int forms =
          !only_known_ && features_.contains(Feature::calls) ? transfer_forms : output_forms;
      return {Shape::transfer, {grower_.place(), length()}, dice_.between(0, forms - 1)};
    }
    if (use(Feature::induction, 8)) return increment(grower_.temporary());
    if (use(Feature::temporaries, 14)) {
      return {Shape::assign_integer, {grower_.temporary(), grower_.subscript()}};
    }
    if (use(Feature::temporaries, 4)) return {Shape::assign_flag, {grower_.test(1)}};
    if (use(Feature::indirect, 10)) {
      return {Shape::assign_integer, {{Shape::lookup, {grower_.subscript()}}, grower_.subscript()}};
    }
    if (auto made = idiom(Idiom::Kind::family)) return *std::move(made);
    return use(Feature::tests, 28) ? guarded(assignment()) : assignment();
  }

  const Features& features_;
  Dice& dice_;
  ExpressionGrower grower_;
  bool only_known_;
  int deepest_;
  bool has_loop_ = false;
};

}  // namespace

Sketch grow(const GeneratorOptions& options, std::uint64_t seed) {
  Dice dice(seed);
  Features features = some_of(options.features, dice);
  features.insert(options.required.begin(), options.required.end());
  const int room = dice.between(std::max(options.size / 2 - 1, 1), std::max(options.size - 2, 1));
  Sketch sketch{StatementGrower(features, dice, options).routine(room),
                features.contains(Feature::fixed_form),
                dice.percent(40) || options.always_initialised, features};
  // Fragments take more of the features, or a callee would seldom meet COMMON or a text.
  for (const Feature feature : options.features) {
    if (dice.percent(45)) sketch.features.insert(feature);
  }
  return sketch;
}

}  // namespace pmsc::validate
