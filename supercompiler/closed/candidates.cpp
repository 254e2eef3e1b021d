#include "supercompiler/closed/candidates.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tidy/tidy.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/closed/levels.hpp"

namespace pmsc::supercompiler {
namespace {

int count_bounds(const pm::Clause& clause, int level, int side) {
  return static_cast<int>(std::ranges::count_if(clause, [&](pm::Literal literal) {
    return level_of(literal.test) == level && bound_side(literal) == side;
  }));
}

/// The instances of a site at `args`, for the values of the locals left in them that satisfy
/// `clause`. An inner loop's variable may be given by outer ones, never the other way round: so the
/// locals keep the order in which the instances run.
struct Family {
  pm::Linears args;
  pm::Clause clause;
};

class CandidateMaker {
 public:
  CandidateMaker(const Reading& reading, const Site& site, Keys& keys, pm::Tree read_facts)
      : reading_(reading),
        forest_(reading.graph->forest),
        site_(site),
        keys_(keys),
        read_facts_(read_facts) {}

  void add(const Family& family) {
    core::check_budget();
    const pm::Context context = pm::assume_all(forest_, reading_.context, family.clause);
    if (context == nullptr || solve_equality(family) || solve_single_value(family, context) ||
        supply_bound(family, context)) {
      return;
    }
    finish(family);
  }

  std::vector<Candidate> take() { return std::move(made_); }

 private:
  std::vector<int> locals_of(const Family& family) {
    std::vector<int> locals;
    for (std::size_t n = 0; n < family.args.size(); ++n) {
      const auto local = static_cast<int>(n);
      if (family.args[n] == forest_.local(local)) locals.push_back(local);
    }
    return locals;
  }

  /// Takes the site's trees to the family's.
  pm::Substitution solution(const Family& family) {
    pm::Substitution values;
    for (const pm::Linear& arg : family.args) {
      values.emplace_back(forest_.local(static_cast<int>(values.size())), arg);
    }
    return values;
  }

  void add_at(const Family& family, const pm::Clause& more, pm::Var local,
              const pm::Linear& value) {
    pm::Clause all = more;
    all.insert(all.end(), family.clause.begin(), family.clause.end());
    pm::Tree rest = pm::substitute(forest_, pm::conjunction(forest_, all), {{local, value}});
    for (pm::Clause& clause :
         pm::clauses(forest_, rest, reading_.context, nullptr, pm::Order::free)) {
      add({pm::substitute(forest_, family.args, {{local, value}}), std::move(clause)});
    }
  }

  bool solve_equality(const Family& family) {
    for (const pm::Literal literal : family.clause) {
      if (literal.test->kind != pm::TestKind::zero || !literal.holds) continue;
      if (const auto root = root_of(forest_, literal.test->expression)) {
        add_at(family, {}, root->first, root->second);
        return true;
      }
    }
    return false;
  }

  /// Removes a local that can have but one value, given the outer ones.
  bool solve_single_value(const Family& family, pm::Context context) {
    const std::vector<int> locals = locals_of(family);
    pm::Tree all = pm::conjunction(forest_, family.clause);
    pm::Substitution twin;
    for (auto number = locals.rbegin(); number != locals.rend(); ++number) {
      const pm::Var local = forest_.local(*number);
      if (varies_at_run_time(family, local)) return false;
      twin.emplace_back(local, forest_.local(reading_.first_spare_local + *number));
      pm::Tree greater = forest_.if_nonnegative(twin.back().second - local - 1,
                                                pm::substitute(forest_, all, twin), forest_.none());
      if (pm::assume(forest_, context, greater) != nullptr) continue;
      // The outer locals' own conditions stay in the clause, and need not make cases.
      pm::Context outer = reading_.context;
      for (const pm::Literal literal : family.clause) {
        if (level_of(literal.test) < *number) outer = pm::assume(forest_, outer, literal);
      }
      pm::Tree value = pm::choose(forest_, all, forest_.value({local}), forest_.none(), outer);
      for (const auto& inner : twin) {
        value = pm::fold(forest_, inner.first, pm::Extreme::greatest, value, outer);
      }
      for (const pm::Path& path : pm::paths(forest_, pm::tidy(forest_, value, outer), outer)) {
        add_at(family, path.literals, local, path.leaf->args.front());
      }
      return true;
    }
    return false;
  }

