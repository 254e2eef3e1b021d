// The values of named constants, initialised variables and DATA statements.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "core/values/layout.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

Array constant_value(const Term& term) {
  std::optional<Array> value = evaluate(term);
  if (value) return std::move(*value);
  if (contains(term, [](const Term& part) {
        return part.is(Term::Kind::call) ? part.type.kind == unknown_kind
                                         : part.symbol != nullptr && part.symbol->unknown_value;
      })) {
    throw_absence(*term.node, "this constant rests on a module or a macro that was not found");
  }
  if (contains(term, [](const Term& part) {
        return part.is(Term::Kind::intrinsic) ||
               (part.is(Term::Kind::call) && !part.callee->external);
      })) {
    unsupported(*term.node, "pmsc cannot compute this constant");
  }
  invalid(*term.node, "expected a constant");
}

Array required_shape(const Symbol& symbol, const Node& where) {
  std::optional<Array> shape = constant_shape(symbol);
  if (!shape) require_known_shape(symbol);
  if (!shape || symbol.dummy >= 0) {
    invalid(where, fmt::format("'{}' cannot have an initial value: it is an argument, or its "
                               "bounds are not constants",
                               symbol.name));
  }
  return std::move(*shape);
}

/// Deals the values of one `/ ... /` out to its objects.
class Dealer {
 public:
  Dealer(const Node& values, Scope& scope) : values_(values), scope_(scope) {}

  void fill(const Node& object, const Scope& names) {
    check_constant_size(++steps_ / 4, object);
    if (const std::size_t control = syntax::implied_do_control(object)) {
      fill_loop(object, control, names);
      return;
    }
    const Term target = analyse(object, names);
    if (target.is(Term::Kind::operation) && target.op == Op::substring) {
      unsupported(object, "DATA for a substring is not supported");
    }
    if (!target.is(Term::Kind::variable)) invalid(object, "expected a variable");
    Symbol& symbol = declare(scope_, *base_name(object));
    if (symbol.derived != nullptr) unsupported(object, "DATA for a component is not supported");
    const Array shape = required_shape(symbol, object);
    const std::int64_t cells = element_count(shape);
    if (cells > max_constant_elements && target.operands.empty() && advance() && copies_ >= cells) {
      symbol.fill = next(target.type, object);
      copies_ -= cells - 1;
      return;
    }
    check_constant_size(cells, object);
    const std::optional<Array> offsets = constant_offsets(target, shape);
    if (!offsets) invalid(object, "expected constant subscripts");
    for (const Value& entry : offsets->values) {
      const auto offset = static_cast<std::size_t>(std::get<std::int64_t>(entry));
      symbol.initial.resize(std::max(symbol.initial.size(), offset + 1));
      symbol.initial[offset] = next(target.type, object);
    }
  }

  void finish() {
    if (advance()) invalid(*current_.node, "DATA has more values than variables");
  }

 private:
  void fill_loop(const Node& loop, std::size_t control, const Scope& names) {
    const std::shared_ptr<Scope> inner = index_scope(loop[control][0], names);
    Symbol& index = inner->symbols.front();
    index.role = Symbol::Role::constant;
    const std::int64_t first = constant_integer(loop[control][1], names);
    const bool has_step = control + 2 < loop.children.size();
    const std::int64_t step = has_step ? constant_integer(loop[control + 2], names) : 1;
    if (step == 0) invalid(loop[control + 2], "the step of a loop cannot be zero");
    std::int64_t value = first;
    for (auto left = trip_count(first, constant_integer(loop[control + 1], names), step);
         left > 0;) {
      index.value.values = {value};
      for (std::size_t i = 0; i < control; ++i) fill(loop[i], *inner);
      if (--left > 0) value += step;
    }
  }

  bool advance() {
    while (copies_ <= 0 && used_ < values_.children.size()) {
      const Node& value = values_[used_++];
      copies_ = value.is(Tag::repeat) ? constant_integer(value[0], scope_) : 1;
      current_ = analyse(value.is(Tag::repeat) ? value[1] : value, scope_);
    }
    return copies_ > 0;
  }

