#include "validate/direct/frame.hpp"

#include <fmt/format.h>

#include <limits>
#include <ranges>
#include <utility>

#include "core/values/layout.hpp"

namespace pmsc::validate {
namespace {

constexpr const char* other_data =
    "Give sizes and data that suit the routine, with --set or --data.";

[[noreturn]] void throw_no_such_cell(const Binding& binding, const core::Variable& variable,
                                     const Coordinates& cell, core::Position where) {
  const std::string& name = variable.name;
  if (binding.mistyped) {
    throw core::Error(core::Fault::unsupported, where,
                      fmt::format("cannot run this: '{}' shares its storage with something of "
                                  "another type or shape",
                                  name));
  }
  if (binding.absent) {
    throw core::Error(core::Fault::invalid, where,
                      fmt::format("'{}' is used, but the call did not give it", name));
  }
  std::vector<std::string> bounds;
  bool inside = true;
  for (std::size_t d = 0; d < binding.shape.size(); ++d) {
    const auto [lower, extent] = binding.shape[d];
    bounds.push_back(fmt::format("{}:{}", lower, lower + extent - 1));
    inside = inside && cell[d] >= lower && cell[d] < lower + extent;
  }
  const std::string element =
      cell.empty() ? name : fmt::format("{}({})", name, fmt::join(cell, ","));
  throw core::Error(core::Fault::invalid, where,
                    inside ? element + " is past the end of what the call gave for it"
                           : fmt::format("{} is out of bounds: in this run the array is {}({})",
                                         element, name, fmt::join(bounds, ",")),
                    other_data);
}

Slot& locate_projected(const Projection& projection, const core::Variable& variable,
                       const Coordinates& cell, core::Position where) {
  const auto& [whole, shape, elements] = projection;
  std::int64_t offset = 0;
  for (auto d = shape.size(); d-- > 0 && offset >= 0;) {
    const bool inside = cell[d] >= shape[d].lower && cell[d] - shape[d].lower < shape[d].extent;
    offset = inside ? (offset * shape[d].extent) + (cell[d] - shape[d].lower) : -1;
  }
  if (offset < 0 || offset >= std::ssize(elements))
    throw_no_such_cell({.shape = shape}, variable, cell, where);
  Coordinates there = elements[static_cast<std::size_t>(offset)];
  there.insert(there.end(), cell.begin() + std::ssize(shape), cell.end());
  return locate(whole, variable, there, where);
}

}  // namespace

core::VariableId unallocated_by(const Frame& frame, core::VariableId variable,
                                const Coordinates& cell) {
  const auto& variables = frame.routine.variables;
  // The outer steps come last, and decide whether the inner descriptors exist.
  for (const core::VariableId id : variables[variable].descriptors | std::views::reverse) {
    const core::Variable& descriptor = variables[id];
    const Binding& binding = frame.variables[id];
    if (binding.absent || binding.mistyped) continue;
    const Coordinates outer(cell.begin(), cell.begin() + std::ssize(descriptor.dimensions));
    const Slot& slot = locate(binding, descriptor, outer, descriptor.position);
    if (slot.state != Slot::State::defined) continue;
    const core::Holds holds = holds_of(descriptor);
    if (holds == core::Holds::status && !std::get<bool>(slot.value)) return id;
    if (holds != core::Holds::lower && holds != core::Holds::upper) continue;
    const std::int64_t subscript = cell[descriptor.part->dimension];
    const auto bound = std::get<std::int64_t>(slot.value);
    if (holds == core::Holds::lower ? subscript < bound : subscript > bound) return id;
  }
  return -1;
}

Cells Cells::from(std::int64_t offset) const {
  if (offset < 0 || offset >= count) return {};
  return table != nullptr ? Cells{nullptr, table + offset, count - offset}
                          : Cells{first + offset, nullptr, count - offset};
}

std::int64_t cells_in(const Extents& shape) {
  std::int64_t count = 1;
  for (const Bounds& bounds : shape) {
    if (__builtin_mul_overflow(count, bounds.extent, &count)) {
      count = std::numeric_limits<std::int64_t>::max();
    }
  }
  return count;
}

Slot& locate(const Binding& binding, const core::Variable& variable, const Coordinates& cell,
             core::Position where) {
  if (binding.unbounded != nullptr) {
    const auto [entry, fresh] =
        binding.unbounded->slots.try_emplace(cell, binding.unbounded->blank);
    if (fresh) entry->second.cell = &entry->first;
    return entry->second;
  }
  if (binding.projection != nullptr)
    return locate_projected(*binding.projection, variable, cell, where);
  if (cell.size() != binding.shape.size()) throw_no_such_cell(binding, variable, cell, where);
  // Unsigned, so that one comparison finds a subscript on either side of the bounds.
  const auto count = static_cast<std::uint64_t>(binding.cells.count);
  std::uint64_t offset = 0;
  for (auto d = cell.size(); d-- > 0;) {
    const auto extent = static_cast<std::uint64_t>(binding.shape[d].extent);
    const auto distance =
        static_cast<std::uint64_t>(cell[d]) - static_cast<std::uint64_t>(binding.shape[d].lower);
    if (distance >= extent || __builtin_mul_overflow(offset, extent, &offset) || offset >= count) {
      throw_no_such_cell(binding, variable, cell, where);
    }
    offset += distance;
  }
  if (offset >= count) throw_no_such_cell(binding, variable, cell, where);
  return binding.cells[static_cast<std::int64_t>(offset)];
}

Cells cells_from(const Binding& binding, const Coordinates& cell) {
  if (cell.size() != binding.shape.size()) return {};
  std::int64_t offset = 0;
  for (auto d = cell.size(); d-- > 0;) {
    const auto [lower, extent] = binding.shape[d];
    std::int64_t distance = 0;
    if (__builtin_sub_overflow(cell[d], lower, &distance) || distance < 0 || distance >= extent ||
        __builtin_mul_overflow(offset, extent, &offset) ||
        __builtin_add_overflow(offset, distance, &offset)) {
      return {};
    }
  }
  return binding.cells.from(offset);
}

Coordinates coordinates_at(const Extents& shape, std::int64_t offset) {
  Coordinates cell;
  for (const auto& [lower, extent] : shape) {
    cell.push_back(lower + (offset % extent));
    offset /= extent;
  }
  return cell;
}

Cells CellStore::make(std::int64_t count, const Slot& blank) {
  if (count > core::most_cells_of_a_run) {
    throw core::Error(
        core::Fault::limit, {},
        fmt::format("an array has more than the limit of {} cells", core::most_cells_of_a_run),
        "Choose smaller sizes.");
  }
  cells_ += count;
  return {blocks_.emplace_front(static_cast<std::size_t>(count), blank).data(), nullptr, count};
}

Cells CellStore::list(std::vector<Slot*> slots) {
  const std::vector<Slot*>& table = tables_.emplace_front(std::move(slots));
  return {nullptr, table.data(), std::ssize(table)};
}

Unbounded* CellStore::make_unbounded(const Slot& blank) {
  return &unbounded_.emplace_front(Unbounded{blank, decltype(Unbounded::slots)(&arena_)});
}

}  // namespace pmsc::validate
