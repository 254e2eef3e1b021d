#include "pm/use/inverse_path.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/use/scan.hpp"

namespace pmsc::pm {
namespace {

/// The unknowns of a path, with what is known of them. Every step keeps its integer solutions in
/// one-to-one correspondence with the reader's instances, so no token is sent twice.
///
/// Say that reader `(i, j)` has the source `S{i + j}` for `1 <= j <= n`. With `q` for the source's
/// index, the equation `i + j = q` settles `j`, and `i` is left, to run from `q - n` to `q - 1`.
class PathSystem {
 public:
  PathSystem(Forest& forest, std::span<const Literal> path, Tree source, int indices)
      : forest_(&forest) {
    for (int n = 0; n < indices; ++n) reader_.emplace_back(fresh());
    const Substitution renaming = binding(forest, reader_);
    for (std::size_t n = 0; n < source->args.size(); ++n) {
      equations_.push_back(substitute(forest, source->args[n], renaming) -
                           forest.index(static_cast<int>(n)));
    }
    for (const Literal literal : path) {
      const Linear expression = substitute(forest, expression_of(literal), renaming);
      if (literal.test->kind == TestKind::nonnegative) {
        nonnegative_.push_back(expression);
      } else {
        (literal.holds ? equations_ : nonzero_).push_back(expression);
      }
    }
  }

  void eliminate() {
    while (solve_directly() || open_quotient() || reduce_factors()) core::check_budget();
  }

  /// Numbers the unknowns that are left from 0, and returns how many there are.
  int renumber() {
    Substitution renaming;
    for (const Var unknown : unknowns_) {
      renaming.emplace_back(unknown, forest_->local(static_cast<int>(renaming.size())));
    }
    apply(renaming);
    return static_cast<int>(renaming.size());
  }

  /// If an equation makes an index a constant, the other conditions use that constant. So a path
  /// reads `q = 0 and n >= 1`, not `q = 0 and q < n`.
  void pin_indices() {
    for (std::size_t n = 0; n < equations_.size(); ++n) {
      const Linear equation = equations_[n];
      if (equation.summands().size() != 1) continue;
      const auto& [var, factor] = equation.summands().front();
      if (var->kind != AtomKind::index || abs(factor) != 1) continue;
      apply({{var, -factor * equation.constant()}});
      equations_[n] = equation;
    }
  }

  [[nodiscard]] const Linears& reader() const { return reader_; }

  /// None if one of them is plainly false.
  [[nodiscard]] std::optional<std::vector<Literal>> literals() const {
    std::vector<Tree> all;
    for (const Linear& e : equations_) all.push_back(forest_->zero(e));
    for (const Linear& e : nonnegative_) all.push_back(forest_->nonnegative(e));
    for (const Linear& e : nonzero_)
      all.push_back(forest_->if_zero(e, forest_->none(), forest_->yes()));
    std::vector<Literal> result;
    for (const Tree condition : all) {
      if (is_none(condition)) return std::nullopt;
      if (!is_leaf(condition)) result.push_back(*as_literal(condition));
    }
    return result;
  }

 private:
  Var fresh() { return unknowns_.emplace_back(forest_->local(made_++)); }

  [[nodiscard]] bool hides_unknown(Var atom) const {
    return atom->kind == AtomKind::floor &&
           std::ranges::any_of(unknowns_, [&](Var unknown) { return mentions(atom, unknown); });
  }

  void apply(const Substitution& substitution) {
    for (Linears* all : {&reader_, &equations_, &nonnegative_, &nonzero_}) {
      *all = substitute(*forest_, *all, substitution);
    }
  }

  void settle(Var unknown, const Linear& value) {
    std::erase(unknowns_, unknown);
    apply({{unknown, value}});
  }

  /// Solves an equation `x + e = 0` for an unknown `x` that `e` does not have. Inner indices are
  /// tried first, so that those left for `@` vertices are the outer ones.
  bool solve_directly() {
    for (const Linear& equation : equations_) {
      for (auto unknown = unknowns_.rbegin(); unknown != unknowns_.rend(); ++unknown) {
        const Integer factor = equation.factor(*unknown);
        if (abs(factor) != 1) continue;
        const Linear value = Linear(*unknown) - (factor * equation);
        if (mentions(value, *unknown)) continue;
        settle(*unknown, value);
        return true;
      }
    }
    return false;
  }

