#include "pm/lower/induction.hpp"

#include <optional>

#include "core/budget.hpp"
#include "pm/lower/affine.hpp"

namespace pmsc::pm::lowering {
namespace {

/// The scalars on all the ways to a point; nothing if there is no way.
using Reaching = std::optional<Scalars>;

void add_way(Reaching& reaching, const Reaching& other) {
  if (!other) return;
  if (!reaching) reaching = other;
  for (const VariableId variable : reaching->differences(*other)) reaching->set(variable, nullptr);
}

/// `count*amount`, for a value tree and an expression.
Tree times(const Pieces& pieces, Tree count, const Linear& amount) {
  return pieces.map(count, [&](const Pieces&, const Linear& x) {
    return pieces.of(pieces.forest().product(x, amount));
  });
}

/// How much a variable has grown by an iteration, if each adds `increment`.
Tree growth(const Pieces& pieces, const Range& range, const Linear& increment) {
  const Tree distance = pieces.subtract(pieces.of(range.index), range.first);
  if (increment == range.step) return distance;
  if (increment == -range.step) return pieces.scale(distance, -1);
  if (mentions(increment, range.index) || !range.step.is_constant()) return nullptr;
  // The distance is a multiple of the step, so this division is exact.
  const Integer& step = range.step.constant();
  const Integer inside = increment.is_constant() ? increment.constant() : 1;
  const Tree count = pieces.map(distance, [&](const Pieces&, const Linear& x) {
    return pieces.of(pieces.forest().floor(inside * step.sign() * x, abs(step)));
  });
  return increment.is_constant() ? count : times(pieces, count, increment);
}

/// How many of the iterations before this one satisfy the literals, in a loop with a step of 1 or
/// -1. Null unless those that have its variable are plain bounds of it.
Tree iterations_where(const Pieces& pieces, const Range& range, std::span<const Literal> literals) {
  const Integer& step = range.step.constant();
  Tree least = pieces.scale(range.first, step);
  Tree beyond = pieces.of(step * Linear(range.index));
  std::vector<Literal> steady;
  for (const Literal literal : literals) {
    const Linear bound = expression_of(literal);
    const Integer factor = bound.factor(range.index);
    const Linear rest = bound - (factor * Linear(range.index));
    if (mentions(rest, range.index)) return nullptr;
    if (factor == 0) {
      steady.push_back(literal);
    } else if (literal.test->kind == TestKind::zero || abs(factor) != 1) {
      return nullptr;
    } else if (factor == step) {
      least = pieces.maximum(least, pieces.of(-rest));
    } else {
      beyond = pieces.minimum(beyond, pieces.of(rest + 1));
    }
  }
  Forest& forest = pieces.forest();
  return pieces.select(guarded_by(forest, steady, forest.yes()),
                       pieces.maximum(pieces.subtract(beyond, least), pieces.of(0)), pieces.of(0));
}

/// The same as `growth` for an increment with cases, as in `if (j > ku) ky = ky + incy`.
Tree growth_by_cases(const Pieces& pieces, const Range& range, Tree increment) {
  if (!range.step.is_constant() || abs(range.step.constant()) != 1) return nullptr;
  Tree total = pieces.of(0);
  for (const Path& path : paths(pieces.forest(), increment, everywhere(pieces.forest()))) {
    const Linear& amount = path.leaf->args[0];
    if (amount == 0) continue;
    if (mentions(amount, range.index)) return nullptr;
    total =
        pieces.add(total, times(pieces, iterations_where(pieces, range, path.literals), amount));
  }
  return total;
}

/// Runs through one iteration of a loop with a `local` atom for the old value of each scalar that
/// it writes. It is cruder than the lowering proper: where ways meet, values that differ are lost,
/// unless the ways are the two sides of a simple test.
class Rehearsal {
 public:
  /// Locals below `locals` belong to the rehearsals of outer loops.
  Rehearsal(const Pieces& outside, const Graph& graph, Outlines& outlines, Range range, int locals)
      : outside_(outside),
        inside_(outside.where(range.bounds)),
        graph_(&graph),
        outlines_(&outlines),
        range_(std::move(range)),
        first_local_(locals),
        next_local_(locals) {}

