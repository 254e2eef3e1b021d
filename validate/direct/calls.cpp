// Calls in real arithmetic. The callee works on its caller's own cells. A call from the root is
// then settled: its summary is audited, and its reads and writes are reported and recorded.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "core/values/hash.hpp"
#include "core/values/layout.hpp"
#include "validate/direct/activation.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

core::VariableId variable_passed(const core::Argument& argument) {
  return std::get<core::Reference>(argument.value.node).variable;
}

/// The frame and the place of the dummy that a name means: the routine's own, or its host's.
std::pair<Frame*, std::size_t> find_dummy(Frame* frame, const std::string& name) {
  for (; frame != nullptr; frame = frame->host) {
    const auto& dummies = frame->routine.dummies;
    const auto found = std::ranges::find(dummies, name, &core::Dummy::name);
    if (found != dummies.end()) return {frame, found - dummies.begin()};
  }
  return {};
}

[[noreturn]] void throw_cannot_run(const CallSummary& call, const core::Routine* refused) {
  std::string why = call.io ? "pmsc does no input" : "pmsc does not have its source";
  if (refused != nullptr) why = "it is refused, since " + refused->refusal->message;
  throw core::Error(
      core::Fault::unsupported, call.position,
      fmt::format("cannot run {} '{}': {}", call.io ? "this" : "the call of", call.name, why),
      call.io || refused != nullptr ? "'source' and 'check' need no real values."
                                    : "Give the file or folder that defines it with --library.");
}

[[noreturn]] void refuse_to_run(const CallSummary& call, const char* why) {
  throw core::Error(core::Fault::unsupported, call.position,
                    fmt::format("cannot run the call of '{}': {}", call.name, why));
}

}  // namespace

Activation::Jump Activation::execute(const core::Call& call) {
  if (data_.arithmetic == core::Arithmetic::hashed) {
    call_hashed(call);
  } else {
    invoke({call.name, call.arguments, call.site, where_, nullptr, call.io, call.side_effects,
            call.side_effects},
           false);
  }
  return {};
}

core::Value Activation::result_of(const core::FunctionCall& call, const core::Expr& expr) {
  if (data_.arithmetic == core::Arithmetic::hashed) return hashed_result(call, expr.type);
  const bool by_value =
      call.repeatable && std::ranges::none_of(call.arguments, &core::Argument::whole);
  return invoke({call.name, call.arguments, call.site, expr.source.position, &expr.type, false,
                 false, !call.repeatable},
                by_value);
}

/// `by_value`: the summary says that the values of the arguments decide the result.
core::Value Activation::invoke(const CallSummary& call, bool by_value) {
  const core::Target& target = routine_.links[call.site - 1].callee;
  Actuals actuals;
  actuals.given.reserve(call.arguments.size());
  actuals.claimed = claimed_footprint(call.site);
  ++open_calls_;
  for (const core::Argument& argument : call.arguments) evaluate_actual(argument, actuals);
  const Closure callee = closure_of(target);
  const bool runs = callee.routine != nullptr && !callee.routine->refusal;
  core::Value result;
  try {
    if (target.kind == core::Target::Kind::presence) {
      result = is_present(target.name);
    } else {
      result = runs ? run_callee(call, callee, actuals) : stand_in(call, callee.routine, actuals);
    }
  } catch (const core::Error&) {
    if (is_root_ && execution_.conduct.stopped) execution_.audit.check_effects(call);
    throw;
  }
  --open_calls_;
  if (!is_root_) return result;
  settle(call, actuals, runs ? callee.routine : nullptr);
  if (call.result != nullptr) audit_result(call, result, actuals.claimed);
  core::CallRecord* const record = execution_.record.get();
  if (record != nullptr) record->finish({call.site, view(iteration_)});
  if (call.result == nullptr || record == nullptr) return result;
  if (!by_value) {
    record->add({call.site, view(iteration_)}, -1, {}, result);
  } else if (!identical(record->add(call.name, actuals.values, result), result)) {
    throw Breach(call.name, call.position, "gives two results for the same arguments",
                 "depends on their values alone");
  }
  return result;
}

