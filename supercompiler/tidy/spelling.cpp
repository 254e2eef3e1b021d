#include "supercompiler/tidy/spelling.hpp"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "pm/tree/memo.hpp"
#include "supercompiler/tidy/logic.hpp"

namespace pmsc::supercompiler {
namespace {

/// Spellings are compared in pairs, so only in trees of up to this many leaves.
constexpr std::uint32_t largest_compared_tree = 32;

/// A leaf, or a predicate with the kind `branch`, and where it stands.
struct Occurrence {
  pm::VertexKind kind = pm::VertexKind::none;
  int target = 0;
  pm::Linears args;
  pm::Context context = nullptr;
};

class Respeller {
 public:
  using Rule = std::function<pm::Linears(Occurrence)>;

  Respeller(pm::Forest& forest, Rule rule) : forest_(forest), rule_(std::move(rule)) {}

  pm::Tree operator()(pm::Tree tree, pm::Context context) {
    if (pm::is_leaf(tree)) {
      return forest_.leaf(tree->kind, tree->target,
                          rule_({tree->kind, tree->target, tree->args, context}), tree->port);
    }
    return memo_(tree, context, [&] {
      const pm::Test* test = tree->test;
      const pm::Split sides = pm::split(forest_, context, test);
      if (sides.then == nullptr) return (*this)(tree->otherwise, context);
      pm::Tree then = (*this)(tree->then, sides.then);
      if (sides.otherwise == nullptr) return then;
      pm::Tree otherwise = (*this)(tree->otherwise, sides.otherwise);
      if (!is_predicate(test)) return forest_.branch(test, then, otherwise);
      return forest_.if_predicate(test->node, rule_({tree->kind, test->node, test->args, context}),
                                  then, otherwise);
    });
  }

 private:
  pm::Forest& forest_;
  Rule rule_;
  pm::TreeMemo memo_;
};

pm::Linears with_own_variables(pm::Forest& forest, pm::Linears args, pm::Context context) {
  for (std::size_t n = 0; n < args.size(); ++n) {
    const pm::Var own = forest.index(static_cast<int>(n));
    const pm::Linear gap = args[n] - own;
    const bool may_be_own =
        !gap.is_constant() && std::ranges::any_of(pm::literals(context), [&](pm::Literal literal) {
          return pm::mentions(*literal.test, own);
        });
    args[n] = may_be_own && pm::implies_zero(forest, context, gap)
                  ? own
                  : pm::simplify(forest, context, args[n]);
  }
  return args;
}

bool has_run_time_integer(const pm::Linears& args) {
  return std::ranges::any_of(args,
                             [](const pm::Linear& arg) { return pm::has_runtime_integer(arg); });
}

pm::Linears commonest_spelling(pm::Forest& forest, const Occurrence& place,
                               const std::vector<Occurrence>& all) {
  const auto suits = [&](const Occurrence& spelling, const Occurrence& other) {
    return spelling.kind == other.kind && spelling.target == other.target &&
           equal_in(forest, spelling.args, other.args, other.context);
  };
  const auto reach = [&](const Occurrence& spelling) {
    return std::ranges::count_if(all,
                                 [&](const Occurrence& other) { return suits(spelling, other); });
  };
  const Occurrence* best = &place;
  for (const Occurrence& rival : all) {
    if (rival.args != best->args && !has_run_time_integer(rival.args) && suits(rival, place) &&
        reach(rival) > reach(*best)) {
      best = &rival;
    }
  }
  return best->args;
}

}  // namespace

pm::Tree respell(pm::Forest& forest, pm::Tree tree, pm::Context context) {
  const bool compared = tree->size > 2 && tree->size <= largest_compared_tree;
  std::vector<Occurrence> all;
  tree = Respeller(forest, [&](Occurrence place) {
    place.args = with_own_variables(forest, std::move(place.args), place.context);
    if (compared && !place.args.empty()) all.push_back(place);
    return std::move(place.args);
  })(tree, context);
  if (all.size() < 2) return tree;
  return Respeller(forest, [&](const Occurrence& place) {
    return commonest_spelling(forest, place, all);
  })(tree, context);
}

bool equal_in(pm::Forest& forest, const pm::Linears& a, const pm::Linears& b, pm::Context context) {
  return std::ranges::equal(a, b, [&](const pm::Linear& x, const pm::Linear& y) {
    return x == y || pm::implies_zero(forest, context, x - y);
  });
}

}  // namespace pmsc::supercompiler
