#include "pm/tree/effort.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "pm/tree/solver.hpp"

namespace pmsc::pm {
namespace {

/// Gives the work in its lifetime steps of its own, and takes those used from `account` and from
/// the steps that there were before, unless `account` is null.
class Loan {
 public:
  Loan(std::int64_t& meter, std::int64_t steps, std::int64_t* account)
      : meter_(meter), outer_(std::exchange(meter, steps)), lent_(steps), account_(account) {}
  ~Loan() {
    const std::int64_t used = account_ == nullptr ? 0 : lent_ - meter_;
    meter_ = outer_ - used;
    if (account_ != nullptr) *account_ -= used;
  }
  Loan(const Loan&) = delete;
  Loan& operator=(const Loan&) = delete;

 private:
  std::int64_t& meter_;
  std::int64_t outer_;
  std::int64_t lent_;
  std::int64_t* account_;
};

}  // namespace

bool within_effort(Forest& forest, std::int64_t& steps_left, const std::function<void()>& work) {
  if (steps_left <= 0) return false;
  std::int64_t& meter = forest.solver().steps_left();
  try {
    const Loan loan(meter, std::min(meter, steps_left), &steps_left);
    work();
    return true;
  } catch (const OutOfSteps&) {
    if (meter < 0) throw;
    return false;
  }
}

void without_counting(Forest& forest, const std::function<void()>& work) {
  const Loan loan(forest.solver().steps_left(), std::numeric_limits<std::int64_t>::max(), nullptr);
  work();
}

}  // namespace pmsc::pm
