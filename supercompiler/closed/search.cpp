#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

#include "core/budget.hpp"
#include "supercompiler/closed/closed.hpp"
#include "supercompiler/closed/levels.hpp"

namespace pmsc::supercompiler {
namespace {

struct Found {
  pm::Instance instance;
  pm::Point order;
};

/// Runs a candidate's loop nest backwards in time, until an instance ran or is too early to matter.
class Scan {
 public:
  Scan(const Candidate& candidate, const pm::Valuation& valuation, std::optional<Found>& best)
      : candidate_(candidate),
        locals_(candidate.locals.size()),
        valuation_(valuation),
        best_(best),
        is_order_static_(std::ranges::none_of(candidate.order, [](const pm::Linear& entry) {
          return pm::has_runtime_integer(entry);
        })) {
    valuation_.locals = pm::view(locals_);
  }

  void run() {
    const Literals outside = at_level(candidate_.where, -1);
    if (hold(outside)) scan(0, Literals(candidate_.where).subspan(outside.size()), 0);
  }

 private:
  using Literals = std::span<const pm::Literal>;

  /// True if the scan is over. The first `tested` guards are known to hold.
  bool scan(int level, Literals rest, std::size_t tested) {
    if (std::cmp_equal(level, locals_.size())) return visit(tested);
    const Literals own = at_level(rest, level);
    if (std::ranges::any_of(own, is_dynamic)) {
      for (; tested < candidate_.guards.size() && level_of(candidate_.guards[tested]) < level;
           ++tested) {
        if (!holds(candidate_.guards[tested])) return false;
      }
    }
    const auto [low, high] = range(own, level);
    if (low > high) return false;
    const bool down = rises_with_time(level);
    const std::int64_t end = (down ? low : high).to_int64();
    std::int64_t& local = locals_[static_cast<std::size_t>(level)];
    for (local = (down ? high : low).to_int64();; local += down ? -1 : 1) {
      core::check_budget();
      if (hold(own) && scan(level + 1, rest.subspan(own.size()), tested)) return true;
      if (local == end) return false;
    }
  }

  bool visit(std::size_t tested) {
    if (best_ && is_order_static_ && values(candidate_.order) <= best_->order) return true;
    for (; tested < candidate_.guards.size(); ++tested) {
      if (!holds(candidate_.guards[tested])) return false;
    }
    pm::Point order = values(candidate_.order);
    if (!best_ || best_->order < order) {
      best_ = Found{{candidate_.write, values(candidate_.args)}, std::move(order)};
    }
    return true;
  }

  static Literals at_level(Literals rest, int level) {
    return {rest.begin(), std::ranges::find_if(rest, [&](pm::Literal literal) {
              return level_of(literal.test) > level;
            })};
  }

  std::pair<pm::Integer, pm::Integer> range(Literals own, int level) {
    locals_[static_cast<std::size_t>(level)] = 0;
    std::optional<pm::Integer> low;
    std::optional<pm::Integer> high;
    for (const pm::Literal literal : own) {
      const int side = bound_side(literal);
      if (side == 0) continue;
      const pm::Integer value = pm::evaluate(literal.test->expression, valuation_).value();
      const pm::Integer edge = floor_div(literal.holds ? value : -value - 1,
                                         abs(innermost_factor(literal.test->expression)));
      if (side > 0) low = std::max(low.value_or(-edge), -edge);
      if (side < 0) high = std::min(high.value_or(edge), edge);
    }
    return {low.value(), high.value()};
  }

  [[nodiscard]] bool rises_with_time(int level) const {
    const auto entry = std::ranges::find_if(
        candidate_.order, [&](const pm::Linear& e) { return level_of(e) == level; });
    return innermost_factor(*entry).sign() > 0;
  }

  [[nodiscard]] bool hold(Literals literals) const {
    return std::ranges::all_of(literals, [&](pm::Literal literal) {
      return pm::evaluate(*literal.test, valuation_).value() == literal.holds;
    });
  }

  [[nodiscard]] bool holds(pm::Tree guard) const {
    return !pm::is_none(pm::descend(guard, valuation_));
  }

  [[nodiscard]] pm::Point values(const pm::Linears& expressions) const {
    return pm::evaluate(expressions, valuation_).value();
  }

  const Candidate& candidate_;
  pm::Point locals_;
  pm::Valuation valuation_;
  std::optional<Found>& best_;
  bool is_order_static_;
};

}  // namespace

std::optional<pm::Instance> last_that_ran(const Search& search, const pm::Valuation& valuation) {
  std::optional<Found> best;
  for (const Candidate& candidate : search.candidates) Scan(candidate, valuation, best).run();
  if (!best) return std::nullopt;
  return std::move(best->instance);
}

}  // namespace pmsc::supercompiler
