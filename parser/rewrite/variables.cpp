// Makes a variable for each symbol that the routine uses, with its bounds.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/names/constants.hpp"
#include "parser/names/program.hpp"
#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {
namespace {

/// `lbound_a%b_2` for the second lower bound of `a%b`.
std::string descriptor_name(const Symbol& descriptor) {
  constexpr std::array<std::string_view, 6> words{"",       "allocated", "lbound",
                                                  "ubound", "size",      "type"};
  const Symbol& owner = *descriptor.owner;
  const bool of_pointer = descriptor.holds == Holds::status && owner.pointer;
  std::string name = fmt::format(
      "{}_{}", of_pointer ? "associated" : words.at(static_cast<std::size_t>(descriptor.holds)),
      owner.name);
  if (descriptor.holds == Holds::status || descriptor.holds == Holds::type ||
      owner.bounds.size() == owner.outer + 1) {
    return name;
  }
  return fmt::format("{}_{}", name, descriptor.dimension - owner.outer + 1);
}

Part part_description(const Symbol& symbol, Storage storage) {
  const Symbol& root = root_of(symbol);
  Part part{.holds = symbol.holds,
            .dimension = static_cast<int>(symbol.dimension),
            .key = symbol.name.substr(root.name.size()),
            .object = identity_of(root).name};
  if (symbol.holds == Holds::type) part.declared_type = symbol.owner->derived->lineage;
  if (storage == Storage::argument) part.dummy = root.dummy;
  if (storage == Storage::result && root.derived != nullptr) part.dummy = Actual::result;
  for (const Symbol* step = &symbol; step != nullptr; step = step->owner) {
    if (step->holds != Holds::values) continue;
    part.steps.insert(part.steps.begin(), {step->name.substr(step->name.rfind('%') + 1),
                                           static_cast<int>(step->bounds.size() - step->outer),
                                           step->allocatable, step->pointer, step->polymorphic});
  }
  return part;
}

/// Fortran lets such a dummy be changed through another name (15.5.2.13 of the 2018 standard).
bool may_overlap_legally(const Symbol& symbol, Storage storage) {
  const Symbol& root = root_of(symbol);
  if (!root.target || symbol.indirect || symbol.holds != Holds::values) return false;
  return storage == Storage::global || (storage == Storage::argument && root.intent != Intent::in &&
                                        (root.bounds.empty() || root.bounds[0].colon));
}

/// Two extensions of a type may each have a component of one name, and then share a variable.
bool are_alike(const Symbol& a, const Symbol& b) {
  const auto shape = [](const Symbol& symbol) {
    const Array array = names::constant_shape(symbol).value_or(Array{});
    return std::pair(array.lower, array.extent);
  };
  return a.type == b.type && a.bounds.size() == b.bounds.size() && shape(a) == shape(b) &&
         a.allocatable == b.allocatable && a.pointer == b.pointer &&
         (a.derived == nullptr) == (b.derived == nullptr);
}

}  // namespace

Storage storage_of(const Symbol& symbol, const Scope& unit) {
  if (symbol.owner != nullptr) return storage_of(*symbol.owner, unit);
  if (symbol.temporary) return Storage::hidden;
  if (symbol.role == Symbol::Role::constant) return Storage::saved;
  if (symbol.common || &unit_scope(*symbol.scope) != &unit) return Storage::global;
  if (symbol.dummy >= 0) return Storage::argument;
  if (symbol.result) return Storage::result;
  return is_saved(symbol) && (unit.unit->kind != syntax::Unit::Kind::program || symbol.saved)
             ? Storage::saved
             : Storage::local;
}

bool Builder::has_run_time_bounds(const Symbol& symbol) {
  if (symbol.bounds.size() == symbol.outer) return false;
  if (symbol.allocatable || symbol.owner != nullptr) return symbol.allocatable;
  if (symbol.temporary) return false;
  if (const auto id = used_variable(symbol); id && slot(*id).sized_on_entry) return true;
  return storage_of(symbol, unit) == Storage::local && symbol.scope != &unit &&
         !names::constant_shape(symbol);
}

