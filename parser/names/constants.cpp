#include "parser/names/constants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "core/values/layout.hpp"

namespace pmsc::parser::names {
namespace {

constexpr std::int64_t largest_integer = std::numeric_limits<std::int64_t>::max();

std::int64_t size_of(const std::vector<Value>& values) {
  return static_cast<std::int64_t>(values.size());
}

Array vector_of(std::vector<Value> values) { return {{1}, {size_of(values)}, std::move(values)}; }

class Evaluator {
 public:
  std::optional<Array> value(const Term& term) {
    check_budget();
    switch (term.kind) {
      case Term::Kind::constant:
        return Array{{}, {}, {term.value}};
      case Term::Kind::variable:
        return variable(term);
      case Term::Kind::operation:
        return operation(term);
      case Term::Kind::intrinsic:
        return intrinsic(term);
      case Term::Kind::constructor: {
        std::vector<Value> values;
        if (!append(term.operands, values)) return std::nullopt;
        return vector_of(std::move(values));
      }
      default:
        return std::nullopt;
    }
  }

  std::optional<Array> offsets(const Term& variable, const Array& shape) {
    Array result{{}, {}, {std::int64_t{0}}};
    std::int64_t stride = 1;
    for (std::size_t d = 0; d < shape.extent.size(); stride *= shape.extent[d++]) {
      const Term all{Term::Kind::triplet, variable.node, default_integer, 1,
                     terms(Term{}, Term{}, Term{})};
      const Term& subscript = variable.operands.empty() ? all : variable[d];
      const std::int64_t upper = shape.lower[d] + (shape.extent[d] - 1);
      const std::optional<Array> indices = subscript.is(Term::Kind::triplet)
                                               ? sequence(subscript, shape.lower[d], upper)
                                               : value(subscript);
      if (!indices) return std::nullopt;
      check_constant_size(size_of(indices->values) * size_of(result.values), *variable.node);
      std::vector<Value> widened;
      for (const Value& entry : indices->values) {
        const auto index = std::get<std::int64_t>(entry);
        if (index < shape.lower[d] || index > upper) {
          invalid(*subscript.node, fmt::format("the subscript {} is out of bounds", index));
        }
        for (const Value& offset : result.values) {
          widened.emplace_back(std::get<std::int64_t>(offset) + (index - shape.lower[d]) * stride);
        }
      }
      result.values = std::move(widened);
      if (subscript.rank > 0) result.extent.push_back(size_of(indices->values));
    }
    result.lower.assign(result.extent.size(), 1);
    return result;
  }

 private:
  std::optional<std::int64_t> integer(const Term& term, std::int64_t if_absent) {
    if (!term.present()) return if_absent;
    const std::optional<Array> result = value(term);
    if (!result) return std::nullopt;
    return std::get<std::int64_t>(result->values.front());
  }

  /// The values of a triplet or of an implied DO's variable.
  std::optional<Array> sequence(const Term& range, std::int64_t lower, std::int64_t upper) {
    const auto first = integer(range[0], lower);
    const auto last = integer(range[1], upper);
    const auto step = integer(range[2], 1);
    if (!first || !last || !step || *step == 0) return std::nullopt;
    const std::int64_t count = trip_count(*first, *last, *step);
    check_constant_size(count, *range.node);
    std::vector<Value> values;
    for (std::int64_t index = *first; size_of(values) < count;) {
      values.emplace_back(index);
      if (size_of(values) < count) index += *step;
    }
    return vector_of(std::move(values));
  }

  std::optional<Array> variable(const Term& term) {
    if (const auto index = indices_.find(term.symbol); index != indices_.end()) {
      return Array{{}, {}, {index->second}};
    }
    if (term.symbol->role != Symbol::Role::constant) return std::nullopt;
    const Array& whole = term.symbol->value;
    std::optional<Array> part = offsets(term, whole);
    if (!part) return std::nullopt;
    for (Value& entry : part->values) {
      entry = whole.values[static_cast<std::size_t>(std::get<std::int64_t>(entry))];
    }
    return part;
  }

