#pragma once

#include <string_view>

#include "core/tuning.hpp"

namespace pmsc::support {

/// Applies settings, as `PMSC_TUNING` does, while it lives.
class Tuned {
 public:
  explicit Tuned(std::string_view settings) { core::tune(settings); }
  ~Tuned() { core::tune("usual"); }  // NOLINT(bugprone-exception-escape): "usual" is valid.
  Tuned(const Tuned&) = delete;
  Tuned& operator=(const Tuned&) = delete;
};

}  // namespace pmsc::support