void Builder::declare_arguments() {
  const Node& heading = unit.unit->heading;
  if (!heading.is(Tag::procedure)) return;
  for (const Node& dummy : heading[3].children) {
    if (dummy.is(Tag::star)) unsupported(dummy, "alternate returns are not supported");
    const Symbol& symbol = *lookup(unit, dummy.text);
    if (symbol.role == Symbol::Role::variable && symbol.derived == nullptr) create(symbol, dummy);
  }
  for (const Symbol& symbol : unit.symbols) {
    if (symbol.result && symbol.derived == nullptr) create(symbol, heading);
  }
  for (auto id = VariableId{0}, count = static_cast<VariableId>(slots.size()); id < count; ++id) {
    describe_dimensions(id);
  }
  for (const Symbol& symbol : unit.symbols) {
    if (symbol.role != Symbol::Role::variable || (symbol.dummy < 0 && !symbol.result)) continue;
    if (symbol.result && symbol.pointer) unsupported(heading, "a POINTER result is not supported");
    variable_of(symbol, heading);
    if (symbol.intent == Intent::out || symbol.result) begin_life(*this, symbol, heading);
  }
}

VariableId Builder::create(const Symbol& symbol, const Node& use) {
  const Storage storage = storage_of(symbol, unit);
  Variable variable{symbol.name,    type_of(symbol, position(use)), {}, storage, symbol.intent,
                    symbol.position};
  if (symbol.indirect && symbol.holds == Holds::values) variable.intent = Intent::unknown;
  if (symbol.owner != nullptr || symbol.allocatable)
    variable.part = part_description(symbol, storage);
  variable.may_overlap = may_overlap_legally(symbol, storage);
  if (symbol.holds != Holds::values) {
    variable.name = descriptor_name(symbol);
    if (!comes_from_outside(variable) && variable.part->dummy != Actual::result) {
      variable.storage = Storage::hidden;
    }
  }
  if (symbol.derived != nullptr) variable.storage = Storage::hidden;
  variable.of_block = symbol.scope->unit == nullptr;
  // Only the main program can count on the initial value of a global.
  if (storage == Storage::global && unit.unit->kind != syntax::Unit::Kind::program) {
    variable.at_start = initial_cells(symbol);
  } else if (symbol.owner == nullptr || storage == Storage::global || storage == Storage::saved) {
    variable.initial = symbol.owner == nullptr ? initial_values(symbol) : initial_cells(symbol);
  }
  if (symbol.role == Symbol::Role::variable && !symbol.temporary) {
    variable.identity = identity_of(symbol).name;
  }
  if (symbol.common && symbol.common->end != INT64_MAX) {
    variable.common_offset = symbol.common->begin;
    variable.common_bytes = symbol.common->end - symbol.common->begin;
  }
  if (symbol.role == Symbol::Role::constant) {
    variable.initial.assign(symbol.value.values.begin(), symbol.value.values.end());
  }
  return by_symbol_[&symbol] = add_slot(std::move(variable), &symbol);
}

VariableId Builder::variable_of(const Symbol& symbol, const Node& use) {
  if (const auto known = by_symbol_.find(&symbol); known != by_symbol_.end()) return known->second;
  const names::Identity identity = identity_of(symbol);
  auto other = by_identity_.lower_bound({identity.name, 0, 0});
  for (; other != by_identity_.end() && other->first.name == identity.name; ++other) {
    const Symbol& earlier = *slot(other->second).symbol;
    // Two files may each hold their own copy of one module.
    if (earlier.name == symbol.name && earlier.scope->path == symbol.scope->path) {
      if (symbol.owner == nullptr || are_alike(earlier, symbol))
        return by_symbol_[&symbol] = other->second;
      unsupported(use,
                  fmt::format("'{}' names unlike components of two types, which is not supported",
                              symbol.name));
    }
    if (overlap(other->first, identity)) {
      unsupported(use, fmt::format("'{}' and '{}' share storage in COMMON, which is not supported",
                                   symbol.name, earlier.name));
    }
  }
  const VariableId variable = create(symbol, use);
  by_identity_.emplace(identity, variable);
  describe_dimensions(variable);
  prepare(variable, use);
  return variable;
}

