#include "report/format/json_search.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "pm/tree/context.hpp"

namespace pmsc::report {
namespace {

/// One vertex of the nest: a loop if it has a `local`, else a condition.
struct NestLevel {
  pm::Tree condition = nullptr;
  int local = -1;
  pm::Linears lower;
  pm::Linears upper;
};

class NestBuilder {
 public:
  NestBuilder(pm::Forest& forest, const supercompiler::Candidate& candidate)
      : forest_(&forest), candidate_(&candidate), literals_(candidate.where) {}

  std::vector<NestLevel> build() {
    for (; bound_ < candidate_->locals.size(); ++bound_) {
      add_conditions();
      add_loop(candidate_->locals[bound_]);
    }
    add_conditions();
    add_guards();
    return std::move(levels_);
  }

 private:
  /// Has it only the first `count` locals?
  template <typename Thing>
  [[nodiscard]] bool within(const Thing& thing, std::size_t count) const {
    return std::ranges::none_of(std::span(candidate_->locals).subspan(count), [&](int local) {
      return pm::mentions(thing, forest_->local(local));
    });
  }

  void add_guards() {
    const auto& guards = candidate_->guards;
    for (; tested_ < guards.size() && within(guards[tested_], bound_); ++tested_) {
      levels_.push_back({.condition = guards[tested_]});
    }
  }

  void add_conditions() {
    for (const bool runtime : {false, true}) {
      std::erase_if(literals_, [&](pm::Literal literal) {
        const bool asks = (literal.test->mask & pm::runtime_bit) != 0;
        if (asks != runtime || !within(literal.test->expression, bound_)) return false;
        if (asks) add_guards();
        levels_.push_back({.condition = forest_->boolean(literal)});
        return true;
      });
    }
  }

  void add_loop(int local) {
    const pm::Var var = forest_->local(local);
    NestLevel loop{.local = local};
    std::erase_if(literals_, [&](pm::Literal literal) {
      const bool equality = literal.test->kind == pm::TestKind::zero;
      const pm::Linear slack = pm::expression_of(literal);
      const pm::Integer factor = slack.factor(var);
      const pm::Linear rest = slack - (factor * pm::Linear(var));
      if (factor.sign() == 0 || (equality && !literal.holds) || !within(rest, bound_)) return false;
      if ((rest.mask() & pm::runtime_bit) != 0) add_guards();
      const auto add_bound = [&](int sign, const pm::Linear& other) {
        const pm::Linear quotient = forest_->floor(other, abs(factor));
        (sign > 0 ? loop.lower : loop.upper).push_back(sign > 0 ? -quotient : quotient);
      };
      add_bound(factor.sign(), rest);
      if (equality) add_bound(-factor.sign(), -rest);
      return true;
    });
    levels_.push_back(std::move(loop));
  }

  pm::Forest* forest_;
  const supercompiler::Candidate* candidate_;
  std::vector<pm::Literal> literals_;  ///< Those of `where` that have no level yet.
  std::size_t bound_ = 0;              ///< How many locals have their loop.
  std::size_t tested_ = 0;             ///< How many guards have their level.
  std::vector<NestLevel> levels_;
};

Json no_instance() { return {{"kind", "none"}}; }

Json condition_json(TreeWriter& writer, pm::Tree boolean, const std::function<Json()>& inner) {
  if (const auto literal = pm::as_literal(boolean)) {
    return literal->holds ? writer.branch(literal->test, inner, no_instance)
                          : writer.branch(literal->test, no_instance, inner);
  }
  Json tree = writer.tree(boolean, [](pm::Tree leaf) {
    return pm::is_none(leaf) ? no_instance() : Json{{"kind", "yes"}};
  });
  return {{"kind", "if"},
          {"cond", {{"kind", "tree"}, {"tree", std::move(tree)}}},
          {"then", inner()},
          {"else", no_instance()}};
}

}  // namespace

Json candidate_json(pm::Forest& forest, TreeWriter& writer, const supercompiler::Search& search,
                    const supercompiler::Candidate& candidate) {
  const std::vector<NestLevel> levels = NestBuilder(forest, candidate).build();
  const auto both = [](pm::Linears first, const pm::Linears& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  const std::function<Json(std::size_t)> from = [&](std::size_t n) -> Json {
    if (n == levels.size()) {
      return writer.with_atoms(both(candidate.args, candidate.order), [&] {
        Json write = writer.source(forest.node(candidate.write, candidate.args), "cut");
        write["order"] = writer.expressions(candidate.order);
        return write;
      });
    }
    const NestLevel& level = levels[n];
    if (level.condition != nullptr) {
      return condition_json(writer, level.condition, [&] { return from(n + 1); });
    }
    return writer.with_atoms(both(level.lower, level.upper), [&]() -> Json {
      return {{"kind", "for"},
              {"var", search.vars[static_cast<std::size_t>(level.local)]},
              {"lower", writer.expressions(level.lower)},
              {"upper", writer.expressions(level.upper)},
              {"then", from(n + 1)}};
    });
  };
  return from(0);
}

}  // namespace pmsc::report