  std::optional<Array> operation(const Term& term) {
    std::vector<Array> operands;
    Array result;
    for (const Term& operand : term.operands) {
      std::optional<Array> known = value(operand);
      if (!known) return std::nullopt;
      if (operand.rank > 0 && !result.extent.empty() && result.extent != known->extent) {
        invalid(*term.node, "these operands have different shapes");
      }
      if (operand.rank > 0) result = {known->lower, known->extent, {}};
      operands.push_back(std::move(*known));
    }
    std::vector<Value> row(operands.size());
    for (const std::int64_t count = element_count(result); size_of(result.values) < count;) {
      check_budget();
      for (std::size_t k = 0; k < row.size(); ++k) {
        row[k] = operands[k].values[operands[k].extent.empty() ? 0 : result.values.size()];
      }
      result.values.push_back(fold(term.op, term.type, row, *term.node));
    }
    return result;
  }

  bool append(std::span<const Term> items, std::vector<Value>& values) {
    for (const Term& item : items) {
      const bool loop = item.is(Term::Kind::implied_do);
      const std::optional<Array> part = loop ? sequence(item, 0, 0) : value(item);
      if (!part) return false;
      for (const Value& entry : part->values) {
        check_constant_size(++steps_ / 4, *item.node);  // Empty inner loops take time too.
        if (loop) {
          indices_[item.symbol] = entry;
          if (!append(std::span(item.operands).subspan(3), values)) return false;
        } else {
          values.push_back(entry);
        }
      }
      check_constant_size(size_of(values), *item.node);
    }
    return true;
  }

  std::optional<Array> intrinsic(const Term& term) {
    std::optional<Array> array = value(term[0]);
    if (!array) return std::nullopt;
    if (term.intrinsic == Intrinsic::reshape) return reshaped(std::move(*array), term);
    if (term.intrinsic == Intrinsic::transpose) {
      std::swap(array->extent[0], array->extent[1]);
      return permuted(std::move(*array), {1, 0});
    }
    if (term.intrinsic == Intrinsic::spread) return spread(*array, term);
    if (term.intrinsic == Intrinsic::count && !term[1].present()) {
      return Array{{}, {}, {std::int64_t{std::ranges::count(array->values, Value(true))}}};
    }
    if (term.intrinsic == Intrinsic::size && !term[1].present()) {
      return Array{{}, {}, {size_of(array->values)}};
    }
    static const std::map<Intrinsic, Op> reductions{
        {Intrinsic::sum, Op::add},        {Intrinsic::product, Op::multiply},
        {Intrinsic::maxval, Op::max},     {Intrinsic::minval, Op::min},
        {Intrinsic::any, Op::logical_or}, {Intrinsic::all, Op::logical_and}};
    const auto reduction = reductions.find(term.intrinsic);
    if (reduction == reductions.end() || term.rank > 0 || term[2].present() ||
        array->values.empty()) {
      return std::nullopt;
    }
    Value total = array->values.front();
    for (const Value& entry : std::span(array->values).subspan(1)) {
      total = fold(reduction->second, term.type, std::array{total, entry}, *term.node);
    }
    return Array{{}, {}, {total}};
  }

