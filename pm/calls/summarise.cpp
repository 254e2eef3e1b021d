// Makes a callee's summary from its lowering, from the inside out. A statement has the shapes of
// its accesses, an IF restricts those of its branches, and a loop takes the union over its
// variable. Predicates and run-time integers are read by their meanings. Those that have none may
// go either way.

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/calls/jottings.hpp"
#include "pm/calls/layouts.hpp"
#include "pm/lower/affine.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/effort.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tree/polynomial.hpp"

namespace pmsc::pm::calls {
namespace {

using lowering::Region;

/// What a piece of code does to the variables that are summarised.
using Accesses = std::map<VariableId, ByAccess<Shapes>>;

/// What is known where a piece of code stands.
struct Standpoint {
  Context context = nullptr;
  /// The variables of loops with a stride. The index of such a loop counts its steps instead.
  Substitution counted;
  /// Scalars that have surely been written, of which no more need be known.
  std::set<VariableId> settled;
};

/// The result of a function, if it is an integer or a logical scalar. Otherwise no variable.
VariableId followed_result(const Graph& graph) {
  const auto result =
      std::ranges::find(graph.variables, core::Storage::result, &core::Variable::storage);
  if (result == graph.variables.end() || result->part || !lowering::is_followed(*result)) return -2;
  return static_cast<VariableId>(result - graph.variables.begin());
}

class Summariser {
 public:
  Summariser(lowering::Lowering& lowering, const Jottings& jottings)
      : lowering_(lowering),
        forest_(lowering.forest),
        jottings_(jottings),
        result_(followed_result(lowering.graph)),
        layouts_(lowering, result_ >= 0) {}

  void fill(const Region& root, Summary& summary) {
    // Meanings say all that the facts would, at less cost.
    for (NodeId id = 0; std::cmp_less(id, lowering_.graph.nodes.size()); ++id) {
      if (node_of(lowering_.graph, id).facts != nullptr) set_facts(forest_, id, nullptr);
    }
    const Standpoint outside{root.context};
    Accesses all;
    if (result_ >= 0) all[result_values][Access::may_write] = {{{1}, forest_.yes()}};
    append(all, of_region(root, outside), outside);
    forget_integers(all, root, outside);
    summary.invariants = lowering_.invariants;
    for (const auto& [id, layout] : layouts_.all()) {
      Uses& uses = summary.uses[id];
      for (const Access access : all_accesses) {
        for (const Shape& shape : all[id][access]) keep(shape, access, summary.forest, uses);
      }
    }
  }

 private:
  static void keep(const Shape& shape, Access access, Forest& forest, Uses& uses) {
    const Carrier carry = [&](Var atom) {
      if (atom->kind == AtomKind::cell) return forest.cell(atom->number);
      const Var own = atom->kind == AtomKind::parameter ? forest.parameter(atom->number)
                                                        : forest.invariant(atom->number);
      if (std::ranges::count(uses.atoms, own) == 0) uses.atoms.push_back(own);
      return own;
    };
    Shape copy{.guard = carried(forest, shape.guard, carry)};
    for (const Linear& scale : shape.scales) copy.scales.push_back(carried(forest, scale, carry));
    for (const Literal literal : shape.cells) copy.cells.push_back(carried(forest, literal, carry));
    uses.shapes[access].push_back(std::move(copy));
  }

  /// A tree of the lowering, as it reads at a place.
  [[nodiscard]] Tree read(Tree tree, const Standpoint& place) const {
    tree = explained(lowering_, everywhere(forest_), tree);
    return lowering::Pieces(forest_, place.context).tidy(substitute(forest_, tree, place.counted));
  }

  template <typename Change>
  void change(Accesses& accessed, Context context, const Change& changed) const {
    for (auto& [id, uses] : accessed) {
      for (const Access access : all_accesses) {
        if (uses[access].empty()) continue;
        const ShapeAlgebra here = layouts_.algebra(id, access, context);
        uses[access] = changed(here, uses[access], access);
      }
    }
  }

  void restrict(Accesses& accessed, Tree condition, Context context) const {
    change(accessed, context, [&](const ShapeAlgebra& here, const Shapes& shapes, Access) {
      return here.where(shapes, condition);
    });
  }

