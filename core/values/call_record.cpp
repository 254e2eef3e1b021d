#include "core/values/call_record.hpp"

#include <stdexcept>
#include <utility>

#include "core/values/hash.hpp"

namespace pmsc::core {
namespace {

constexpr int finished_mark = -2;  ///< In the place of an argument.

}  // namespace

void CallRecord::add(CallInstance call, int argument, Cell cell, Value value) {
  values_.insert_or_assign(key_of(call, argument, cell), std::move(value));
}

const Value* CallRecord::find(CallInstance call, int argument, Cell cell) const {
  const auto found = values_.find(key_of(call, argument, cell));
  if (found != values_.end()) return &found->second;
  if (!values_.contains(key_of(call, finished_mark, {}))) throw_missing();
  return nullptr;
}

const Value* CallRecord::result_of(CallInstance call) const {
  if (values_.empty()) return nullptr;
  const auto found = values_.find(key_of(call, -1, {}));
  return found == values_.end() ? nullptr : &found->second;
}

void CallRecord::finish(CallInstance call) { add(call, finished_mark, {}, true); }

const Value& CallRecord::add(const std::string& name, std::span<const Value> arguments,
                             Value result) {
  return values_.try_emplace(key_of(name, arguments), std::move(result)).first->second;
}

const Value& CallRecord::find(const std::string& name, std::span<const Value> arguments) const {
  const auto found = values_.find(key_of(name, arguments));
  if (found == values_.end()) throw_missing();
  return found->second;
}

CallRecord::Key CallRecord::key_of(CallInstance call, int argument, Cell cell) {
  Key key;
  key.reserve(2 + call.iteration.size() + cell.size());
  key.push_back(static_cast<std::uint64_t>(call.site));
  key.push_back(static_cast<std::uint64_t>(argument));
  key.insert(key.end(), call.iteration.begin(), call.iteration.end());
  key.insert(key.end(), cell.begin(), cell.end());
  return key;
}

CallRecord::Key CallRecord::key_of(const std::string& name, std::span<const Value> arguments) {
  Key key{0, hash_text(name)};  // No site is 0.
  for (const Value& argument : arguments) key.push_back(hash_value(argument));
  return key;
}

void CallRecord::throw_missing() const {
  if (fault) throw Error(*fault);
  throw std::logic_error("the model asks about a call that the run did not make");
}

}  // namespace pmsc::core
