// Backward jumps become loops.
//
// Within one block, the statements from a label to the last jump back to it are a range. Ranges
// that overlap are merged into one `While`, whose body is treated in the same way. A jump from
// before a range into its middle, if the flow is still reducible, sets a hidden variable and enters
// at the top, where a test of that variable sends it on.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

void each_goto(Statement& statement, const std::function<void(Goto&)>& work) {
  check_budget();
  if (auto* jump = std::get_if<Goto>(&statement.node)) work(*jump);
  for (Block* block : blocks_of(statement)) {
    for (Statement& inner : *block) each_goto(inner, work);
  }
}

void redirect(std::span<Statement> statements, const std::map<int, int>& new_labels) {
  for (Statement& statement : statements) {
    each_goto(statement, [&](Goto& jump) {
      if (const auto found = new_labels.find(jump.label); found != new_labels.end())
        jump.label = found->second;
    });
  }
}

bool jumps_to(const Statement& statement, int label) {
  const auto* jump = std::get_if<Goto>(&statement.node);
  return jump != nullptr && jump->label == label;
}

bool may_fall_through(const Statement& statement) {
  const auto* branch = std::get_if<If>(&statement.node);
  if (branch == nullptr) return !std::holds_alternative<Goto>(statement.node);
  return branch->then_block.empty() || branch->else_block.empty() ||
         may_fall_through(branch->then_block.back()) || may_fall_through(branch->else_block.back());
}

/// For each statement of a block, the labels of that block that it may jump to, as indices.
using Edges = std::vector<std::vector<std::size_t>>;

Edges jumps_within(Block& block) {
  std::map<int, std::size_t> places;
  for (std::size_t i = 0; i < block.size(); ++i) {
    if (const auto* label = std::get_if<Label>(&block[i].node)) places.emplace(label->label, i);
  }
  Edges edges(block.size());
  for (std::size_t i = 0; i < block.size(); ++i) {
    each_goto(block[i], [&](const Goto& jump) {
      if (const auto found = places.find(jump.label); found != places.end())
        edges[i].push_back(found->second);
    });
  }
  return edges;
}

/// Does every path from the first statement to `last` pass `head`?
bool dominates(const Edges& predecessors, std::size_t head, std::size_t last) {
  std::set<std::size_t> seen{head};
  for (std::vector<std::size_t> stack{last}; !stack.empty();) {
    const std::size_t at = stack.back();
    stack.pop_back();
    if (!seen.insert(at).second) continue;
    if (at == 0) return false;
    stack.insert(stack.end(), predecessors[at].begin(), predecessors[at].end());
  }
  return true;
}

/// Flow is reducible if each edge that closes a cycle goes to a statement that dominates its start.
void require_reducible(Block& block) {
  Edges edges = jumps_within(block);
  for (std::size_t i = 0; i + 1 < block.size(); ++i) {
    if (may_fall_through(block[i])) edges[i].push_back(i + 1);
  }
  Edges predecessors(block.size());
  for (std::size_t i = 0; i < block.size(); ++i) {
    for (const std::size_t next : edges[i]) predecessors[next].push_back(i);
  }
  enum class State : std::uint8_t { unseen, open, done };
  std::vector<State> states(block.size());
  std::vector<std::pair<std::size_t, std::size_t>> path{{0, 0}};  // A statement and its next edge.
  while (!path.empty()) {
    check_budget();
    const auto [at, edge] = path.back();
    states[at] = edge < edges[at].size() ? State::open : State::done;
    if (states[at] == State::done) {
      path.pop_back();
      continue;
    }
    const std::size_t next = edges[at][path.back().second++];
    if (states[next] == State::unseen) path.emplace_back(next, 0);
    if (states[next] == State::open && !dominates(predecessors, next, at)) {
      throw Error(Fault::unsupported, block[next].source.position,
                  "irreducible flow is not supported: jumps enter this loop at more than one place",
                  "Give the loop a single entry.");
    }
  }
}

/// Refuses jumps into constructs, and finds the labels that are jumped back to.
class JumpSurvey {
 public:
  std::set<int> backward;

  void survey(Block& block) {
    std::vector<int> own;
    for (const Statement& statement : block) {
      if (const auto* label = std::get_if<Label>(&statement.node)) own.push_back(label->label);
    }
    for (const int label : own) passed_[label] = false;
    for (Statement& statement : block) {
      check_budget();
      if (const auto* label = std::get_if<Label>(&statement.node)) passed_[label->label] = true;
      if (const auto* jump = std::get_if<Goto>(&statement.node)) note(*jump, statement);
      for (Block* inner : blocks_of(statement)) survey(*inner);
    }
    for (const int label : own) passed_.erase(label);
  }

 private:
  void note(const Goto& jump, const Statement& statement) {
    const auto target = passed_.find(jump.label);
    if (target == passed_.end()) {
      throw Error(Fault::unsupported, statement.source.position,
                  fmt::format("irreducible flow is not supported: this jumps into the loop or "
                              "branch that holds label {}",
                              jump.label));
    }
    if (target->second) backward.insert(jump.label);
  }

  std::map<int, bool> passed_;  ///< The labels of the blocks around this point.
};