  void unite(Accesses& all, Accesses more, Context context) const {
    for (auto& [id, uses] : more) {
      for (const Access access : all_accesses) {
        if (uses[access].empty()) continue;
        Shapes& shapes = all[id][access];
        const ShapeAlgebra here = layouts_.algebra(id, access, context);
        if (shapes.empty()) shapes = std::exchange(uses[access], {});
        for (Shape& shape : uses[access]) here.insert(shapes, std::move(shape));
        here.shorten(shapes);
      }
    }
  }

  /// `later` runs after `all`.
  void append(Accesses& all, Accesses later, const Standpoint& place) const {
    for (auto& [id, uses] : later) {
      const ShapeAlgebra here = layouts_.algebra(id, Access::may_read, place.context);
      Shapes& hidden = id == result_values ? all[id][Access::may_write] : uses[Access::may_read];
      const Shapes& sure = (id == result_values ? uses : all[id])[Access::must_write];
      if (!sure.empty()) hidden = here.without(std::move(hidden), sure);
    }
    unite(all, std::move(later), place.context);
  }

  Accesses of_region(const Region& region, Standpoint place) {
    core::check_budget();
    Accesses all;
    if (region.dead || place.context == nullptr) return all;
    for (const lowering::Item& item : region.items) {
      Accesses next = std::visit([&](const auto& part) { return this->of(part, place); }, item);
      for (auto& [id, uses] : next) {
        const Shapes& sure = uses[Access::must_write];
        if (layouts_.at(id).lower.empty() && sure.size() == 1 && !sure[0].guard->partial &&
            sure[0].cells.empty()) {
          place.settled.insert(id);
        }
      }
      append(all, std::move(next), place);
    }
    return all;
  }

  static Accesses of(const Next& /*next*/, const Standpoint& /*place*/) { return {}; }

  Accesses of(const lowering::Fork& fork, const Standpoint& place) {
    if (fork.then->items.empty() && fork.otherwise->items.empty()) return {};
    const Tree condition = read(fork.then->test, place);
    const std::array conditions{condition, negate(forest_, condition)};
    std::array<Accesses, 2> sides;
    for (const std::size_t n : {0U, 1U}) {
      Standpoint inside = place;
      inside.context = assume(forest_, place.context, conditions.at(n));
      sides.at(n) = of_region(n == 0 ? *fork.then : *fork.otherwise, std::move(inside));
    }
    Accesses all;
    if (is_bare(condition)) {
      for (auto& [id, uses] : sides[0]) {
        if (!sides[1].contains(id)) continue;
        all[id][Access::must_write] =
            layouts_.algebra(id, Access::must_write, place.context)
                .common(uses[Access::must_write], sides[1][id][Access::must_write]);
      }
    }
    for (const std::size_t n : {0U, 1U}) {
      restrict(sides.at(n), conditions.at(n), place.context);
      unite(all, std::move(sides.at(n)), place.context);
    }
    return all;
  }

  /// Is it one predicate? Its sides then have one context.
  static bool is_bare(Tree condition) { return has_predicate(condition) && condition->size == 2; }

  Accesses of(const lowering::Nest& nest, const Standpoint& place) {
    const Loop& loop = loop_of(lowering_.graph, nest.loop);
    if (nest.body->dead) return {};
    const Tree step = read(forest_.value({loop.step}), place);
    const Tree first = read(loop.first, place);
    Accesses all;
    if (abs(loop.step.constant()) == 1 && loop.step.is_constant()) {
      all = of_iterations(nest, place, std::nullopt, true);
    } else if (has_predicate(first) || has_predicate(step)) {
      all = of_iterations(nest, place, std::nullopt, false);
    } else {
      for_each_case(lowering::tuple_of({forest_, place.context}, {first, step}), place, all,
                    [&](Tree pair, const Standpoint& here) {
                      const Linear index = forest_.index(loop.depth);
                      if (pair->args[1] == 1 || pair->args[1] == -1) {
                        return of_iterations(nest, here, std::nullopt, true);
                      }
                      return of_iterations(
                          nest, here, pair->args[0] + forest_.product(pair->args[1], index), true);
                    });
    }
    return all;
  }

