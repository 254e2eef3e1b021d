#include "validate/compile/objects.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

namespace pmsc::validate {
namespace {

using core::Holds;

/// A descriptor of the same object as `part`, for the step that has this key.
const core::Value* sibling_value(const core::Routine& routine, const core::Data& data,
                                 const core::Part& part, const std::string& key) {
  for (std::size_t id = 0; id < routine.variables.size(); ++id) {
    const auto& other = routine.variables[id].part;
    const bool matches = other && other->object == part.object && other->key == key;
    if (matches && !data.variables[id].values.empty()) return data.variables[id].values.data();
  }
  return nullptr;
}

/// Writes the statements for all the parts of one routine.
class ObjectWriter {
 public:
  ObjectWriter(const core::Routine& routine, std::size_t row) : routine_(routine), row_(row) {}

  ObjectText write() && {
    text_.declarations += "  integer(8) :: pmsc_k";
    for (int d = 0; d < 15; ++d) text_.declarations += fmt::format(", pmsc_i{}", d);
    text_.declarations += '\n';
    for (int place = 0; std::cmp_less(place, routine_.dummies.size()); ++place) {
      declare(routine_.dummies[static_cast<std::size_t>(place)], place);
    }
    if (routine_.derived_result) declare(*routine_.derived_result, core::Actual::result);
    for (const core::VariableId id : exchanged_parts(routine_)) exchange(id);
    for (const auto& [name, rank] : unallocated_) {
      text_.copy_in +=
          fmt::format("  allocate ({}({}))\n", name, fmt::join(std::vector(rank, '1'), ","));
    }
    return std::move(text_);
  }

 private:
  void declare(const core::Dummy& dummy, int place) {
    if (dummy.derived.empty() && !(dummy.allocatable && dummy.variable >= 0)) return;
    std::string type = fmt::format(
        "{}({})", dummy.polymorphic && dummy.allocatable ? "class" : "type", type_alias(place));
    if (dummy.derived.empty()) {
      type = declared_type(routine_.variables[dummy.variable].type, ":");
    } else {
      const std::size_t dot = dummy.derived.find('.');
      text_.uses += fmt::format("  use {}, only: {} => {}\n", dummy.derived.substr(0, dot),
                                type_alias(place), dummy.derived.substr(dot + 1));
    }
    const auto rank = static_cast<std::size_t>(dummy.rank);
    const char* storage = dummy.allocatable || rank > 0 ? ", allocatable, target" : ", target";
    text_.declarations +=
        fmt::format("  {}{}, save :: {}{}\n", type, dummy.pointer ? ", pointer" : storage,
                    object_name(place), colons(rank));
    if (rank > 0 && !dummy.allocatable && place >= 0) unallocated_[object_name(place)] = rank;
  }

  std::string root_name(const core::Part& part) {
    if (part.dummy != -1) return object_name(part.dummy);
    const auto [entry, fresh] =
        globals_.try_emplace(part.object, fmt::format("pmsc_m{}", globals_.size()));
    if (!fresh) return entry->second;
    // The identity ends in `module.name`.
    const std::string qualified = part.object.substr(part.object.rfind(' ') + 1);
    const std::size_t dot = qualified.find('.');
    text_.uses += fmt::format("  use {}, only: {} => {}\n", qualified.substr(0, dot), entry->second,
                              qualified.substr(dot + 1));
    return entry->second;
  }

  /// The first `count` steps. The last has subscripts only if `element`.
  std::string designator(const core::Part& part, std::size_t count, bool element) {
    std::string text;
    int dimension = 0;
    for (std::size_t s = 0; s < count; ++s) {
      text += s == 0 ? root_name(part) : '%' + part.steps[s].name;
      for (int d = 0; d < part.steps[s].rank && (element || s + 1 < count); ++d) {
        text += fmt::format("{}pmsc_i{}{}", d == 0 ? '(' : ',', dimension++,
                            d + 1 == part.steps[s].rank ? ")" : "");
      }
    }
    return text;
  }

