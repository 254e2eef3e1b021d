#include "validate/direct/association.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/values/layout.hpp"

namespace pmsc::validate {
namespace {

bool is_in_common(const core::Variable& variable) { return variable.identity.starts_with('/'); }

std::int64_t bytes_of_cell(core::Type type) {
  if (type.category == core::Category::character) return std::max(type.length, 1);
  return std::int64_t{type.kind == 10 ? 16 : type.kind} *
         (type.category == core::Category::complex ? 2 : 1);
}

/// A cell with the value that the declarations give it, if they give one.
Slot first_slot(const core::Variable& variable, core::VariableId owner, std::size_t offset) {
  const bool global = variable.storage == core::Storage::global;
  const auto& values = global ? variable.at_start : variable.initial;
  if (offset < values.size() && values[offset]) {
    return {*values[offset], owner, Slot::State::defined};
  }
  return {core::zero_value(variable.type), owner,
          global && owner == Slot::lasting ? Slot::State::not_given : Slot::State::undefined};
}

/// New cells for a variable. With no `shape` it is an array without bounds.
Binding new_variable(const core::Variable& variable, const std::optional<Extents>& shape,
                     core::VariableId owner, CellStore& storage) {
  const Slot blank = first_slot(variable, owner, SIZE_MAX);
  if (!shape) return {.unbounded = storage.make_unbounded(blank)};
  Binding binding{storage.make(cells_in(*shape), blank), *shape};
  const auto initialised = std::max(std::ssize(variable.initial), std::ssize(variable.at_start));
  for (std::int64_t offset = 0; offset < std::min(initialised, binding.cells.count); ++offset) {
    binding.cells[offset] = first_slot(variable, owner, static_cast<std::size_t>(offset));
  }
  return binding;
}

std::int64_t length_of_text(const Binding& binding) {
  if (binding.part.length >= 0) return binding.part.length;
  return binding.cells.count == 0 ? -1 : std::ssize(*std::get<core::Text>(binding.cells[0].value));
}

class Association {
 public:
  Association(Frame& frame, std::vector<Given> given, GivenParts parts, LastingVariables& lasting,
              const EntryValue& evaluate)
      : frame_(frame),
        routine_(frame.routine),
        given_(std::move(given)),
        parts_(std::move(parts)),
        lasting_(lasting),
        evaluate_(evaluate),
        scalars_(frame.storage.make(std::ssize(routine_.variables), {})),
        dummy_of_(routine_.variables.size(), -1),
        is_bound_(routine_.variables.size()) {
    frame.variables.assign(routine_.variables.size(), {.absent = true});
    for (int place = 0; std::cmp_less(place, routine_.dummies.size()); ++place) {
      if (const auto id = routine_.dummies[place].variable; id >= 0) dummy_of_[id] = place;
    }
  }

  /// Scalars come first, since the bounds of arrays are made of them.
  void bind_all() {
    for (const bool scalars : {true, false}) {
      for (core::VariableId id = 0; std::cmp_less(id, routine_.variables.size()); ++id) {
        if (routine_.variables[id].dimensions.empty() == scalars) bind_once(id);
      }
    }
  }

 private:
  void bind_once(core::VariableId id) {
    if (is_bound_[id]) return;
    is_bound_[id] = true;
    for (const core::Dimension& dimension : routine_.variables[id].dimensions) {
      bind_arrays_in(dimension.lower);
      if (dimension.upper) bind_arrays_in(*dimension.upper);
    }
    frame_.variables[id] = bind(id);
  }

  /// As in `u(lo(1):)`.
  void bind_arrays_in(const core::Expr& bound) {
    if (const auto* operation = std::get_if<core::Operation>(&bound.node)) {
      for (const core::Expr& operand : operation->operands) bind_arrays_in(operand);
    } else if (const auto* reference = std::get_if<core::Reference>(&bound.node)) {
      for (const core::Expr& subscript : reference->subscripts) bind_arrays_in(subscript);
      bind_once(reference->variable);
    }
  }

