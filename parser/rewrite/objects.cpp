// Values of derived type: their copies, their constructors and their default values.

#include "parser/rewrite/objects.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/designated.hpp"
#include "parser/rewrite/passing.hpp"
#include "parser/rewrite/pointers.hpp"

namespace pmsc::parser::rewrite {
namespace {

using names::Derived;

int order_of_write(const Term& target) {
  return target.symbol->temporary ? 0 : source_order(*target.node);
}

Term component_part(Builder& builder, const Term& element, const Symbol& component) {
  check_budget();
  Term part = selected(element, component, *element.node, builder.unit);
  part.suffix = element.suffix + '%' + component.name;
  return part;
}

/// Unlike `component_part`, this gives a variable for a scalar constant too.
Term cells_of(Builder& builder, const Term& element, const Symbol& component) {
  Term part = component_part(builder, element, component);
  if (!part.is(Term::Kind::constant)) return part;
  part.kind = Term::Kind::variable;
  part.symbol = &part_of(*element.symbol, component, builder.unit);
  part.operands = element.operands;
  return part;
}

void for_each_element(Builder& builder, const Term& object,
                      const std::function<void(const Term&)>& work) {
  const View view = section_of(builder, object);
  sweep(builder, view.axes, [&](Indices at) { work(element_of(builder, object, view, at)); });
}

bool has_first_values(const Derived& type) {
  return std::ranges::any_of(type.components, [](const Symbol* component) {
    return component->allocatable || !component->initial.empty() || component->start != nullptr ||
           (component->derived != nullptr && has_first_values(*component->derived));
  });
}

/// The default value of a part for each cell of its own dimensions, which come last.
void assign_defaults(Builder& builder, const Term& part, int write) {
  const auto& values = part.symbol->initial;
  const View cells = section_of(builder, part);
  if (part.symbol->holds != Holds::values) {
    return sweep(builder, cells.axes, [&](Indices at) {
      builder.assign(cells.element(at), constant(*values.front(), part.type));
    });
  }
  const auto own = static_cast<std::ptrdiff_t>(part.symbol->bounds.size() - part.symbol->outer);
  View from = hidden_view(builder, builder.hidden(part.type, "default"), {});
  if (!std::ranges::all_of(values,
                           [&](const auto& value) { return identical(*value, *values[0]); })) {
    if (own == 0) unsupported(*part.node, "this default value is not supported");
    const VariableId items = builder.hidden(part.type, "items", static_cast<int>(own));
    from = hidden_view(builder, items, {cells.axes.end() - own, cells.axes.end()});
    Array shape{std::vector<std::int64_t>(from.axes.size(), 1), {}, {}};
    for (const Axis& axis : from.axes) shape.extent.push_back(integer_of(extent(axis)).value_or(1));
    for (std::size_t offset = 0; offset < values.size(); ++offset) {
      std::vector<Expr> subscripts;
      for (const std::int64_t index : cell_at(shape, offset)) subscripts.push_back(integer(index));
      builder.assign(builder.reference(items, std::move(subscripts)),
                     constant(*values[offset], part.type));
    }
  } else {
    builder.assign(from.element({}), constant(*values.front(), part.type));
  }
  sweep(builder, cells.axes, [&](Indices at) {
    builder.emit(Assign{cells.element(at), from.element(at.last(from.axes.size())), write, true});
  });
}

void make_undefined(Builder& builder, const Term& part) {
  const View cells = section_of(builder, part);
  const Expr nothing = builder.reference(builder.hidden(part.type, "undefined"));
  sweep(builder, cells.axes, [&](Indices at) {
    builder.emit(Assign{cells.element(at), nothing, order_of_write(part), true});
  });
}

void copy_components(Builder& builder, const Term& to, const Term& from) {
  const Term& typed = to.polymorphic ? from : to;
  for (const Symbol* component :
       components_of(builder, *to.symbol, *typed.derived, typed.polymorphic)) {
    if (component->derived != nullptr &&
        component->derived->generics.contains(names::assignment_name) && !component->pointer) {
      unsupported(*to.node,
                  fmt::format("the component '{}' has a defined assignment, which is not supported",
                              component->name));
    }
    const Term target = component_part(builder, to, *component);
    const Term source = cells_of(builder, from, *component);
    if (component->allocatable) {
      copy_allocatable(builder, target, source);
    } else {
      copy_cells(builder, target, source);
    }
  }
}

Term copy_of(Builder& builder, const Term& variable) {
  Term copy = temporary(builder, variable, section_of(builder, variable).axes, "copy");
  if (copy.polymorphic)
    builder.assign(dynamic_type(builder, copy), dynamic_type(builder, variable));
  copy_cells(builder, copy, variable);
  return copy;
}

Term constructed(Builder& builder, const Term& structure) {
  Term object = temporary(builder, structure, {}, "structure");
  renew(builder, object, false);
  for (std::size_t i = 0; i < structure.operands.size(); ++i) {
    const Term& value = structure[i];
    if (!value.present()) continue;
    const Term part = component_part(builder, object, *structure.derived->components[i]);
    if (part.symbol->allocatable && is_whole(value) && value.symbol->allocatable &&
        value.type == part.type) {
      copy_allocatable(builder, part, frozen(builder, value));
    } else {
      assign_term(builder, part, value);
    }
  }
  return object;
}

Term listed_objects(Builder& builder, const Term& constructor) {
  std::vector<Term> items;
  std::vector<Expr> ends{integer(0)};
  for (const Term& item : constructor.operands) {
    if (item.rank > 1 || item.derived == nullptr) {
      unsupported(*item.node, "a matrix among the structures of a constructor is not supported");
    }
    const Term& object = items.emplace_back(stored_object(builder, item));
    const Expr count =
        item.rank == 0 ? integer(1) : builder.size_along(section_of(builder, object).axes[0]);
    ends.push_back(builder.once(ends.back() + count));
  }
  Term array = temporary(builder, constructor, {{integer(1), ends.back()}}, "items");
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Node& node = *items[i].node;
    Term places{Term::Kind::triplet, &node, names::default_integer, 1};
    places.operands = {
        term_for(builder, ends[i] + integer(1), node), term_for(builder, ends[i + 1], node), {}};
    copy_cells(builder, subscripted(array, {items[i].rank == 0 ? places[1] : places}, node),
               items[i]);
  }
  return array;
}

}  // namespace