  /// The union over a loop, whose variable is `counted` in steps if that is given. If not, it takes
  /// all values within the bounds, which may be `exact` or too many.
  Accesses of_iterations(const lowering::Nest& nest, const Standpoint& place,
                         const std::optional<Linear>& counted, bool exact) {
    const Loop& loop = loop_of(lowering_.graph, nest.loop);
    const Var index = forest_.index(loop.depth);
    Standpoint inside = place;
    if (counted) inside.counted.emplace_back(index, *counted);
    Tree bounds = read(loop.bounds, inside);
    if (counted) {
      bounds =
          without_products(forest_.if_nonnegative(index, bounds, forest_.none()), place.context);
      if (bounds == nullptr) return of_iterations(nest, place, std::nullopt, false);
    }
    inside.context = assume(forest_, place.context, bounds);
    Accesses all = of_region(*nest.body, inside);
    restrict(all, bounds, place.context);
    forget_integers(all, *nest.body, place);
    exact = exact && !jottings_.left_early.contains(nest.loop);
    change(all, place.context, [&](const ShapeAlgebra& here, const Shapes& shapes, Access access) {
      if (access == Access::must_write && !exact) return Shapes();
      Shapes any = here.for_any(shapes, index, forest_.yes());
      here.shorten(any);
      return any;
    });
    return all;
  }

  /// Null if some test of a product that varies is left.
  Tree without_products(Tree boolean, Context context) {
    if (is_leaf(boolean) || context == nullptr)
      return context == nullptr ? forest_.none() : boolean;
    core::check_budget();
    const Test* test = boolean->test;
    Tree own = forest_.branch(test, forest_.yes(), forest_.none());
    if (is_symbolic(test) && !std::ranges::all_of(atoms_of(test), is_steady)) {
      own = test->kind == TestKind::nonnegative
                ? nonnegative_polynomial(forest_, context, test->expression)
                : nullptr;
    }
    if (own == nullptr) return nullptr;
    const Tree then = without_products(boolean->then, assume(forest_, context, own));
    const Tree otherwise =
        without_products(boolean->otherwise, assume(forest_, context, negate(forest_, own)));
    if (then == nullptr || otherwise == nullptr) return nullptr;
    return choose(forest_, own, then, otherwise, context);
  }

  /// Takes the union over the run-time integers that are computed in the region, the latest first.
  void forget_integers(Accesses& accessed, const Region& region, const Standpoint& place) {
    change(accessed, place.context, [&](const ShapeAlgebra& here, Shapes shapes, Access) {
      while (const Var integer = latest_integer(shapes, region)) {
        Tree facts = node_of(lowering_.graph, integer->number).facts;
        if (facts == nullptr || lowering_.integers.at(integer->number).cases != nullptr) {
          facts = forest_.yes();
        }
        facts = explained(lowering_, everywhere(forest_), facts);
        facts = substitute(forest_, facts, binding(forest_, integer->args));
        if (facts->size > *tuning::shape_cases || has_predicate(facts)) facts = forest_.yes();
        shapes = here.for_any(shapes, integer, facts);
        here.shorten(shapes);
      }
      return shapes;
    });
  }

  [[nodiscard]] Var latest_integer(const Shapes& shapes, const Region& region) const {
    Var latest = nullptr;
    for (const Shape& shape : shapes) {
      for (const Literal literal : shape.cells) {
        if (!has_runtime_integer(literal.test)) continue;
        for (const Var atom : atoms_of(literal.test)) {
          if (atom->kind == AtomKind::runtime &&
              lowering_.integers.at(atom->number).home->id >= region.id &&
              (latest == nullptr || atom->number > latest->number)) {
            latest = atom;
          }
        }
      }
    }
    return latest;
  }

  /// Adds to `all` what `rule` makes of each leaf of a tree, where the tree comes to that leaf.
  template <typename Rule>
  void for_each_case(Tree tree, const Standpoint& place, Accesses& all, const Rule& rule) {
    for (const Tree leaf : vertices(tree)) {
      if (!is_leaf(leaf) || is_none(leaf)) continue;
      const Tree here = map_leaves(forest_, tree, [&](Tree other) {
        return other == leaf ? forest_.yes() : forest_.none();
      });
      Standpoint inside = place;
      inside.context = assume(forest_, place.context, here);
      if (inside.context == nullptr) continue;
      Accesses part = rule(leaf, inside);
      restrict(part, here, place.context);
      unite(all, std::move(part), place.context);
    }
  }