Closure Activation::closure_of(const core::Target& target) {
  if (target.kind == core::Target::Kind::dummy) {
    const auto [frame, place] = find_dummy(&frame_, target.name);
    return frame != nullptr ? frame->procedures[place] : Closure{};
  }
  const auto& linker = execution_.root.routine.linker;
  if (target.kind != core::Target::Kind::defined || linker == nullptr) return {};
  const core::Routine*& routine = execution_.definitions[&target];
  if (routine == nullptr) routine = &linker->definition(target);
  Frame* host = routine->host.empty() ? nullptr : &frame_;
  while (host != nullptr && host->routine.path != routine->host) host = host->host;
  return {routine, host};
}

/// The root is given all its arguments, and so is a host that is not running.
bool Activation::is_present(const std::string& name) {
  const auto [frame, place] = find_dummy(&frame_, name);
  if (frame == nullptr) return true;
  const core::VariableId variable = frame->routine.dummies[place].variable;
  return !(variable < 0 ? frame->procedures[place].absent : frame->variables[variable].absent);
}

void Activation::evaluate_actual(const core::Argument& argument, Actuals& actuals) {
  const auto* reference = std::get_if<core::Reference>(&argument.value.node);
  actuals.cells.push_back(nullptr);
  if (reference != nullptr && (argument.actual.is_variable || argument.whole || argument.implied ||
                               argument.writes != core::Writes::never)) {
    designate(argument, actuals);
  } else {
    Slot slot{evaluate(argument.value), Slot::of_callee, Slot::State::defined};
    if (is_root_) actuals.values.push_back(slot.value);
    actuals.given.push_back({{actuals.temporaries.make(1, slot)}, argument.value.type});
  }
  actuals.reported.push_back(held_.size());
}

/// Gives a character argument the length or the substring that the call names.
void Activation::narrow_text(const core::Argument& argument, const Coordinates& cell,
                             Binding& binding) {
  const auto& reference = std::get<core::Reference>(argument.value.node);
  if (argument.actual.length) {
    binding.part.length = static_cast<int>(integer(*argument.actual.length));
    if (binding.cells.count > 0) note_length(binding.cells[0], binding.part.length);
  }
  if (const auto& ends = argument.actual.substring; !ends.empty()) {
    const std::int64_t first = integer(ends[0]);
    const std::int64_t length = core::extent_between(first, integer(ends[1]));
    const Slot& slot = slot_of(reference.variable, cell, where_);
    const std::int64_t room = binding.part.length >= 0
                                  ? binding.part.length
                                  : std::ssize(*std::get<core::Text>(slot.value));
    if (length > 0 && (first < 1 || length > room - (first - 1))) {
      throw core::Error(core::Fault::invalid, argument.value.source.position,
                        fmt::format("this substring is outside a value of length {}", room));
    }
    binding.part = {binding.part.start + (length > 0 ? static_cast<int>(first) - 1 : 0),
                    static_cast<int>(length)};
  }
}

void Activation::designate(const core::Argument& argument, Actuals& actuals) {
  const auto& reference = std::get<core::Reference>(argument.value.node);
  const Binding& variable = frame_.variables[reference.variable];
  const Coordinates cell = subscripts(reference);
  const bool is_section = !argument.actual.section.empty() && !variable.absent;
  const bool is_part = argument.actual.part.has_value();
  Binding binding = is_section && !is_part ? gather(argument, actuals.temporaries) : variable;
  std::optional<std::vector<Coordinates>> elements;
  if (Extents shape; is_section && is_part) elements = cells_of(argument.actual.section, shape);
  const bool is_passed_on = is_part && variable.absent;
  if (!argument.whole && (is_root_ || !cell.empty()) && !is_passed_on) {
    const core::Position where = argument.value.source.position;
    Slot& slot = is_part || argument.implied || cell.empty()
                     ? slot_of(reference.variable, cell, where)
                     : allocated_slot(reference.variable, cell, where, true);
    actuals.cells.back() = &slot;
    if (is_root_ && argument.reads) {
      report_read(reference.read, slot, cell, at_);
      actuals.values.push_back(slot.value);
    }
  }
  if (!cell.empty() && !is_passed_on) {
    binding.cells = binding.unbounded == nullptr && binding.projection == nullptr
                        ? cells_from(binding, cell)
                        : Cells{&slot_of(reference.variable, cell, where_), nullptr, 1};
    binding.shape.clear();
    binding.unbounded = nullptr;
    binding.projection = nullptr;
  }
  narrow_text(argument, cell, binding);
  if (is_root_) {
    binding.argument = static_cast<int>(actuals.given.size());
    binding.read_only = binding.read_only || std::ranges::count(counters_, reference.variable) > 0;
  }
  actuals.given.push_back({std::move(binding), argument.value.type, std::move(elements)});
}

