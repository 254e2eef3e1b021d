#include "validate/direct/memory.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/budget.hpp"
#include "core/values/layout.hpp"

namespace pmsc::validate {
namespace {

/// The smallest rectangle that holds the cells which an array without bounds has now.
core::Array allocated_cells(const Frame& frame, core::VariableId variable) {
  const core::Variable& declared = frame.routine.variables[variable];
  const Unbounded& all = *frame.variables[variable].unbounded;
  std::vector<Coordinates> cells;
  for (const auto& entry : all.slots) cells.push_back(entry.first);
  std::erase_if(
      cells, [&](const Coordinates& cell) { return unallocated_by(frame, variable, cell) >= 0; });
  core::Array array;
  for (std::size_t d = 0; d < declared.dimensions.size(); ++d) {
    const auto [least, most] =
        std::ranges::minmax_element(cells, {}, [&](const Coordinates& cell) { return cell[d]; });
    array.lower.push_back(cells.empty() ? 1 : (*least)[d]);
    array.extent.push_back(cells.empty() ? 0 : core::extent_between((*least)[d], (*most)[d]));
  }
  for (std::int64_t offset = 0; offset < core::count_cells(array.extent); ++offset) {
    core::check_budget();
    const auto cell = core::cell_at(array, static_cast<std::size_t>(offset));
    const auto found = all.slots.find({cell.begin(), cell.end()});
    array.values.push_back((found != all.slots.end() ? found->second : all.blank).value);
  }
  return array;
}

}  // namespace

bool writes_hashed(const core::Data& data, core::CallInstance call, int argument, core::Cell cell,
                   const ClaimedFootprint& claimed) {
  if (claimed != nullptr && claimed->covers(argument)) {
    if (!claimed->allows(argument, core::Access::may_write, cell)) return false;
    if (claimed->allows(argument, core::Access::must_write, cell)) return true;
  }
  return core::call_writes(data, call, argument, cell);
}

Memory::Memory(Frame& root, const core::Data& data, Vectors* vectors)
    : root_(root), data_(data), vectors_(vectors) {
  const auto count = root.routine.variables.size();
  root.variables.resize(count);
  root.procedures.resize(root.routine.dummies.size());
  if (data.arithmetic == core::Arithmetic::hashed) histories_.resize(count);
  const Cells scalars = root.storage.make(static_cast<std::int64_t>(count), {});
  for (core::VariableId id = 0; std::cmp_less(id, count); ++id) lay_out(id, scalars);
}

void Memory::lay_out(core::VariableId id, Cells scalars) {
  const core::Variable& variable = root_.routine.variables[id];
  const core::Array& given = data_.variables[id];
  const bool real = data_.arithmetic == core::Arithmetic::real;
  Binding& binding = root_.variables[id];
  binding.read_only = variable.intent == core::Intent::in;
  Slot& blank = scalars[id];
  blank.variable = id;
  if (real) blank.value = core::zero_value(variable.type);
  if (variable.dimensions.empty()) {
    binding.cells = {&blank, nullptr, 1};
  } else if (given.extent.empty() || variable.reallocated) {
    binding.unbounded = root_.storage.make_unbounded(blank);
  } else {
    for (std::size_t d = 0; d < given.extent.size(); ++d) {
      binding.shape.push_back({given.lower[d], given.extent[d]});
    }
    binding.cells = root_.storage.make(cells_in(binding.shape), blank);
  }
  if (!real) return;
  for (std::size_t offset = 0; offset < given.values.size(); ++offset) {
    const auto cell =
        binding.unbounded != nullptr ? core::cell_at(given, offset) : std::vector<std::int64_t>{};
    Slot& slot = binding.unbounded != nullptr
                     ? locate(binding, variable, {cell.begin(), cell.end()}, {})
                     : binding.cells[static_cast<std::int64_t>(offset)];
    slot.value = given.values[offset];
    // No caller can set a saved variable, so a compiled run has only its initial value.
    const auto initial = core::initial_value(variable, offset);
    if (variable.storage != core::Storage::saved || (initial && identical(*initial, slot.value))) {
      slot.state = Slot::State::defined;
    }
  }
}

VectorId Memory::extend(VectorId prefix, const Coordinates& cell) {
  return vectors_ == nullptr ? 0 : vectors_->extend(prefix, view(cell));
}

void Memory::apply_sweeps(Slot& slot, const Coordinates& cell) {
  const auto& sweeps = histories_[slot.variable].sweeps;
  for (auto s = sweeps.size(); s-- > slot.sweeps_applied;) {
    const auto& sweep = sweeps[s];
    const core::CallInstance call{sweep.site, view(sweep.iteration)};
    if (!writes_hashed(data_, call, sweep.argument, view(cell), sweep.claimed)) continue;
    const Source source{SourceKind::write, sweep.instance.id, extend(sweep.instance.at, cell)};
    slot.value = core::call_value(data_, call, sweep.argument, view(cell),
                                  root_.routine.variables[slot.variable].type);
    slot.seen = {source, source};
    break;
  }
  slot.sweeps_applied = static_cast<std::uint32_t>(sweeps.size());
}

const Slot& Memory::see(Slot& slot, const Coordinates& cell) {
  const auto& variables = root_.routine.variables;
  const bool hashed = data_.arithmetic == core::Arithmetic::hashed;
  if (!std::exchange(slot.is_seen, true)) {
    const bool input = core::comes_from_outside(variables[slot.variable]);
    const Source source{input ? SourceKind::input : SourceKind::undefined, slot.variable,
                        extend(0, cell)};
    slot.seen = {source, source};
    if (hashed) slot.value = core::entry_value(data_, variables, slot.variable, view(cell));
  }
  if (hashed && slot.sweeps_applied < histories_[slot.variable].sweeps.size()) {
    apply_sweeps(slot, cell);
  }
  return slot;
}

void Memory::note_write(Slot& slot, const Coordinates& cell, const Provenance& seen) {
  slot.is_seen = true;
  slot.seen = seen;
  if (histories_.empty() || cell.empty()) return;
  History& history = histories_[slot.variable];
  slot.sweeps_applied = static_cast<std::uint32_t>(history.sweeps.size());
  if (cell != history.last_written[0]) {
    history.last_written[1] = std::exchange(history.last_written[0], cell);
  }
}

void Memory::forget_calls(core::VariableId variable) {
  if (!histories_.empty()) histories_[variable].sweeps.clear();
}

void Memory::sweep(core::VariableId variable, Sweep call) {
  histories_[variable].sweeps.push_back(std::move(call));
}

Coordinates Memory::cell_of(const Slot& slot) const {
  if (slot.cell != nullptr) return *slot.cell;
  const Binding& binding = root_.variables[slot.variable];
  return coordinates_at(binding.shape, &slot - binding.cells.first);
}

std::vector<Coordinates> Memory::sample(core::VariableId variable,
                                        const Coordinates& passed) const {
  const History& history = histories_[variable];
  const auto rank = root_.routine.variables[variable].dimensions.size();
  std::vector<Coordinates> cells;
  const auto add = [&](const Coordinates& cell) {
    if (cell.size() == rank && std::find(cells.begin(), cells.end(), cell) == cells.end()) {
      cells.push_back(cell);
    }
  };
  const Coordinates start = passed.empty() ? Coordinates(rank, 1) : passed;
  add(start);
  add(Coordinates(rank, 1));
  // A triangle or a vector may leave out its first cell.
  for (std::size_t d = 0; d < start.size(); ++d) {
    Coordinates next = start;
    if (!__builtin_add_overflow(start[d], 1, &next[d])) add(next);
  }
  for (const auto& cell : history.last_written) add(cell);
  // The cell just past a run of writes is where a bound that is off by one shows.
  auto beyond = history.last_written[0];
  if (!beyond.empty() && beyond[0] < std::numeric_limits<std::int64_t>::max()) {
    ++beyond[0];
    add(beyond);
  }
  return cells;
}

core::Outputs Memory::outputs() {
  core::Outputs outputs;
  for (core::VariableId v = 0; std::cmp_less(v, root_.variables.size()); ++v) {
    const auto& variable = root_.routine.variables[v];
    const Binding& binding = root_.variables[v];
    if (variable.output && variable.reallocated && data_.arithmetic == core::Arithmetic::real &&
        binding.unbounded != nullptr) {
      outputs.emplace_back(variable.name, allocated_cells(root_, v));
    }
    if (!variable.output || binding.unbounded != nullptr) continue;
    core::Array array{data_.variables[v].lower, data_.variables[v].extent, {}};
    if (binding.shape.empty()) see(binding.cells[0], {});
    for (std::int64_t offset = 0; offset < binding.cells.count; ++offset) {
      array.values.push_back(binding.cells[offset].value);
    }
    outputs.emplace_back(variable.name, std::move(array));
  }
  return outputs;
}

std::vector<FinalCell> Memory::finals() {
  std::vector<FinalCell> cells;
  for (core::VariableId v = 0; std::cmp_less(v, root_.variables.size()); ++v) {
    if (!root_.routine.variables[v].output) continue;
    const Binding& binding = root_.variables[v];
    const auto add = [&](Slot& slot) {
      core::check_budget();
      if (!slot.is_seen && !root_.routine.variables[v].dimensions.empty()) return;
      const Coordinates cell = cell_of(slot);
      see(slot, cell);
      const bool defined =
          data_.arithmetic == core::Arithmetic::hashed ||
          (slot.state == Slot::State::defined && unallocated_by(root_, v, cell) < 0);
      cells.push_back({v, cell, slot.value, slot.seen, defined});
    };
    for (std::int64_t offset = 0; offset < binding.cells.count; ++offset)
      add(binding.cells[offset]);
    if (binding.unbounded == nullptr) continue;
    const auto first = std::ssize(cells);
    for (auto& entry : binding.unbounded->slots) add(entry.second);
    std::sort(cells.begin() + first, cells.end(),
              [](const FinalCell& a, const FinalCell& b) { return a.cell < b.cell; });
  }
  return cells;
}

}  // namespace pmsc::validate
