// Makes a variable for each symbol that the routine uses, with its bounds.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "parser/names/constants.hpp"
#include "parser/names/program.hpp"
#include "parser/rewrite/builder.hpp"

namespace pmsc::parser::rewrite {
namespace {

Storage storage_of(const Symbol& symbol, const Scope& unit) {
  if (symbol.role == Symbol::Role::constant) return Storage::saved;
  if (symbol.common || &unit_scope(*symbol.scope) != &unit) return Storage::global;
  if (symbol.dummy >= 0) return Storage::argument;
  if (symbol.result) return Storage::result;
  return is_saved(symbol) && (unit.unit->kind != syntax::Unit::Kind::program || symbol.saved)
             ? Storage::saved
             : Storage::local;
}

}  // namespace

bool has_run_time_bounds(const Symbol& symbol, const Scope& unit) {
  if (symbol.bounds.empty() || storage_of(symbol, unit) != Storage::local) return false;
  return symbol.allocatable || (symbol.scope != &unit && !names::constant_shape(symbol));
}

void Builder::declare_arguments() {
  const Node& heading = unit.unit->heading;
  if (!heading.is(Tag::procedure)) return;
  for (const Node& dummy : heading[3].children) {
    if (dummy.is(Tag::star)) unsupported(dummy, "alternate returns are not supported");
    const Symbol& symbol = *lookup(unit, dummy.text);
    if (symbol.role == Symbol::Role::variable) create(symbol, dummy);
  }
  for (const Symbol& symbol : unit.symbols) {
    if (symbol.result) create(symbol, heading);
  }
  for (auto id = VariableId{0}, count = static_cast<VariableId>(slots.size()); id < count; ++id) {
    describe_dimensions(id);
  }
}

VariableId Builder::create(const Symbol& symbol, const Node& use) {
  Variable variable{
      symbol.name,    type_of(symbol, position(use)), {}, storage_of(symbol, unit), symbol.intent,
      symbol.position};
  variable.of_block = symbol.scope->unit == nullptr;
  // Only the main program can count on the initial value of a global.
  if (variable.storage != Storage::global || unit.unit->kind == syntax::Unit::Kind::program) {
    variable.initial = initial_values(symbol);
  } else {
    variable.at_start = symbol.initial;
  }
  if (symbol.role == Symbol::Role::variable) variable.identity = identity_of(symbol).name;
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
    if (earlier.name == symbol.name && earlier.scope->path == symbol.scope->path)
      return other->second;
    if (overlap(other->first, identity)) {
      unsupported(use, fmt::format("'{}' and '{}' share storage in COMMON, which is not supported",
                                   symbol.name, earlier.name));
    }
  }
  const VariableId variable = create(symbol, use);
  by_identity_.emplace(identity, variable);
  describe_dimensions(variable);
  return variable;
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
  const std::optional<Array> fixed = names::constant_shape(symbol);
  const auto declared = [&](const Node& node) {
    return entry_bound(names::analyse_scalar(node, *symbol.scope, Category::integer), symbol);
  };
  for (std::size_t d = 0; d < symbol.bounds.size(); ++d) {
    const names::Bounds& bounds = symbol.bounds[d];
    Dimension& dimension = dimensions.emplace_back(Dimension{integer(1), {}});
    if (fixed) {
      dimension = {integer(fixed->lower[d]), integer(fixed->lower[d] + (fixed->extent[d] - 1))};
      continue;
    }
    if (symbol.allocatable || has_run_time_bounds(symbol, unit)) continue;
    if (bounds.lower != nullptr) {
      std::optional<Expr> lower = declared(*bounds.lower);
      if (!lower) unsupported(*bounds.lower, "this lower bound cannot be told from the arguments");
      dimension.lower = std::move(*lower);
    }
    if (bounds.upper != nullptr) dimension.upper = declared(*bounds.upper);
    const bool of_host = slot(array).variable.storage == Storage::global && bounds.upper != nullptr;
    if (!dimension.upper && (bounds.colon || of_host)) {
      dimension.upper = extent_parameter(array, d) + (dimension.lower - integer(1));
    }
  }
  slot(array).variable.dimensions = std::move(dimensions);
}