std::vector<const Symbol*> components_of(Builder& builder, const Symbol& object,
                                         const Derived& type, bool polymorphic) {
  std::vector<const Symbol*> components;
  const auto add = [&](const Derived& whole) {
    for (const Symbol* component : whole.components) {
      // No statement can name the others, so nothing can tell what they hold.
      const bool is_named = !component->refusal && !is_recursive(object, *component) &&
                            object.bounds.size() + component->bounds.size() <= names::max_rank;
      if (is_named && std::ranges::count(components, component) == 0)
        components.push_back(component);
    }
  };
  add(type);
  for (const Derived* extension : builder.foresight.dynamic_types) {
    if (polymorphic && extension->lineage.starts_with(type.lineage)) add(*extension);
  }
  return components;
}

void note_dynamic_type(Builder& builder, const Derived& type) {
  auto& known = builder.foresight.dynamic_types;
  if (std::ranges::count(known, &type) == 0) known.push_back(&type);
}

Expr dynamic_type(Builder& builder, const Term& object) {
  if (object.polymorphic) return descriptor_of(builder, object, Holds::type);
  std::string text = object.derived->lineage;
  if (std::ssize(text) > names::lineage_type.length) {
    unsupported(*object.node, "this type has too many ancestors");
  }
  text.resize(static_cast<std::size_t>(names::lineage_type.length), ' ');
  Expr lineage =
      constant(std::make_shared<const std::string>(std::move(text)), names::lineage_type);
  lineage.source.text = object.derived->name;
  return lineage;
}

Term stored_object(Builder& builder, const Term& value) {
  if (value.is(Term::Kind::call)) return stored_result(builder, value);
  if (value.is(Term::Kind::structure)) return constructed(builder, value);
  if (value.is(Term::Kind::constructor)) return listed_objects(builder, value);
  if (has_vector_subscript(value)) {
    unsupported(*value.node, "a vector subscript on an array of structures is not supported");
  }
  Term variable = frozen(builder, value);
  return std::exchange(variable.parenthesized, false) ? copy_of(builder, variable) : variable;
}

void assign_object(Builder& builder, const Term& target, const Term& value) {
  if (target.derived == nullptr || value.derived == nullptr ||
      !value.derived->lineage.starts_with(target.derived->lineage) ||
      (value.rank != 0 && value.rank != target.rank)) {
    unsupported(*value.node, "pmsc knows no procedure that defines this assignment");
  }
  // A missing module may define the assignment of its types.
  if (target.derived->opaque && !target.derived->name.starts_with("?.c_"))
    throw Error(*target.derived->opaque);
  require_assignable(builder, target);
  require_harmless_finals(builder, target.derived, *target.node);
  Term from = stored_object(builder, value);
  const Term to = stored_object(builder, target);
  const bool allocates = is_reallocatable(to) && to.rank == from.rank;
  if (to.rank > 0 && share_storage(*from.symbol, *to.symbol)) from = copy_of(builder, from);
  if (allocates) reallocate(builder, to, value, section_of(builder, from).axes);
  if (is_reallocatable(to) && to.polymorphic) {
    if (!from.polymorphic) note_dynamic_type(builder, *from.derived);
    builder.assign(dynamic_type(builder, to), dynamic_type(builder, from));
  }
  copy_cells(builder, to, from);
}