  /// Allocates each step in all the elements of those before it, unless an earlier part has.
  void allocate(const core::Part& part) {
    const std::size_t flags = row_ + fixed_words_of_a_part;
    std::size_t word = flags + part.steps.size();
    std::string opening;
    std::string closing;
    int dimension = 0;
    for (std::size_t s = 0; s < part.steps.size(); ++s) {
      const core::Part::Step& step = part.steps[s];
      const std::string name = designator(part, s + 1, false);
      std::string bounds;
      std::string loops;
      for (int d = 0; d < step.rank; ++d, word += 2) {
        bounds +=
            fmt::format("{}pmsc_table({}):pmsc_table({})", d == 0 ? '(' : ',', word, word + 1);
        loops += fmt::format("  do pmsc_i{} = pmsc_table({}), pmsc_table({})\n", dimension++, word,
                             word + 1);
      }
      const bool is_ours = step.dynamic || unallocated_.erase(name) > 0;
      if (is_ours && allocated_.insert(name).second) {
        const std::string nullify = step.pointer ? fmt::format("  nullify ({})\n", name) : "";
        text_.copy_in +=
            fmt::format("{}{}  if (pmsc_table({}) /= 0) allocate ({}{}{})\n{}", opening, nullify,
                        flags + s, name, bounds, step.rank > 0 ? ")" : "", closing);
      }
      opening += fmt::format("  if (pmsc_table({}) /= 0) then\n{}", flags + s, loops);
      closing.insert(0, "  end if\n");
      for (int d = 0; d < step.rank; ++d) closing.insert(0, "  end do\n");
    }
  }

  /// A loop that runs `statement` for each cell of the list that begins at the word `list`.
  [[nodiscard]] static std::string for_each_cell(const std::string& values, std::size_t list,
                                                 std::size_t rank, const std::string& statement) {
    std::string text = fmt::format(
        "  call pmsc_point(pmsc_at({0}), {1}, pmsc_table({2}:{2}))\n  do pmsc_k = 1, "
        "pmsc_table({2})\n",
        list, values, list + 1);
    for (std::size_t d = 0; d < rank; ++d) {
      text +=
          fmt::format("    pmsc_i{0} = pmsc_table(pmsc_table({1}) + {2} * (pmsc_k - 1) + {0})\n", d,
                      list + 2, rank);
    }
    return fmt::format("{}    {}\n  end do\n", text, statement);
  }

  /// What the compiler cannot be asked, such as the bounds of an empty array, keeps the value sent.
  std::string copy_out(const core::Part& part, const std::string& cell) {
    const std::string whole = designator(part, part.steps.size(), false);
    const std::string status =
        fmt::format("{}({})", part.steps.back().pointer ? "associated" : "allocated", whole);
    if (part.holds == Holds::values)
      return fmt::format("{} = {}", cell, designator(part, part.steps.size(), true));
    if (part.holds == Holds::status) return fmt::format("{} = {}", cell, status);
    int dimension = part.dimension + 1;
    for (std::size_t s = 0; s + 1 < part.steps.size(); ++s) dimension -= part.steps[s].rank;
    return fmt::format("if ({0}) then; if (size({1}, {2}) > 0) {3} = {4}bound({1}, {2}); end if",
                       status, whole, dimension, cell, part.holds == Holds::lower ? 'l' : 'u');
  }

  void exchange(core::VariableId id) {
    const core::Variable& variable = routine_.variables[id];
    const core::Part& part = *variable.part;
    const std::string values = fmt::format("pmsc_v{}", id);
    const std::string cell = values + "(pmsc_k)";
    const std::size_t rank = variable.dimensions.size();
    text_.declarations +=
        fmt::format("  {}, pointer :: {}(:)\n",
                    declared_type(variable.type, fmt::format("pmsc_table({})", row_)), values);
    if (variable.storage != core::Storage::result) allocate(part);
    if (part.holds == Holds::values) {
      text_.copy_in +=
          for_each_cell(values, row_ + 1, rank,
                        fmt::format("{} = {}", designator(part, part.steps.size(), true), cell));
    }
    if (part.holds < Holds::size)
      text_.copy_out += for_each_cell(values, row_ + 4, rank, copy_out(part, cell));
    row_ += fixed_words_of_a_part + part.steps.size();
    for (const core::Part::Step& step : part.steps) row_ += 2 * static_cast<std::size_t>(step.rank);
  }