  static bool varies_at_run_time(const Family& family, pm::Var local) {
    return std::ranges::any_of(family.clause, [&](pm::Literal literal) {
      return is_dynamic(literal) &&
             std::ranges::any_of(pm::atoms_of(literal.test), [&](pm::Var atom) {
               return atom->kind == pm::AtomKind::runtime && pm::mentions(pm::Linear(atom), local);
             });
    });
  }

  /// A local may be bounded only through others. This gives it a bound that the program states.
  bool supply_bound(const Family& family, pm::Context context) {
    for (const int level : locals_of(family)) {
      for (const int side : {1, -1}) {
        if (count_bounds(family.clause, level, side) > 0) continue;
        const pm::Clause bounds = stated_bounds(family, level, side, context);
        if (bounds.empty()) throw NoClosedForm("a loop of its writes has no known bound");
        const auto implied = std::ranges::find_if(bounds, [&](pm::Literal bound) {
          return pm::assume(forest_, context, pm::negated(bound)) == nullptr;
        });
        const pm::Literal bound = implied == bounds.end() ? bounds.front() : *implied;
        for (const pm::Literal literal : {bound, pm::negated(bound)}) {
          Family part = family;
          part.clause.push_back(literal);
          add(part);
        }
        return true;
      }
    }
    return false;
  }

  /// The bounds on one side of a local that the site has, and that can hold in the context.
  pm::Clause stated_bounds(const Family& family, int level, int side, pm::Context context) {
    pm::Clause bounds;
    const auto collect = [&](pm::Tree tree) {
      if (pm::has_predicate(tree)) return;
      for (const pm::Test* test : pm::tests_of(pm::substitute(forest_, tree, solution(family)))) {
        const pm::Literal bound{test, bound_side({test, true}) == side};
        if (level_of(test) == level && bound_side(bound) == side &&
            pm::assume(forest_, context, bound) != nullptr) {
          bounds.push_back(bound);
        }
      }
    };
    collect(site_.reaches);
    for (const Requirement& requirement : site_.requirements) collect(requirement.condition);
    return bounds;
  }

  /// The stage after which a literal may be tested, if the read does not know its integers.
  std::optional<int> stage_needed(pm::Literal literal) {
    if (!is_dynamic(literal)) return std::nullopt;
    std::optional<int> stage;
    for (pm::Var atom : pm::atoms_of(literal.test)) {
      if (atom->kind != pm::AtomKind::runtime || is_known(reading_, atom)) continue;
      stage = std::max(stage.value_or(0), stage_of(*reading_.graph, atom));
    }
    return stage;
  }

  /// Do the definitions of its subscripts show that no two of its instances write one cell?
  bool has_one_writer(const Family& family, const std::vector<int>& locals) {
    pm::Graph& graph = *reading_.graph;
    const pm::Tree cell = pm::node_of(graph, site_.write).cell;
    if (locals.empty() || !pm::is_leaf(cell) || !pm::has_runtime_integer(cell)) return false;
    pm::Substitution twin;
    pm::Tree differ = forest_.none();
    for (const int local : locals) {
      twin.emplace_back(forest_.local(local), forest_.local(reading_.first_spare_local + local));
      differ = forest_.if_zero(twin.back().second - twin.back().first, differ, forest_.yes());
    }
    const pm::Tree all = pm::conjunction(forest_, family.clause);
    const std::array args{family.args, pm::substitute(forest_, family.args, twin)};
    pm::Context both = pm::assume(forest_, reading_.context, all);
    both = pm::assume(forest_, both, pm::substitute(forest_, all, twin));
    for (const pm::Linears& at : args) both = sre::assume_runs(graph, both, site_.write, at);
    if (both == nullptr) return false;
    const auto written = [&](const pm::Linears& at) {
      return pm::substitute(forest_, cell->args, pm::binding(forest_, at));
    };
    // Without its context, the test that each of them writes the read's cell would decide this.
    both = pm::keep_literals(forest_, both, [](pm::Literal literal) {
      return !is_dynamic(literal) || literal.test->kind != pm::TestKind::zero || !literal.holds;
    });
    const pm::Tree same = pm::same_cell(graph, both, written(args[0]), written(args[1]));
    return pm::is_none(pm::conjoin(forest_, same, differ, both));
  }

