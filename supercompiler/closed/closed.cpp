#include "supercompiler/closed/closed.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/ladder.hpp"
#include "pm/tree/effort.hpp"
#include "sre/rewrite.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/closed/polish.hpp"
#include "supercompiler/closed/solve.hpp"
#include "supercompiler/closed/structure.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

constexpr std::uint64_t endless = std::numeric_limits<std::uint32_t>::max();

const Function& called_function(const Answer& answer, pm::Tree call) {
  return answer.functions[static_cast<std::size_t>(call->target)];
}

/// Counts the leaves of a folded graph with all calls inlined: `endless` if it has a cycle.
class InlinedSize {
 public:
  explicit InlinedSize(const Answer& folded) : folded_(folded) {}

  std::uint64_t operator()(pm::Tree tree) {
    if (pm::is_leaf(tree) && tree->kind != pm::VertexKind::call) return 1;
    const auto [entry, fresh] = sizes_.emplace(tree, endless);
    if (!fresh) return entry->second;
    core::check_budget();
    const bool is_call = pm::is_leaf(tree);
    const std::uint64_t first = (*this)(is_call ? called_function(folded_, tree).tree : tree->then);
    const std::uint64_t second = is_call ? 0 : (*this)(tree->otherwise);
    const bool has_cycle = first == endless || second == endless;
    return sizes_[tree] = has_cycle ? endless : std::min(first + second, endless - 1);
  }

 private:
  const Answer& folded_;
  std::unordered_map<pm::Tree, std::uint64_t> sizes_;
};

pm::Tree inlined(pm::Forest& forest, const Answer& folded, pm::Tree tree,
                 std::unordered_map<pm::Tree, pm::Tree>& calls) {
  if (folded.functions.empty()) return tree;
  return pm::map_leaves(forest, tree, [&](pm::Tree leaf) {
    if (leaf->kind != pm::VertexKind::call) return leaf;
    if (const auto known = calls.find(leaf); known != calls.end()) return known->second;
    pm::Tree body =
        pm::substitute(forest, called_function(folded, leaf).tree, pm::binding(forest, leaf->args));
    body = inlined(forest, folded, body, calls);
    return calls[leaf] = body;
  });
}

/// What the leaves and tests of a folded graph name.
struct Contents {
  std::set<pm::NodeId> sources;
  bool has_predicates = false;
  bool is_static = true;  ///< It has no run-time integer.
};

Contents contents_of(const Answer& folded) {
  Contents contents;
  const auto note = [&](pm::Tree tree) {
    contents.has_predicates = contents.has_predicates || pm::has_predicate(tree);
    contents.is_static = contents.is_static && !pm::has_runtime_integer(tree);
    for (pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->kind == pm::VertexKind::node) contents.sources.insert(vertex->target);
    }
  };
  note(folded.tree);
  for (const Function& function : folded.functions) note(function.tree);
  return contents;
}

/// Roughly the number of lines and conditions that a closed form takes.
std::uint64_t length_of(const Answer& closed) {
  std::uint64_t length = closed.tree->size;
  for (const Search& search : closed.searches) {
    length += search.otherwise->size;
    for (const Candidate& candidate : search.candidates) length += 1 + candidate.locals.size();
  }
  return length;
}

Answer bare_closed_form(const Answer& folded, pm::Tree tree) {
  return {.question = folded.question, .form = Form::closed, .tree = tree, .steps = folded.steps};
}

/// Tidying may have put an equal expression in place of a subscript of the read's own cell.
void restore_cell(const Reading& reading, Answer& closed) {
  if (reading.cell->kind != pm::VertexKind::value) return;
  pm::Graph& graph = *reading.graph;
  const auto restored = [&](pm::Tree leaf) {
    const bool entry = leaf->kind == pm::VertexKind::node &&
                       pm::node_of(graph, leaf->target).kind != pm::NodeKind::write;
    return entry ? graph.forest.node(leaf->target, reading.cell->args) : leaf;
  };
  closed.tree = pm::map_leaves(graph.forest, closed.tree, restored);
  for (Search& search : closed.searches) {
    search.otherwise = pm::map_leaves(graph.forest, search.otherwise, restored);
  }
}

