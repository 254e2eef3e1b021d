// Reads a `--data` file, and says what is wrong with it.

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "core/text/encoding.hpp"
#include "core/values/data.hpp"
#include "core/values/json.hpp"
#include "core/values/layout.hpp"

namespace pmsc::core {
namespace {

using DataJson = nlohmann::ordered_json;

constexpr std::string_view data_example =
    R"(A data file holds the arguments, with arrays flat in storage order: {"n": 3, "x": [4, 9, 2]})";

std::string expected_json(Type type) {
  switch (type.category) {
    case Category::integer:
      return fmt::format("an integer that fits in integer({})", type.kind);
    case Category::real:
      return fmt::format("a number that fits in real({})", type.kind);
    case Category::complex:
      return "a number or a pair [re, im]";
    case Category::logical:
      return "true or false";
    default:
      return type.length < 0 ? "a string"
                             : fmt::format("a string of at most {} bytes", type.length);
  }
}

std::string found_json(const DataJson& json) {
  constexpr std::size_t longest = 40;
  if (json.is_array()) return "a list";
  std::string text = json.dump();
  return text.size() <= longest ? text : "a long string";
}

/// The library's message, without its own code and position and the text that it quotes.
std::string json_complaint(const std::string& message) {
  std::size_t start = message.find(" - ");
  start = start == std::string::npos ? message.find("] ") + 2 : start + 3;
  return message.substr(start, message.find("; last read") - start);
}

/// The entry of an array.
struct ListEntry {
  std::vector<const DataJson*> cells;  ///< In storage order.
  std::vector<std::int64_t> extents;   ///< The lengths of its lists, from the innermost outwards.
};

class DataFile {
 public:
  DataFile(const std::string& path, const std::string& bytes, std::span<const Variable> variables,
           const Settings& settings)
      : text_(decode_text(bytes, path)),
        file_{path, split_lines(text_)},
        variables_(variables),
        settings_(settings) {
    parse();
  }

  Data read() {
    return lay_out(
        variables_,
        {[&](const Variable& array, auto before) { return open_extent(array, before); },
         [&](const Variable& variable, const Array& shape) { return values(variable, shape); }});
  }

