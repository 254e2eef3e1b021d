#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "cli/console.hpp"

namespace pmsc::cli {

/// One line at the foot of a terminal. Elsewhere it shows nothing.
class Progress {
 public:
  explicit Progress(Console& console) : console_(&console) {}

  /// Replaces the line, but at most ten times a second.
  void show(std::string_view text) {
    constexpr auto pause = std::chrono::milliseconds(100);
    constexpr std::size_t widest = 79;
    const auto now = std::chrono::steady_clock::now();
    if (!console_->is_terminal() || (visible_ && now < shown_ + pause)) return;
    console_->complain(std::string(erase_line).append(text.substr(0, widest)));
    visible_ = true;
    shown_ = now;
  }

  /// Call it before any other output.
  void hide() {
    if (visible_) console_->complain(erase_line);
    visible_ = false;
  }

 private:
  static constexpr std::string_view erase_line = "\r\033[K";
  Console* console_;
  std::chrono::steady_clock::time_point shown_;
  bool visible_ = false;
};

}  // namespace pmsc::cli