  Binding bind_part(const core::Variable& variable) {
    const core::Part& part = *variable.part;
    const auto found = parts_.find({part.dummy, part.key});
    const core::Dummy& dummy = part.dummy == core::Actual::result ? *routine_.derived_result
                                                                  : routine_.dummies[part.dummy];
    if (found == parts_.end()) {
      // The caller knows nothing of the extensions that it does not name.
      const bool is_owed = part.steps.size() > 1 && !dummy.optional &&
                           std::ranges::none_of(part.steps, &core::Part::Step::polymorphic);
      return {.absent = true, .omitted = is_owed};
    }
    const Given& given = found->second;
    Binding binding = given.binding;
    if (binding.absent) return binding;
    if (dummy.by_value && variable.written) {
      if (!variable.dimensions.empty()) return {.mistyped = true};
      const Slot& original = binding.cells[0];
      return {frame_.storage.make(1, {original.value, Slot::of_callee, original.state})};
    }
    if (given.type != variable.type) return {.mistyped = true};
    binding.read_only = binding.read_only || variable.intent == core::Intent::in;
    binding.cleared = binding.cleared || variable.intent == core::Intent::out;
    if (!given.elements) return binding;
    if (variable.dimensions.empty()) return {.mistyped = true};
    Projection projection{binding, {}, *given.elements};
    for (int d = 0; !dummy.allocatable && d < dummy.rank; ++d) {
      const core::Dimension& dimension = variable.dimensions[d];
      projection.shape.push_back(
          dimension.upper ? bounds_of(dimension)
                          : Bounds{evaluate_(dimension.lower), std::ssize(*given.elements)});
    }
    binding.cells = {};
    binding.shape.clear();
    binding.unbounded = nullptr;
    binding.projection = frame_.storage.keep(std::move(projection));
    return binding;
  }

  Binding bind(core::VariableId id) {
    const core::Variable& variable = routine_.variables[id];
    if (variable.part && variable.part->dummy != -1) return bind_part(variable);
    if (dummy_of_[id] >= 0) return bind_dummy(variable, dummy_of_[id]);
    if (variable.extent_of) return bind_extent(id, *variable.extent_of);
    if (comes_from_outside(variable) && !variable.identity.empty()) return bind_shared(variable);
    if (variable.dimensions.empty()) return scalar(id, first_slot(variable, Slot::of_callee, 0));
    return new_variable(variable, declared_shape(variable), Slot::of_callee, frame_.storage);
  }

  Binding scalar(core::VariableId id, Slot slot) {
    scalars_[id] = std::move(slot);
    return {{&scalars_[id], nullptr, 1}};
  }

  Binding bind_extent(core::VariableId id, core::Variable::Extent extent) {
    const int place = dummy_of_[extent.array];
    const Binding* array =
        place >= 0 ? &given_[place].binding : find_shared(routine_.variables[extent.array]);
    if (array == nullptr || std::cmp_greater_equal(extent.dimension, array->shape.size())) {
      // The bounds of an absent array may be asked for on entry, but mean nothing.
      if (array == nullptr || !array->absent) return {.mistyped = true};
      return scalar(id, {std::int64_t{0}, Slot::of_callee, Slot::State::defined});
    }
    return scalar(id,
                  {array->shape[extent.dimension].extent, Slot::of_callee, Slot::State::defined});
  }

  /// None if a bound is left open.
  std::optional<Extents> declared_shape(const core::Variable& variable) {
    Extents shape;
    for (const core::Dimension& dimension : variable.dimensions) {
      if (!dimension.upper) return std::nullopt;
      shape.push_back(bounds_of(dimension));
    }
    return shape;
  }

  Bounds bounds_of(const core::Dimension& dimension) {
    const std::int64_t lower = evaluate_(dimension.lower);
    return {lower, core::extent_between(lower, evaluate_(*dimension.upper))};
  }

  Binding bind_dummy(const core::Variable& variable, int place) {
    const Given& given = given_[place];
    Binding binding = given.binding;
    if (binding.absent) return binding;
    if (given.type.category != variable.type.category || given.type.kind != variable.type.kind) {
      return {.mistyped = true};
    }
    binding.read_only = binding.read_only || variable.intent == core::Intent::in;
    binding.cleared = binding.cleared || variable.intent == core::Intent::out;
    if (variable.type.category == core::Category::character && !cut_text(variable, binding)) {
      return {.mistyped = true};
    }
    if (binding.unbounded != nullptr || binding.projection != nullptr) return {.mistyped = true};
    binding.shape.clear();
    for (std::size_t d = 0; d < variable.dimensions.size(); ++d) {
      const core::Dimension& dimension = variable.dimensions[d];
      if (!core::has_open_extent(variable, d)) {
        binding.shape.push_back(bounds_of(dimension));
        continue;
      }
      if (d + 1 < variable.dimensions.size()) return {.mistyped = true};
      const std::int64_t column = std::max<std::int64_t>(cells_in(binding.shape), 1);
      const std::int64_t columns =
          binding.cells.count == 0 ? 0 : ((binding.cells.count - 1) / column) + 1;
      binding.shape.push_back({evaluate_(dimension.lower), columns});
    }
    return binding;
  }

