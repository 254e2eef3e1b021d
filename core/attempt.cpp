#include "core/attempt.hpp"

#include <atomic>
#include <ctime>

namespace pmsc::core {
namespace {

thread_local Attempt* own_attempt = nullptr;

/// How often the memory ran out on a thread with no attempt. It may have been helping any job, as
/// the dataflow engine's threads do.
std::atomic<unsigned> stray_shortages = 0;

std::chrono::nanoseconds core_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

Attempt::Attempt() : core_time_at_start_(core_time()), stray_shortages_at_start_(stray_shortages) {
  own_attempt = this;
}

Attempt::~Attempt() { own_attempt = nullptr; }

bool Attempt::was_hindered() const {
  if (out_of_memory_ || stray_shortages != stray_shortages_at_start_) return true;
  const auto elapsed = std::chrono::steady_clock::now() - start_;
  return out_of_time_ && core_time() - core_time_at_start_ < elapsed * 9 / 10;
}

void Attempt::note_out_of_memory() {
  if (own_attempt == nullptr) {
    ++stray_shortages;
  } else {
    own_attempt->out_of_memory_ = true;
  }
}

void Attempt::note_out_of_time() {
  if (own_attempt != nullptr) own_attempt->out_of_time_ = true;
}

bool Attempt::ran_out_of_memory() { return own_attempt != nullptr && own_attempt->out_of_memory_; }

}  // namespace pmsc::core
