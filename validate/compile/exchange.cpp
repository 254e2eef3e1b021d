#include "validate/compile/exchange.hpp"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <utility>

#include "core/values/layout.hpp"

namespace pmsc::validate {
namespace {

using core::Category;

constexpr std::size_t header_words = 4;
/// Around each variable. gfortran evaluates both sides of `.and.`, also just out of bounds.
constexpr std::size_t margin_bytes = 512;

template <typename T>
void append_bytes(std::string& bytes, T value) {
  bytes.resize(bytes.size() + sizeof value);
  std::memcpy(&bytes[bytes.size() - sizeof value], &value, sizeof value);
}

template <typename T>
T take_bytes(const char*& from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  from += sizeof value;
  return value;
}

/// Calls `work` with a zero of the C++ type that has the bytes of this integer or real kind.
template <typename Work>
auto with_machine_type(core::Type type, const Work& work) {
  if (type.category == Category::real || type.category == Category::complex) {
    return type.kind == 4 ? work(float{}) : work(double{});
  }
  if (type.kind == 1) return work(std::int8_t{});
  if (type.kind == 2) return work(std::int16_t{});
  return type.kind == 4 ? work(std::int32_t{}) : work(std::int64_t{});
}

void append_value(std::string& bytes, const core::Value& value, core::Type type) {
  const auto add = [&](auto number) {
    with_machine_type(type,
                      [&](auto zero) { append_bytes(bytes, static_cast<decltype(zero)>(number)); });
  };
  switch (type.category) {
    case Category::integer:
      return add(std::get<std::int64_t>(value));
    case Category::logical:
      return add(std::get<bool>(value));
    case Category::real:
      return add(std::get<double>(value));
    case Category::complex:
      add(std::get<std::complex<double>>(value).real());
      return add(std::get<std::complex<double>>(value).imag());
    case Category::character:
      std::string text = *std::get<core::Text>(value);
      text.resize(static_cast<std::size_t>(type.length), ' ');
      bytes += text;
  }
}

core::Value take_value(const char*& from, core::Type type) {
  const auto next = [&]<typename T>(T /*wanted*/) {
    return with_machine_type(
        type, [&](auto zero) { return static_cast<T>(take_bytes<decltype(zero)>(from)); });
  };
  switch (type.category) {
    case Category::integer:
      return next(std::int64_t{});
    case Category::logical:
      return next(std::int64_t{}) != 0;
    case Category::real:
      return next(0.0);
    case Category::complex:
      return std::complex<double>{next(0.0), next(0.0)};
    case Category::character:
      break;
  }
  from += type.length;
  return std::make_shared<const std::string>(from - type.length, from);
}

/// With the length that a character variable has in this run.
core::Type type_in_run(const core::Variable& variable, const core::Array& array) {
  core::Type type = variable.type;
  if (type.category == Category::character && type.length < 0) {
    type.length =
        array.values.empty() ? 0 : static_cast<int>(std::get<core::Text>(array.values[0])->size());
  }
  return type;
}

void pack_parts(const core::Routine& routine, const core::Data& data, const Trace& trace,
                std::vector<std::int64_t>& table, std::string& contents) {
  std::vector<std::pair<std::size_t, PartCells>> lists;  // With the word that tells where each is.
  for (const core::VariableId id : exchanged_parts(routine)) {
    const core::Variable& variable = routine.variables[id];
    table.push_back(variable.type.length);
    for (const bool given : {true, false}) {
      PartCells list =
          given ? cells_given(routine, data, id) : cells_left(routine, data, trace, id);
      table.insert(table.end(), {std::ssize(contents) + 1, std::ssize(list.cells), 0});
      // The driver overwrites every value that is left, unless it is of a descriptor.
      const bool is_sent = given || holds_of(variable) != core::Holds::values;
      for (const core::Value& value : list.values) {
        append_value(contents, is_sent ? value : core::zero_value(variable.type), variable.type);
      }
      contents.resize(((contents.size() / 16) + 1) * 16);
      lists.emplace_back(table.size() - 1, std::move(list));
    }
    std::ranges::copy(allocation_words(routine, data, id), std::back_inserter(table));
  }
  for (const auto& [word, list] : lists) {
    table[word] = std::ssize(table) + 1;
    for (const auto& cell : list.cells) table.insert(table.end(), cell.begin(), cell.end());
  }
}

}  // namespace

std::vector<core::VariableId> exchanged_variables(const core::Routine& routine) {
  std::vector<core::VariableId> ids;
  for (core::VariableId id = 0; std::cmp_less(id, routine.variables.size()); ++id) {
    const core::Variable& variable = routine.variables[id];
    const bool shared = variable.storage == core::Storage::argument ||
                        variable.storage == core::Storage::result ||
                        variable.storage == core::Storage::global;
    const bool in_parts =
        variable.part && (variable.part->dummy != -1 || variable.storage == core::Storage::global);
    if (shared && !in_parts && !variable.identity.empty()) ids.push_back(id);
  }
  return ids;
}

std::string obstacle_to_driving(const core::Routine& routine) {
  if (routine.kind == core::Routine::Kind::program) return "it is a main program";
  if (!routine.host.empty()) return "it is an internal procedure";
  std::vector<core::Dummy> objects = routine.dummies;
  if (routine.derived_result) objects.push_back(*routine.derived_result);
  for (const core::Dummy& object : objects) {
    if (!object.derived.empty() &&
        (std::ranges::count(object.derived, '.') != 1 || object.derived[0] == '?')) {
      return "no module that pmsc has defines the type of an argument";
    }
  }
  if (routine.derived_result && routine.module.empty())
    return "it is external, and gives a structure";
  for (const core::VariableId id : exchanged_parts(routine)) {
    const core::Variable& variable = routine.variables[id];
    if (variable.type.kind > 8) return "it has a kind wider than 8 bytes";
    if (variable.type.length < 0) return "it shares a text of deferred length";
  }
  for (const core::VariableId id : exchanged_variables(routine)) {
    const core::Variable& variable = routine.variables[id];
    if (variable.type.kind > 8) return "it has a kind wider than 8 bytes";
    if (variable.storage == core::Storage::result && variable.type.length < 0) {
      return "the length of its result is not a constant";
    }
    if (variable.storage == core::Storage::result && !variable.dimensions.empty() &&
        (routine.module.empty() || !variable.dimensions.back().upper)) {
      return "the shape of its result is not known beforehand";
    }
    if (variable.storage != core::Storage::global) continue;
    if (variable.identity.starts_with('/') && variable.common_offset < 0) {
      return "the layout of a COMMON block is in doubt";
    }
  }
  return {};
}

std::string pack(std::size_t number, const core::Routine& routine, const core::Data& data,
                 const Trace& trace) {
  std::vector<std::int64_t> table;
  std::string contents(margin_bytes, '\0');
  for (const core::VariableId id : exchanged_variables(routine)) {
    const core::Array& array = data.variables[id];
    const core::Type type = type_in_run(routine.variables[id], array);
    table.push_back(std::ssize(contents) + 1);
    table.push_back(type.length);
    table.insert(table.end(), array.extent.begin(), array.extent.end());
    for (const core::Value& value : array.values) append_value(contents, value, type);
    if (routine.variables[id].storage == core::Storage::result) {
      for (auto left = core::count_cells(array.extent); left > 0; --left)
        append_value(contents, core::zero_value(type), type);
    }
    contents.resize(((contents.size() / margin_bytes) + 2) * margin_bytes);
  }
  pack_parts(routine, data, trace, table, contents);
  std::string bytes;
  for (const std::size_t word : {number, std::size_t{0}, table.size(), contents.size()}) {
    append_bytes(bytes, static_cast<std::int64_t>(word));
  }
  for (const std::int64_t word : table) append_bytes(bytes, word);
  return bytes + contents;
}

std::optional<Unpacked> unpack(const std::string& bytes, const core::Routine& routine,
                               const core::Data& data, const Trace& trace) {
  // The layout is taken from what was sent, since the routine may have written anywhere.
  const std::string sent = pack(0, routine, data, trace);
  if (bytes.size() != sent.size()) return std::nullopt;
  const auto word = [](const std::string& file, std::size_t place) {
    const char* from = file.data() + (place * sizeof(std::int64_t));
    return static_cast<std::size_t>(take_bytes<std::int64_t>(from));
  };
  Unpacked result{word(bytes, 1) != 0};
  const std::size_t start = (header_words + word(sent, 2)) * sizeof(std::int64_t);
  std::size_t row = header_words;
  for (const core::VariableId id : exchanged_variables(routine)) {
    const core::Array& given = data.variables[id];
    const core::Type type = type_in_run(routine.variables[id], given);
    const char* from = &bytes[start + word(sent, row) - 1];
    row += 2 + given.extent.size();
    core::Array array{given.lower, given.extent, {}};
    for (auto left = core::count_cells(given.extent); left > 0; --left) {
      array.values.push_back(take_value(from, type));
    }
    result.values.emplace_back(routine.variables[id].name, std::move(array));
  }
  for (const core::VariableId id : exchanged_parts(routine)) {
    const char* from = &bytes[start + word(sent, row + 4) - 1];
    std::vector<core::Value>& values = result.parts.emplace_back();
    while (values.size() < word(sent, row + 5))
      values.push_back(take_value(from, routine.variables[id].type));
    row += fixed_words_of_a_part + allocation_words(routine, data, id).size();
  }
  return result;
}

}  // namespace pmsc::validate
