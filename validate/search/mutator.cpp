#include "validate/search/mutator.hpp"

#include <algorithm>
#include <limits>
#include <utility>
#include <variant>
#include "core/values/layout.hpp"

#include "validate/search/real_data.hpp"

namespace pmsc::validate {
namespace {

/// Small seeds keep the data of a mismatch short.
std::uint64_t short_seed(Dice& dice) { return dice.next() % 1'000'000; }

std::int64_t integer_in(const core::Data& data, core::VariableId variable) {
  return std::get<std::int64_t>(data.variables[variable].values.front());
}

/// A leading dimension or a workspace's size that passes the checks. Real arrays must be stored.
std::optional<std::int64_t> ample_size(const std::string& name, core::Arithmetic arithmetic) {
  const bool real = arithmetic == core::Arithmetic::real;
  if (is_leading_dimension(name)) return real ? 9 : 200;
  if (is_workspace_size(name)) return real ? 300 : 100'000;
  return {};
}

/// The difference of the sides that is nearest to this comparison's other outcome.
std::int64_t flipping_gap(core::Op op, bool outcome, Dice& dice) {
  switch (op) {
    case core::Op::less:
      return outcome ? 0 : -1;
    case core::Op::less_equal:
      return outcome ? 1 : 0;
    case core::Op::greater:
      return outcome ? 0 : 1;
    case core::Op::greater_equal:
      return outcome ? -1 : 0;
    default:
      return outcome == (op == core::Op::equal) ? dice.among({-1, 1, 1, 2}) : 0;
  }
}

}  // namespace

Mutator::Mutator(const core::Routine& routine, const Survey& survey, const pm::Graph& graph,
                 Dice& dice)
    : routine_(routine),
      survey_(survey),
      graph_(graph),
      dice_(dice),
      influences_(influences(routine)),
      inputs_{{Cause::Kind::functions}} {
  for (core::VariableId v = 0; std::cmp_less(v, routine.variables.size()); ++v) {
    const auto& variable = routine.variables[v];
    const bool constant =
        variable.dimensions.empty() && !variable.written && !variable.initial.empty();
    is_free_.push_back(comes_from_outside(variable) && !constant &&
                       !graph.settings.contains(variable.name));
    if (!is_free_.back()) continue;
    inputs_.push_back({Cause::Kind::variable, v});
    if (is_integer_scalar(variable)) integers_.push_back(v);
  }
}

core::Data Mutator::fresh(std::optional<std::int64_t> size, core::Arithmetic arithmetic) {
  auto data = core::random_data(routine_.variables, graph_.settings, short_seed(dice_),
                                core::Arithmetic::hashed);
  for (auto& seed : data.variable_seeds) seed = short_seed(dice_);
  data.site_seeds.resize(survey_.sites + 1);
  for (auto& seed : data.site_seeds) seed = short_seed(dice_);
  for (const auto variable : integers_) {
    auto value = ample_size(routine_.variables[variable].name, arithmetic);
    if (!value && !core::usual_value(routine_.variables[variable])) value = size;
    if (value) set_integer(data, variable, *value);
  }
  return data;
}

void Mutator::set_integer(core::Data& data, core::VariableId variable, std::int64_t value) const {
  const auto& declared = routine_.variables[variable];
  const int spare_bits = 8 * std::max(8 - declared.type.kind, 0);
  const auto largest = std::numeric_limits<std::int64_t>::max() >> spare_bits;
  data.variables[variable].values.front() = std::clamp<std::int64_t>(
      value, declared.extent_of || holds_of(declared) == core::Holds::size ? 0 : -largest, largest);
}

std::int64_t Mutator::other_integer(const core::Data& data, std::int64_t value) {
  const auto near = [&](std::int64_t centre, std::initializer_list<int> offsets) {
    const int offset = dice_.among(offsets);
    return __builtin_add_overflow(centre, offset, &centre) ? 0 : centre;
  };
  const int choice = dice_.between(0, 9);
  if (choice < 2 && !survey_.constants.empty()) {
    return near(dice_.among(survey_.constants), {-1, 0, 0, 0, 1, 2});
  }
  if (choice < 4) return near(integer_in(data, dice_.among(integers_)), {-1, 0, 0, 1});
  if (choice < 6) return near(value, {-2, -1, 1, 2, 3});
  return dice_.among({-2, -1, 0, 1, 1, 1, 2, 2, 3, 4, 5, 6, 7, 8, 10, 13});
}

void Mutator::change(core::Data& data, Cause cause) {
  if (cause.kind == Cause::Kind::functions) {
    data.seed = short_seed(dice_);
  } else if (cause.kind == Cause::Kind::site) {
    data.site_seeds[cause.id] = short_seed(dice_);
  } else if (auto& values = data.variables[cause.id].values; values.empty()) {
    data.variable_seeds[cause.id] = short_seed(dice_);
  } else if (auto* flag = std::get_if<bool>(&values.front())) {
    *flag = !*flag;
  } else {
    set_integer(data, cause.id, other_integer(data, integer_in(data, cause.id)));
  }
}

void Mutator::shake(core::Data& data) {
  if (survey_.sites > 0 && dice_.percent(10)) {
    for (auto& seed : data.site_seeds) seed = short_seed(dice_);
  } else if (!integers_.empty() && dice_.percent(40)) {
    change(data, {Cause::Kind::variable, dice_.among(integers_)});
  } else {
    change(data, dice_.among(inputs_));
  }
}

std::optional<Cause> Mutator::trace_back(const Causes& causes) {
  constexpr int longest_chain = 8;
  const Causes* choices = &causes;
  for (int link = 0; link < longest_chain && !choices->empty(); ++link) {
    const Cause cause = dice_.among(*choices);
    if (cause.kind != Cause::Kind::variable) return cause;
    choices = &influences_[cause.id];
    if (is_free_[cause.id] && (choices->empty() || dice_.percent(40))) return cause;
  }
  return {};
}

bool Mutator::close_gap(core::Data& data, const Decision& decision, const core::Data& before) {
  const auto* comparison = std::get_if<core::Operation>(&decision.test->node);
  if (comparison == nullptr || !compares_integers(*comparison)) return false;
  const auto first_side = dice_.between(0, 1);
  for (const int side : {first_side, 1 - first_side}) {
    Causes causes;
    collect_causes(comparison->operands[side], causes);
    const auto cause = trace_back(causes);
    if (!cause) continue;
    if (cause->kind != Cause::Kind::variable || !is_integer_scalar(routine_.variables[cause->id])) {
      change(data, *cause);
      return true;
    }
    if (integer_in(data, cause->id) != integer_in(before, cause->id)) continue;
    const auto distance =
        pm::Integer(flipping_gap(comparison->op, decision.outcome, dice_)) - decision.gap;
    const bool same_way = (side == 0) == dice_.percent(85);
    const auto value = (same_way ? distance : -distance) + integer_in(data, cause->id);
    if (value.fits()) set_integer(data, cause->id, value.to_int64());
    return true;
  }
  return false;
}

void Mutator::flip(core::Data& data, const Decision& decision) {
  if (dice_.percent(75) && close_gap(data, decision, data)) return;
  Causes causes;
  collect_causes(*decision.test, causes);
  if (const auto cause = trace_back(causes)) return change(data, *cause);
  shake(data);
}

void Mutator::repair(core::Data& data, const Decision& decision, const core::Data& before) {
  if (!close_gap(data, decision, before)) flip(data, decision);
}

void Mutator::move_toward(core::Data& data, const pm::Test& test, const pm::Integer& value) {
  const auto summands = test.expression.summands();
  const auto& [atom, factor] = dice_.among(summands);
  if (atom->kind != pm::AtomKind::parameter || !is_free_[atom->number]) return shake(data);
  const auto moved = pm::Integer(integer_in(data, atom->number)) - floor_div(value, factor) +
                     dice_.among({-2, -1, 0, 0, 0, 1, 2});
  if (moved.fits()) set_integer(data, atom->number, moved.to_int64());
}

bool Mutator::satisfy_assumptions(core::Data& data) {
  constexpr int attempts = 200;
  const pm::Tree assumed = graph_.domains.front().condition;
  if (is_leaf(assumed)) return !is_none(assumed);
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const auto parameters = parameter_values(graph_, data);
    const pm::Valuation valuation{.parameters = parameters};
    std::vector<const pm::Test*> path;
    pm::Tree tree = assumed;
    for (; !is_leaf(tree);
         tree = evaluate(*tree->test, valuation).value() ? tree->then : tree->otherwise) {
      path.push_back(tree->test);
    }
    if (!is_none(tree)) return true;
    const pm::Test& blamed = *(dice_.percent(80) ? path.back() : dice_.among(path));
    move_toward(data, blamed, evaluate(blamed.expression, valuation).value());
  }
  return false;
}

}  // namespace pmsc::validate