/// The parts of a local object come into being as they are named, and get their first values then.
void Builder::prepare(VariableId variable, const Node& use) {
  const Symbol& symbol = *slot(variable).symbol;
  // The components of one allocatable array share its bounds, so a run needs those.
  if (symbol.derived != nullptr && symbol.allocatable) descriptors(symbol, use);
  const Symbol& root = root_of(symbol);
  if (symbol.holds == Holds::status)
    slot(variable).only_if_read = slot(variable).variable.storage == Storage::hidden;
  if (root.derived != nullptr && &symbol == &root && root.dummy < 0)
    require_harmless_finals(*this, root.derived, use);
  const Storage storage = storage_of(symbol, unit);
  const bool is_new =
      storage == Storage::local || (storage == Storage::result && root.derived == nullptr);
  if (is_new && (root.scope == &unit || symbol.bounds.empty())) {
    on_entry([&] { give_first_value(*this, symbol, use, root.scope == &unit); });
  }
}

Expr Builder::descriptor(const Symbol& symbol, Holds holds, std::size_t dimension,
                         std::span<const Expr> outer, const Node& use) {
  if (holds != Holds::size) descriptors(symbol, use);
  const std::span<const Expr> subscripts = outer.first(symbol.outer);
  return reference(variable_of(descriptor_of(symbol, holds, dimension, unit), use),
                   {subscripts.begin(), subscripts.end()});
}

std::vector<VariableId> Builder::descriptors(const Symbol& symbol, const Node& use) {
  std::vector<VariableId> all;
  const auto add = [&](Holds holds, std::size_t dimension) {
    all.push_back(variable_of(descriptor_of(symbol, holds, dimension, unit), use));
  };
  if (symbol.allocatable) add(Holds::status, 0);
  for (std::size_t d = symbol.outer; d < symbol.bounds.size() && has_run_time_bounds(symbol); ++d) {
    add(Holds::lower, d);
    add(Holds::upper, d);
  }
  return all;
}

std::optional<VariableId> Builder::used_variable(const Symbol& symbol) const {
  const auto known = by_symbol_.find(&symbol);
  return known != by_symbol_.end() ? std::optional(known->second) : std::nullopt;
}

VariableId Builder::bind_index(const Symbol& symbol) {
  const auto [begin, end] = indices_.equal_range(symbol.name);
  auto free = std::find_if(begin, end, [&](const auto& known) {
    return slot(known.second).loops == 0 && slot(known.second).variable.type == symbol.type;
  });
  if (free == end) {
    free = indices_.emplace(symbol.name, add_slot({symbol.name, *symbol.type}));
    slot(free->second).index = true;
  }
  const auto outer = by_symbol_.find(lookup(*scope, symbol.name));
  if (outer != by_symbol_.end() && slot(outer->second).loops > 0) slot(free->second).shadows = true;
  return by_symbol_[&symbol] = free->second;
}

void Builder::unbind_index(const Symbol& symbol) { by_symbol_.erase(&symbol); }

void Builder::describe_dimensions(VariableId array) {
  const Symbol& symbol = *slot(array).symbol;
  if (symbol.bounds.empty() || !slot(array).variable.dimensions.empty()) return;
  std::vector<Dimension> dimensions;
  if (symbol.outer > 0) {
    const Symbol& around = symbol.holds == Holds::values ? *symbol.owner : *symbol.owner->owner;
    dimensions = slot(variable_of(around, unit.unit->end)).variable.dimensions;
  }
  describe_own_dimensions(array, dimensions);
  slot(array).variable.dimensions = std::move(dimensions);
  if (slot(array).sized_on_entry)
    on_entry([&] { size_automatic_array(*this, symbol, unit.unit->end); });
}

