// Names that stand for other variables. ASSOCIATE and SELECT TYPE evaluate the subscripts of the
// selector once, and each use of the name is then a reference to the variable itself.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "parser/rewrite/links.hpp"
#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {
namespace {

Symbol& new_symbol(Builder& builder, const std::string& name, Type type) {
  Scope& scope = builder.temporaries;
  Symbol& symbol = scope.symbols.emplace_back(Symbol{
      fmt::format("{}_{}", name, scope.symbols.size() + 1), builder.source.position, &scope});
  symbol.type = type;
  symbol.temporary = true;
  return symbol;
}

/// A variable is named again, and any other selector is evaluated now.
Term selector_term(Builder& builder, const Node& node) {
  const Term selector = names::analyse_any(node, *builder.scope);
  if (selector.derived != nullptr) return stored_object(builder, selector);
  if (is_substring(selector) && is_assignable(builder, selector)) {
    unsupported(node, "a substring as a selector is not supported");
  }
  const bool is_variable = selector.is(Term::Kind::variable) && !selector.parenthesized;
  if (is_variable && !has_vector_subscript(selector)) return frozen(builder, selector);
  if (selector.rank == 0) return term_for(builder, builder.once(scalar(builder, selector)), node);
  const View value = view_of(builder, selector);
  Term copy = temporary(builder, selector, value.axes, "selector");
  const View cells = section_of(builder, copy);
  sweep(builder, value.axes,
        [&](Indices at) { builder.assign(cells.element(at), value.element(at)); });
  return copy;
}

void declare_alias(Builder& builder, Scope& scope, const Node& name, Term selector) {
  note_alias(builder, selector, name, false);
  Symbol& symbol = declare(scope, name);
  if (symbol.associated) invalid(name, fmt::format("'{}' is an associate name twice", name.text));
  symbol.associated = true;
  symbol.type = selector.type;
  symbol.bounds.resize(static_cast<std::size_t>(selector.rank));
  symbol.alias = std::make_shared<const Term>(std::move(selector));
}

Expr lineage_text(const std::string& lineage, int length) {
  std::string text = lineage;
  text.resize(static_cast<std::size_t>(length), ' ');
  return constant(std::make_shared<const std::string>(std::move(text)),
                  {Category::character, 1, length});
}

Expr guard_test(const Expr& actual, const names::Derived& type, const Node& head) {
  const auto length = static_cast<int>(type.lineage.size());
  Expr test = head[0].text.starts_with("type")
                  ? actual
                  : operation(Op::substring, {Category::character, 1, length},
                              {actual, integer(1), integer(length)});
  test = binary(Op::equal, std::move(test), lineage_text(type.lineage, length));
  test.source = snippet(head);
  return test;
}

}  // namespace

Term term_for(Builder& builder, Expr value, const Node& node) {
  if (const auto* known = std::get_if<Constant>(&value.node)) {
    return names::constant_term(known->value, value.type, node);
  }
  const Symbol& symbol = new_symbol(builder, "value", value.type);
  builder.bound.emplace(&symbol, std::move(value));
  return symbol_term(symbol, node);
}

bool has_vector_subscript(const Term& variable) {
  return std::ranges::any_of(variable.operands, [](const Term& subscript) {
    return subscript.rank > 0 && !subscript.is(Term::Kind::triplet);
  });
}

Term frozen(Builder& builder, const Term& variable) {
  Term result = variable;
  const Node& node = *variable.node;
  const auto kept = [&](Expr value) {
    return term_for(builder, builder.once(std::move(value)), node);
  };
  if (variable.operands.empty() || variable.whole || variable.rank == 0) {
    for (Term& subscript : result.operands) {
      if (subscript.rank == 0) subscript = kept(scalar(builder, subscript));
    }
    return result;
  }
  const View view = section_of(builder, variable);
  const std::vector<Range> ranges = *ranges_of(variable, view);
  auto axis = view.axes.begin();
  for (std::size_t d = 0; d < ranges.size(); ++d) {
    const auto& [first, step, count] = ranges[d];
    Term& subscript = result.operands[d];
    if (!count) {
      subscript = kept(first);
      continue;
    }
    const auto stride = subscript[2].present() ? integer_value(subscript[2]) : 1;
    const Expr by = stride ? integer(*stride) : step;
    const Expr from = stride ? axis->first : first;
    subscript.operands = {
        kept(from), kept(stride == 1 ? axis->last : from + (*count - integer(1)) * by), kept(by)};
    ++axis;
  }
  return result;
}