  /// A quotient of unknowns in an equation becomes an unknown itself.
  bool open_quotient() {
    for (const Linear& equation : equations_) {
      for (const Summand& summand : equation.summands()) {
        const Var atom = summand.var;
        if (!hides_unknown(atom)) continue;
        const Var quotient = fresh();
        apply({{atom, quotient}});
        const Linear remainder = atom->args[0] - (atom->divisor * Linear(quotient));
        nonnegative_.push_back(remainder);
        nonnegative_.push_back(Linear(atom->divisor - 1) - remainder);
        return true;
      }
    }
    return false;
  }

  /// One step of Euclid's algorithm on the factors of an equation. When a single unknown is left
  /// in it, `a*x + e = 0` makes that a quotient, and the equation stays as the test of
  /// divisibility.
  bool reduce_factors() {
    for (const Linear& equation : equations_) {
      std::vector<Summand> present;
      for (const Var unknown : unknowns_) {
        if (equation.factor(unknown) != 0) present.push_back({unknown, equation.factor(unknown)});
      }
      if (present.empty()) continue;
      const auto [least, factor] =
          *std::ranges::min_element(present, {}, [](const Summand& s) { return abs(s.factor); });
      if (present.size() == 1) {
        const Linear rest = equation - (factor * Linear(least));
        settle(least, forest_->floor(factor > 0 ? -rest : rest, abs(factor)));
        return true;
      }
      Linear shifted = least;
      for (const Summand& other : present) {
        if (other.var != least) shifted.add(other.var, -floor_div(other.factor, factor));
      }
      apply({{least, shifted}});
      return true;
    }
    return false;
  }

  Forest* forest_;
  int made_ = 0;
  std::vector<Var> unknowns_;
  Linears reader_;
  Linears equations_;
  Linears nonnegative_;
  Linears nonzero_;
};

/// The same conjunction, with `e = 0` for each `e >= 0` that cannot be positive.
void make_equalities(Forest& forest, std::vector<Literal>& conjunction, Context all) {
  for (Literal& literal : conjunction) {
    if (literal.test->kind != TestKind::nonnegative) continue;
    const Linear expression = expression_of(literal);
    if (implies_nonnegative(forest, all, -expression)) {
      literal = as_literal(forest.zero(expression)).value_or(literal);
    }
  }
}

}  // namespace

std::optional<std::vector<Literal>> irredundant(Forest& forest, std::vector<Literal> conjunction,
                                                Context context) {
  const auto is_affine = [](Literal literal) { return literal.test->kind != TestKind::predicate; };
  std::vector<Literal> kept;
  Context all = context;
  for (const Literal literal : conjunction) {
    if (all == nullptr) break;
    if (is_affine(literal) && decide(forest, all, literal.test) == literal.holds) continue;
    all = assume(forest, all, literal);
    kept.push_back(literal);
  }
  if (all == nullptr) return std::nullopt;
  make_equalities(forest, kept, all);

  conjunction.clear();
  for (std::size_t n = 0; n < kept.size(); ++n) {
    const bool implied = is_affine(kept[n]) &&
                         decide(forest, assume_all(forest, context, std::span(kept).subspan(n + 1)),
                                kept[n].test) == kept[n].holds;
    if (implied) continue;
    conjunction.push_back(kept[n]);
    context = assume(forest, context, kept[n]);
  }
  return conjunction;
}

Tree inverse_path(Forest& forest, std::span<const Literal> path, Tree source, PortId port,
                  int indices, Context context) {
  PathSystem system(forest, path, source, indices);
  system.eliminate();
  const int unknowns = system.renumber();
  system.pin_indices();
  auto conjunction = system.literals();
  if (!conjunction) return forest.none();
  const Tree term = forest.node(port.node, system.reader(), port.port);
  if (is_intricate(*conjunction, unknowns)) {
    if (const Tree rough = scan_roughly(forest, *conjunction, unknowns, term)) return rough;
  }
  conjunction = irredundant(forest, std::move(*conjunction), context);
  return conjunction ? scan_tightly(forest, *conjunction, unknowns, term, context) : forest.none();
}

Tree points_of(Forest& forest, std::span<const Literal> conjunction, NodeId node, int indices,
               Context context) {
  return inverse_path(forest, conjunction, forest.yes(), {node, 0}, indices, context);
}

}  // namespace pmsc::pm
