#include "pm/tree/balance.hpp"

#include <algorithm>
#include <span>
#include <unordered_set>
#include <vector>

#include "pm/tree/memo.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// The subtree that is taken when the form's value is from `low` to just below the next piece's.
struct FormPiece {
  Integer low;
  Tree tree = nullptr;
};

bool tests_form(Tree tree, int form) { return !is_leaf(tree) && tree->test->form == form; }

/// The values of the root's form at which a test in the group around the root changes its outcome.
std::vector<Integer> steps_of_group(Tree root) {
  std::vector<Integer> steps;
  std::unordered_set<Tree> seen;
  for (std::vector<Tree> pending{root}; !pending.empty();) {
    Tree tree = pending.back();
    pending.pop_back();
    if (!tests_form(tree, root->test->form) || !seen.insert(tree).second) continue;
    steps.push_back(-tree->test->expression.constant());
    if (tree->test->kind == TestKind::zero) steps.push_back(steps.back() + 1);
    pending.insert(pending.end(), {tree->then, tree->otherwise});
  }
  std::ranges::sort(steps);
  steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
  return steps;
}

Tree below_group(Tree tree, const Integer& value) {
  for (const int form = tree->test->form; tests_form(tree, form);) {
    const int sign = (value + tree->test->expression.constant()).sign();
    const bool holds = tree->test->kind == TestKind::zero ? sign == 0 : sign >= 0;
    tree = holds ? tree->then : tree->otherwise;
  }
  return tree;
}

class Balancer {
 public:
  explicit Balancer(Forest& forest) : forest_(forest) {}

  Tree operator()(Tree tree) {
    if (tree->size < *tuning::balanced) return tree;
    return memo_(tree, nullptr, [&] {
      if (tree->test->kind != TestKind::predicate) {
        const std::vector<Integer> steps = steps_of_group(tree);
        if (steps.size() >= *tuning::balanced) return rebuilt(tree, steps);
      }
      Tree then = (*this)(tree->then);
      return forest_.branch(tree->test, then, (*this)(tree->otherwise));
    });
  }

 private:
  Tree rebuilt(Tree root, std::span<const Integer> steps) {
    std::vector<FormPiece> pieces{{0, (*this)(below_group(root, steps.front() - 1))}};
    for (const Integer& step : steps) {
      Tree tree = (*this)(below_group(root, step));
      if (tree != pieces.back().tree) pieces.push_back({step, tree});
    }
    return search(root->test->expression - root->test->expression.constant(), pieces);
  }

  Tree search(const Linear& form, std::span<const FormPiece> pieces) {
    if (pieces.size() == 1) return pieces.front().tree;
    const std::size_t half = pieces.size() / 2;
    Tree higher = search(form, pieces.subspan(half));
    return forest_.if_nonnegative(form - pieces[half].low, higher,
                                  search(form, pieces.first(half)));
  }

  Forest& forest_;
  TreeMemo memo_;
};

}  // namespace

Tree balance(Forest& forest, Tree tree) { return Balancer(forest)(tree); }

}  // namespace pmsc::pm