  std::map<VariableId, Tree> heads(const core::Statement& loop, const Scalars& entry) {
    std::map<VariableId, Tree> values;
    Scalars start = entry;
    for (const VariableId id : outlines_->of(loop).written) {
      const core::Variable& variable = variable_of(*graph_, id);
      if (!is_followed(variable)) continue;
      const bool integer = variable.type.category == core::Category::integer;
      const Var old = inside_.forest().local(next_local_++);
      values[id] = integer ? inside_.of(old) : inside_.forest().zero(old);
      start.set(id, values[id]);
    }
    if (values.empty()) return values;
    const Reaching end = iteration(loop, start);
    for (auto& [id, value] : values) {
      value = end ? head_value(entry.get(id), value, end->get(id)) : entry.get(id);
    }
    return values;
  }

 private:
  [[nodiscard]] Tree head_value(Tree entry, Tree old, Tree end) const {
    if (end == nullptr) return nullptr;
    if (end == old) return entry;
    if (!depends_on_old_values(end)) return carried_value(outside_, range_, entry, end);
    if (!is_leaf(old)) return nullptr;  // A logical does not grow.
    const Tree increment = inside_.subtract(end, old);
    if (increment == nullptr || depends_on_old_values(increment)) return nullptr;
    return outside_.add(entry, is_leaf(increment) ? growth(outside_, range_, increment->args[0])
                                                  : growth_by_cases(outside_, range_, increment));
  }

  [[nodiscard]] bool depends_on_old_values(Tree value) const {
    return has_atom(value, [&](Var atom) {
      return atom->kind == AtomKind::local && atom->number >= first_local_;
    });
  }

  Reaching iteration(const core::Statement& loop, Scalars scalars) {
    if (const auto* counted = std::get_if<core::Do>(&loop.node)) {
      scalars.set(counted->variable, inside_.of(range_.index));
      return run(counted->body, scalars);
    }
    const auto& repeat = std::get<core::While>(loop.node);
    if (repeat.condition) outcome(*repeat.condition, scalars);
    return run(repeat.body, scalars);
  }

  Reaching run(const core::Block& block, Reaching reaching) {
    for (const core::Statement& statement : block) {
      core::check_budget();
      if (const auto* label = std::get_if<core::Label>(&statement.node)) {
        add_way(reaching, jumps_[label->label]);
        jumps_.erase(label->label);
      } else if (reaching) {
        reaching = run(statement, *reaching);
      }
    }
    return reaching;
  }

  Reaching run(const core::Statement& statement, Scalars scalars) {
    if (const auto* jump = std::get_if<core::Goto>(&statement.node)) {
      add_way(jumps_[jump->label], scalars);
      return std::nullopt;
    }
    if (const auto* branch = std::get_if<core::If>(&statement.node)) {
      return run_if(*branch, std::move(scalars));
    }
    if (const auto* assign = std::get_if<core::Assign>(&statement.node)) {
      const VariableId target = reference_in(assign->target).variable;
      if (is_followed(variable_of(*graph_, target))) {
        keep(scalars, target, value_of(scalars, assign->value));
      }
    } else if (const auto* call = std::get_if<core::Call>(&statement.node)) {
      for (const core::Argument& argument : call->arguments) {
        if (argument.writes == core::Writes::never) continue;
        scalars.set(reference_in(argument.value).variable, nullptr);
      }
    } else if (const auto* fresh = std::get_if<core::Undefine>(&statement.node)) {
      scalars.set(fresh->variable, nullptr);
    } else {
      run_inner_loop(statement, scalars);
    }
    return scalars;
  }

  Reaching run_if(const core::If& branch, Scalars scalars) {
    const std::optional<bool> known = outcome(branch.condition, scalars);
    if (known) return run(*known ? branch.then_block : branch.else_block, scalars);
    Reaching after = run(branch.then_block, scalars);
    const Reaching other = run(branch.else_block, scalars);
    const bool simple = branch.condition.test && branch.condition.prelude.empty();
    const Tree test =
        simple && after && other ? value_of(scalars, *branch.condition.test) : nullptr;
    if (!is_affine(test) || depends_on_old_values(test)) {
      add_way(after, other);
      return after;
    }
    for (const VariableId variable : after->differences(*other)) {
      keep(*after, variable, inside_.select(test, after->get(variable), other->get(variable)));
    }
    return after;
  }

