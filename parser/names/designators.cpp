// Variables with their components and subscripts, seen through associate names and pointers.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "parser/names/derived.hpp"
#include "parser/names/term.hpp"

namespace pmsc::parser::names {
namespace {

Term whole_dimension(const Node& node) {
  return {Term::Kind::triplet, &node, default_integer, 1, terms(Term{}, Term{}, Term{})};
}

/// Replaces a scalar constant, or an element of a constant array, by its value.
Term with_constant_folded(Term term) {
  const Symbol& symbol = *term.symbol;
  if (symbol.role != Symbol::Role::constant || term.derived != nullptr || term.rank > 0)
    return term;
  const Array& array = symbol.value;
  std::int64_t offset = 0;
  for (std::size_t d = term.operands.size(); d-- > 0;) {
    const std::optional<std::int64_t> index = integer_value(term[d]);
    if (!index || *index < array.lower[d] || *index > array.lower[d] + (array.extent[d] - 1)) {
      return term;
    }
    offset = offset * array.extent[d] + (*index - array.lower[d]);
  }
  return constant_term(array.values[static_cast<std::size_t>(offset)], term.type, *term.node);
}

Term integer_operation(Op op, Term left, Term right, const Node& node) {
  const Type type = common_type(left.type, right.type);
  return operation_term(
      op, type, terms(converted(std::move(left), type), converted(std::move(right), type)), node);
}

/// The subscript of the target at place `index` along the section `first:last:step` of an alias.
Term along_section(const Term& section, Term index) {
  const Node& node = *index.node;
  const Term one = constant_term(std::int64_t{1}, default_integer, node);
  if (integer_value(section[2]) == 1) {
    if (integer_value(section[0]) == 1) return index;
    return integer_operation(Op::add, std::move(index),
                             integer_operation(Op::subtract, section[0], one, node), node);
  }
  Term steps = integer_operation(Op::subtract, std::move(index), one, node);
  return integer_operation(Op::add, section[0],
                           integer_operation(Op::multiply, std::move(steps), section[2], node),
                           node);
}

Term within_section(const Term& section, Term subscript) {
  if (!subscript.is(Term::Kind::triplet)) return along_section(section, std::move(subscript));
  std::vector<Term>& parts = subscript.operands;
  for (const std::size_t end : {0U, 1U}) {
    parts[end] =
        parts[end].present() ? along_section(section, std::move(parts[end])) : section[end];
  }
  parts[2] = parts[2].present()
                 ? integer_operation(Op::multiply, std::move(parts[2]), section[2], *subscript.node)
                 : section[2];
  return subscript;
}

void place_value(Term& structure, std::size_t place, const Node& value, const Scope& scope) {
  const std::vector<const Symbol*>& components = structure.derived->components;
  if (place >= components.size() || structure[place].present()) {
    invalid(value, "the type has no component for this value");
  }
  const Symbol& component = *components[place];
  if (component.refusal) throw Error(*component.refusal);
  if (is_null(value, scope)) return;
  if (component.pointer) unsupported(value, "a target in a structure constructor is not supported");
  Term term = analyse_any(value, scope);
  if ((term.derived == nullptr) != (component.derived == nullptr) ||
      (term.rank != 0 && std::cmp_not_equal(term.rank, component.bounds.size()))) {
    unsupported(value, fmt::format("this does not suit the component '{}'", component.name));
  }
  structure.operands[place] = std::move(term);
}

}  // namespace

Term symbol_term(const Symbol& symbol, const Node& node) {
  const Type type = type_of(symbol, position(node));
  if (symbol.alias != nullptr) {
    Term term = *symbol.alias;
    term.node = &node;
    term.renamed = true;
    return term;
  }
  Term term{Term::Kind::variable, &node, type, static_cast<int>(symbol.bounds.size())};
  term.symbol = &symbol;
  term.derived = symbol.derived;
  term.polymorphic = symbol.polymorphic;
  return with_constant_folded(std::move(term));
}

Term selected(Term base, const Symbol& component, const Node& node, const Scope& scope) {
  if (is_recursive(*base.symbol, component)) {
    unsupported(node, fmt::format("'{}' leads to its own type, as in a linked list, which is not "
                                  "supported",
                                  component.name));
  }
  if (base.rank > 0 && component.allocatable) {
    invalid(node, "expected one element before an ALLOCATABLE or POINTER component");
  }
  const Symbol& part = part_of(*base.symbol, component, scope);
  if (part.bounds.size() > max_rank) {
    unsupported(node, fmt::format("a path of more than {} dimensions is not supported", max_rank));
  }
  Term term{Term::Kind::variable, &node, type_of(part, position(node)),
            base.rank + static_cast<int>(component.bounds.size())};
  term.symbol = &part;
  term.derived = part.derived;
  term.polymorphic = part.polymorphic;
  if (part.outer > 0) {
    term.operands = std::move(base.operands);
    term.operands.resize(part.bounds.size(), whole_dimension(node));
    term.whole = base.rank == 0;
  }
  return with_constant_folded(std::move(term));
}

Term subscripted(Term array, std::vector<Term> subscripts, const Node& node) {
  const bool of_alias = array.renamed && !is_whole(array);
  const std::size_t rank = of_alias || !array.is(Term::Kind::variable)
                               ? static_cast<std::size_t>(array.rank)
                               : array.symbol->bounds.size() - array.symbol->outer;
  if (subscripts.size() != rank) {
    invalid(node, fmt::format("'{}' has rank {}, but is given {} subscript{}", array.node->text,
                              rank, subscripts.size(), subscripts.size() == 1 ? "" : "s"));
  }
  if (of_alias) {
    auto next = subscripts.begin();
    for (Term& own : array.operands) {
      if (own.rank > 0) own = within_section(own, std::move(*next++));
    }
  } else {
    array.operands.resize(array.symbol->outer);
    std::ranges::move(subscripts, std::back_inserter(array.operands));
  }
  array.node = &node;
  array.whole = false;
  array.rank = 0;
  for (const Term& subscript : array.operands) array.rank += subscript.rank;
  return with_constant_folded(std::move(array));
}

std::optional<Term> component_term(const Node& node, const Scope& scope) {
  const bool applied = node.is(Tag::apply);
  const Node& selection = applied ? node[0] : node;
  if (selection[1].is(Tag::word)) unsupported(node, "coarrays are not supported");
  Term base = analyse_any(selection[0], scope);
  const std::string_view name = selection[1].text;
  if (base.derived == nullptr || !base.is(Term::Kind::variable)) {
    unsupported(node, fmt::format("'%{}' of a value that is no structure is not supported", name));
  }
  const Derived& type = *base.derived;
  if (type.opaque) throw Error(*type.opaque);
  if (!bindings_named(type, name).empty()) {
    if (!applied) unsupported(node, "a procedure pointer is not supported here");
    return analyse_call(node, scope, true);
  }
  const Symbol* component = find_component(type, name);
  if (component == nullptr) {
    base.derived = find_ancestor(type, name);
    if (base.derived == nullptr || applied) {
      // If the type is in another file, the build may have another version of it.
      const bool same_file =
          type.components.empty() || type.components.back()->position.file == position(node).file;
      throw Error(same_file ? Fault::invalid : Fault::unsupported, position(selection[1]),
                  fmt::format("the type '{}' has no component '{}'",
                              type.name.substr(type.name.rfind('.') + 1), name));
    }
    base.node = &node;
    base.polymorphic = false;
    base.renamed = true;  // It is not allocatable, even if the whole is.
    return base;
  }
  if (applied && component->bounds.empty()) return std::nullopt;
  const bool of_array = base.rank > 0;
  Term term = selected(std::move(base), *component, selection, scope);
  if (applied) term = subscripted(std::move(term), subscript_terms(node[1], scope), node);
  const auto is_ranged = [](const Term& subscript) { return subscript.rank > 0; };
  if (of_array && std::any_of(term.operands.end() - std::ssize(component->bounds),
                              term.operands.end(), is_ranged)) {
    invalid(node, "expected at most one part of this designator to be an array");
  }
  return term;
}

Term structure_term(const Derived& type, const Node& node, const Scope& scope) {
  if (type.refusal) throw Error(*type.refusal);
  Term structure{Term::Kind::structure, &node, default_logical};
  structure.derived = &type;
  structure.operands.resize(type.components.size());
  const bool has_procedures =
      std::ranges::any_of(type.bindings, [](const auto& entry) { return entry.second.pointer; });
  std::size_t next = 0;
  for (const Node& item : node[1].children) {
    if (!item.is(Tag::keyword) && !has_procedures) {
      place_value(structure, next++, item, scope);
      continue;
    }
    const std::string_view keyword = item.is(Tag::keyword) ? item[0].text : "";
    const auto place = std::ranges::find(type.components, keyword, &Symbol::name);
    if (place == type.components.end()) {
      unsupported(item, "a parent or a procedure in a structure constructor is not supported");
    }
    place_value(structure, static_cast<std::size_t>(place - type.components.begin()), item[1],
                scope);
  }
  return structure;
}

Term status_term(const Node& node, const Scope& scope) {
  const std::size_t count = node[1].children.size();
  if (count == 0 || count > 2) invalid(node, "expected a variable, or a pointer and a target");
  if (count == 2 && node[1].text.find('(', 1) != std::string_view::npos) {
    unsupported(node, "ASSOCIATED with a target that has subscripts is not supported");
  }
  const Node& subject = node[1][0].is(Tag::keyword) ? node[1][0][1] : node[1][0];
  Term status{Term::Kind::intrinsic, &node, default_logical};
  status.intrinsic = Intrinsic::allocated;
  Term& object = status.operands.emplace_back(Term{Term::Kind::procedure, &subject});
  // An operand that is no variable makes it a test whose outcome is not known.
  if (count == 2) return status;
  const Symbol* symbol = subject.is(Tag::name) ? lookup(scope, subject.text) : nullptr;
  if (symbol != nullptr && symbol->pointer && symbol->role == Symbol::Role::procedure)
    return status;
  if (symbol != nullptr && symbol->pointer && symbol->associated) {
    object.kind = Term::Kind::variable;  // The pointer itself, and not what it stands for.
    object.symbol = symbol;
    return status;
  }
  if (subject.is(Tag::component)) {
    const Derived* type = analyse_any(subject[0], scope).derived;
    if (type != nullptr && type->bindings.contains(subject[1].text)) return status;
  }
  object = analyse_any(subject, scope);
  if (!is_whole(object) || !object.symbol->allocatable) {
    invalid(subject, "expected an ALLOCATABLE variable or a POINTER");
  }
  return status;
}

bool is_whole(const Term& term) {
  return term.is(Term::Kind::variable) && !term.parenthesized &&
         (term.operands.empty() || term.whole);
}

bool is_null(const Node& node, const Scope& scope) {
  return node.is(Tag::apply) && node[0].text == "null" &&
         meaning_of(scope, node) == Applied::intrinsic;
}

}  // namespace pmsc::parser::names