Term element_of(Builder& builder, const Term& variable, const View& view, Indices at) {
  Term element = variable;
  if (variable.rank == 0) return element;
  element.operands.clear();
  Expr cell = view.element(at);
  for (Expr& subscript : std::get<Reference>(cell.node).subscripts) {
    element.operands.push_back(
        term_for(builder, builder.once(std::move(subscript)), *variable.node));
  }
  element.rank = 0;
  element.whole = false;
  return element;
}

Term temporary(Builder& builder, const Term& model, const std::vector<Axis>& axes,
               const std::string& name, bool allocatable) {
  Symbol& symbol = new_symbol(builder, name, model.type);
  symbol.derived = model.derived;
  symbol.polymorphic = model.polymorphic;
  symbol.allocatable = allocatable;
  symbol.bounds.resize(axes.size());
  Slot& slot = builder.slot(builder.variable_of(symbol, *model.node));
  for (const Axis& axis : axes) slot.axes.push_back({integer(1), builder.once(extent(axis))});
  return symbol_term(symbol, *model.node);
}

void note_alias(Builder& builder, const Term& target, const Node& name, bool of_allocatables) {
  for (const Symbol* step = target.symbol; step != nullptr; step = step->owner) {
    if (step->pointer || (of_allocatables && step->allocatable)) {
      builder.pointed_at.emplace(identity_of(*step).name, &name);
    }
  }
}

void associate(Builder& builder, const Node& head, const std::function<void()>& body) {
  Scope inner;
  nest(inner, *builder.scope);
  for (const Node& pair : head[1].children) {
    if (!pair[0].present()) invalid(pair, "expected a name and '=>' before the selector");
    declare_alias(builder, inner, pair[0], selector_term(builder, pair[1]));
  }
  const Scope* const outer = std::exchange(builder.scope, &inner);
  ++builder.open_aliases;
  body();
  --builder.open_aliases;
  builder.scope = outer;
}

std::vector<TypeGuard> type_guards(Builder& builder, const syntax::Item& construct) {
  const Node& pair = construct.node[1][0];
  const Node& name = pair[0].present() ? pair[0] : pair[1];
  if (!name.is(Tag::name)) invalid(pair, "expected a name and '=>' before the selector");
  const Term selector = selector_term(builder, pair[1]);
  if (selector.derived == nullptr) invalid(pair[1], "expected a polymorphic selector");
  const Expr actual = dynamic_type(builder, selector);
  // TYPE IS comes first, then CLASS IS from the most extended type down, and the default last.
  std::vector<std::pair<std::ptrdiff_t, TypeGuard>> ranked;
  for (const syntax::Arm& arm : construct.arms) {
    TypeGuard guard{&arm, {}, std::make_unique<Scope>()};
    Term alias = selector;
    std::ptrdiff_t rank = 0;
    if (arm.head[1].present()) {
      alias.derived = names::named_type(arm.head[1], *builder.scope);
      if (alias.derived == nullptr) unsupported(arm.head[1], "pmsc does not know this type");
      if (alias.derived->refusal) throw Error(*alias.derived->refusal);
      alias.polymorphic = arm.head[0].text.starts_with("class");
      note_dynamic_type(builder, *alias.derived);
      guard.test = guard_test(actual, *alias.derived, arm.head);
      rank =
          alias.polymorphic ? std::ssize(alias.derived->lineage) : names::lineage_type.length + 1;
    }
    nest(*guard.scope, *builder.scope);
    declare_alias(builder, *guard.scope, name, std::move(alias));
    ranked.emplace_back(-rank, std::move(guard));
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
  std::vector<TypeGuard> guards;
  guards.reserve(ranked.size());
  for (auto& entry : ranked) guards.push_back(std::move(entry.second));
  return guards;
}

}  // namespace pmsc::parser::rewrite
