#include <algorithm>
#include <array>

#include "core/budget.hpp"
#include "core/values/data.hpp"
#include "core/values/hash.hpp"
#include "core/values/layout.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

/// By name, so that a model file gives the same run as its Fortran.
std::uint64_t seed_of_variable(std::uint64_t seed, const Variable& variable) {
  return mix(seed, hash_text(variable.name));
}

std::int64_t draw_between(std::uint64_t hash, std::int64_t low, std::int64_t high) {
  return low + static_cast<std::int64_t>(hash % static_cast<std::uint64_t>(high - low + 1));
}

Data hashed_data(std::span<const Variable> variables, const Settings& settings,
                 std::uint64_t seed) {
  Data data{.arithmetic = Arithmetic::hashed, .seed = seed};
  for (const Variable& variable : variables) {
    const std::uint64_t hash = seed_of_variable(seed, variable);
    data.variable_seeds.push_back(hash);
    Array& array = data.variables.emplace_back();
    if (auto setting = setting_for(variable, settings)) {
      array.values.push_back(*std::move(setting));
      continue;
    }
    const Category category = variable.type.category;
    if (!variable.dimensions.empty() ||
        (category != Category::integer && category != Category::logical)) {
      continue;
    }
    Value value = zero_value(variable.type);
    if (comes_from_outside(variable)) {
      value = variable.parameter ? draw_between(hash, 1, 6) : value_from_hash(hash, category);
      value = usual_value(variable).value_or(value);
      // A saved variable that is written has its initial value on the first call only.
      if (!variable.written || (hash >> 32U) % 2 == 0)
        value = initial_value(variable, 0).value_or(value);
    }
    array.values.push_back(std::move(value));
  }
  return data;
}

/// Is the variable a leading dimension: the `lda` of some `a(lda,*)`?
bool is_leading_dimension(std::span<const Variable> variables, VariableId id) {
  return std::ranges::any_of(variables, [&](const Variable& array) {
    if (array.dimensions.size() != 2 || !has_open_extent(array, 1)) return false;
    const auto& upper = array.dimensions.front().upper;
    const auto* reference = upper ? std::get_if<Reference>(&upper->node) : nullptr;
    return reference != nullptr && reference->variable == id;
  });
}

/// Sizes that usually keep a run within its arrays.
struct RandomSizes {
  Settings parameters;
  std::int64_t largest = 1;
  std::int64_t second_largest = 1;
};

RandomSizes choose_sizes(std::span<const Variable> variables, const Settings& settings,
                         std::uint64_t seed) {
  RandomSizes sizes{.parameters = settings};
  std::vector<std::string> leading;
  for (std::size_t id = 0; id < variables.size(); ++id) {
    const Variable& variable = variables[id];
    if (!variable.parameter || initial_value(variable, 0) || usual_value(variable)) continue;
    if (is_leading_dimension(variables, static_cast<VariableId>(id))) {
      leading.push_back(variable.name);
      continue;
    }
    // Assumed-shape arrays must usually conform, so all their extents are alike.
    const bool is_extent = variable.extent_of || holds_of(variable) != Holds::values;
    const std::uint64_t hash = is_extent ? mix(seed, 0) : seed_of_variable(seed, variable);
    const std::int64_t value =
        integer_setting(settings, variable.name).value_or(draw_between(hash, 3, 6));
    sizes.parameters[variable.name] = value;
    const std::int64_t size = value < 0 ? -(value + 1) : value;
    sizes.second_largest = std::max(sizes.second_largest, std::min(sizes.largest, size));
    sizes.largest = std::max(sizes.largest, size);
  }
  for (const std::string& name : leading) {
    sizes.parameters[name] = integer_setting(settings, name).value_or(sizes.largest);
  }
  return sizes;
}

Data random_real_data(std::span<const Variable> variables, const Settings& settings,
                      std::uint64_t seed) {
  const RandomSizes sizes = choose_sizes(variables, settings, seed);
  const auto extent = [&](const Variable& variable, std::span<const std::int64_t> /*before*/) {
    // A vector may be walked with a stride, or hold a matrix.
    const std::int64_t stride = variable.dimensions.size() == 1 ? sizes.second_largest : 1;
    return count_cells(std::array{std::max<std::int64_t>(sizes.largest, 3), stride});
  };
  const auto values = [&](const Variable& variable, const Array& shape) {
    if (auto value = setting_for(variable, sizes.parameters)) return std::vector{*value};
    const std::uint64_t hash = seed_of_variable(seed, variable);
    const std::int64_t cells = count_cells(shape.extent);
    if (holds_of(variable) != Holds::values && variable.initial.empty()) {
      return std::vector(static_cast<std::size_t>(cells),
                         usual_value(variable).value_or(std::max<std::int64_t>(sizes.largest, 3)));
    }
    // Integers are often subscripts, so they stay within the size of their own array.
    const std::int64_t largest =
        shape.extent.empty()
            ? 3
            : std::min<std::int64_t>({cells, sizes.largest < 3 ? 3 : sizes.largest, 100});
    std::vector<Value> contents(static_cast<std::size_t>(cells));
    for (std::size_t offset = 0; offset < contents.size(); ++offset) {
      check_budget();
      contents[offset] = initial_value(variable, offset)
                             .value_or(random_value(mix(hash, offset), variable.type, largest));
    }
    return contents;
  };
  Data data = lay_out(variables, {extent, values});
  data.seed = seed;
  return data;
}

}  // namespace

/// Reals have two decimals, so that people can follow a run.
Value random_value(std::uint64_t hash, Type type, std::int64_t largest_integer) {
  const auto real = [&](std::uint64_t bits) {
    return round_to_kind(static_cast<double>(draw_between(bits, -999, 999)) / 100, type.kind);
  };
  switch (type.category) {
    case Category::integer:
      return draw_between(hash, 1, largest_integer);
    case Category::real:
      return real(hash);
    case Category::complex:
      return std::complex<double>(real(hash), real(hash >> 32U));
    case Category::logical:
      return (hash & 1U) != 0;
    default: {
      const std::array<Value, 1> letter{std::make_shared<const std::string>(1, "NTULR"[hash % 5])};
      return apply_to_characters(Op::convert, type, letter);
    }
  }
}

Data random_data(std::span<const Variable> variables, const Settings& settings, std::uint64_t seed,
                 Arithmetic arithmetic) {
  return arithmetic == Arithmetic::hashed ? hashed_data(variables, settings, seed)
                                          : random_real_data(variables, settings, seed);
}

}  // namespace pmsc::core