/// The subscripts of the cells of a section. Its lower bounds are its first subscripts.
std::vector<Coordinates> Activation::cells_of(const std::vector<core::Range>& section,
                                              Extents& shape) {
  Coordinates first;
  Coordinates steps;
  Extents places;
  for (const core::Range& range : section) {
    first.push_back(integer(range.first));
    steps.push_back(integer(range.step));
    places.push_back({0, range.count ? std::max<std::int64_t>(integer(*range.count), 0) : 1});
    if (range.count) shape.push_back({first.back(), places.back().extent});
  }
  const std::int64_t count = cells_in(places);
  execution_.steps += std::min<std::uint64_t>(count, step_limit + 1);
  if (execution_.steps > execution_.allowed_steps) throw_too_long();
  std::vector<Coordinates> cells;
  for (std::int64_t offset = 0; offset < count; ++offset) {
    core::check_budget();
    Coordinates cell = coordinates_at(places, offset);
    for (std::size_t d = 0; d < cell.size(); ++d) cell[d] = first[d] + (cell[d] * steps[d]);
    cells.push_back(std::move(cell));
  }
  return cells;
}

Binding Activation::gather(const core::Argument& argument, CellStore& storage) {
  const core::VariableId variable = variable_passed(argument);
  Binding binding = frame_.variables[variable];
  binding.shape.clear();
  std::vector<Slot*> slots;
  for (const Coordinates& cell : cells_of(argument.actual.section, binding.shape)) {
    slots.push_back(&allocated_slot(variable, cell, argument.value.source.position, true));
  }
  binding.cells = storage.list(std::move(slots));
  binding.unbounded = nullptr;
  binding.projection = nullptr;
  return binding;
}

/// In the callee: copies its result to the caller's array, whose subscripts begin at 1.
void Activation::take_array_result(const CallSummary& call, const Actuals& actuals,
                                   core::VariableId result) {
  const Binding& own = frame_.variables[result];
  Extents shape = own.shape;
  shape.resize(routine_.variables[result].dimensions.size());
  for (const core::Holds holds : {core::Holds::lower, core::Holds::upper}) {
    for (const core::VariableId id : routine_.variables[result].descriptors) {
      if (holds_of(routine_.variables[id]) != holds) continue;
      Bounds& bounds = shape[routine_.variables[id].part->dimension];
      const auto bound = std::get<std::int64_t>(slot_of(id, {}, where_).value);
      bounds = holds == core::Holds::lower
                   ? Bounds{bound, 0}
                   : Bounds{bounds.lower, core::extent_between(bounds.lower, bound)};
    }
  }
  std::size_t sized = 0;
  for (std::size_t a = 0; a < call.arguments.size(); ++a) {
    if (call.arguments[a].actual.dummy != core::Actual::result) continue;
    const Binding& target = actuals.given[a].binding;
    if (call.arguments[a].actual.part) {
      put(target.cells[0], target, result, shape[sized++].extent);
      continue;
    }
    for (std::int64_t offset = 0; offset < cells_in(shape); ++offset) {
      step();
      Coordinates cell = coordinates_at(shape, offset);
      const Slot& from = slot_of(result, cell, where_);
      for (std::size_t d = 0; d < cell.size(); ++d) cell[d] -= shape[d].lower - 1;
      Slot& to = locate(target, routine_.variables[result], cell, where_);
      put(to, target, result, from.value);
      to.state = from.state;
    }
  }
}

