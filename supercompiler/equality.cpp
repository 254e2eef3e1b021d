#include "supercompiler/equality.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/budget.hpp"
#include "pm/tidy/spelling.hpp"
#include "pm/tree/effort.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

using core::Op;
using FormulaKind = pm::Formula::Kind;

/// A formula in normal form: its text with holes, and the ports and affine values in the holes.
struct NormalFormula {
  std::string shape;
  std::vector<const pm::Formula*> holes;
  bool negated = false;
  bool symmetric = false;
  bool of_call = false;
};

NormalFormula applied(const std::string& head, std::span<const NormalFormula> operands) {
  NormalFormula whole{.shape = head + "("};
  for (const NormalFormula& operand : operands) {
    whole.shape += (operand.negated ? "!" : "") + operand.shape + ",";
    whole.holes.insert(whole.holes.end(), operand.holes.begin(), operand.holes.end());
    whole.of_call = whole.of_call || operand.of_call;
  }
  whole.shape += ")";
  return whole;
}

std::string type_code(core::Type type) {
  return fmt::format("{}.{}.{}", static_cast<int>(type.category), type.kind, type.length);
}

NormalFormula normal_operation(const pm::Formula& formula, std::vector<NormalFormula> operands) {
  Op op = formula.op;
  if (op == Op::logical_not) {
    operands[0].negated = !operands[0].negated;
    return std::move(operands[0]);
  }
  if (op == Op::greater || op == Op::greater_equal) {
    op = op == Op::greater ? Op::less : Op::less_equal;
    std::swap(operands[0], operands[1]);
  }
  bool negated = false;
  // Not for reals: with a NaN, both `a <= b` and `b < a` are false.
  if (op == Op::less_equal && formula.operands[0].type.category == core::Category::integer) {
    op = Op::less;
    negated = true;
    std::swap(operands[0], operands[1]);
  }
  if (op == Op::not_equal) {
    op = Op::equal;
    negated = true;
  }
  if (op == Op::equal && operands[1].shape < operands[0].shape) std::swap(operands[0], operands[1]);
  NormalFormula whole =
      applied(fmt::format("{}:{}", static_cast<int>(op), type_code(formula.type)), operands);
  whole.negated = negated;
  whole.symmetric = op == Op::equal && operands[0].shape == operands[1].shape;
  return whole;
}

NormalFormula normal_formula(const pm::Node& node, const pm::Formula& formula) {
  core::check_budget();
  std::vector<NormalFormula> operands;
  operands.reserve(formula.operands.size());
  for (const pm::Formula& operand : formula.operands) {
    operands.push_back(normal_formula(node, operand));
  }
  const std::string type = type_code(formula.type);
  switch (formula.kind) {
    case FormulaKind::constant:
      return {.shape = core::literal(formula.constant, formula.type) + ":" + type};
    case FormulaKind::port:
      return {fmt::format("${}", node.ports[static_cast<std::size_t>(formula.number)].variable),
              {&formula}};
    case FormulaKind::affine:
      return {"#" + type, {&formula}};
    case FormulaKind::operation:
      return normal_operation(formula, std::move(operands));
    case FormulaKind::function:
      return applied(formula.name + ":" + type, operands);
    case FormulaKind::call_value:
    case FormulaKind::call_writes:
      break;
  }
  return {.of_call = true};
}

/// Walks two trees side by side, for a bounded number of steps.
class TreeComparison {
 public:
  explicit TreeComparison(pm::Forest& forest) : forest_(&forest) {}

  bool same(pm::Tree a, pm::Tree b, pm::Context context) {
    if (a == b || context == nullptr) return true;
    if (--steps_left_ < 0) return false;
    if (pm::is_leaf(a) && pm::is_leaf(b)) return same_leaf(a, b, context);
    if (pm::is_leaf(a) || (a->test->kind == pm::TestKind::predicate && !pm::is_leaf(b) &&
                           b->test->kind != pm::TestKind::predicate)) {
      std::swap(a, b);
    }
    const bool shared = b->test == a->test;
    return same(a->then, shared ? b->then : b, pm::assume(*forest_, context, {a->test, true})) &&
           same(a->otherwise, shared ? b->otherwise : b,
                pm::assume(*forest_, context, {a->test, false}));
  }

 private:
  bool same_leaf(pm::Tree a, pm::Tree b, pm::Context context) {
    return a->kind == b->kind && a->target == b->target &&
           pm::equal_in(*forest_, a->args, b->args, context);
  }

  pm::Forest* forest_;
  std::int64_t steps_left_ = *tuning::comparison_steps;
};

/// The run-time integers in a meaning that a formula computes; a loop's trip count is not one.
std::vector<pm::Var> computed_integers(const pm::Graph& graph, const Meaning& meaning) {
  std::vector<pm::Var> found;
  for (const pm::Tree operand : meaning.operands) {
    if (!pm::has_runtime_integer(operand)) continue;
    for (const pm::Tree vertex : pm::vertices(operand)) {
      for (const pm::Var atom : pm::own_atoms(vertex)) {
        if (atom->kind == pm::AtomKind::runtime &&
            pm::node_of(graph, atom->number).kind == pm::NodeKind::integer &&
            std::ranges::find(found, atom) == found.end()) {
          found.push_back(atom);
        }
      }
    }
  }
  return found;
}

}  // namespace

