#pragma once

#include <array>
#include <csignal>
#include <string>

namespace pmsc::cli {

/// While it lives, the first Ctrl-C only sets a flag; a second one ends the process. A crash first
/// prints the crashing thread's `LastWords`.
class SignalWatch {
 public:
  SignalWatch();
  ~SignalWatch();
  SignalWatch(const SignalWatch&) = delete;
  SignalWatch& operator=(const SignalWatch&) = delete;

  static bool interrupted();

 private:
  static constexpr std::array signals{SIGINT, SIGSEGV, SIGABRT, SIGFPE, SIGILL};
  std::array<struct sigaction, signals.size()> earlier_{};
};

/// What this thread is to say if it crashes while the object lives.
class LastWords {
 public:
  explicit LastWords(std::string text);
  ~LastWords();
  LastWords(const LastWords&) = delete;
  LastWords& operator=(const LastWords&) = delete;

 private:
  std::string text_;
};

}  // namespace pmsc::cli