/// The three ways to a closed form of one folded graph.
class Closer {
 public:
  Closer(Reading reading, const Answer& folded, bool through_copies)
      : reading_(std::move(reading)),
        forest_(reading_.graph->forest),
        folded_(folded),
        contents_(contents_of(folded)),
        through_copies_(through_copies) {}

  /// `size` is the number of its leaves with all calls inlined. Throws `NoClosedForm`.
  Answer shortest(std::uint64_t size, Keys& keys) {
    const bool may_nest =
        contents_.has_predicates && !through_copies_ &&
        (size <= *tuning::largest_inlined ||
         (size < endless && folded_.functions.size() <= *tuning::most_structured_functions));
    std::unordered_map<pm::Tree, pm::Tree> calls;
    pm::Tree whole = size <= *tuning::largest_inlined || may_nest
                         ? inlined(forest_, folded_, folded_.tree, calls)
                         : nullptr;
    if (size <= *tuning::largest_tidied_first) plain_ = finished(bare_closed_form(folded_, whole));
    if (pm::Tree nested = may_nest ? by_structure(whole) : nullptr)
      return bare_closed_form(folded_, nested);
    if (!plain_ && size <= *tuning::largest_inlined)
      plain_ = finished(bare_closed_form(folded_, whole));
    if (!plain_) return by_searches(keys);
    const std::uint64_t brief =
        std::max<std::uint64_t>(*tuning::always_inlined, 2 * contents_.sources.size());
    if (plain_->tree->size <= brief || !contents_.has_predicates) return *plain_;
    const Answer& plain = *plain_;
    try {
      const Answer searching = by_searches(keys);
      return length_of(searching) < length_of(plain) ? searching : plain;
    } catch (const NoClosedForm&) {
      return plain;
    }
  }

 private:
  [[nodiscard]] Answer finished(Answer closed) const {
    if (!through_copies_) restore_cell(reading_, closed);
    polish(reading_, closed);
    if (!through_copies_) restore_cell(reading_, closed);
    return closed;
  }

  /// Null unless it is a ladder, and smaller than the plain tree.
  pm::Tree by_structure(pm::Tree whole) {
    if (plain_ && plain_->tree->size <= *tuning::always_inlined) return nullptr;
    pm::Tree nested = with_program_structure(reading_, plain_ ? plain_->tree : whole);
    if (nested == nullptr || !pm::is_ladder(forest_, nested)) return nullptr;
    return !plain_ || pm::vertices(nested).size() < pm::vertices(plain_->tree).size() ? nested
                                                                                      : nullptr;
  }

  Answer by_searches(Keys& keys) {
    Answer closed = bare_closed_form(folded_, nullptr);
    const std::vector<pm::NodeId> sources(contents_.sources.begin(), contents_.sources.end());
    std::int64_t steps = std::numeric_limits<std::int64_t>::max();
    if (through_copies_ || plain_ || !contents_.is_static) {
      steps = *tuning::search_steps + (*tuning::steps_for_a_source * std::ssize(sources));
    }
    const bool done = pm::within_effort(forest_, steps, [&] {
      closed.tree = through_copies_ ? solve_through_copies(reading_, keys, closed.searches)
                                    : solve(reading_, keys, sources, closed.searches);
      closed = finished(std::move(closed));
    });
    if (!done) throw NoClosedForm("its searches would have too many cases");
    closed.has_spare_candidates = reading_.gave_up;
    return closed;
  }

  Reading reading_;
  pm::Forest& forest_;
  const Answer& folded_;
  Contents contents_;
  bool through_copies_;
  std::optional<Answer> plain_;  ///< The graph with its calls inlined, and tidied.
};

}  // namespace

Answer close(pm::Graph& graph, Keys& keys, Answer folded, bool through_copies) {
  const pm::Context context = sre::context_of(graph, folded.question);
  if (context == nullptr) return bare_closed_form(folded, graph.forest.none());
  const std::uint64_t size = InlinedSize(folded)(folded.tree);
  if (size == 1 && folded.functions.empty() && folded.tree->args.empty()) {
    return bare_closed_form(folded, folded.tree);
  }
  try {
    return Closer(reading_of(graph, folded.question, context), folded, through_copies)
        .shortest(size, keys);
  } catch (const NoClosedForm& reason) {
    folded.no_closed_form = reason.what();
    return folded;
  }
}

}  // namespace pmsc::supercompiler