  /// A scalar dummy may be shorter than its argument, and is then the front part of it.
  static bool cut_text(const core::Variable& variable, Binding& binding) {
    const std::int64_t given = length_of_text(binding);
    const int wanted = variable.type.length;
    if (wanted < 0 || given < 0 || wanted == given) return true;
    binding.part.length = wanted;
    return wanted < given && variable.dimensions.empty();
  }

  /// The host's own variable of this identity.
  static const Binding* in_host(Frame& host, const std::string& identity) {
    const auto& variables = host.routine.variables;
    const auto found = std::ranges::find(variables, identity, &core::Variable::identity);
    if (found != variables.end()) return &host.variables[found - variables.begin()];
    const auto other = host.unmentioned.find(identity);
    return other == host.unmentioned.end() ? nullptr : &other->second;
  }

  [[nodiscard]] const Binding* find_shared(const core::Variable& variable) const {
    const Binding* found =
        frame_.host == nullptr ? nullptr : in_host(*frame_.host, variable.identity);
    return found != nullptr ? found : lasting_.find(variable);
  }

  Binding bind_shared(const core::Variable& variable) {
    if (is_in_common(variable)) {
      const auto shape = declared_shape(variable);
      if (!shape || variable.common_offset < 0) return {.mistyped = true};
      return lasting_.in_common(variable, *shape);
    }
    if (const Binding* found = find_shared(variable)) return *found;
    Frame* const host = frame_.host;
    const auto shape = declared_shape(variable);
    if (host == nullptr || !variable.identity.starts_with(host->routine.path)) {
      return lasting_.add(variable, shape);
    }
    return host->unmentioned[variable.identity] =
               new_variable(variable, shape, Slot::of_callee, host->storage);
  }

  Frame& frame_;
  const core::Routine& routine_;
  std::vector<Given> given_;
  GivenParts parts_;
  LastingVariables& lasting_;
  const EntryValue& evaluate_;
  Cells scalars_;              ///< One for each variable, to spare allocations.
  std::vector<int> dummy_of_;  ///< By variable: its place among the dummies, or -1.
  std::vector<bool> is_bound_;
};

}  // namespace

void LastingVariables::adopt_root() {
  if (std::exchange(adopted_, true)) return;
  for (std::size_t id = 0; id < root_.variables.size(); ++id) {
    const core::Variable& variable = root_.routine.variables[id];
    const Binding& binding = root_.variables[id];
    if (variable.storage == core::Storage::argument || !comes_from_outside(variable)) continue;
    if (!is_in_common(variable)) by_identity_.emplace(variable.identity, binding);
    for (std::int64_t cell = 0; variable.common_offset >= 0 && cell < binding.cells.count; ++cell) {
      commons_[variable.identity][variable.common_offset + (cell * bytes_of_cell(variable.type))] =
          {&binding.cells[cell], variable.type};
    }
  }
}

const Binding* LastingVariables::find(const core::Variable& variable) {
  adopt_root();
  const auto found = by_identity_.find(variable.identity);
  return found == by_identity_.end() ? nullptr : &found->second;
}

const Binding& LastingVariables::add(const core::Variable& variable,
                                     const std::optional<Extents>& shape) {
  return by_identity_[variable.identity] = new_variable(variable, shape, Slot::lasting, storage_);
}

const Binding& LastingVariables::in_common(const core::Variable& variable, const Extents& shape) {
  adopt_root();
  if (const auto known = members_.find(&variable); known != members_.end()) return known->second;
  auto& block = commons_[variable.identity];
  const Cells fresh = new_variable(variable, shape, Slot::lasting, storage_).cells;
  const std::int64_t size = bytes_of_cell(variable.type);
  std::vector<Slot*> slots;
  for (std::int64_t cell = 0; cell < fresh.count; ++cell) {
    const std::int64_t offset = variable.common_offset + (cell * size);
    // The last cell that begins before this one ends is the only one that can overlap it whole.
    auto other = block.lower_bound(offset + size);
    if (other == block.begin() ||
        std::prev(other)->first + bytes_of_cell(std::prev(other)->second.second) <= offset) {
      other = block.emplace(offset, std::pair{&fresh[cell], variable.type}).first;
    } else if ((--other)->first != offset || other->second.second != variable.type) {
      return members_[&variable] = {.mistyped = true};
    }
    slots.push_back(other->second.first);
  }
  return members_[&variable] = {storage_.list(std::move(slots)), shape};
}

void associate(Frame& frame, std::vector<Given> given, GivenParts parts, LastingVariables& lasting,
               const EntryValue& evaluate) {
  Association(frame, std::move(given), std::move(parts), lasting, evaluate).bind_all();
}

}  // namespace pmsc::validate