/// In the callee, once it has run. `receiver` is the argument that takes the result, if one does.
core::Value Activation::take_result(const CallSummary& call, const Actuals& actuals,
                                    std::optional<std::size_t> receiver) {
  const core::Type* const wanted = receiver ? &call.arguments[*receiver].value.type : call.result;
  if (wanted == nullptr) return {};
  const auto result =
      std::ranges::find(routine_.variables, core::Storage::result, &core::Variable::storage);
  if (result == routine_.variables.end() || result->type.category != wanted->category ||
      result->type.kind != wanted->kind) {
    refuse_to_run(call, "its definition does not give a result of this type");
  }
  const auto id = static_cast<core::VariableId>(result - routine_.variables.begin());
  if (!result->dimensions.empty()) {
    if (!receiver || !call.arguments[*receiver].whole)
      refuse_to_run(call, "its definition gives an array");
    take_array_result(call, actuals, id);
    return {};
  }
  core::Value value = use(slot_of(id, {}, where_), frame_.variables[id], id);
  if (receiver) {
    const Binding& binding = actuals.given[*receiver].binding;
    put(binding.cells[0], binding, id, value);
  }
  return value;
}

core::Value Activation::run_callee(const CallSummary& call, Closure callee, Actuals& actuals) {
  const core::Routine& routine = *callee.routine;
  Frame frame{routine, callee.host};
  Activation inner(execution_, frame);
  const auto is_dummy = [&](int place) {
    return place >= 0 && std::cmp_less(place, routine.dummies.size());
  };
  frame.procedures.resize(routine.dummies.size(), {.absent = true});
  for (const auto& [place, procedure] : routine_.links[call.site - 1].passed) {
    if (is_dummy(place)) frame.procedures[place] = closure_of(procedure);
  }
  std::vector<Given> given(routine.dummies.size());
  GivenParts parts;
  std::optional<std::size_t> receiver;
  for (std::size_t a = 0; a < call.arguments.size(); ++a) {
    const int place = call.arguments[a].actual.dummy;
    const auto& part = call.arguments[a].actual.part;
    if (part == core::Actual::presence && is_dummy(place)) {
      const bool absent = !std::get<bool>(actuals.given[a].binding.cells[0].value);
      frame.procedures[place].absent = absent;
      if (absent) given[place] = {};
      continue;
    }
    if (part && (place != core::Actual::result || routine.derived_result)) {
      parts[{place, *part}] = actuals.given[a];
      continue;
    }
    if (place == core::Actual::result && !part) receiver = a;
    if (place == core::Actual::result || call.arguments[a].implied) continue;
    if (!is_dummy(place)) refuse_to_run(call, "an argument has no dummy that pmsc can bind it to");
    Binding& binding = (given[place] = actuals.given[a]).binding;
    if (routine.dummies[place].by_value && binding.cells.count > 0) {
      const Slot copy{inner.use(binding.cells[0], binding, routine.dummies[place].variable),
                      Slot::of_callee, Slot::State::defined};
      binding = {actuals.temporaries.make(1, copy)};
    }
  }
  associate(frame, std::move(given), std::move(parts), execution_.lasting,
            [&](const core::Expr& bound) { return inner.integer(bound); });
  execution_.steps += frame.storage.cells() / tuning::cells_for_a_step;
  inner.run();
  return inner.take_result(call, actuals, receiver);
}

