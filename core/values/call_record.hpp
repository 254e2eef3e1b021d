#pragma once

#include <boost/container_hash/hash.hpp>
#include <cstdint>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/values/data.hpp"

namespace pmsc::core {

/// What the calls of one run wrote and returned, as the interpreter saw it. It lets the engines
/// that have no statements, and so cannot run a callee, repeat that run.
class CallRecord {
 public:
  /// Argument -1 is the result of a function. Unless the argument is whole, `cell` is empty.
  void add(CallInstance call, int argument, Cell cell, Value value);
  void finish(CallInstance call);
  /// Null if the call did not write that cell. Throws if the run did not finish the call.
  [[nodiscard]] const Value* find(CallInstance call, int argument, Cell cell) const;

  /// Null if no result was added for this call.
  [[nodiscard]] const Value* result_of(CallInstance call) const;

  /// For a repeatable function. Returns the first result that it gave for these arguments.
  const Value& add(const std::string& name, std::span<const Value> arguments, Value result);
  /// Throws if the run made no such call.
  [[nodiscard]] const Value& find(const std::string& name, std::span<const Value> arguments) const;

  /// Why the run ended early, if it did. That is then the error for a call that is missing.
  std::optional<Diagnostic> fault;

 private:
  using Key = std::vector<std::uint64_t>;
  static Key key_of(CallInstance call, int argument, Cell cell);
  static Key key_of(const std::string& name, std::span<const Value> arguments);
  [[noreturn]] void throw_missing() const;

  std::unordered_map<Key, Value, boost::hash<Key>> values_;
};

}  // namespace pmsc::core