 private:
  void parse() {
    if (text_.find_first_not_of(" \t\n") == std::string::npos) {
      fail("", "the file is empty", data_example);
    }
    constexpr int deepest = 20;
    std::set<std::string> seen;
    std::string name;
    const auto inspect = [&](int depth, DataJson::parse_event_t event, DataJson& json) {
      check_budget();
      if (depth > deepest || (depth > 0 && event == DataJson::parse_event_t::object_start)) {
        fail(name, "expected a value or a list of values", data_example);
      }
      if (event == DataJson::parse_event_t::key) {
        name = lower_case(json.get<std::string>());
        require_input(name);
        if (!seen.insert(name).second) fail(name, fmt::format("'{}' is given twice", name));
      }
      return true;
    };
    DataJson root;
    try {
      root = DataJson::parse(text_, inspect, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    } catch (const DataJson::parse_error& error) {
      // Python's json module writes these without quotes.
      const bool special = error.byte <= text_.size() &&
                           (text_[error.byte - 1] == 'N' || text_[error.byte - 1] == 'I');
      throw Error(Fault::invalid, position_of(error.byte - 1),
                  "this is not valid JSON: " + json_complaint(error.what()),
                  special ? R"(Write "NaN", "Infinity" and "-Infinity" in quotes.)"
                          : std::string(data_example));
    } catch (const DataJson::exception& error) {
      fail(name, json_complaint(error.what()));
    }
    if (!root.is_object()) fail(name, "expected a JSON object", data_example);
    for (const auto& member : root.items())
      entries_[lower_case(member.key())] = std::move(member.value());
  }

  void require_input(const std::string& name) const {
    std::vector<std::string_view> inputs;
    for (const Variable& variable : variables_) {
      if (!comes_from_outside(variable)) continue;
      if (variable.name == name) return;
      inputs.emplace_back(variable.name);
    }
    fail(name, fmt::format("'{}' is not an input of the routine", name),
         inputs.empty() ? "It has no inputs."
                        : fmt::format("Its inputs are {}.", fmt::join(inputs, ", ")));
  }

  [[nodiscard]] Position position_of(std::size_t offset) const {
    const auto before =
        std::string_view(text_).substr(0, std::min(offset, text_.find_last_not_of('\n') + 1));
    return {&file_, static_cast<int>(std::ranges::count(before, '\n')) + 1,
            count_characters(before.substr(before.rfind('\n') + 1)) + 1};
  }

  /// Points at the entry of that name, if there is one.
  [[noreturn]] void fail(const std::string& name, const std::string& message,
                         std::string_view advice = {}) const {
    const std::size_t offset = lower_case(text_).find('"' + name + '"');
    throw Error(Fault::invalid, position_of(offset == std::string::npos ? 0 : offset), message,
                std::string(advice));
  }

  [[noreturn]] void missing(const Variable& variable) const {
    fail(variable.name, fmt::format("no value is given for '{}'", variable.name), data_example);
  }

  [[nodiscard]] const DataJson* entry(const Variable& variable) const {
    const auto found = entries_.find(variable.name);
    return found == entries_.end() ? nullptr : &found->second;
  }

  [[nodiscard]] ListEntry list_entry(const Variable& array) const {
    ListEntry list{.cells = {entry(array)}};
    if (list.cells.front() == nullptr) missing(array);
    std::size_t depth = 0;
    for (const DataJson* part = list.cells.front(); part != nullptr && part->is_array(); ++depth) {
      part = part->empty() ? nullptr : &part->front();
    }
    if (array.type.category == Category::complex && depth > 1) --depth;
    if (depth != 1 && (depth != array.dimensions.size() || !takes_shape_from_data(array))) {
      fail(array.name, fmt::format("'{}' is an array: expected a flat list", array.name),
           data_example);
    }
    for (; depth > 0; --depth) descend(array, list);
    return list;
  }

  void descend(const Variable& array, ListEntry& list) const {
    const std::size_t length = list.cells.front()->size();
    std::vector<const DataJson*> cells;
    for (const DataJson* part : list.cells) {
      if (!part->is_array() || part->size() != length) {
        fail(array.name, fmt::format("the lists in '{}' differ in length", array.name));
      }
      for (const DataJson& cell : *part) cells.push_back(&cell);
    }
    list.cells = std::move(cells);
    list.extents.insert(list.extents.begin(), static_cast<std::int64_t>(length));
  }

  /// Is it a component with an open extent before its last one?
  static bool is_ragged(const Variable& array) {
    return array.part &&
           std::ranges::any_of(array.dimensions, [](const Dimension& d) { return !d.upper; });
  }

  /// A descriptor that the file leaves out follows from the lists of the arrays that it describes.
  [[nodiscard]] Value implied_descriptor(const Variable& descriptor) const {
    const auto id = static_cast<VariableId>(&descriptor - variables_.data());
    const Holds holds = holds_of(descriptor);
    bool has_arrays = false;
    for (const Variable& array : variables_) {
      if (holds_of(array) != Holds::values || std::ranges::count(array.descriptors, id) == 0)
        continue;
      has_arrays = true;
      if (entry(array) == nullptr) continue;
      if (holds != Holds::upper && holds != Holds::size) return *usual_value(descriptor);
      const std::int64_t extent =
          nested_extent(array, static_cast<std::size_t>(descriptor.part->dimension));
      for (const VariableId other : array.descriptors) {
        const Variable& lower = variables_[static_cast<std::size_t>(other)];
        if (holds_of(lower) != Holds::lower || lower.part->dimension != descriptor.part->dimension)
          continue;
        return extent + (std::get<std::int64_t>(scalar_value(lower)) - 1);
      }
      return extent;
    }
    if (holds == Holds::status) return !has_arrays;
    return usual_value(descriptor).value_or(std::int64_t{0});
  }

  [[nodiscard]] bool takes_shape_from_data(const Variable& array) const {
    return has_open_extent(array, 0) || !array.descriptors.empty() || is_ragged(array) ||
           std::ranges::any_of(variables_, [&](const Variable& variable) {
             return variable.extent_of && &array_of(*variable.extent_of) == &array;
           });
  }

  [[nodiscard]] const Variable& array_of(Variable::Extent extent) const {
    return variables_[static_cast<std::size_t>(extent.array)];
  }

  [[nodiscard]] std::int64_t nested_extent(const Variable& array, std::size_t dimension) const {
    const ListEntry list = list_entry(array);
    if (list.extents.size() != array.dimensions.size()) {
      fail(array.name,
           fmt::format("the shape of '{}' is not declared: expected nested lists", array.name),
           "Give a matrix as the list of its columns.");
    }
    return list.extents.at(dimension);
  }

  [[nodiscard]] std::int64_t open_extent(const Variable& array,
                                         std::span<const std::int64_t> before) const {
    if (has_open_extent(array, 0) || is_ragged(array)) return nested_extent(array, before.size());
    const auto cells = std::ssize(list_entry(array).cells);
    const std::int64_t column = count_cells(before);
    if (column == 0) return 0;
    if (cells % column != 0) {
      fail(array.name, fmt::format("'{}' has {} values, but needs a multiple of {}", array.name,
                                   cells, column));
    }
    return cells / column;
  }

  [[nodiscard]] Value convert(const Variable& variable, const DataJson& json, const Array& shape,
                              std::size_t offset) const {
    if (auto value = value_from_json(json, variable.type)) return *std::move(value);
    const std::string cell =
        shape.extent.empty() ? "" : fmt::format("({})", fmt::join(cell_at(shape, offset), ","));
    fail(variable.name, fmt::format("'{}{}' must be {}, but is {}", variable.name, cell,
                                    expected_json(variable.type), found_json(json)));
  }

  /// What the file may leave out: variables with initial values, and results, which start as zero.
  [[nodiscard]] std::vector<Value> default_values(const Variable& variable,
                                                  std::int64_t cells) const {
    const bool result =
        variable.intent == Intent::out || (variable.written && variable.intent != Intent::inout);
    if (cells > 0 && !result && variable.initial.empty() && variable.storage != Storage::saved)
      missing(variable);
    std::vector<Value> contents(static_cast<std::size_t>(cells), zero_value(variable.type));
    for (std::size_t offset = 0; offset < contents.size(); ++offset) {
      if (auto initial = initial_value(variable, offset)) contents[offset] = *std::move(initial);
    }
    return contents;
  }

  [[nodiscard]] Value scalar_value(const Variable& variable) const {
    const auto setting = setting_for(variable, settings_);
    if (const DataJson* json = entry(variable)) {
      Value value = convert(variable, *json, {}, 0);
      if (setting && !identical(*setting, value)) {
        fail(variable.name,
             fmt::format("'{}' is {} here, but {} in --set", variable.name, found_json(*json),
                         setting_literal(*fitted_setting(variable, settings_))));
      }
      return value;
    }
    if (setting) return *setting;
    if (holds_of(variable) != Holds::values && variable.initial.empty())
      return implied_descriptor(variable);
    if (const auto& extent = variable.extent_of) {
      return nested_extent(array_of(*extent), static_cast<std::size_t>(extent->dimension));
    }
    return default_values(variable, 1).front();
  }

  [[nodiscard]] std::vector<Value> values(const Variable& variable, const Array& shape) const {
    if (variable.dimensions.empty()) return {scalar_value(variable)};
    const std::int64_t cells = count_cells(shape.extent);
    if (holds_of(variable) != Holds::values)
      return std::vector(static_cast<std::size_t>(cells), scalar_value(variable));
    if (entry(variable) == nullptr) return default_values(variable, cells);
    const ListEntry list = list_entry(variable);
    if (std::ssize(list.cells) != cells ||
        (list.extents.size() > 1 && list.extents != shape.extent)) {
      fail(variable.name,
           fmt::format(
               "'{}' has the wrong length: its bounds call for {} values, but the list has {}",
               variable.name, fmt::join(shape.extent, " x "), fmt::join(list.extents, " x ")));
    }
    std::vector<Value> contents;
    contents.reserve(list.cells.size());
    for (const DataJson* cell : list.cells) {
      check_budget();
      contents.push_back(convert(variable, *cell, shape, contents.size()));
    }
    return contents;
  }

  std::string text_;
  SourceFile file_;
  std::span<const Variable> variables_;
  const Settings& settings_;
  std::map<std::string, DataJson> entries_;
};

}  // namespace

Data data_from_json(const std::string& path, const std::string& bytes,
                    std::span<const Variable> variables, const Settings& settings) {
  return DataFile(path, bytes, variables, settings).read();
}

}  // namespace pmsc::core
