#include "validate/direct/memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "core/budget.hpp"

namespace pmsc::validate {
namespace {

std::size_t cells_in(const core::Array& shape) {
  std::size_t count = 1;
  for (const auto extent : shape.extent) count *= std::max<std::int64_t>(extent, 0);
  return count;
}

Coordinates coordinates_at(const core::Array& shape, std::size_t offset) {
  const auto cell = core::cell_at(shape, offset);
  return {cell.begin(), cell.end()};
}

[[noreturn]] void throw_out_of_bounds(const core::Variable& variable, const core::Array& shape,
                                      const Coordinates& cell, core::Position where) {
  std::vector<std::string> bounds;
  for (std::size_t d = 0; d < shape.extent.size(); ++d) {
    bounds.push_back(fmt::format("{}:{}", shape.lower[d], shape.lower[d] + shape.extent[d] - 1));
  }
  throw core::Error(core::Fault::invalid, where,
                    fmt::format("{0}({1}) is out of bounds: in this run the array is {0}({2})",
                                variable.name, fmt::join(cell, ","), fmt::join(bounds, ",")),
                    "Give sizes and data that suit the routine, with --set or --data.");
}

}  // namespace

Memory::Memory(const core::Routine& routine, const core::Data& data, Vectors* vectors)
    : routine_(routine), data_(data), vectors_(vectors) {
  stores_.reserve(routine.variables.size());
  while (stores_.size() < routine.variables.size()) stores_.emplace_back(&arena_);
  if (data.arithmetic != core::Arithmetic::real) return;
  for (std::size_t v = 0; v < stores_.size(); ++v) {
    const auto& shape = data.variables[v];
    if (shape.extent.empty()) continue;
    stores_[v].shape = &shape;
    stores_[v].dense.resize(cells_in(shape));
  }
}

Slot*& Memory::locate(core::VariableId variable, const Coordinates& cell, core::Position where) {
  auto& store = stores_[variable];
  if (cell.empty()) return store.scalar;
  if (store.shape == nullptr) return store.sparse[cell];
  std::uint64_t offset = 0;
  for (auto d = cell.size(); d-- > 0;) {
    const auto extent = static_cast<std::uint64_t>(store.shape->extent[d]);
    const auto distance =
        static_cast<std::uint64_t>(cell[d]) - static_cast<std::uint64_t>(store.shape->lower[d]);
    if (distance >= extent || store.dense.empty()) {
      throw_out_of_bounds(routine_.variables[variable], *store.shape, cell, where);
    }
    offset = (offset * extent) + distance;
  }
  return store.dense[offset];
}

VectorId Memory::extend(VectorId prefix, const Coordinates& cell) {
  return vectors_ == nullptr ? 0 : vectors_->extend(prefix, view(cell));
}

Slot Memory::entry_slot(core::VariableId variable, const Coordinates& cell) {
  const bool input = core::comes_from_outside(routine_.variables[variable]);
  const Source source{input ? SourceKind::input : SourceKind::undefined, variable, extend(0, cell)};
  return {core::entry_value(data_, routine_.variables, variable, view(cell)), {source, source}};
}

void Memory::apply_sweeps(core::VariableId variable, const Coordinates& cell, Slot& slot) {
  const auto& sweeps = stores_[variable].sweeps;
  for (auto s = sweeps.size(); s-- > slot.sweeps_applied;) {
    const auto& sweep = sweeps[s];
    const core::CallInstance call{sweep.site, view(sweep.iteration)};
    if (!core::call_writes(data_, call, sweep.argument, view(cell))) continue;
    const Source source{SourceKind::write, sweep.instance.id, extend(sweep.instance.at, cell)};
    slot.value = core::call_value(data_, call, sweep.argument, view(cell),
                                  routine_.variables[variable].type);
    slot.seen = {source, source};
    break;
  }
  slot.sweeps_applied = static_cast<std::uint32_t>(sweeps.size());
}

const Slot& Memory::load(core::VariableId variable, const Coordinates& cell, core::Position where) {
  auto& slot = locate(variable, cell, where);
  if (slot == nullptr) slot = &slots_.emplace_back(entry_slot(variable, cell));
  if (slot->sweeps_applied < stores_[variable].sweeps.size()) apply_sweeps(variable, cell, *slot);
  return *slot;
}

void Memory::store(core::VariableId variable, const Coordinates& cell, core::Position where,
                   core::Value value, const Provenance& seen) {
  auto& store = stores_[variable];
  auto& slot = locate(variable, cell, where);
  if (slot == nullptr) slot = &slots_.emplace_back();
  slot->value = std::move(value);
  slot->seen = seen;
  slot->sweeps_applied = static_cast<std::uint32_t>(store.sweeps.size());
  if (!cell.empty() && store.shape == nullptr && cell != store.last_written[0]) {
    store.last_written[1] = std::exchange(store.last_written[0], cell);
  }
}

void Memory::sweep(core::VariableId variable, Sweep call) {
  stores_[variable].sweeps.push_back(std::move(call));
}

std::vector<Coordinates> Memory::sample(core::VariableId variable,
                                        const Coordinates& passed) const {
  const auto& store = stores_[variable];
  const auto rank = routine_.variables[variable].dimensions.size();
  std::vector<Coordinates> cells;
  if (store.shape != nullptr) {
    for (std::size_t offset = 0; offset < store.dense.size(); ++offset) {
      core::check_budget();
      cells.push_back(coordinates_at(*store.shape, offset));
    }
    return cells;
  }
  const auto add = [&](const Coordinates& cell) {
    if (cell.size() == rank && std::find(cells.begin(), cells.end(), cell) == cells.end()) {
      cells.push_back(cell);
    }
  };
  add(passed.empty() ? Coordinates(rank, 1) : passed);
  for (const auto& cell : store.last_written) add(cell);
  // The cell just past a run of writes is where a bound that is off by one shows.
  auto beyond = store.last_written[0];
  if (!beyond.empty() && beyond[0] < std::numeric_limits<std::int64_t>::max()) {
    ++beyond[0];
    add(beyond);
  }
  return cells;
}

core::Outputs Memory::outputs() {
  core::Outputs outputs;
  for (core::VariableId v = 0; std::cmp_less(v, stores_.size()); ++v) {
    const auto& variable = routine_.variables[v];
    const auto* shape = stores_[v].shape;
    if (!variable.output || (shape == nullptr && !variable.dimensions.empty())) continue;
    core::Array array;
    if (shape != nullptr) array = {shape->lower, shape->extent, {}};
    for (std::size_t offset = 0, count = cells_in(array); offset < count; ++offset) {
      core::check_budget();
      array.values.push_back(load(v, coordinates_at(array, offset), variable.position).value);
    }
    outputs.emplace_back(variable.name, std::move(array));
  }
  return outputs;
}

std::vector<Coordinates> Memory::touched(core::VariableId variable) {
  if (routine_.variables[variable].dimensions.empty()) return {Coordinates{}};
  const auto& store = stores_[variable];
  std::vector<Coordinates> cells;
  for (std::size_t offset = 0; offset < store.dense.size(); ++offset) {
    if (store.dense[offset] != nullptr) cells.push_back(coordinates_at(*store.shape, offset));
  }
  for (const auto& entry : store.sparse) cells.push_back(entry.first);
  std::sort(cells.begin(), cells.end());
  return cells;
}

std::vector<FinalCell> Memory::finals() {
  std::vector<FinalCell> cells;
  for (core::VariableId v = 0; std::cmp_less(v, stores_.size()); ++v) {
    if (!routine_.variables[v].output) continue;
    for (const auto& cell : touched(v)) {
      const auto& slot = load(v, cell, {});
      cells.push_back({v, cell, slot.value, slot.seen});
    }
  }
  return cells;
}

}  // namespace pmsc::validate
