#include "supercompiler/closed/closed.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <set>
#include <string>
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
  Contents contents{sources_in(folded)};
  const auto note = [&](pm::Tree tree) {
    contents.has_predicates = contents.has_predicates || pm::has_predicate(tree);
    contents.is_static = contents.is_static && !pm::has_runtime_integer(tree);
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

/// Returns whether the closed form has any.
bool put_in_remainders(pm::Forest& forest, Answer& closed) {
  bool any = false;
  const auto convert = [&](pm::Tree& tree) {
    tree = with_remainders(forest, tree);
    any = any || pm::is_symbolic(tree);
  };
  convert(closed.tree);
  for (Search& search : closed.searches) {
    convert(search.otherwise);
    for (Candidate& candidate : search.candidates) {
      std::ranges::for_each(candidate.guards, convert);
      std::erase(candidate.guards, forest.yes());
    }
  }
  return any;
}

/// The ways to a closed form of one folded graph.
class Closer {
 public:
  /// `size` is the number of the graph's leaves with all calls inlined.
  Closer(Reading reading, Keys& keys, const Answer& folded, std::uint64_t size, bool through_copies)
      : reading_(std::move(reading)),
        forest_(reading_.graph->forest),
        keys_(keys),
        folded_(folded),
        contents_(contents_of(folded)),
        size_(size),
        through_copies_(through_copies) {}

  /// The answer of the first strategy that has one. Failing that, the folded graph and the reason.
  Answer shortest() {
    for (const auto strategy :
         {&Closer::tiny_tree, &Closer::nested_as_the_program, &Closer::brief_tree,
          &Closer::shorter_searches, &Closer::plain_tree, &Closer::rough_searches}) {
      if (std::optional<Answer> closed = (this->*strategy)()) return std::move(*closed);
    }
    Answer unclosed = folded_;
    unclosed.no_closed_form = why_no_searches_;
    return unclosed;
  }

 private:
  /// The plain tree, if it is so small that nothing else is worth trying.
  std::optional<Answer> tiny_tree() {
    const Answer* tidied = cheap_plain();
    if (tidied == nullptr || tidied->tree->size > *tuning::always_inlined) return std::nullopt;
    return *tidied;
  }

  /// The sources under the program's own IFs, if that is a ladder and smaller than the plain tree.
  std::optional<Answer> nested_as_the_program() {
    const bool can_inline =
        size_ <= *tuning::largest_inlined ||
        (size_ < endless && folded_.functions.size() <= *tuning::most_structured_functions);
    if (!contents_.has_predicates || through_copies_ || !can_inline) return std::nullopt;
    const Answer* tidied = cheap_plain();
    pm::Tree nested = with_program_structure(reading_, tidied != nullptr ? tidied->tree : whole());
    if (nested == nullptr || !pm::is_ladder(forest_, nested) ||
        (tidied != nullptr && pm::vertices(nested).size() >= pm::vertices(tidied->tree).size())) {
      return std::nullopt;
    }
    return bare_closed_form(folded_, nested);
  }

  /// The plain tree, if searches cannot beat it: it has no predicate to search for, or it has no
  /// more leaves than a case and a fallback for each source.
  std::optional<Answer> brief_tree() {
    const Answer* tidied = plain();
    const std::uint64_t brief =
        std::max<std::uint64_t>(*tuning::always_inlined, 2 * contents_.sources.size());
    if (tidied == nullptr || (contents_.has_predicates && tidied->tree->size > brief))
      return std::nullopt;
    return *tidied;
  }

  /// Searches, unless the plain tree is as short.
  std::optional<Answer> shorter_searches() {
    try {
      Answer searching = by_searches(Care::full);
      if (plain() == nullptr || length_of(searching) < length_of(*plain())) return searching;
    } catch (const NoClosedForm& reason) {
      why_no_searches_ = reason.what();
    }
    return std::nullopt;
  }

  std::optional<Answer> plain_tree() { return plain() == nullptr ? std::nullopt : plain_; }

  std::optional<Answer> rough_searches() {
    try {
      if (!through_copies_) return by_searches(Care::rough);
    } catch (const NoClosedForm& reason) {
      why_no_searches_ = reason.what();
    }
    return std::nullopt;
  }

  /// The graph with its calls inlined. It must have no cycle.
  pm::Tree whole() { return inlined(forest_, folded_, folded_.tree, inlined_calls_); }

  /// The *plain tree* is that, tidied. Null if the graph has a cycle or is too large.
  const Answer* plain() {
    if (size_ > *tuning::largest_inlined) return nullptr;
    if (!plain_) plain_ = finished(bare_closed_form(folded_, whole()));
    return &*plain_;
  }

  /// Null, too, if tidying would take long.
  const Answer* cheap_plain() { return size_ <= *tuning::largest_tidied_first ? plain() : nullptr; }

  /// The effort is bounded, except where the paper's class promises a closed form and only searches
  /// can give it.
  Answer by_searches(Care care) {
    Answer closed = bare_closed_form(folded_, nullptr);
    const std::vector<pm::NodeId> sources(contents_.sources.begin(), contents_.sources.end());
    std::int64_t steps = std::numeric_limits<std::int64_t>::max();
    if (through_copies_ || plain() != nullptr || !contents_.is_static) {
      steps = *tuning::search_steps + (*tuning::steps_for_a_source * std::ssize(sources));
      if (care == Care::rough) steps *= *tuning::rough_effort;
    }
    const bool done = pm::within_effort(forest_, steps, [&] {
      closed.tree = through_copies_ ? solve_through_copies(reading_, keys_, closed)
                                    : solve(reading_, keys_, sources, closed, care);
      closed = finished(std::move(closed));
    });
    if (!done) throw NoClosedForm("its searches would have too many cases");
    return closed;
  }

  [[nodiscard]] Answer finished(Answer closed) const {
    if (!through_copies_) restore_cell(reading_, closed);
    polish(reading_, closed);
    if (!through_copies_) restore_cell(reading_, closed);
    if (put_in_remainders(forest_, closed)) closed.folded = std::make_shared<const Answer>(folded_);
    return closed;
  }

  Reading reading_;
  pm::Forest& forest_;
  Keys& keys_;
  const Answer& folded_;
  Contents contents_;
  std::uint64_t size_;
  bool through_copies_;
  std::unordered_map<pm::Tree, pm::Tree> inlined_calls_;
  std::optional<Answer> plain_;
  std::string why_no_searches_;
};

}  // namespace

Answer close(pm::Graph& graph, Keys& keys, const Answer& folded, bool through_copies) {
  const pm::Context context = sre::context_of(graph, folded.question);
  if (context == nullptr) return bare_closed_form(folded, graph.forest.none());
  const std::uint64_t size = InlinedSize(folded)(folded.tree);
  if (size == 1 && folded.functions.empty() && folded.tree->args.empty()) {
    return bare_closed_form(folded, folded.tree);
  }
  return Closer(reading_of(graph, folded.question, context), keys, folded, size, through_copies)
      .shortest();
}

}  // namespace pmsc::supercompiler