  void finish(const Family& family) {
    Candidate candidate{.write = site_.write, .args = family.args, .locals = locals_of(family)};
    candidate.directions = site_.directions;
    candidate.is_sole = has_one_writer(family, candidate.locals);
    const pm::Substitution values = solution(family);
    std::vector<Requirement> requirements = site_.requirements;
    for (Requirement& requirement : requirements) {
      requirement.condition = pm::substitute(forest_, requirement.condition, values);
    }
    for (const pm::Literal literal : family.clause) {
      const std::optional<int> stage = stage_needed(literal);
      if (!stage || bound_side(literal) != 0) {
        candidate.where.push_back(literal);
        continue;
      }
      // It also waits for the guards of outer loops, which the bounds of its own loop may need.
      const auto next = std::ranges::find_if(requirements, [&](const Requirement& other) {
        return other.stage > *stage && level_of(other.condition) >= level_of(literal.test);
      });
      const int at =
          next == requirements.begin() ? *stage : std::max(*stage, std::prev(next)->stage);
      requirements.insert(next, {at, forest_.boolean(literal)});
    }
    shorten(forest_, candidate, reading_.context);
    // Whatever `where` has left out is tested after all: so the candidate is right by itself.
    requirements.push_back({.condition = pm::substitute(forest_, site_.reaches, values)});
    if (add_guards(candidate, requirements)) made_.push_back(renumbered(std::move(candidate)));
  }

  /// Keeps the requirements that are still open when they are tested. False if one must fail.
  bool add_guards(Candidate& candidate, const std::vector<Requirement>& requirements) {
    pm::Context context = reading_.context;
    pm::Tree facts = read_facts_;
    auto unused = candidate.where.begin();
    for (const Requirement& requirement : requirements) {
      const int level = level_of(requirement.condition);
      const auto stop = std::find_if(unused, candidate.where.end(), [&](pm::Literal literal) {
        return is_dynamic(literal) && level_of(literal.test) > level;
      });
      for (; unused != stop &&
             (stop == candidate.where.end() || level_of(unused->test) < level_of(stop->test));
           ++unused) {
        context = pm::assume(forest_, context, *unused);
      }
      if (context == nullptr) return false;
      pm::Tree guard = simplified(requirement.condition, candidate.guards, context);
      if (pm::is_none(guard)) return false;
      if (!guard->partial) continue;
      if (pm::is_printable(guard) && pm::is_printable(facts)) {
        pm::Tree key = keys_.of(guard, context);
        if (pm::entails(forest_, pm::conjoin(forest_, reading_.domain, facts, context), key,
                        context)) {
          continue;
        }
        facts = pm::logical_and(forest_, facts, key, context);
      }
      context = pm::assume(forest_, context, guard);
      append_conjuncts(guard, candidate.guards);
    }
    return context != nullptr;
  }