void Builder::describe_own_dimensions(VariableId array, std::vector<Dimension>& dimensions) {
  const Symbol& symbol = *slot(array).symbol;
  const Storage storage = storage_of(symbol, unit);
  const bool is_own = storage == Storage::local || storage == Storage::result;
  const auto leave_open = [&] {
    dimensions.resize(symbol.outer);
    dimensions.resize(symbol.bounds.size(), {integer(1), {}});
  };
  if (has_run_time_bounds(symbol) || (symbol.temporary && symbol.owner == nullptr))
    return leave_open();
  Symbol own{.scope = symbol.scope,
             .role = symbol.owner == nullptr ? symbol.role : Symbol::Role::variable};
  own.bounds.assign(symbol.bounds.begin() + static_cast<std::ptrdiff_t>(symbol.outer),
                    symbol.bounds.end());
  own.value = {symbol.value.lower, symbol.value.extent, {}};
  if (const std::optional<Array> fixed = names::constant_shape(own)) {
    for (std::size_t d = 0; d < own.bounds.size(); ++d) {
      dimensions.push_back(
          {integer(fixed->lower[d]), integer(fixed->lower[d] + (fixed->extent[d] - 1))});
    }
    return;
  }
  const auto declared = [&](const Node* node) -> std::optional<Expr> {
    if (node == nullptr) return std::nullopt;
    return entry_bound(names::analyse_scalar(*node, *symbol.scope, Category::integer), symbol);
  };
  for (const names::Bounds& bounds : symbol.bounds) {
    std::optional<Expr> lower = bounds.lower != nullptr ? declared(bounds.lower) : integer(1);
    std::optional<Expr> upper = declared(bounds.upper);
    if (is_own && bounds.upper != nullptr && (!lower || !upper)) {
      slot(array).sized_on_entry = true;
      return leave_open();
    }
    if (!lower) unsupported(*bounds.lower, "this lower bound cannot be told from the arguments");
    if (!upper && (bounds.colon || (storage == Storage::global && bounds.upper != nullptr))) {
      upper = extent_parameter(array, dimensions.size()) + (*lower - integer(1));
    }
    dimensions.push_back({*std::move(lower), std::move(upper)});
  }
}

Expr Builder::extent_parameter(VariableId array, std::size_t dimension) {
  const Slot& owner = slot(array);
  Variable extent{"size_" + owner.variable.name,
                  names::default_integer,
                  {},
                  storage_of(*owner.symbol, unit),
                  Intent::in};
  if (!comes_from_outside(extent)) {
    throw Error(
        Fault::invalid, owner.variable.position,
        fmt::format("expected bounds for '{}', which is neither an argument nor ALLOCATABLE",
                    owner.variable.name));
  }
  if (owner.symbol->derived != nullptr)
    return descriptor(*owner.symbol, Holds::size, dimension, {}, unit.unit->end);
  if (owner.symbol->bounds.size() > 1) extent.name += fmt::format("_{}", dimension + 1);
  extent.extent_of = Variable::Extent{array, static_cast<int>(dimension)};
  return reference(add_slot(std::move(extent)));
}

/// The bounds of a host's array were evaluated when the host began, not when this routine did.
bool Builder::same_since_entry(const Symbol& scalar, const Symbol& array) {
  if (array.scope == &unit || scalar.intent == Intent::in) return true;
  if (scalar.dummy < 0 || scalar.owner != nullptr) return false;
  const names::Effects& host = summaries.effects_of(*scalar.scope->procedure);
  return !host.dummies[static_cast<std::size_t>(scalar.dummy)].writes;
}

std::optional<Expr> Builder::entry_bound(const Term& term, const Symbol& array) {
  if (term.rank > 0) return std::nullopt;
  const Snippet text = snippet(*term.node);
  if (term.is(Term::Kind::constant)) return Expr{Constant{term.value}, term.type, text};
  if (term.is(Term::Kind::intrinsic)) return entry_inquiry(term);
  const bool is_variable = term.is(Term::Kind::variable);
  // An internal procedure's summary has only the plain scalars among the bounds of its host.
  const bool is_plain = is_variable && term.operands.empty() && term.symbol->owner == nullptr;
  if (is_variable ? !same_since_entry(*term.symbol, array) || (!is_plain && array.scope != &unit)
                  : !term.is(Term::Kind::operation)) {
    return std::nullopt;
  }
  Operation applied{term.op};
  for (const Term& operand : term.operands) {
    std::optional<Expr> part = entry_bound(operand, array);
    if (!part) return std::nullopt;
    applied.operands.push_back(std::move(*part));
  }
  if (!is_variable) return Expr{std::move(applied), term.type, text};
  return Expr{Reference{variable_of(*term.symbol, *term.node), std::move(applied.operands)},
              term.type, text};
}

