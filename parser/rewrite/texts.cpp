// Character variables whose length only the run knows, and substrings.

#include <algorithm>
#include <iterator>
#include <utility>

#include "parser/names/intrinsics.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

constexpr Type any_text{Category::character, 1, -1};

Expr substring(Expr text, Expr first, Expr last) {
  return operation(Op::substring, any_text, {std::move(text), std::move(first), std::move(last)});
}

Expr resized(Expr text, Expr length) {
  Snippet source = text.source;
  return {Operation{Op::resize, {std::move(text), std::move(length)}}, any_text, std::move(source)};
}

Expr not_negative(Expr length) {
  return convert(binary(Op::max, std::move(length), integer(0)), names::default_integer);
}

/// To ask for a length reads nothing that has a number.
Visitor hiding_reads() {
  return {.expression = [](Expr& part, bool) {
    if (auto* reference = std::get_if<Reference>(&part.node)) reference->read = 0;
  }};
}

Expr measured(Expr cell) {
  Visitor hide = hiding_reads();
  walk(cell, hide);
  return operation(Op::len, names::default_integer, {std::move(cell)});
}

const Symbol* symbol_of(Builder& builder, const Expr& cell) {
  return builder.slot(std::get<Reference>(cell.node).variable).symbol;
}

/// Might the routine give a value to this CHARACTER(*) scalar, which is surely present?
bool is_written_scalar(Builder& builder, const Symbol& dummy) {
  if (dummy.dummy < 0 || !dummy.bounds.empty() || dummy.optional) return false;
  const names::Effects& effects = builder.summaries.effects_of(*dummy.scope->procedure);
  return effects.dummies[static_cast<std::size_t>(dummy.dummy)].writes;
}

/// A length that the caller or the host has settled, and that no value tells.
Expr unknown_length(Builder& builder, const Symbol& text) {
  const std::string name = "len(" + text.name + ")";
  return not_negative(
      {FunctionCall{name, {}, builder.new_site({})}, names::default_integer, {{}, name}});
}

/// Unless it is declared, it is that of the first element. An empty array has none to tell it.
Expr length_of_elements(Builder& builder, const Term& array) {
  const Symbol& symbol = *array.symbol;
  const VariableId id = builder.variable_of(symbol, *array.node);
  if (symbol.length != nullptr) return length_of(builder, builder.reference(id));
  const names::Bounds& last = symbol.bounds.back();
  if (array.operands.empty() && last.upper == nullptr && !last.colon) {
    unsupported(*array.node, "the length of this array is not a constant");
  }
  const View cells = section_of(builder, array);
  std::vector<Index> first;
  Expr count = integer(1);
  for (const Axis& axis : cells.axes) {
    first.push_back({axis.first, axis});
    count = binary(Op::min, std::move(count), extent(axis));
  }
  Expr length = builder.reference(builder.hidden(names::default_integer, "len_of_elements"));
  If choice{test_of(binary(Op::greater, std::move(count), integer(0)))};
  choice.then_block =
      builder.collect([&] { builder.assign(length, measured(cells.element(first))); });
  choice.else_block =
      builder.collect([&] { builder.assign(length, unknown_length(builder, symbol)); });
  builder.emit(std::move(choice));
  return length;
}

}  // namespace

Block evaluate_length(Builder& builder, VariableId text) {
  const Symbol& symbol = *builder.slot(text).symbol;
  const Term declared = names::analyse_scalar(*symbol.length, *symbol.scope, Category::integer);
  const VariableId length = builder.hidden(names::default_integer, "len_" + symbol.name);
  builder.slot(length).single_value = true;
  builder.slot(text).length = builder.reference(length);
  Block statements = builder.collect([&] {
    if (symbol.scope == &builder.unit) builder.begin(builder.unit.unit->heading);
    builder.assign(builder.reference(length), not_negative(scalar(builder, declared)));
  });
  Visitor hide = hiding_reads();
  walk(statements, hide);
  return statements;
}