  [[nodiscard]] Tree value_of(const Scalars& scalars, const core::Expr& expression) const {
    return symbolic_value(inside_, {.of_variable = [&](VariableId id) { return scalars.get(id); }},
                          expression);
  }

  static void keep(Scalars& scalars, VariableId variable, Tree value) {
    scalars.set(variable, is_brief(value) ? value : nullptr);
  }

  /// The outcome, if it is always the same. Any prelude may or may not run.
  std::optional<bool> outcome(const core::Condition& condition, Scalars& scalars) {
    core::check_budget();
    if (condition.test) {
      Reaching after = run(condition.prelude, scalars);
      add_way(after, scalars);
      scalars = after.value_or(scalars);
      const Tree value = value_of(scalars, *condition.test);
      if (value == nullptr || !is_leaf(value)) return std::nullopt;
      return !is_none(value);
    }
    const bool decisive = condition.kind != core::Condition::Kind::all;
    std::optional<bool> result = !decisive;
    for (const core::Condition& operand : condition.operands) {
      const std::optional<bool> known = outcome(operand, scalars);
      if (result != decisive && known != !decisive) result = known;
    }
    if (result && condition.kind == core::Condition::Kind::negation) return !*result;
    return result;
  }

  [[nodiscard]] std::optional<Range> range_of(const core::Do& loop, const Scalars& scalars) const {
    const Tree first = affine_value(inside_, scalars, loop.first);
    const Tree last = affine_value(inside_, scalars, loop.last);
    const Tree step = loop.step ? affine_value(inside_, scalars, *loop.step) : inside_.of(1);
    if (first == nullptr || last == nullptr || step == nullptr || !is_leaf(step)) return {};
    Range range = counted_range(inside_, range_.depth + 1, first, last, step->args[0]);
    if (range.bounds == nullptr || is_none(range.bounds)) return {};
    return range;
  }

  void run_inner_loop(const core::Statement& loop, Scalars& scalars) {
    const auto* counted = std::get_if<core::Do>(&loop.node);
    const std::set<int>& labels = outlines_->of(loop).exits;
    std::map<VariableId, Tree> after;
    if (counted != nullptr && labels.empty()) after = values_after(loop, *counted, scalars);
    for (const VariableId variable : outlines_->of(loop).written)
      keep(scalars, variable, after[variable]);
    if (counted != nullptr) keep(scalars, counted->variable, after[counted->variable]);
    for (const int label : labels) add_way(jumps_[label], scalars);
  }

  std::map<VariableId, Tree> values_after(const core::Statement& loop, const core::Do& counted,
                                          const Scalars& entry) {
    const std::optional<Range> range = range_of(counted, entry);
    if (!range) return {};
    auto values = Rehearsal(inside_, *graph_, *outlines_, *range, next_local_).heads(loop, entry);
    if (counted.write != 0) values[counted.variable] = inside_.of(range->index);
    const Tree past = values.empty() ? nullptr : past_the_end(inside_, *range);
    for (auto& [variable, value] : values) value = inside_.at(value, range->index, past);
    return values;
  }

  Pieces outside_;
  Pieces inside_;
  const Graph* graph_;
  Outlines* outlines_;
  Range range_;
  int first_local_;
  int next_local_;
  std::map<int, Reaching> jumps_;
};

}  // namespace

Tree carried_value(const Pieces& pieces, const Range& range, Tree entry, Tree end) {
  if (entry == nullptr || end == nullptr) return nullptr;
  const Tree previous = substitute(pieces.forest(), end, {{range.index, range.index - range.step}});
  const Tree is_first = pieces.zero(pieces.subtract(pieces.of(range.index), range.first));
  return pieces.select(is_first, entry, previous);
}

std::map<VariableId, Tree> values_at_head(const Pieces& pieces, const Graph& graph,
                                          Outlines& outlines, const core::Statement& loop,
                                          const Range& range, const Scalars& entry) {
  return Rehearsal(pieces, graph, outlines, range, 0).heads(loop, entry);
}

}  // namespace pmsc::pm::lowering
