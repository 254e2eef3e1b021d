#include "pm/calls/footprint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "pm/calls/claims.hpp"
#include "pm/lower/reader.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/effort.hpp"

namespace pmsc::pm::calls {
namespace {

bool is_unsaid(const Test* test) { return is_symbolic(test); }

/// The cells that a callee can reach at all: those of a section, or from an element's column on.
Tree within_reach(Forest& forest, const Passing& passing) {
  Tree all = forest.yes();
  for (int d = static_cast<int>(passing.axes.size()) - 1; d >= 0; --d) {
    const Passing::Axis& axis = passing.axes[static_cast<std::size_t>(d)];
    const Linear ahead = Linear(forest.cell(d)) - axis.start->args[0];
    if (axis.count == nullptr) {
      all = forest.if_zero(ahead, all, forest.none());
    } else if (std::cmp_equal(d + 1, passing.axes.size()) && axis.start != axis.first &&
               axis.step->args[0] == 1) {
      all = forest.if_nonnegative(ahead, all, forest.none());
    }
  }
  return all;
}

/// The context, and that the array has cells. If it has none, any footprint is right.
Context with_cells(Forest& forest, const Passing& passing, Context context) {
  for (std::size_t d = 0; d + 1 < passing.axes.size(); ++d) {
    const Tree count = passing.axes[d].count;
    if (count == nullptr) continue;
    const Context narrower = assume(forest, context, forest.nonnegative(count->args[0] - 1));
    if (narrower != nullptr) context = narrower;
  }
  return context;
}

/// The cells of one shape. Where it has a stride that is no column, or runs over the end of a
/// column, a cell is no affine function of its coordinates, and the set is only bounded.
struct ShapeCells {
  Tree guard = nullptr;
  Tree irregular = nullptr;  ///< A Boolean tree with no cell: where that is so.
  Tree cells = nullptr;      ///< Elsewhere.
};

ShapeCells cells_of(Forest& forest, const Shape& shape, const Passing& passing, Side side,
                    Context context) {
  const Placed placed = place(forest, shape, passing, context);
  const Context inside = assume(forest, context, placed.guard);
  if (inside == nullptr) return {forest.none(), forest.none(), forest.none()};
  if (!placed.strides.empty()) return {placed.guard, forest.yes(), forest.none()};
  const Context started = with_start_inside(forest, passing, inside);
  Tree overflows = splice(forest, placed.set, placed.overflows, forest.none());
  if (!is_possible(forest, overflows, started)) overflows = forest.none();
  const ShapeAlgebra generous(forest, started, Side::outer, passing.axes.size());
  for (const Var local : placed.locals) overflows = generous.exists(local, overflows);
  const ShapeAlgebra algebra(forest, inside, side, passing.axes.size());
  return {placed.guard, overflows, algebra.image(placed.set, placed.subscripts, placed.locals)};
}

bool are_alike(const Shapes& a, const Shapes& b) {
  return std::ranges::equal(a, b, [](const Shape& x, const Shape& y) {
    return x.guard == y.guard && x.cells == y.cells && x.scales == y.scales;
  });
}

class FootprintFinder {
 public:
  FootprintFinder(lowering::Lowering& lowering, lowering::Flow& flow, CallSite& call)
      : lowering_(lowering),
        forest_(lowering.forest),
        flow_(flow),
        call_(call),
        claims_(lowering.claims->of(call.site())),
        context_(flow.region->context) {}

  ArgumentFootprint find(std::size_t position) {
    ArgumentFootprint found;
    const auto passing = call_.passing(
        position, [&](const core::Expr& operand) { return formal(operand); }, found.remark);
    if (!passing) return found;
    const core::Argument& argument = call_.arguments()[position];
    ByAccess<Tree> claimed;
    std::int64_t steps = *tuning::placing_steps;
    const bool done = within_effort(forest_, steps, [&] {
      for (const Access access : all_accesses) {
        const bool happens = access == Access::may_read ? argument.reads && argument.whole
                                                        : argument.writes != core::Writes::never;
        const ByAccess<Shapes>& shapes = passing->uses->shapes;
        const bool repeats = access == Access::may_read && argument.writes != core::Writes::never &&
                             are_alike(shapes[access], shapes[Access::may_write]);
        claimed[access] = forest_.none();
        if (happens)
          claimed[access] = repeats ? claimed[Access::may_write] : of_access(*passing, access);
      }
      const Tree with_flags = claimed[Access::must_write];
      for (const Access access : all_accesses) {
        claimed[access] = algebra(side_of(access)).settled(claimed[access], is_unsaid);
      }
      found.remark = exceptions(*passing, with_flags, claimed);
      std::map<Tree, Tree> in_graph;
      for (const Access access : all_accesses) {
        Tree& own = in_graph[claimed[access]];
        if (own == nullptr) own = as_indices(plain(actual(claimed[access])), passing->axes.size());
        found.cells[access] = own;
        claimed[access] = as_indices(claimed[access], passing->axes.size());
      }
    });
    if (!done || std::ranges::count(found.cells.all, nullptr) != 0) {
      return {.remark = "its footprint here has too many cases"};
    }
    claims_.arguments[static_cast<int>(position)] = claimed;
    return found;
  }

 private:
  [[nodiscard]] ShapeAlgebra algebra(Side side) const { return {forest_, context_, side, 0}; }