Expr Builder::extent_parameter(VariableId array, std::size_t dimension) {
  const Slot& owner = slot(array);
  Variable extent{"size_" + owner.variable.name,
                  names::default_integer,
                  {},
                  owner.variable.storage,
                  Intent::in};
  if (!comes_from_outside(extent)) {
    throw Error(
        Fault::invalid, owner.variable.position,
        fmt::format("expected bounds for '{}', which is neither an argument nor ALLOCATABLE",
                    owner.variable.name));
  }
  if (owner.symbol->bounds.size() > 1) extent.name += fmt::format("_{}", dimension + 1);
  extent.extent_of = Variable::Extent{array, static_cast<int>(dimension)};
  return reference(add_slot(std::move(extent)));
}

/// The bounds of a host's array were evaluated when the host began, not when this routine did.
bool Builder::same_since_entry(const Symbol& scalar, const Symbol& array) {
  if (array.scope == &unit || scalar.intent == Intent::in) return true;
  if (scalar.dummy < 0) return false;
  const names::Effects& host = summaries.effects_of(*scalar.scope->procedure);
  return !host.dummies[static_cast<std::size_t>(scalar.dummy)].writes;
}

std::optional<Expr> Builder::entry_bound(const Term& term, const Symbol& array) {
  if (term.rank > 0) return std::nullopt;
  const Snippet text = snippet(*term.node);
  if (term.is(Term::Kind::constant)) return Expr{Constant{term.value}, term.type, text};
  if (term.is(Term::Kind::intrinsic)) return entry_inquiry(term);
  if (term.is(Term::Kind::variable) && term.operands.empty() &&
      same_since_entry(*term.symbol, array)) {
    return Expr{Reference{variable_of(*term.symbol, *term.node)}, term.type, text};
  }
  if (!term.is(Term::Kind::operation)) return std::nullopt;
  Operation applied{term.op};
  for (const Term& operand : term.operands) {
    std::optional<Expr> part = entry_bound(operand, array);
    if (!part) return std::nullopt;
    applied.operands.push_back(std::move(*part));
  }
  return Expr{std::move(applied), term.type, text};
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
  const bool own_bounds = array.is(Term::Kind::variable) && array.operands.empty() &&
                          !array.parenthesized && integer_of(axis.first) != 1;
  if (!own_bounds || (!lower && inquiry.intrinsic != names::Intrinsic::ubound)) {
    return lower ? integer(1) : size_along(axis);
  }
  // The bounds of an empty array are 1 and 0.
  const Expr& wanted = lower ? axis.first : axis.last;
  return operation(
      Op::merge, wanted.type,
      {wanted, number(lower ? 1 : 0, wanted.type), binary(Op::less_equal, axis.first, axis.last)});
}

Axis Builder::whole_axis(VariableId array, std::size_t dimension, const Node& use,
                         bool needs_last) {
  Slot& owner = slot(array);
  const std::string& name = owner.variable.name;
  const bool own = has_run_time_bounds(*owner.symbol, unit);
  if (!own && owner.symbol->allocatable) {
    unsupported(use,
                fmt::format("the bounds of '{}' are needed, but it is allocated elsewhere", name));
  }
  if (!own && needs_last && !owner.variable.dimensions[dimension].upper) {
    if (owner.symbol->bounds[dimension].upper == nullptr) {
      invalid(use, fmt::format("expected an upper bound, since '{}' has an assumed size", name));
    }
    unsupported(use,
                fmt::format("the upper bound of '{}' cannot be told from the arguments", name));
  }
  for (std::size_t d = owner.axes.size(); d < owner.variable.dimensions.size(); ++d) {
    const Dimension& declared = owner.variable.dimensions[d];
    if (!own) {
      owner.axes.push_back(
          {once_on_entry(declared.lower), once_on_entry(declared.upper.value_or(declared.lower))});
      continue;
    }
    const VariableId lower = hidden(names::default_integer, "lbound_" + name);
    const VariableId upper = hidden(names::default_integer, "ubound_" + name);
    assign_on_entry(lower, integer(1));
    assign_on_entry(upper, integer(0));
    owner.axes.push_back({reference(lower), reference(upper)});
  }
  return owner.axes[dimension];
}

Expr extent(const Axis& axis) {
  if (axis.step == 1) return axis.last + (integer(1) - axis.first);
  return (axis.last + (integer(axis.step) - axis.first)) / integer(axis.step);
}

}  // namespace pmsc::parser::rewrite