  std::optional<Array> reshaped(Array source, const Term& term) {
    const std::optional<Array> shape = value(term[1]);
    if (!shape) return std::nullopt;
    source.extent.clear();
    for (const Value& extent : shape->values) {
      source.extent.push_back(std::max<std::int64_t>(0, std::get<std::int64_t>(extent)));
    }
    source.lower.assign(source.extent.size(), 1);
    if (term[2].present()) {
      const std::optional<Array> pad = value(term[2]);
      if (!pad) return std::nullopt;
      check_constant_size(element_count(source), *term.node);
      while (!pad->values.empty() && size_of(source.values) < element_count(source)) {
        source.values.insert(source.values.end(), pad->values.begin(), pad->values.end());
      }
    }
    if (element_count(source) > size_of(source.values)) {
      invalid(*term.node, "RESHAPE is given too few elements for this shape");
    }
    source.values.resize(static_cast<std::size_t>(element_count(source)));
    if (!term[3].present()) return source;
    // One with the index of an implied DO in it has not been checked.
    const bool checked =
        !contains(term[3], [](const Term& part) { return part.symbol != nullptr; });
    const std::optional<Array> dimensions = checked ? value(term[3]) : std::nullopt;
    if (!dimensions) return std::nullopt;
    std::vector<std::size_t> order;
    for (const Value& dimension : dimensions->values) {
      order.push_back(static_cast<std::size_t>(std::get<std::int64_t>(dimension) - 1));
    }
    return permuted(std::move(source), order);
  }

  std::optional<Array> spread(const Array& source, const Term& term) {
    const std::optional<std::int64_t> copies = integer(term[2], 0);
    if (!copies) return std::nullopt;
    const auto added = static_cast<std::size_t>(*integer_value(term[1]) - 1);
    Array result{{}, source.extent, {}};
    result.extent.insert(result.extent.begin() + static_cast<std::ptrdiff_t>(added),
                         std::max<std::int64_t>(*copies, 0));
    check_constant_size(element_count(result), *term.node);
    while (size_of(result.values) < element_count(result)) {
      result.values.insert(result.values.end(), source.values.begin(), source.values.end());
    }
    std::vector<std::size_t> order;
    for (std::size_t d = 0; d < result.extent.size(); ++d) {
      if (d != added) order.push_back(d);
    }
    order.push_back(added);
    return permuted(std::move(result), order);
  }

  /// Puts values in storage order that are given with the dimension `order[0]` varying fastest.
  static Array permuted(Array array, const std::vector<std::size_t>& order) {
    const std::vector<Value> given = array.values;
    array.lower.assign(order.size(), 1);
    for (std::int64_t place = 0; place < size_of(given); ++place) {
      std::int64_t rest = place;
      std::int64_t offset = 0;
      for (const std::size_t d : order) {
        offset += rest % array.extent[d] * count_cells(std::span(array.extent).first(d));
        rest /= array.extent[d];
      }
      array.values[static_cast<std::size_t>(offset)] = given[static_cast<std::size_t>(place)];
    }
    return array;
  }