  /// A run knows no run-time integers, so an operand that has one is a local until the end.
  Tree formal(const core::Expr& operand) {
    if (has_function(operand)) return nullptr;
    const Tree value = lowering::Reader(lowering_, flow_).integer(operand);
    if (lowering::is_affine(value) && is_leaf(value)) return value;
    const auto known = std::ranges::find(actuals_, value, &std::pair<Var, Tree>::second);
    if (known != actuals_.end()) return forest_.value({known->first});
    const Var local = forest_.local(static_cast<int>(claims_.operands.size()));
    claims_.operands.push_back(&operand);
    actuals_.emplace_back(local, value);
    if (is_leaf(value)) context_ = assume(forest_, context_, forest_.zero(value->args[0] - local));
    return forest_.value({local});
  }

  Tree of_access(const Passing& passing, Access access) {
    return by_cases(forest_, passing, context_, [&](const Passing& chosen, Context outside) {
      const Context here = with_cells(forest_, chosen, outside);
      Tree any = forest_.none();
      for (const Shape& shape : chosen.uses->shapes[access]) {
        auto [guard, irregular, cells] = cells_of(forest_, shape, chosen, side_of(access), here);
        const Tree reach =
            side_of(access) == Side::outer ? within_reach(forest_, chosen) : forest_.none();
        if (side_of(access) == Side::outer) cells = splice(forest_, cells, reach, forest_.none());
        cells = conjoin(forest_, guard, splice(forest_, irregular, reach, cells), here);
        if (!is_none(cells)) any = is_none(any) ? cells : disjoin(forest_, any, cells, here);
      }
      return any;
    });
  }

  /// The flags of the callee that alone stand between what it may write and what it must.
  std::string exceptions(const Passing& passing, Tree must, const ByAccess<Tree>& settled) {
    if (!is_symbolic(must) || !is_none(settled[Access::must_write])) return {};
    std::vector<std::string> texts;
    Context known = context_;
    for (const Test* test : tests_of(must)) {
      const Var flag = (test->expression + 1).as_var();
      bool same_sense = true;
      const auto* term = flag == nullptr ? nullptr : call_.flag_behind(passing, flag, same_sense);
      if (term == nullptr) continue;
      for (const bool holds : {true, false}) {
        const Split sides = split(forest_, known, Literal{test, holds});
        if (sides.then == nullptr || sides.otherwise == nullptr ||
            !is_none(prune(forest_, must, sides.then))) {
          continue;
        }
        texts.push_back(lowering::text_of(*term, holds == same_sense));
        known = sides.otherwise;
      }
    }
    const Tree rest = for_all(forest_, must, is_unsaid, known);
    if (!entails(forest_, settled[Access::may_write], rest, context_)) return {};
    return fmt::format("{}", fmt::join(texts, " or "));
  }

  [[nodiscard]] Tree actual(Tree formal) const {
    const lowering::Pieces pieces = pieces_in(lowering_, flow_.region);
    for (const auto& [local, value] : actuals_) {
      if (formal != nullptr && mentions(formal, local)) formal = pieces.at(formal, local, value);
    }
    return formal;
  }

  /// The same set as few conjunctions. Run-time integers are tested last, so that the other tests
  /// stay where a snapshot takes their place.
  [[nodiscard]] Tree plain(Tree cells) const {
    if (cells == nullptr || is_leaf(cells) || cells->size > *tuning::guard) return cells;
    const Context context = flow_.region->context;
    const std::vector<Path> ways = paths(forest_, cells, context);
    if (ways.size() > *tuning::shape_cases) return cells;
    Shapes shapes;
    for (const Path& way : ways) {
      ShapeAlgebra(forest_, context, Side::outer, 0)
          .insert(shapes, {{}, forest_.yes(), way.literals});
    }
    Tree any = forest_.none();
    for (Shape& shape : shapes) {
      any = splice(forest_, in_order(std::move(shape.cells)), forest_.yes(), any);
    }
    if (shapes.size() <= 1) return any;
    any = any->size <= *tuning::guard ? prune(forest_, any, context) : cells;
    return any->size <= cells->size ? any : cells;
  }

  [[nodiscard]] Tree in_order(Clause clause) const {
    const auto lateness = [](Literal literal) {
      const std::vector<Var> atoms = atoms_of(literal.test);
      const auto cell = std::ranges::find(atoms, AtomKind::cell, &Atom::kind);
      return std::pair(has_runtime_integer(literal.test),
                       cell == atoms.end() ? 0 : -1 - (*cell)->number);
    };
    // Of literals that imply each other, those about the cell are kept.
    std::ranges::stable_sort(clause, {}, [&](Literal l) { return lateness(l).second; });
    clause = gist(forest_, std::move(clause), flow_.region->context, Order::free);
    std::ranges::stable_sort(clause, {}, lateness);
    return conjunction(forest_, clause);
  }

  [[nodiscard]] Tree as_indices(Tree cells, std::size_t rank) const {
    Substitution indices;
    for (int d = 0; std::cmp_less(d, rank); ++d) {
      indices.emplace_back(forest_.cell(d), forest_.index(flow_.region->loops + d));
    }
    return cells == nullptr ? cells : substitute(forest_, cells, indices);
  }

  lowering::Lowering& lowering_;
  Forest& forest_;
  lowering::Flow& flow_;
  CallSite& call_;
  SiteClaims& claims_;
  Context context_;  ///< That of the call, and what the locals stand for.
  std::vector<std::pair<Var, Tree>> actuals_;
};

}  // namespace

ArgumentFootprint footprint_of(lowering::Lowering& lowering, lowering::Flow& flow, CallSite& call,
                               std::size_t position) {
  return FootprintFinder(lowering, flow, call).find(position);
}

}  // namespace pmsc::pm::calls