Expr length_of(Builder& builder, const Expr& cell) {
  if (cell.type.length >= 0) return integer(cell.type.length);
  const VariableId text = std::get<Reference>(cell.node).variable;
  Slot& slot = builder.slot(text);
  if (slot.length) return *slot.length;
  const Symbol& symbol = *slot.symbol;
  if (symbol.deferred) return measured(cell);
  if (symbol.length == nullptr) {
    if (symbol.result) return unknown_length(builder, symbol);
    if (!is_written_scalar(builder, symbol)) return measured(cell);
    slot.length = builder.once_on_entry(measured(cell));
  } else if (symbol.scope == &builder.unit) {
    std::ranges::move(evaluate_length(builder, text), std::back_inserter(builder.entry));
  } else {
    const std::optional<Expr> declared = builder.entry_bound(
        names::analyse_scalar(*symbol.length, *symbol.scope, Category::integer), symbol);
    if (!declared) return unknown_length(builder, symbol);
    slot.length = builder.once_on_entry(not_negative(*declared));
  }
  return *slot.length;
}

Expr length_of(Builder& builder, const Term& text) {
  if (text.type.length >= 0) return integer(text.type.length);
  if (text.rank > 0) return length_of_elements(builder, text);
  if (text.is(Term::Kind::variable) && !builder.bound.contains(text.symbol)) {
    return length_of(builder, designate(builder, text));
  }
  if (text.is(Term::Kind::operation) && text.op == Op::substring) {
    const Expr first = scalar(builder, text[1]);
    return not_negative(scalar(builder, text[2]) - first + integer(1));
  }
  if (text.is(Term::Kind::operation) && text.op == Op::concatenate) {
    const Expr left = length_of(builder, text[0]);
    return left + length_of(builder, text[1]);
  }
  return operation(Op::len, names::default_integer, {scalar(builder, text)});
}

std::optional<Expr> declared_length(Builder& builder, const Expr& cell) {
  const Symbol* symbol = cell.type.length < 0 ? symbol_of(builder, cell) : nullptr;
  if (symbol == nullptr || symbol->length == nullptr) return std::nullopt;
  return length_of(builder, cell);
}

Expr fitted_to(Builder& builder, const Expr& target, Expr value) {
  const Symbol* symbol = symbol_of(builder, target);
  if (target.type.length >= 0 || symbol == nullptr || symbol->deferred) return value;
  if (symbol->temporary && symbol->owner == nullptr) return value;
  if (symbol->result && symbol->length == nullptr) return value;  // The caller cuts or pads it.
  return resized(std::move(value), length_of(builder, target));
}

Expr contents_of(Builder& builder, Expr cell) {
  std::optional<Expr> length = declared_length(builder, cell);
  return length ? resized(std::move(cell), *std::move(length)) : cell;
}

void allocate_text(Builder& builder, const Term& text, const Node& type, const Term* mold) {
  if (mold == nullptr && !type.is(Tag::type)) {
    invalid(*text.node, "expected a length for this, as in allocate (character(n) :: ...)");
  }
  const Node* stated =
      mold == nullptr && type.children.size() > 1 ? names::stated_length(type[1]) : nullptr;
  Expr length = stated != nullptr ? scalar(builder, *stated, Category::integer) : integer(1);
  if (mold != nullptr) length = scalar(builder, names::length_term(*mold, *mold->node));
  const Expr blanks = builder.once(
      resized(constant(std::make_shared<const std::string>(), {Category::character, 1, 0}),
              std::move(length)));
  const View cells = section_of(builder, text);
  sweep(builder, cells.axes,
        [&](Indices at) { builder.assign(cells.element(at), blanks, source_order(*text.node)); });
}

/// A text is one cell, so `s(i:j) = v` is `s = s(:i-1) // v // s(j+1:)`.
void assign_substring(Builder& builder, const Term& target, Expr value) {
  value = builder.once(std::move(value));
  const Expr cell = section_of(builder, target[0]).element({});
  const Expr first = builder.once(scalar(builder, target[1]));
  const Expr last = builder.once(scalar(builder, target[2]));
  if (target.type.length < 0) value = resized(std::move(value), last - first + integer(1));
  const Expr text = contents_of(builder, cell);
  const Expr after = binary(Op::max, last + integer(1), first);
  Expr head =
      binary(Op::concatenate, substring(text, integer(1), first - integer(1)), std::move(value));
  Expr joined =
      binary(Op::concatenate, std::move(head), substring(text, after, length_of(builder, cell)));
  builder.assign(cell, std::move(joined), source_order(*target.node));
}

}  // namespace pmsc::parser::rewrite