/// For I/O and for a callee that cannot be run. Hashes choose among all that the summary allows.
core::Value Activation::stand_in(const CallSummary& call, const core::Routine* refused,
                                 Actuals& actuals) {
  const auto writes = [](const core::Argument& each) { return each.writes != core::Writes::never; };
  Conduct& conduct = execution_.conduct;
  if (!call.io || std::ranges::any_of(call.arguments, writes)) {
    if (!data_.stand_ins) throw_cannot_run(call, refused);
    if (conduct.stood_in_for.empty()) conduct.stood_in_for = call.name;
  }
  if (call.io) {
    conduct.used_files = conduct.used_files || (call.name != "print" && call.name != "write");
    execution_.audit.effect("does I/O");
  }
  // The cells are used as a callee would use them, so that the audit sees it.
  Frame frame{routine_};
  Activation inner(execution_, frame);
  inner.where_ = where_;
  std::uint64_t seed = core::mix(core::hash_text(call.name),
                                 call.result == nullptr && call.has_effects ? execution_.steps : 0);
  for (std::size_t a = 0; a < call.arguments.size(); ++a) {
    const core::Argument& argument = call.arguments[a];
    const Binding& binding = actuals.given[a].binding;
    if (!argument.reads) continue;
    std::uint64_t sum = 0;  // The cells of an array without bounds are in no order.
    for_each_slot(binding, argument.whole, [&](Slot& slot) {
      ++execution_.steps;
      sum += core::hash_value(inner.use(slot, binding, 0));
    });
    seed = core::mix(seed, sum);
  }
  for (std::size_t a = 0; a < call.arguments.size(); ++a) {
    const core::Argument& argument = call.arguments[a];
    const Binding& binding = actuals.given[a].binding;
    if (!writes(argument) || binding.read_only) continue;
    for_each_slot(binding, argument.whole, [&](Slot& slot) {
      const std::uint64_t hash = core::mix(core::mix(seed, a), core::hash_value(slot.value));
      if (argument.writes == core::Writes::maybe && hash % 4 == 0) return;
      core::Type type = argument.value.type;
      if (const auto* text = std::get_if<core::Text>(&slot.value))
        type.length = static_cast<int>((*text)->size());
      inner.put(slot, binding, variable_passed(argument), core::random_value(hash / 4, type, 3));
    });
  }
  return call.result == nullptr ? core::Value() : core::random_value(seed, *call.result, 3);
}

void Activation::settle(const CallSummary& call, const Actuals& actuals,
                        const core::Routine* callee) {
  const std::vector<Footprint> footprints = execution_.audit.close(call, actuals.cells, callee);
  Memory& memory = execution_.memory;
  if (callee != nullptr) {
    audit_footprints(call, actuals, footprints);
    execution_.conduct.sites.insert(call.site);
  }
  const auto at_cell = [&](const Coordinates& cell) {
    return observer_ == nullptr ? 0 : execution_.vectors->extend(at_, view(cell));
  };
  // The reads of a whole array go where its argument stands. They see the sources from before the
  // call, since the writes are noted only below.
  for (std::size_t a = footprints.size(); observer_ != nullptr && a-- > 0;) {
    if (!call.arguments[a].whole) continue;
    const int read = std::get<core::Reference>(call.arguments[a].value.node).read;
    std::vector<HeldRead> reads;
    for (Slot* slot : footprints[a].read) {
      const Coordinates cell = memory.cell_of(*slot);
      reads.push_back({{read, at_cell(cell), memory.see(*slot, cell).seen}, slot->variable, cell});
    }
    held_.insert(held_.begin() + static_cast<std::ptrdiff_t>(actuals.reported[a]), reads.begin(),
                 reads.end());
  }
  if (open_calls_ == 0) {
    for (const auto& [reading, variable, cell] : held_)
      observer_->read(reading, {variable, view(cell)});
    held_.clear();
  }
  for (int a = 0; std::cmp_less(a, footprints.size()); ++a) {
    const core::Argument& argument = call.arguments[a];
    for (Slot* slot : footprints[a].written) {
      const Coordinates cell = memory.cell_of(*slot);
      const Source source{SourceKind::write, argument.write, argument.whole ? at_cell(cell) : at_};
      memory.note_write(*slot, cell, {source, source});
      if (observer_ != nullptr) observer_->write(source, {slot->variable, view(cell)});
      if (execution_.record == nullptr) continue;
      execution_.record->add({call.site, view(iteration_)}, a,
                             argument.whole ? view(cell) : core::Cell(), slot->value);
    }
  }
}

}  // namespace pmsc::validate
