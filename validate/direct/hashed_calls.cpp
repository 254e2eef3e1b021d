// Hashed arithmetic runs no callee. Hashes choose among all that the summary allows a call to do.

#include <utility>

#include "validate/direct/activation.hpp"

namespace pmsc::validate {

/// Evaluates an argument. Only one that is read, and not as a whole array, has a value.
std::optional<core::Value> Activation::pass_hashed(const core::Argument& argument,
                                                   Coordinates& cell) {
  const auto* reference = std::get_if<core::Reference>(&argument.value.node);
  if (reference == nullptr) return evaluate(argument.value);
  cell = subscripts(*reference);
  if (!argument.reads) return {};
  if (!argument.whole) {
    Slot& slot = slot_of(reference->variable, cell, where_);
    report_read(reference->read, slot, cell, at_);
    return slot.value;
  }
  if (observer_ == nullptr) return {};
  for (const auto& watched : execution_.memory.sample(reference->variable, cell)) {
    report_read(reference->read, slot_of(reference->variable, watched, where_), watched,
                execution_.vectors->extend(at_, view(watched)));
  }
  return {};
}

void Activation::call_hashed(const core::Call& call) {
  std::vector<Coordinates> cells(call.arguments.size());
  for (std::size_t a = 0; a < cells.size(); ++a) pass_hashed(call.arguments[a], cells[a]);
  const core::CallInstance current{call.site, view(iteration_)};
  for (int a = 0; std::cmp_less(a, cells.size()); ++a) {
    const core::Argument& argument = call.arguments[a];
    if (argument.writes == core::Writes::never) continue;
    const auto variable = std::get<core::Reference>(argument.value.node).variable;
    const Source instance = instance_of(argument.write);
    if (argument.whole) {
      execution_.memory.sweep(variable, {call.site, a, iteration_, instance});
      if (observer_ != nullptr) observer_->write(instance, {variable, {}, true});
    } else if (argument.writes == core::Writes::always || call_writes(data_, current, a, {})) {
      store(variable, cells[a], argument.value.source.position,
            call_value(data_, current, a, {}, routine_.variables[variable].type),
            {instance, instance});
    }
  }
}

core::Value Activation::hashed_result(const core::FunctionCall& call, core::Type type) {
  std::vector<core::Value> values;
  bool by_value = call.repeatable;
  for (const auto& argument : call.arguments) {
    Coordinates cell;
    if (auto value = pass_hashed(argument, cell)) values.push_back(std::move(*value));
    by_value = by_value && !argument.whole;
  }
  if (by_value) return function_value(data_, call.name, type, values);
  return call_value(data_, {call.site, view(iteration_)}, -1, {}, type);
}

}  // namespace pmsc::validate