void for_each_item(Builder& builder, const Term& object,
                   const std::function<void(const Term&)>& work,
                   const std::function<void()>& boundary) {
  if (object.derived == nullptr) return work(object);
  if (object.derived->opaque) throw Error(*object.derived->opaque);
  if (has_defined_io(*builder.scope))
    unsupported(*object.node, "I/O that a procedure defines is not supported");
  boundary();
  for_each_element(builder, object, [&](const Term& element) {
    for (const Symbol* component : object.derived->components) {
      if (component->allocatable)
        invalid(*object.node, "expected no ALLOCATABLE or POINTER component in an I/O item");
      for_each_item(builder, component_part(builder, element, *component), work, boundary);
    }
    boundary();
  });
}

void copy_cells(Builder& builder, const Term& to, const Term& from) {
  const View target = section_of(builder, to);
  const View source = section_of(builder, from);
  sweep(builder, target.axes, [&](Indices at) {
    if (to.derived == nullptr) {
      builder.emit(
          Assign{target.element(at), as_read(source.element(at), from), order_of_write(to), true});
      return;
    }
    const Term element = element_of(builder, to, target, at);
    copy_components(builder, element, element_of(builder, from, source, at));
  });
}

void copy_allocatable(Builder& builder, const Term& to, const Term& from) {
  Block allocated = builder.collect([&] {
    if (to.symbol->pointer) return point_elsewhere(builder, to);
    std::vector<Axis> bounds = section_of(builder, from).axes;
    mark_allocated(builder, to, bounds, from);
    copy_cells(builder, to, from);
  });
  Block unallocated = builder.collect([&] { release(builder, to); });
  builder.emit(If{test_of(descriptor_of(builder, from, Holds::status)), std::move(allocated),
                  std::move(unallocated)});
}

void renew(Builder& builder, const Term& object, bool forget) {
  if (object.derived == nullptr) {
    if (!object.symbol->initial.empty())
      return assign_defaults(builder, object, order_of_write(object));
    if (forget) make_undefined(builder, object);
    return;
  }
  if (!forget && !object.polymorphic && object.symbol->start == nullptr &&
      !has_first_values(*object.derived))
    return;
  for_each_element(builder, object, [&](const Term& element) {
    for (const Symbol* component :
         components_of(builder, *object.symbol, *object.derived, object.polymorphic)) {
      const Term part = component_part(builder, element, *component);
      if (component->allocatable) {
        release(builder, part);
      } else {
        renew(builder, part, forget);
      }
    }
  });
}

void begin_life(Builder& builder, const Symbol& symbol, const Node& heading) {
  if (symbol.pointer || (symbol.derived == nullptr && (symbol.result || !symbol.allocatable)))
    return;
  require_harmless_finals(builder, symbol.derived, heading);
  const Node name{Tag::name, heading[2].text, heading.line, {}};
  const Term object = symbol_term(symbol, name);
  builder.on_entry([&] {
    Block statements = builder.collect([&] {
      if (symbol.allocatable) return release(builder, object);
      renew(builder, object, false);
    });
    if (!symbol.optional || statements.empty()) return builder.append(std::move(statements));
    builder.emit(If{test_of(presence_of(builder, symbol)), std::move(statements), {}});
  });
}

void give_first_value(Builder& builder, const Symbol& part, const Node& use, bool values_too) {
  const bool is_descriptor = part.holds != Holds::values;
  if (part.owner == nullptr || part.initial.empty() || (!is_descriptor && !values_too)) return;
  for (const Symbol* step = is_descriptor ? part.owner->owner : &part; step != nullptr;
       step = step->owner) {
    if (step->allocatable) return;
  }
  assign_defaults(builder, symbol_term(part, use), is_descriptor ? 0 : 1);
}

void require_harmless_finals(Builder& builder, const Derived* type, const Node& use) {
  if (type == nullptr) return;
  for (const names::Callee& procedure : final_procedures(*type)) {
    names::Effects effects;
    builder.summaries.knowledge_of(procedure, *builder.unit.procedure).add_side_effects(effects);
    const auto writes = [](const auto& entry) { return entry.second.writes; };
    if (effects.any_global.writes || effects.targets.writes ||
        std::ranges::any_of(effects.outside, writes)) {
      unsupported(
          use,
          fmt::format("the FINAL procedure '{}' may change other variables, which is not supported",
                      procedure.name));
    }
  }
}

}  // namespace pmsc::parser::rewrite
