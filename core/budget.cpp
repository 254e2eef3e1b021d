#include "core/budget.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <cstdint>
#include <exception>

#include "core/attempt.hpp"
#include "core/diagnostic.hpp"
#include "core/memory.hpp"

namespace pmsc::core {
namespace {

using BudgetClock = std::chrono::steady_clock;

constexpr std::size_t deep_stack_size = 256 * mebibyte;
constexpr int checks_between_clock_reads = 64;

struct ThreadBudget {
  int countdown = 0;               ///< Checks left before the next thorough one.
  std::uintptr_t stack_floor = 0;  ///< 0 until the first check. The stack grows downwards.
  BudgetClock::time_point deadline = BudgetClock::time_point::max();
  double seconds = 0;  ///< Of the limit that set the deadline.
  bool on_deep_stack = false;
};

constinit thread_local ThreadBudget budget;

/// Not the address of a local variable, which AddressSanitizer moves to the heap.
[[gnu::always_inline]] inline std::uintptr_t stack_pointer() {
  return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
}

/// Keeps a reserve for unwinding and for the calls that do not check, such as isl's.
std::uintptr_t find_stack_floor() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 1;
  void* base = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &base, &size);
  pthread_attr_destroy(&attributes);
  return reinterpret_cast<std::uintptr_t>(base) + std::min(size / 4, 8 * mebibyte);
}

struct DeepWork {
  const std::function<void()>* work;
  ThreadBudget inherited;
  std::exception_ptr failure;
};

void* do_deep_work(void* argument) {
  auto& deep = *static_cast<DeepWork*>(argument);
  budget = deep.inherited;
  try {
    (*deep.work)();
  } catch (...) {
    deep.failure = std::current_exception();
  }
  return nullptr;
}

bool run_on_new_thread(DeepWork& deep, std::size_t stack_size) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  pthread_t thread{};
  const bool started = pthread_create(&thread, &attributes, do_deep_work, &deep) == 0;
  pthread_attr_destroy(&attributes);
  if (started) pthread_join(thread, nullptr);
  return started;
}

}  // namespace

TimeLimit::TimeLimit(double seconds)
    : outer_deadline_(budget.deadline), outer_seconds_(budget.seconds) {
  const auto now = BudgetClock::now();
  const std::chrono::duration<double> allowed(std::max(seconds, 0.0));
  if (allowed < budget.deadline - now) {
    budget.deadline = now + std::chrono::duration_cast<BudgetClock::duration>(allowed);
    budget.seconds = allowed.count();
    budget.countdown = 0;
  }
}

TimeLimit::~TimeLimit() {
  budget.deadline = outer_deadline_;
  budget.seconds = outer_seconds_;
}

std::chrono::steady_clock::time_point TimeLimit::deadline() { return budget.deadline; }

void check_budget() {
  if (--budget.countdown < 0 || stack_pointer() < budget.stack_floor) [[unlikely]] {
    check_budget_now();
  }
}

[[gnu::noinline]] void check_budget_now() {
  budget.countdown = 0;  // If this check throws, the next one is thorough too.
  if (budget.stack_floor == 0) budget.stack_floor = find_stack_floor();
  if (stack_pointer() < budget.stack_floor) {
    throw Error(Fault::limit, {}, "the stack limit was reached: the input is nested too deeply",
                "Split the routine, or its longest expression, into smaller ones.");
  }
  if (BudgetClock::now() >= budget.deadline) {
    Attempt::note_out_of_time();
    throw Error(Fault::limit, {},
                fmt::format("the time limit of {:g} s was reached", budget.seconds),
                "Raise it with --timeout SECONDS.");
  }
  check_memory();
  budget.countdown = checks_between_clock_reads;
}

void run_on_deep_stack(const std::function<void()>& work) {
  DeepWork deep{
      .work = &work,
      .inherited = {.deadline = budget.deadline, .seconds = budget.seconds, .on_deep_stack = true}};
  // The pages of the stack cost nothing until they are touched. Where even their addresses are
  // not to be had, the work runs here, and `check_budget` still guards the stack.
  if (budget.on_deep_stack || !run_on_new_thread(deep, deep_stack_size)) work();
  if (deep.failure) std::rethrow_exception(deep.failure);
}

}  // namespace pmsc::core
