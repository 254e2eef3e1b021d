#pragma once

// A *footprint* says which cells of an argument a call may write, must write and may read. The
// model works these out. The interpreter holds each call that it runs to them, and in hashed
// arithmetic, where it runs no callee, it lets its hashes choose only within them.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "core/values/data.hpp"

namespace pmsc::core {

enum class Access : std::uint8_t { may_write, must_write, may_read };

/// The footprints of one execution of a call.
class CallFootprint {
 public:
  virtual ~CallFootprint() = default;

  /// If not, the argument's summary is all that is known of it.
  [[nodiscard]] virtual bool covers(int argument) const = 0;
  /// Of an argument that is covered. Unless the argument is `whole`, the cell is empty.
  [[nodiscard]] virtual bool allows(int argument, Access access, Cell cell) const = 0;

  /// The least and the greatest result of a function, where they are known. False is 0, true is 1.
  struct Results {
    std::optional<std::int64_t> least;
    std::optional<std::int64_t> greatest;
  };
  [[nodiscard]] virtual Results results() const = 0;
};

/// The footprints of all the calls of one routine.
class Footprints {
 public:
  virtual ~Footprints() = default;

  /// The integer expressions whose values, just before the call, `at` needs. None has a function.
  [[nodiscard]] virtual std::span<const Expr* const> operands(int site) const = 0;
  /// Null if nothing is known of the call.
  [[nodiscard]] virtual std::shared_ptr<const CallFootprint> at(const Data& data, CallInstance call,
                                                                Cell operands) const = 0;
};

}  // namespace pmsc::core