  Value next(Type type, const Node& object) {
    check_budget();
    if (!advance()) invalid(object, "DATA has too few values for this");
    --copies_;
    if (current_.is(Category::character) && type.category != Category::character) {
      unsupported(*current_.node,
                  "text in a variable that is not of character type is not supported");
    }
    if (current_.rank > 0) invalid(*current_.node, "expected a scalar");
    return constant_value(converted(current_, type)).values.front();
  }

  const Node& values_;
  Scope& scope_;
  std::size_t used_ = 0;
  Term current_;
  std::int64_t copies_ = 0;
  std::int64_t steps_ = 0;
};

void collect_objects(const Node& object, Scope& scope, std::vector<Symbol*>& symbols) {
  if (const Node* name = base_name(object)) symbols.push_back(&declare(scope, *name));
  const std::size_t control = syntax::implied_do_control(object);
  for (std::size_t i = 0; i < control; ++i) collect_objects(object[i], scope, symbols);
}

void set_known_value(Symbol& symbol, const Node& value, bool constant) {
  Type type = type_of(symbol, symbol.position);
  Term term = analyse(value, *symbol.scope);
  if (type.length < 0 && term.is(Category::character)) type = term.type;
  if (term.rank != 0 && std::cmp_not_equal(term.rank, symbol.bounds.size())) {
    invalid(value, fmt::format("'{}' has rank {}, but this has rank {}", symbol.name,
                               symbol.bounds.size(), term.rank));
  }
  Array given = constant_value(converted(std::move(term), type));
  const bool implied_shape = constant && !given.extent.empty() && symbol.bounds[0].upper == nullptr;
  Array array = implied_shape ? given : required_shape(symbol, value);
  for (std::size_t d = 0; implied_shape && d < array.lower.size(); ++d) {
    const Node* lower = symbol.bounds[d].lower;
    array.lower[d] = lower != nullptr ? constant_integer(*lower, *symbol.scope) : 1;
  }
  if (given.extent.empty() && !constant && element_count(array) > max_constant_elements) {
    symbol.fill = given.values.front();
  } else if (given.extent.empty()) {
    check_constant_size(element_count(array), value);
    array.values.assign(static_cast<std::size_t>(element_count(array)), given.values.front());
  } else if (given.extent == array.extent) {
    array.values = std::move(given.values);
  } else {
    invalid(value, fmt::format("this does not have the shape of '{}'", symbol.name));
  }
  symbol.type = type;
  if (constant) {
    symbol.role = Symbol::Role::constant;
    symbol.value = std::move(array);
  } else {
    symbol.initial.assign(array.values.begin(), array.values.end());
  }
}

}  // namespace

void set_value(Symbol& symbol, const Node& value, bool constant) {
  try {
    try {
      set_known_value(symbol, value, constant);
    } catch (const Error&) {
      require_known(value, *symbol.scope);
      throw;
    }
  } catch (const Error& error) {
    const std::optional<Type> type = known_type(symbol);
    const bool sized = type && type->length >= 0 &&
                       std::ranges::all_of(symbol.bounds, [](const Bounds& b) { return b.upper; });
    if (!error.diagnostic().absence || !sized) throw;
    // No source depends on a value, so it is enough that there is one on entry.
    symbol.saved = true;
    symbol.unknown_value = constant;
    if (constant) symbol.intent = Intent::in;
  }
}

std::vector<std::optional<Value>> initial_values(const Symbol& symbol) {
  if (!symbol.fill) return symbol.initial;
  const std::int64_t cells = element_count(*constant_shape(symbol));
  return std::vector(cells <= most_cells_of_a_run ? static_cast<std::size_t>(cells) : 1,
                     symbol.fill);
}

std::vector<Symbol*> data_objects(std::span<const Node> objects, Scope& scope) {
  std::vector<Symbol*> symbols;
  for (const Node& object : objects) collect_objects(object, scope, symbols);
  return symbols;
}

void read_data(std::span<const Node> objects, const Node& values, Scope& scope) {
  try {
    Dealer dealer(values, scope);
    for (const Node& object : objects) dealer.fill(object, scope);
    dealer.finish();
  } catch (const Error& error) {
    if (!is_refusal(error.diagnostic())) throw;
    for (Symbol* symbol : data_objects(objects, scope)) symbol->refusal = error.diagnostic();
  }
}

}  // namespace pmsc::parser::names