bool same_tree(pm::Forest& forest, pm::Tree a, pm::Tree b, pm::Context context) {
  return TreeComparison(forest).same(a, b, context);
}

std::optional<bool> Equality::compare(const pm::Test* a, const pm::Test* b, pm::Context context) {
  const Fact first = fact_of({a, true});
  const Fact second = fact_of({b, true});
  if (first.meaning->shape != second.meaning->shape) return std::nullopt;
  if (first.meaning != second.meaning) {
    context = sre::assume_runs(*graph_, context, a->node, a->args);
    if (context != nullptr) context = sre::assume_runs(*graph_, context, b->node, b->args);
    if (context == nullptr || !equal(first.meaning, second.meaning, context)) return std::nullopt;
  }
  return first.holds == second.holds;
}

Fact Equality::fact_of(pm::Literal literal) {
  auto found = of_test_.find(literal.test);
  if (found == of_test_.end()) {
    found = of_test_.emplace(literal.test, fact_at(literal.test->node, literal.test->args)).first;
  }
  return {found->second.meaning, found->second.holds == literal.holds};
}

bool Equality::equal(const Meaning* a, const Meaning* b, pm::Context context) {
  if (a == b) return true;
  if (a->shape != b->shape) return false;
  b = with_integers_of(a, b, context);
  const std::size_t count = a->operands.size();
  const auto same_when_rotated = [&](std::size_t by) {
    for (std::size_t n = 0; n < count; ++n) {
      if (!same_tree(graph_->forest, a->operands[n], b->operands[(n + by) % count], context)) {
        return false;
      }
    }
    return true;
  };
  return same_when_rotated(0) || (a->symmetric && same_when_rotated(count / 2));
}

const Meaning* Equality::substitute(const Meaning* meaning, const pm::Substitution& substitution) {
  Meaning result = *meaning;
  for (pm::Tree& operand : result.operands) {
    operand = pm::substitute(graph_->forest, operand, substitution);
  }
  return result.operands == meaning->operands ? meaning : intern(std::move(result));
}

/// Two tests of `x(p(i))` have a run-time integer each. This gives `meaning` those of `model`.
const Meaning* Equality::with_integers_of(const Meaning* model, const Meaning* meaning,
                                          pm::Context context) {
  const std::vector<pm::Var> own = computed_integers(*graph_, *meaning);
  if (own.empty()) return meaning;
  const std::vector<pm::Var> others = computed_integers(*graph_, *model);
  const auto computes = [&](pm::Var atom) { return fact_at(atom->number, atom->args).meaning; };
  pm::Substitution renaming;
  for (const pm::Var atom : own) {
    if (std::ranges::find(others, atom) != others.end()) continue;
    if (levels_ == *tuning::integer_levels) break;
    auto twin = others.end();
    pm::without_counting(graph_->forest, [&] {
      ++levels_;
      twin = std::ranges::find_if(
          others, [&](pm::Var other) { return equal(computes(other), computes(atom), context); });
      --levels_;
    });
    if (twin != others.end()) renaming.emplace_back(atom, *twin);
  }
  return substitute(meaning, renaming);
}

Fact Equality::fact_at(pm::NodeId node, std::span<const pm::Linear> at) {
  return fact_of(pm::node_of(*graph_, node).formula, node, at);
}

Fact Equality::fact_of(const pm::Formula& formula, pm::NodeId node,
                       std::span<const pm::Linear> at) {
  auto found = of_formula_.find(&formula);
  if (found == of_formula_.end())
    found = of_formula_.emplace(&formula, general_fact(formula, node)).first;
  return {substitute(found->second.meaning, pm::binding(graph_->forest, at)), found->second.holds};
}

Fact Equality::general_fact(const pm::Formula& formula, pm::NodeId node) {
  const pm::Node& own = pm::node_of(*graph_, node);
  NormalFormula normal = normal_formula(own, formula);
  Meaning meaning;
  if (normal.of_call) {
    normal = {.shape = fmt::format("call {}", of_formula_.size())};
    pm::Forest& forest = graph_->forest;
    meaning.operands = {forest.value(forest.indices(static_cast<int>(own.context.size())))};
  }
  for (const pm::Formula* hole : normal.holes) {
    meaning.operands.push_back(hole->kind == FormulaKind::port
                                   ? pm::source_of(*graph_, node, hole->number)
                                   : hole->affine);
  }
  meaning.shape = shapes_.emplace(normal.shape, static_cast<int>(shapes_.size())).first->second;
  meaning.symmetric = normal.symmetric;
  return {intern(std::move(meaning)), !normal.negated};
}

const Meaning* Equality::intern(Meaning meaning) {
  std::vector<int> key{meaning.shape};
  for (const pm::Tree operand : meaning.operands) key.push_back(operand->id);
  const auto [entry, fresh] = interned_.emplace(std::move(key), nullptr);
  if (fresh) {
    meaning.id = static_cast<int>(meanings_.size());
    entry->second = &meanings_.emplace_back(std::move(meaning));
  }
  return entry->second;
}

}  // namespace pmsc::supercompiler