  std::map<const Symbol*, Value> indices_;
  std::int64_t steps_ = 0;
};

/// Could it be a constant? The names in a bound or a length may be declared only later.
bool names_only_constants(const Node& node, const Scope& scope) {
  if (node.is(Tag::name)) {
    const Symbol* symbol = lookup(scope, node.text);
    return symbol != nullptr && symbol->role == Symbol::Role::constant;
  }
  if (node.is(Tag::apply) && meaning_of(scope, node) == Applied::intrinsic) {
    const std::string_view name = node[0].text;
    const bool inquires =
        name == "len" || name == "size" || name == "kind" || name.ends_with("bound");
    const Node* subject = node[1].children.empty() ? nullptr : base_name(node[1][0]);
    if (!inquires || subject == nullptr) return names_only_constants(node[1], scope);
    const Symbol* symbol = lookup(scope, subject->text);
    return symbol != nullptr && symbol->type &&
           (name == "len" || name == "kind" || !symbol->bounds.empty());
  }
  if (node.is(Tag::keyword)) return names_only_constants(node[1], scope);
  return std::all_of(node.children.begin(), node.children.end(),
                     [&](const Node& child) { return names_only_constants(child, scope); });
}

std::optional<std::int64_t> evaluated_integer(const Node& node, const Scope& scope) {
  const std::optional<Array> value = evaluate(analyse_scalar(node, scope, Category::integer));
  if (!value) return std::nullopt;
  return std::get<std::int64_t>(value->values.front());
}

}  // namespace

void check_constant_size(std::int64_t elements, const Node& where) {
  if (elements <= max_constant_elements) return;
  throw Error(Fault::limit, position(where),
              fmt::format("this has more values than the limit of {} for a constant array or an "
                          "initial value",
                          max_constant_elements));
}

Value fold(Op op, Type type, std::span<const Value> operands, const Node& where) {
  try {
    return apply(op, type, operands, Arithmetic::real);
  } catch (const Error& error) {
    throw Error(error.diagnostic().fault, position(where), error.diagnostic().message);
  }
}

std::optional<Array> evaluate(const Term& term) { return Evaluator().value(term); }

std::optional<Array> constant_offsets(const Term& variable, const Array& shape) {
  return Evaluator().offsets(variable, shape);
}

std::optional<std::int64_t> integer_if_constant(const Node& node, const Scope& scope) {
  return names_only_constants(node, scope) ? evaluated_integer(node, scope) : std::nullopt;
}

std::int64_t constant_integer(const Node& node, const Scope& scope) {
  try {
    if (const std::optional<std::int64_t> value = evaluated_integer(node, scope)) return *value;
    invalid(node, "expected a constant");
  } catch (const Error&) {
    require_known(node, scope);
    throw;
  }
}

void require_known(const Node& node, const Scope& scope) {
  check_budget();
  const Symbol* symbol = node.is(Tag::name) ? lookup(scope, node.text) : nullptr;
  if (symbol != nullptr && symbol->unknown_value) {
    throw_absence(node, fmt::format("the value of '{}' is needed, but it rests on a module or a "
                                    "macro that was not found",
                                    node.text));
  }
  for (const Node& child : node.children) require_known(child, scope);
}

void require_known_shape(const Symbol& symbol) {
  for (const Bounds& bounds : symbol.bounds) {
    if (bounds.lower != nullptr) require_known(*bounds.lower, *symbol.scope);
    if (bounds.upper != nullptr) require_known(*bounds.upper, *symbol.scope);
  }
}

void throw_absence(const Node& where, const std::string& message) {
  Diagnostic reason = diagnose(Fault::unsupported, position(where), message);
  reason.absence = true;
  throw Error(std::move(reason));
}

std::int64_t kind_value(const Node& node, const Scope& scope) {
  try {
    return constant_integer(node, scope);
  } catch (const Error& error) {
    if (!error.diagnostic().absence) throw;
    return unknown_kind;
  }
}

std::optional<Array> constant_shape(const Symbol& symbol) {
  if (symbol.role == Symbol::Role::constant)
    return Array{symbol.value.lower, symbol.value.extent, {}};
  Array shape;
  for (const Bounds& bounds : symbol.bounds) {
    if (bounds.upper == nullptr) return std::nullopt;
    const Scope& scope = bounds.scope != nullptr ? *bounds.scope : *symbol.scope;
    const auto lower = bounds.lower != nullptr ? integer_if_constant(*bounds.lower, scope) : 1;
    const auto upper = integer_if_constant(*bounds.upper, scope);
    if (!lower || !upper) return std::nullopt;
    shape.lower.push_back(*lower);
    shape.extent.push_back(trip_count(*lower, *upper, 1));
  }
  return shape;
}

std::int64_t element_count(const Array& array) { return count_cells(array.extent); }

std::int64_t cell_bytes(Type type) {
  if (type.category == Category::character) return type.length;
  return std::int64_t{type.kind == 10 ? 16 : type.kind} *
         (type.category == Category::complex ? 2 : 1);
}

std::int64_t trip_count(std::int64_t first, std::int64_t last, std::int64_t step) {
  if (step > 0 ? last < first : last > first) return 0;
  const auto from = static_cast<std::uint64_t>(first);
  const auto to = static_cast<std::uint64_t>(last);
  const auto by = static_cast<std::uint64_t>(step);
  const std::uint64_t steps = step > 0 ? (to - from) / by : (from - to) / (0 - by);
  return static_cast<std::int64_t>(std::min<std::uint64_t>(steps, largest_integer - 1)) + 1;
}

}  // namespace pmsc::parser::names
