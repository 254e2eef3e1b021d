#include "cli/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <utility>

namespace pmsc::cli {
namespace {

std::atomic<bool> interrupt_seen = false;
thread_local const std::string* last_words = nullptr;

/// It runs once: the signal's default action is back in place by then.
void on_signal(int signal) {
  if (signal == SIGINT) {
    interrupt_seen = true;
    return;
  }
  if (last_words != nullptr) {
    [[maybe_unused]] const auto written =
        write(STDERR_FILENO, last_words->data(), last_words->size());
  }
  std::raise(signal);
}

}  // namespace

SignalWatch::SignalWatch() {
  interrupt_seen = false;
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (std::size_t s = 0; s < signals.size(); ++s)
    sigaction(signals.at(s), &action, &earlier_.at(s));
}

SignalWatch::~SignalWatch() {
  for (std::size_t s = 0; s < signals.size(); ++s)
    sigaction(signals.at(s), &earlier_.at(s), nullptr);
}

bool SignalWatch::interrupted() { return interrupt_seen; }

LastWords::LastWords(std::string text) : text_(std::move(text)) { last_words = &text_; }

LastWords::~LastWords() { last_words = nullptr; }

}  // namespace pmsc::cli