  const core::Routine& routine_;
  std::size_t row_;
  ObjectText text_;
  std::map<std::string, std::string> globals_;      ///< The driver's name for each, by identity.
  std::map<std::string, std::size_t> unallocated_;  ///< Arrays of structures, with their ranks.
  std::set<std::string> allocated_;
};

}  // namespace

std::vector<core::VariableId> exchanged_parts(const core::Routine& routine) {
  std::vector<core::VariableId> ids;
  for (core::VariableId id = 0; std::cmp_less(id, routine.variables.size()); ++id) {
    const core::Variable& variable = routine.variables[id];
    if (variable.part && (variable.part->dummy != -1 || variable.storage == core::Storage::global))
      ids.push_back(id);
  }
  return ids;
}

PartCells cells_given(const core::Routine& routine, const core::Data& data, core::VariableId part) {
  const core::Variable& variable = routine.variables[part];
  const core::Array& array = data.variables[part];
  const std::vector<std::int64_t> words = allocation_words(routine, data, part);
  // A descriptor exists even if its own step is not allocated.
  const auto steps =
      std::ssize(variable.part->steps) - (holds_of(variable) == Holds::values ? 0 : 1);
  if (std::count(words.begin(), words.begin() + steps, 0) > 0) return {};
  PartCells given{{}, array.values};
  for (std::size_t offset = 0; offset < array.values.size(); ++offset)
    given.cells.push_back(cell_at(array, offset));
  return given;
}

PartCells cells_left(const core::Routine& routine, const core::Data& data, const Trace& trace,
                     core::VariableId part) {
  const core::Variable& variable = routine.variables[part];
  if (holds_of(variable) >= Holds::size ||
      (variable.storage == core::Storage::result && trace.conduct.stopped))
    return {};
  std::map<std::vector<std::int64_t>, core::Value> known;
  const bool is_bound = holds_of(variable) != Holds::values && variable.dimensions.empty();
  if ((!variable.reallocated || is_bound) && variable.intent != core::Intent::out) {
    const PartCells given = cells_given(routine, data, part);
    for (std::size_t i = 0; i < given.cells.size(); ++i)
      known.emplace(given.cells[i], given.values[i]);
  }
  for (const FinalCell& last : trace.finals) {
    if (last.variable != part) continue;
    const std::vector<std::int64_t> cell(last.cell.begin(), last.cell.end());
    if (last.defined) {
      known.insert_or_assign(cell, last.value);
    } else {
      known.erase(cell);
    }
  }
  PartCells left;
  for (auto& [cell, value] : known) {
    left.cells.push_back(cell);
    left.values.push_back(std::move(value));
  }
  return left;
}

std::vector<std::int64_t> allocation_words(const core::Routine& routine, const core::Data& data,
                                           core::VariableId part) {
  const core::Part& path = *routine.variables[part].part;
  const core::Array& array = data.variables[part];
  std::vector<std::int64_t> flags;
  std::vector<std::int64_t> bounds;
  std::string key;
  for (const core::Part::Step& step : path.steps) {
    if (!flags.empty()) key += '%' + step.name;
    const auto described = [&](const std::string& word) {
      return sibling_value(routine, data, path, key + word);
    };
    const core::Value* status = described(":status");
    flags.push_back(status == nullptr || std::get<bool>(*status) ? 1 : 0);
    for (int d = 1; d <= step.rank; ++d) {
      const std::size_t place = bounds.size() / 2;
      if (place < array.lower.size()) {
        bounds.insert(bounds.end(),
                      {array.lower[place], array.lower[place] + array.extent[place] - 1});
        continue;
      }
      const core::Value* lower = described(fmt::format(":lower{}", d));
      const core::Value* upper =
          described(fmt::format(":{}{}", step.dynamic ? "upper" : "size", d));
      bounds.push_back(lower != nullptr ? std::get<std::int64_t>(*lower) : 1);
      bounds.push_back(upper != nullptr ? std::get<std::int64_t>(*upper) : 0);
    }
  }
  flags.insert(flags.end(), bounds.begin(), bounds.end());
  return flags;
}

ObjectText object_text(const core::Routine& routine, std::size_t row) {
  return ObjectWriter(routine, row).write();
}

std::string object_name(int dummy) {
  return dummy < 0 ? "pmsc_result" : fmt::format("pmsc_o{}", dummy);
}

std::string type_alias(int dummy) { return object_name(dummy) + "_type"; }

std::string declared_type(core::Type type, const std::string& length) {
  constexpr std::array<std::string_view, 4> words{"integer", "real", "complex", "logical"};
  if (type.category != core::Category::character) {
    return fmt::format("{}({})", words.at(static_cast<std::size_t>(type.category)), type.kind);
  }
  return fmt::format("character(len={})", type.length < 0 ? length : fmt::to_string(type.length));
}

std::string colons(std::size_t rank) {
  return rank == 0 ? "" : fmt::format("({})", fmt::join(std::vector(rank, ':'), ","));
}

}  // namespace pmsc::validate
