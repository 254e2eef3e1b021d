#include "pm/tidy/spelling.hpp"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "pm/tidy/logic.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// A leaf, or a predicate with the kind `branch`, and where it stands.
struct Occurrence {
  VertexKind kind = VertexKind::none;
  int target = 0;
  Linears args;
  Context context = nullptr;
};

class Respeller {
 public:
  using Rule = std::function<Linears(Occurrence)>;

  Respeller(Forest& forest, Rule rule) : forest_(forest), rule_(std::move(rule)) {}

  Tree operator()(Tree tree, Context context) {
    if (is_leaf(tree)) {
      return forest_.leaf(tree->kind, tree->target,
                          rule_({tree->kind, tree->target, tree->args, context}), tree->port);
    }
    return memo_(tree, context, [&] {
      const Test* test = tree->test;
      const Split sides = split(forest_, context, test);
      if (sides.then == nullptr) return (*this)(tree->otherwise, context);
      Tree then = (*this)(tree->then, sides.then);
      if (sides.otherwise == nullptr) return then;
      Tree otherwise = (*this)(tree->otherwise, sides.otherwise);
      if (!is_predicate(test)) return forest_.branch(test, then, otherwise);
      return forest_.if_predicate(test->node, rule_({tree->kind, test->node, test->args, context}),
                                  then, otherwise);
    });
  }

 private:
  Forest& forest_;
  Rule rule_;
  TreeMemo memo_;
};

Linears with_own_variables(Forest& forest, Linears args, Context context) {
  for (std::size_t n = 0; n < args.size(); ++n) {
    const Var own = forest.index(static_cast<int>(n));
    const Linear gap = args[n] - own;
    const bool may_be_own =
        !gap.is_constant() && std::ranges::any_of(literals(context), [&](Literal literal) {
          return mentions(*literal.test, own);
        });
    args[n] =
        may_be_own && implies_zero(forest, context, gap) ? own : simplify(forest, context, args[n]);
  }
  return args;
}

bool has_run_time_integer(const Linears& args) {
  return std::ranges::any_of(args, [](const Linear& arg) { return has_runtime_integer(arg); });
}

Linears commonest_spelling(Forest& forest, const Occurrence& occurrence,
                           const std::vector<Occurrence>& all) {
  const auto suits = [&](const Occurrence& spelling, const Occurrence& other) {
    return spelling.kind == other.kind && spelling.target == other.target &&
           equal_in(forest, spelling.args, other.args, other.context);
  };
  const auto reach = [&](const Occurrence& spelling) {
    return std::ranges::count_if(all,
                                 [&](const Occurrence& other) { return suits(spelling, other); });
  };
  const Occurrence* best = &occurrence;
  for (const Occurrence& rival : all) {
    if (rival.args != best->args && !has_run_time_integer(rival.args) && suits(rival, occurrence) &&
        reach(rival) > reach(*best)) {
      best = &rival;
    }
  }
  return best->args;
}

}  // namespace

Tree respell(Forest& forest, Tree tree, Context context) {
  const bool compared = tree->size > 2 && tree->size <= *tuning::largest_respelled;
  std::vector<Occurrence> all;
  tree = Respeller(forest, [&](Occurrence occurrence) {
    occurrence.args = with_own_variables(forest, std::move(occurrence.args), occurrence.context);
    if (compared && !occurrence.args.empty()) all.push_back(occurrence);
    return std::move(occurrence.args);
  })(tree, context);
  if (all.size() < 2) return tree;
  return Respeller(forest, [&](const Occurrence& occurrence) {
    return commonest_spelling(forest, occurrence, all);
  })(tree, context);
}

bool equal_in(Forest& forest, const Linears& a, const Linears& b, Context context) {
  return std::ranges::equal(a, b, [&](const Linear& x, const Linear& y) {
    return x == y || implies_zero(forest, context, x - y);
  });
}

}  // namespace pmsc::pm