  Accesses of(const Compute& compute, const Standpoint& place) {
    if (const auto use = jottings_.uses.find(compute.node); use != jottings_.uses.end()) {
      return layouts_.contains(use->second.array) ? of_call(use->second, place) : Accesses();
    }
    const Node& node = node_of(lowering_.graph, compute.node);
    Accesses all;
    // A run-time integer only repeats the reads of its statement.
    for (const Port& port : node.kind == NodeKind::integer ? std::span<const Port>() : node.ports) {
      if (layouts_.contains(port.variable) && port.variable >= 0 &&
          !layouts_.at(port.variable).lower.empty()) {
        add_accesses(all, port.variable, port.cell, {Access::may_read}, place);
      }
    }
    if (node.kind != NodeKind::write) return all;
    if (node.variable == result_) {
      add_result(all, compute.node, place);
    } else if (layouts_.contains(node.variable) && !place.settled.contains(node.variable)) {
      add_accesses(all, node.variable, node.cell, {Access::may_write, Access::must_write}, place);
    }
    return all;
  }

  void add_result(Accesses& all, NodeId write, const Standpoint& place) {
    const auto noted = jottings_.values.find(write);
    Tree value = noted == jottings_.values.end() ? nullptr : noted->second;
    if (value == nullptr) {
      all[result_values][Access::may_write] = {{{1}, forest_.yes()}};
    } else {
      if (!core::is_integer_scalar(variable_of(lowering_.graph, result_))) {
        value = splice(forest_, value, forest_.value({1}), forest_.value({0}));
      }
      add_accesses(all, result_values, value, {Access::may_write}, place);
    }
    all[result_values][Access::must_write] = {{{1}, forest_.yes()}};
  }

  void add_accesses(Accesses& all, VariableId id, Tree cell, std::initializer_list<Access> accesses,
                    const Standpoint& place) {
    for_each_case(read(cell, place), place, all, [&](Tree leaf, const Standpoint& here) {
      Accesses accessed;
      for (const Access access : accesses) {
        layouts_.add_cell(accessed[id][access], id, leaf->args, access, here.context);
      }
      return accessed;
    });
  }

  Accesses of_call(const Jottings::Use& use, const Standpoint& place) {
    const Linears& scales = layouts_.at(use.array).scales;
    const Access may = use.writes ? Access::may_write : Access::may_read;
    Accesses all;
    const Tree cases = use.passing ? cases_of(*use.passing, place) : nullptr;
    if (cases == nullptr) {
      all[use.array][may] = {whole_shape(forest_, scales)};
      return all;
    }
    for_each_case(cases, place, all, [&](Tree tuple, const Standpoint& here) {
      Passing chosen = *use.passing;
      auto value = tuple->args.begin();
      for (Tree* tree : trees_of(chosen)) *tree = forest_.value({*value++});
      Accesses accessed;
      for (const Access access : all_accesses) {
        if ((access != Access::may_read) != use.writes) continue;
        Shapes& shapes = accessed[use.array][access];
        for (const Shape& shape : chosen.uses->shapes[access]) {
          layouts_.add_passed(shapes, use.array, shape, chosen, access, here.context);
        }
        layouts_.algebra(use.array, access, here.context).shorten(shapes);
      }
      return accessed;
    });
    return all;
  }

  /// A value tree of all the trees of a passing. Null if it has too many cases.
  Tree cases_of(Passing passing, const Standpoint& place) {
    const std::vector<Tree*> trees = trees_of(passing);
    Tree all = forest_.yes();
    for (const Tree* tree : trees) {
      Tree value = read(*tree, place);
      if (has_predicate(value) || value->size > *tuning::shape_cases) {
        value = substitute(forest_, *tree, place.counted);
      }
      all = graft(forest_, all, place.context, [&](Tree start, Context context) {
        return graft(forest_, value, context, [&](Tree last, Context) {
          Linears tuple = start->args;
          tuple.push_back(last->args[0]);
          return forest_.value(std::move(tuple));
        });
      });
      if (all->size > *tuning::shape_cases) return nullptr;
    }
    return all;
  }

  lowering::Lowering& lowering_;
  Forest& forest_;
  const Jottings& jottings_;
  VariableId result_;
  Layouts layouts_;
};

}  // namespace

void summarise(const core::Routine& callee, const core::Linker& linker, Summary& summary) {
  Program program;
  const Options options;
  Jottings jottings;
  lowering::Lowering state{callee, options, program, program.graph, program.graph.forest, &linker};
  state.jottings = &jottings;
  std::int64_t steps = *tuning::summary_steps;
  const bool done = within_effort(state.forest, steps, [&] {
    const Region& root = lower_routine(state);
    Summariser(state, jottings).fill(root, summary);
  });
  if (done) return;
  summary.uses.clear();
  summary.trouble = "following it is too much work";
}

}  // namespace pmsc::pm::calls
