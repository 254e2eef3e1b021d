#include "core/values/data.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "core/values/call_record.hpp"
#include "core/values/hash.hpp"
#include "core/values/layout.hpp"

namespace pmsc::core {
namespace {

std::uint64_t mix_cell(std::uint64_t hash, Cell cell) {
  for (const std::int64_t subscript : cell) hash = mix(hash, static_cast<std::uint64_t>(subscript));
  return hash;
}

[[noreturn]] void cell_out_of_bounds(const Variable& variable, const Array& array, Cell cell) {
  std::vector<std::string> bounds;
  bounds.reserve(array.lower.size());
  for (std::size_t d = 0; d < array.lower.size(); ++d) {
    bounds.push_back(fmt::format("{}:{}", array.lower[d], array.lower[d] + array.extent[d] - 1));
  }
  throw Error(Fault::invalid, variable.position,
              fmt::format("{0}({1}) is outside the bounds {0}({2})", variable.name,
                          fmt::join(cell, ","), fmt::join(bounds, ",")),
              "Give sizes and arrays that suit each other, with --data or --set.");
}

std::size_t storage_offset(const Variable& variable, const Array& array, Cell cell) {
  if (cell.size() != array.lower.size()) cell_out_of_bounds(variable, array, cell);
  std::int64_t offset = 0;
  for (std::size_t d = cell.size(); d-- > 0;) {
    std::int64_t index = 0;
    if (__builtin_sub_overflow(cell[d], array.lower[d], &index) || index < 0 ||
        index >= array.extent[d]) {
      cell_out_of_bounds(variable, array, cell);
    }
    offset = (offset * array.extent[d]) + index;
  }
  return static_cast<std::size_t>(offset);
}

const CallRecord& record_of(const Data& data) {
  if (data.calls != nullptr) return *data.calls;
  throw Error(Fault::unsupported, {}, "cannot compute real values through a call",
              "Running a callee takes the Fortran source, which a model file does not have.");
}

Value recorded(const Value* value) {
  if (value == nullptr)
    throw std::logic_error("an engine asks for a value that the call did not write");
  return *value;
}

std::uint64_t seed_of_site(const Data& data, int site) {
  const auto index = static_cast<std::size_t>(site);
  return index < data.site_seeds.size() ? data.site_seeds[index] : mix(data.seed, index);
}

std::uint64_t hash_of_call(std::uint64_t seed, CallInstance call, int argument, Cell cell) {
  const std::uint64_t instance =
      mix_cell(mix(seed, static_cast<std::uint64_t>(call.site)), call.iteration);
  return mix_cell(mix(instance, static_cast<std::uint64_t>(argument)), cell);
}

/// For one seed in four, all the integers and logicals of a variable or a call site are 0, or are
/// all 1. One change of seed can then get a run past a test that is repeated in a loop.
Value seeded_value(std::uint64_t seed, std::uint64_t hash, Category category) {
  const auto mode = static_cast<std::int64_t>(seed % 8);
  if (mode < 2 && category == Category::integer) return mode;
  if (mode < 2 && category == Category::logical) return mode == 1;
  return value_from_hash(hash, category);
}

}  // namespace

std::vector<std::int64_t> cell_at(const Array& array, std::size_t offset) {
  std::vector<std::int64_t> cell = array.lower;
  auto rest = static_cast<std::int64_t>(offset);
  for (std::size_t d = 0; d < cell.size(); ++d) {
    cell[d] += rest % array.extent[d];
    rest /= array.extent[d];
  }
  return cell;
}

Value entry_value(const Data& data, std::span<const Variable> variables, VariableId variable,
                  Cell cell) {
  const auto id = static_cast<std::size_t>(variable);
  const Variable& declared = variables[id];
  const Array& array = data.variables[id];
  if (data.arithmetic == Arithmetic::hashed) {
    if (cell.empty() && !array.values.empty()) return array.values.front();
    if (!comes_from_outside(declared)) return zero_value(declared.type);
    const std::uint64_t seed = data.variable_seeds[id];
    return seeded_value(seed, mix_cell(seed, cell), declared.type.category);
  }
  if (array.lower.empty() && !declared.dimensions.empty()) return zero_value(declared.type);
  for (std::size_t d = 0; declared.reallocated && d < cell.size(); ++d) {
    if (cell[d] < array.lower[d] || cell[d] - array.lower[d] >= array.extent[d])
      return zero_value(declared.type);
  }
  const std::size_t offset = storage_offset(declared, array, cell);
  return offset < array.values.size() ? array.values[offset] : zero_value(declared.type);
}

Value function_value(const Data& data, const std::string& name, Type type,
                     std::span<const Value> arguments) {
  if (data.arithmetic == Arithmetic::real) return record_of(data).find(name, arguments);
  std::uint64_t hash = mix(data.seed, hash_text(name));
  for (const Value& argument : arguments) hash = mix(hash, hash_value(argument));
  return value_from_hash(hash, type.category);
}

bool call_writes(const Data& data, CallInstance call, int argument, Cell cell) {
  if (data.arithmetic == Arithmetic::real)
    return record_of(data).find(call, argument, cell) != nullptr;
  const std::uint64_t seed = seed_of_site(data, call.site);
  const std::uint64_t mode = (seed / 8) % 8;  // 0 is never, and 1 to 3 are always.
  if (mode < 4) return mode != 0;
  return (hash_of_call(seed, call, argument, cell) >> 48U) % 2 != 0;
}

Value call_value(const Data& data, CallInstance call, int argument, Cell cell, Type type) {
  if (data.arithmetic == Arithmetic::real)
    return recorded(record_of(data).find(call, argument, cell));
  const std::uint64_t seed = seed_of_site(data, call.site);
  const std::uint64_t hash = hash_of_call(seed, call, argument, cell);
  // A scalar integer that a subroutine sets is usually a status, and the real work follows a 0.
  const bool status = type.category == Category::integer && argument >= 0 && cell.empty();
  if (status && seed % 8 > 1 && (hash >> 32U) % 2 == 0) return std::int64_t{0};
  return seeded_value(seed, hash, type.category);
}

}  // namespace pmsc::core
