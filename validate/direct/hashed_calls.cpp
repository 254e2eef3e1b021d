// Hashed arithmetic runs no callee. Hashes choose among all that the summary and the footprints
// allow a call to do.

#include <utility>

#include "validate/direct/activation.hpp"

namespace pmsc::validate {

/// Evaluates an argument. Only one that is read, and not as a whole array, has a value.
std::optional<core::Value> Activation::pass_hashed(const core::Argument& argument, int position,
                                                   const ClaimedFootprint& claimed,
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
  const bool bounded = claimed != nullptr && claimed->covers(position);
  for (const auto& watched : execution_.memory.sample(reference->variable, cell)) {
    if (bounded && !claimed->allows(position, core::Access::may_read, view(watched))) continue;
    report_read(reference->read, slot_of(reference->variable, watched, where_), watched,
                execution_.vectors->extend(at_, view(watched)));
  }
  return {};
}

void Activation::call_hashed(const core::Call& call) {
  std::vector<Coordinates> cells(call.arguments.size());
  const ClaimedFootprint claimed = claimed_footprint(call.site);
  for (int a = 0; std::cmp_less(a, cells.size()); ++a)
    pass_hashed(call.arguments[a], a, claimed, cells[a]);
  const core::CallInstance current{call.site, view(iteration_)};
  for (int a = 0; std::cmp_less(a, cells.size()); ++a) {
    const core::Argument& argument = call.arguments[a];
    if (argument.writes == core::Writes::never) continue;
    const auto variable = std::get<core::Reference>(argument.value.node).variable;
    const Source instance = instance_of(argument.write);
    if (argument.whole) {
      execution_.memory.sweep(variable, {call.site, a, iteration_, instance, claimed});
      if (observer_ != nullptr) observer_->write(instance, {variable, {}, true});
    } else if (argument.writes == core::Writes::always ||
               writes_hashed(data_, current, a, {}, claimed)) {
      store(variable, cells[a], argument.value.source.position,
            call_value(data_, current, a, {}, routine_.variables[variable].type),
            {instance, instance});
    }
  }
}

core::Value Activation::hashed_result(const core::FunctionCall& call, core::Type type) {
  std::vector<core::Value> values;
  bool by_value = call.repeatable;
  const ClaimedFootprint claimed = claimed_footprint(call.site);
  for (int a = 0; std::cmp_less(a, call.arguments.size()); ++a) {
    const core::Argument& argument = call.arguments[a];
    Coordinates cell;
    if (auto value = pass_hashed(argument, a, claimed, cell)) values.push_back(std::move(*value));
    by_value = by_value && !argument.whole;
  }
  return within_range(by_value ? function_value(data_, call.name, type, values)
                               : call_value(data_, {call.site, view(iteration_)}, -1, {}, type),
                      call.site, claimed);
}

}  // namespace pmsc::validate
