// Keeps each callee's summary with the callee, and finds out which callees are recursive.

#include "pm/calls/summary.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <utility>

#include "pm/tree/memo.hpp"

namespace pmsc::pm::calls {
namespace {

std::mutex& memo_lock() {
  static std::mutex lock;
  return lock;
}

const Summary& recursive_summary() {
  static const Summary summary{.trouble = "it is recursive"};
  return summary;
}

/// Tarjan's search for cycles, run along with the work. So the callees on a cycle are found to be
/// recursive all together, whichever of them is asked for first.
struct Visit {
  const core::Routine* callee = nullptr;
  std::size_t reaches = 0;  ///< The earliest of the open visits that it leads back to.
  bool on_cycle = false;
};

struct OpenVisits {
  std::vector<Visit> all;
  std::vector<std::size_t> running;

  /// The visit that is running leads back to the one at `place`.
  void lead_back(std::size_t place) {
    Visit& caller = all[running.back()];
    caller.reaches = std::min(caller.reaches, place);
    caller.on_cycle = true;
  }
};

OpenVisits& open_visits() {
  thread_local OpenVisits visits;
  return visits;
}

const Summary* kept_summary(const core::Routine& callee) {
  return static_cast<const Summary*>(callee.memo.content.get());
}

Tree carried_below(Forest& forest, Tree boolean, const Carrier& carry, TreeMemo& memo) {
  if (is_leaf(boolean)) return is_none(boolean) ? forest.none() : forest.yes();
  return memo(boolean, nullptr, [&] {
    const Literal test = carried(forest, Literal{boolean->test, true}, carry);
    const auto side = [&](bool holds) {
      return carried_below(forest, holds ? boolean->then : boolean->otherwise, carry, memo);
    };
    if (test.test == nullptr) return side(test.holds);
    const Tree then = side(true);
    return forest.if_literal(test, then, side(false));
  });
}

}  // namespace

const Summary& summary_of(const core::Routine& callee, const core::Linker& linker) {
  if (const std::lock_guard lock(memo_lock()); const Summary* kept = kept_summary(callee)) {
    return *kept;
  }
  OpenVisits& open = open_visits();
  const auto known = std::ranges::find(open.all, &callee, &Visit::callee);
  if (known != open.all.end()) {
    open.lead_back(static_cast<std::size_t>(known - open.all.begin()));
    return recursive_summary();
  }
  const std::size_t place = open.all.size();
  open.all.push_back({&callee, place});
  open.running.push_back(place);
  auto made = std::make_shared<Summary>();
  try {
    summarise(callee, linker, *made);
  } catch (...) {
    open.running.pop_back();
    open.all.resize(place);
    throw;
  }
  open.running.pop_back();
  const Visit visit = open.all[place];
  if (visit.reaches < place) {
    open.lead_back(visit.reaches);
    return recursive_summary();
  }
  std::shared_ptr<const Summary> result = std::move(made);
  if (visit.on_cycle) result = {std::shared_ptr<void>(), &recursive_summary()};
  const std::lock_guard lock(memo_lock());
  for (const Visit& member : std::span(open.all).subspan(place)) {
    if (kept_summary(*member.callee) == nullptr) member.callee->memo.content = result;
  }
  open.all.resize(place);
  return *kept_summary(callee);
}

Linear carried(Forest& forest, const Linear& expression, const Carrier& carry) {
  Linear result = expression.constant();
  for (const auto& [var, factor] : expression.summands()) {
    Linears args;
    for (const Linear& arg : var->args) args.push_back(carried(forest, arg, carry));
    result.add(args.empty() ? carry(var) : with_args(forest, var, std::move(args)), factor);
  }
  return result;
}

Literal carried(Forest& forest, Literal literal, const Carrier& carry) {
  const Literal copy =
      forest.literal(literal.test->kind, carried(forest, literal.test->expression, carry));
  return {copy.test, copy.holds == literal.holds};
}

Tree carried(Forest& forest, Tree boolean, const Carrier& carry) {
  TreeMemo memo;
  return carried_below(forest, boolean, carry, memo);
}

}  // namespace pmsc::pm::calls
