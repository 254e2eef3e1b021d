#pragma once

// Thresholds and caps. Each layer lists its own in one table, its tuning.hpp:
//
//   /// Writers in the smallest stretch. Without stretches, K = 3,000 writes take 40 times as long.
//   inline core::Knob<int> stretch{"pm.stretch", Affects::speed, {.usual = 8, .least = 2}};
//
// No value of a knob may make an answer wrong. The limits that refuse an input are not knobs: they
// are part of the interface, and docs/limits.md lists them.

#include <concepts>
#include <cstdint>
#include <string_view>
#include <vector>

namespace pmsc::core {

/// What changes with a knob's value.
enum class Affects : std::uint8_t {
  speed,      ///< Only the time and memory that an answer takes.
  length,     ///< How long an answer is, or which form it has. It means the same.
  precision,  ///< How much is proved or found. What is said stays true.
};

/// A knob of any type. It must have static storage, since `tune` keeps its address.
class AnyKnob {
 public:
  struct Values {
    std::int64_t usual = 0;
    std::int64_t least = 0;  ///< The value at which the fallback behind the knob is used most.
  };

  AnyKnob(std::string_view name, Affects affects, Values values);
  AnyKnob(const AnyKnob&) = delete;
  AnyKnob& operator=(const AnyKnob&) = delete;

  const std::string_view name;
  const Affects affects;
  const Values values;

 protected:
  std::int64_t value_;

 private:
  friend void tune(std::string_view settings);
};

template <std::integral T>
class Knob : public AnyKnob {
 public:
  using AnyKnob::AnyKnob;
  [[nodiscard]] T operator*() const { return static_cast<T>(value_); }
};

/// All the knobs in the program.
const std::vector<AnyKnob*>& knobs();

/// Applies settings such as "least,pm.stretch=16" from left to right. `least` and `usual` set every
/// knob. No other thread may be working. Throws `Error` for a name or a value that is not valid.
void tune(std::string_view settings);

}  // namespace pmsc::core