  /// A guard without the tests that the read's guards, or those before it, have decided.
  pm::Tree simplified(pm::Tree guard, const std::vector<pm::Tree>& before, pm::Context context) {
    guard = pm::prune(forest_, guard, context);
    if (guard->size <= 2 || !pm::is_printable(guard)) return guard;
    guard = pm::select(forest_, guard, forest_.yes(), forest_.none(), context);
    for (const auto* known : {&reading_.guards, &before}) {
      for (pm::Tree earlier : *known) {
        const std::optional<pm::Literal> fact = pm::as_literal(earlier);
        if (!fact || !pm::is_predicate(fact->test)) continue;
        pm::Tree decided = pm::prune(forest_, pm::given(forest_, guard, *fact), context);
        if (decided->size < guard->size) guard = decided;
      }
    }
    return pm::tidy_exactly(forest_, guard, context, reading_.domain);
  }

  void append_conjuncts(pm::Tree guard, std::vector<pm::Tree>& guards) {
    while (!pm::is_leaf(guard) && (pm::is_none(guard->then) || pm::is_none(guard->otherwise))) {
      const bool holds = pm::is_none(guard->otherwise);
      guards.push_back(forest_.boolean({guard->test, holds}));
      guard = holds ? guard->then : guard->otherwise;
    }
    if (guard->partial) guards.push_back(guard);
  }

  Candidate renumbered(Candidate candidate) {
    pm::Substitution renaming;
    for (int& local : candidate.locals) {
      const auto number = static_cast<int>(renaming.size());
      renaming.emplace_back(forest_.local(std::exchange(local, number)), forest_.local(number));
    }
    candidate.args = pm::substitute(forest_, candidate.args, renaming);
    for (pm::Literal& literal : candidate.where) {
      literal = pm::as_literal(pm::substitute(forest_, forest_.boolean(literal), renaming)).value();
    }
    for (pm::Tree& guard : candidate.guards) guard = pm::substitute(forest_, guard, renaming);
    return candidate;
  }

  const Reading& reading_;
  pm::Forest& forest_;
  const Site& site_;
  Keys& keys_;
  pm::Tree read_facts_;
  std::vector<Candidate> made_;
};

}  // namespace

std::vector<Candidate> candidates_of(const Reading& reading, const Site& site, pm::Tree survivors,
                                     Keys& keys, pm::Tree read_facts) {
  pm::Forest& forest = reading.graph->forest;
  if (!pm::is_printable(survivors))
    survivors = pm::tidy_exactly(forest, survivors, reading.context);
  CandidateMaker maker(reading, site, keys, read_facts);
  for (pm::Clause& clause :
       pm::clauses(forest, survivors, reading.context, reading.domain, pm::Order::free)) {
    maker.add({site.args, std::move(clause)});
  }
  return maker.take();
}

bool shorten(pm::Forest& forest, Candidate& candidate, pm::Context context) {
  pm::Clause& where = candidate.where;
  if (pm::assume_all(forest, context, where) == nullptr) return false;
  std::ranges::stable_sort(where, {}, [](pm::Literal literal) {
    const int side = bound_side(literal);
    return std::tuple(level_of(literal.test), side == 0, -side,
                      literal.test->expression.summands().size());
  });
  // Guards may be tested before a bound with a run-time integer, and rely on the outer literals.
  const bool staged = std::ranges::any_of(where, is_dynamic);
  for (std::size_t n = where.size(); n-- > 0;) {
    const pm::Literal literal = where[n];
    const int level = level_of(literal.test);
    if (const int side = bound_side(literal); side != 0 && count_bounds(where, level, side) == 1) {
      continue;
    }
    pm::Context others = context;
    for (std::size_t m = 0; m < where.size(); ++m) {
      if (m != n && !(staged && level_of(where[m].test) > level)) {
        others = pm::assume(forest, others, where[m]);
      }
    }
    if (pm::assume(forest, others, pm::negated(literal)) == nullptr) {
      where.erase(where.begin() + static_cast<std::ptrdiff_t>(n));
    }
  }
  return true;
}

}  // namespace pmsc::supercompiler