/// As in `real :: b(size(a))`.
std::optional<Expr> Builder::entry_inquiry(const Term& term) {
  const bool whole = term[0].is(Term::Kind::variable) && term[0].operands.empty();
  if (term.intrinsic < names::Intrinsic::size || term.intrinsic > names::Intrinsic::ubound ||
      !whole || (term[1].present() && !integer_value(term[1]))) {
    return std::nullopt;
  }
  const VariableId array = variable_of(*term[0].symbol, *term.node);
  describe_dimensions(array);
  std::vector<Axis> axes;
  const Symbol& symbol = *term[0].symbol;
  if (symbol.allocatable && storage_of(symbol, unit) == Storage::argument) {
    for (std::size_t d = 0; d < symbol.bounds.size(); ++d)
      axes.push_back(whole_axis(array, d, *term.node));
    return convert(inquire(term, axes, integer_value(term[1]).value_or(0)), term.type);
  }
  for (const Dimension& dimension : slot(array).variable.dimensions) {
    if (!dimension.upper) return std::nullopt;
    axes.push_back({dimension.lower, *dimension.upper});
  }
  return convert(inquire(term, axes, integer_value(term[1]).value_or(0)), term.type);
}

Expr Builder::size_along(const Axis& axis) {
  Expr count = extent(axis);
  const auto* scalar = std::get_if<Reference>(&count.node);
  if (scalar != nullptr && slot(scalar->variable).variable.extent_of) return count;
  return binary(Op::max, std::move(count), integer(0));
}

Expr Builder::inquire(const Term& inquiry, std::span<const Axis> axes, std::int64_t dim) {
  if (dim == 0) {
    Expr size = integer(1);
    for (const Axis& axis : axes) size = std::move(size) * size_along(axis);
    return size;
  }
  const Axis& axis = axes[static_cast<std::size_t>(dim - 1)];
  const Term& array = inquiry[0];
  const bool lower = inquiry.intrinsic == names::Intrinsic::lbound;
  const bool own_bounds = is_whole(array) && integer_of(axis.first) != 1;
  if (!own_bounds || (!lower && inquiry.intrinsic != names::Intrinsic::ubound)) {
    return lower ? integer(1) : size_along(axis);
  }
  // The bounds of an empty array are 1 and 0.
  const Expr& wanted = lower ? axis.first : axis.last;
  return operation(
      Op::merge, wanted.type,
      {wanted, number(lower ? 1 : 0, wanted.type), binary(Op::less_equal, axis.first, axis.last)});
}

Axis Builder::whole_axis(VariableId array, std::size_t dimension, const Node& use, bool needs_last,
                         std::span<const Expr> outer) {
  const Symbol& symbol = declarer_of(*slot(array).symbol, dimension);
  Slot& owner = slot(variable_of(symbol, use));
  if (has_run_time_bounds(symbol)) {
    const auto held = [&](Holds holds) {
      Expr cell = descriptor(symbol, holds, dimension, outer, use);
      return symbol.outer > 0 ? once(std::move(cell)) : cell;
    };
    return {held(Holds::lower), held(Holds::upper)};
  }
  if (symbol.temporary && symbol.owner == nullptr) return owner.axes[dimension];
  for (std::size_t d = owner.axes.size(); d < owner.variable.dimensions.size(); ++d) {
    const Dimension& declared = owner.variable.dimensions[d];
    owner.axes.push_back(
        {once_on_entry(declared.lower), once_on_entry(declared.upper.value_or(declared.lower))});
  }
  if (!needs_last || owner.variable.dimensions[dimension].upper) return owner.axes[dimension];
  const Node* upper = symbol.bounds[dimension].upper;
  if (upper == nullptr) {
    invalid(use,
            fmt::format("expected an upper bound, since '{}' has an assumed size", symbol.name));
  }
  Axis axis = owner.axes[dimension];
  on_entry([&] {
    axis.last = once(scalar(*this, names::analyse_scalar(*upper, unit, Category::integer)));
  });
  return axis;
}

Expr extent(const Axis& axis) {
  if (axis.step == 1) return axis.last + (integer(1) - axis.first);
  return (axis.last + (integer(axis.step) - axis.first)) / integer(axis.step);
}

}  // namespace pmsc::parser::rewrite