class LoopMaker {
 public:
  LoopMaker(Builder& builder, std::set<int> heads) : builder_(builder), heads_(std::move(heads)) {}

  /// A block that is not `original` is the body of a loop that was made here.
  void structure(Block& block, bool original) {
    check_budget();
    const bool has_head = std::any_of(block.begin(), block.end(), [&](const Statement& statement) {
      const auto* label = std::get_if<Label>(&statement.node);
      return label != nullptr && heads_.contains(label->label);
    });
    if (original) {
      if (has_head) require_reducible(block);
      for (Statement& statement : block) {
        for (Block* inner : blocks_of(statement)) structure(*inner, true);
      }
    }
    if (has_head) close_ranges(block);
  }

 private:
  void close_ranges(Block& block) {
    const Edges edges = jumps_within(block);
    std::vector<std::size_t> last_jump(block.size());
    std::vector<std::size_t> first_jump(block.size(), block.size());
    for (std::size_t i = 0; i < block.size(); ++i) {
      for (const std::size_t target : edges[i]) {
        last_jump[target] = i;
        first_jump[target] = std::min(first_jump[target], i);
      }
    }
    Block result;
    for (std::size_t head = 0; head < block.size();) {
      std::size_t last = std::max(head, last_jump[head]);
      std::vector<int> entries;
      for (std::size_t i = head + 1; i <= last; ++i) {
        last = std::max(last, last_jump[i]);
        if (first_jump[i] < head) entries.push_back(std::get<Label>(block[i].node).label);
      }
      result.push_back(std::move(block[head]));
      if (last > head)
        append_loop(result, std::span(block).subspan(head + 1, last - head), entries);
      head = last + 1;
    }
    block = std::move(result);
  }

  /// `result` ends with the label at the head of the loop.
  void append_loop(Block& result, std::span<Statement> range, const std::vector<int>& entries) {
    const int head = std::get<Label>(result.back().node).label;
    const int again = builder_.new_label();
    const int done = builder_.new_label();
    const Snippet top = result.back().source;
    const int last_line = range.back().end_line;
    note_repeated_allocation(top.position.line, last_line);
    builder_.source = top;
    builder_.end_line = top.position.line;
    While loop{std::nullopt, entries.empty() ? Block{} : side_entries(result, entries)};
    redirect(range, {{head, again}});
    std::move(range.begin(), range.end(), std::back_inserter(loop.body));
    builder_.source.position.line = builder_.end_line = last_line;
    end_iteration(loop, again, done);
    structure(loop.body, false);
    result.push_back({std::move(loop), top, last_line});
    result.push_back({Label{done}, builder_.source, last_line});
  }

  void note_repeated_allocation(int first_line, int last_line) const {
    for (const auto& [object, identity] : builder_.allocations) {
      const int line = position(*object).line;
      if (line >= first_line && line <= last_line) builder_.foresight.reused.insert(identity);
    }
  }

  /// Ends the body so that only a jump to `again` repeats it, in the plainest form that does.
  void end_iteration(While& loop, int again, int done) {
    const auto add = [&](auto node) {
      loop.body.push_back({node, builder_.source, builder_.end_line});
    };
    auto* branch = std::get_if<If>(&loop.body.back().node);
    const bool repeats = branch != nullptr && branch->else_block.empty() &&
                         !branch->then_block.empty() && jumps_to(branch->then_block.back(), again);
    if (repeats && loop.body.size() == 1) {
      If whole = std::move(*branch);
      loop = {std::move(whole.condition), std::move(whole.then_block)};
    } else if (repeats && branch->then_block.size() == 1) {
      Condition leaves{Condition::Kind::negation};
      leaves.operands.push_back(std::move(branch->condition));
      branch->condition = std::move(leaves);
      branch->then_block[0].node = Goto{done};
    } else if (may_fall_through(loop.body.back())) {
      add(Goto{done});
    }
    add(Label{again});
  }

  /// Sends the jumps in `before` to the top of the loop, and gives the tests that send them on.
  Block side_entries(Block& before, const std::vector<int>& entries) {
    const Expr entry = builder_.reference(builder_.hidden(names::default_integer, "entry"));
    const int start = builder_.new_label();
    std::map<int, int> detours;
    for (const int label : entries) detours.emplace(label, builder_.new_label());
    redirect(before, detours);
    Block approach = builder_.collect([&] {
      builder_.assign(entry, integer(0));
      for (const auto& [label, detour] : detours) {
        builder_.emit(Goto{start});
        builder_.place(detour);
        builder_.assign(entry, integer(label));
      }
      builder_.place(start);
    });
    std::move(approach.begin(), approach.end(), std::back_inserter(before));
    return builder_.collect([&] {
      for (const int label : entries) {
        builder_.when(test_of(binary(Op::equal, entry, integer(label))), [&] {
          builder_.assign(entry, integer(0));
          builder_.emit(Goto{label});
        });
      }
    });
  }

  Builder& builder_;
  std::set<int> heads_;
};

}  // namespace

void structure_jumps(Builder& builder) {
  if (builder.jumps.empty()) return;
  JumpSurvey survey;
  survey.survey(builder.body);
  if (!survey.backward.empty())
    LoopMaker(builder, std::move(survey.backward)).structure(builder.body, true);
}

}  // namespace pmsc::parser::rewrite
