#include "supercompiler/closed/polish.hpp"

#include <algorithm>
#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tidy/tidy.hpp"
#include "supercompiler/closed/candidates.hpp"
#include "supercompiler/closed/levels.hpp"

namespace pmsc::supercompiler {
namespace {

/// Names for locals that mean nothing else in the answer or in the text of the routine's writes.
std::vector<std::string> fresh_names(const Reading& reading, std::size_t count) {
  std::set<std::string> taken(reading.question.vars.begin(), reading.question.vars.end());
  std::set<std::string> loop_variables;
  for (const pm::Loop& loop : reading.graph->loops) loop_variables.insert(loop.variable);
  for (const core::Variable& variable : reading.graph->variables) {
    if (!loop_variables.contains(variable.name)) taken.insert(variable.name);
  }
  for (const pm::VariableId parameter : reading.graph->parameters) {
    taken.insert(pm::variable_of(*reading.graph, parameter).name);
  }
  constexpr std::string_view letters = "klmpquvw";
  std::vector<std::string> names;
  for (std::size_t n = 0; names.size() < count; ++n) {
    std::string name = n < letters.size() ? std::string(1, letters[n])
                                          : "k" + std::to_string(n - letters.size() + 1);
    if (!taken.contains(name)) names.push_back(std::move(name));
  }
  return names;
}

/// Drops the entries of `order` that tell no two instances apart.
void shorten_orders(std::vector<Candidate>& candidates) {
  for (std::size_t n = candidates.front().order.size(); n-- > 0;) {
    const pm::Linear first = candidates.front().order[n];
    const bool same =
        std::ranges::all_of(candidates, [&](const Candidate& c) { return c.order[n] == first; });
    if (!same || level_of(first) >= 0) continue;
    for (Candidate& c : candidates) c.order.erase(c.order.begin() + static_cast<std::ptrdiff_t>(n));
  }
}

/// Sorts by the constant parts of `order`: where the rest is the same, the latest comes first.
void sort_latest_first(std::vector<Candidate>& candidates) {
  const auto constant = [](const pm::Linear& entry) -> const pm::Integer& {
    return entry.constant();
  };
  std::ranges::stable_sort(candidates, [&](const Candidate& a, const Candidate& b) {
    return std::ranges::lexicographical_compare(b.order, a.order, {}, constant, constant);
  });
}

/// Candidates that differ only in affine conditions on the read become one, with the union of those
/// as its first guard. An IF on `incx /= 1 .or. incy /= 1` would otherwise list its write twice.
void merge_twins(pm::Forest& forest, std::vector<Candidate>& candidates, pm::Context context) {
  const auto is_outer = [](pm::Literal l) { return level_of(l.test) < 0; };
  const auto parts_of = [&](const Candidate& candidate) {
    const auto inner = std::ranges::find_if_not(candidate.where, is_outer);
    return std::pair(pm::Clause(candidate.where.begin(), inner),
                     pm::Clause(inner, candidate.where.end()));
  };
  for (auto first = candidates.begin(); first != candidates.end(); ++first) {
    const auto [outer, inner] = parts_of(*first);
    if (first->locals.empty() || std::ranges::any_of(outer, is_dynamic)) continue;
    const pm::Tree own = pm::conjunction(forest, outer);
    pm::Tree any = own;
    const auto twins =
        std::remove_if(first + 1, candidates.end(), [&, &rest = inner](const Candidate& other) {
          const auto [its_outer, its_inner] = parts_of(other);
          const bool twin = other.write == first->write && other.args == first->args &&
                            other.order == first->order && other.guards == first->guards &&
                            its_inner == rest && std::ranges::none_of(its_outer, is_dynamic);
          if (twin) any = pm::disjoin(forest, any, pm::conjunction(forest, its_outer), context);
          if (twin) first->is_sole = first->is_sole && other.is_sole;
          return twin;
        });
    if (twins == candidates.end()) continue;
    candidates.erase(twins, candidates.end());
    first->where = inner;
    if (any->partial)
      first->guards.insert(first->guards.begin(), pm::tidy_exactly(forest, any, context));
  }
}

class Polisher {
 public:
  Polisher(const Reading& reading, std::vector<Search> rough)
      : reading_(reading), forest_(reading.graph->forest), rough_(std::move(rough)) {}

  /// `tree` is tidy.
  pm::Tree with_searches(pm::Tree tree, pm::Context context, pm::Tree domain) {
    if (rough_.empty()) return tree;
    std::vector<std::pair<pm::Tree, pm::Tree>> replacements;
    for (pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->kind != pm::VertexKind::search) continue;
      pm::Tree leads_here = pm::map_leaves(forest_, tree, [&](pm::Tree leaf) {
        return leaf == vertex ? forest_.yes() : forest_.none();
      });
      const auto asks = [&](const pm::Test* test) { return pm::asks_the_run(test, context); };
      pm::Tree reach =
          pm::conjoin(forest_, domain, pm::for_some(forest_, leads_here, asks, context), context);
      replacements.emplace_back(vertex, search(rough_[static_cast<std::size_t>(vertex->target)],
                                               pm::assume(forest_, context, reach), reach));
    }
    return pm::map_leaves(forest_, tree, [&](pm::Tree leaf) {
      const auto found =
          std::ranges::find(replacements, leaf, &std::pair<pm::Tree, pm::Tree>::first);
      return found == replacements.end() ? leaf : found->second;
    });
  }

  std::vector<Search> take() { return std::move(done_); }

 private:
  pm::Tree search(const Search& rough, pm::Context context, pm::Tree domain) {
    core::check_budget();
    if (context == nullptr) return forest_.none();
    Search polished;
    std::size_t locals = 0;
    for (Candidate candidate : rough.candidates) {
      if (!shorten(forest_, candidate, context)) continue;
      locals = std::max(locals, candidate.locals.size());
      polished.candidates.push_back(std::move(candidate));
    }
    pm::Tree otherwise = pm::tidy_exactly(forest_, rough.otherwise, context, domain);
    if (polished.candidates.empty()) return with_searches(otherwise, context, domain);
    merge_twins(forest_, polished.candidates, context);
    shorten_orders(polished.candidates);
    sort_latest_first(polished.candidates);
    polished.vars = fresh_names(reading_, locals);
    const std::size_t number = done_.size();
    done_.push_back(std::move(polished));
    otherwise = with_searches(otherwise, context, domain);
    done_[number].otherwise = otherwise;
    return forest_.leaf(pm::VertexKind::search, static_cast<int>(number), {});
  }

  const Reading& reading_;
  pm::Forest& forest_;
  std::vector<Search> rough_;
  std::vector<Search> done_;
};

}  // namespace

void polish(const Reading& reading, Answer& answer) {
  Polisher polisher(reading, std::move(answer.searches));
  pm::Tree tree = pm::tidy(reading.graph->forest, answer.tree, reading.context, reading.domain);
  answer.tree = polisher.with_searches(tree, reading.context, reading.domain);
  answer.searches = polisher.take();
}

}  // namespace pmsc::supercompiler
