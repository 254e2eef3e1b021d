#include "core/values/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "core/budget.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

class LayoutBuilder {
 public:
  LayoutBuilder(std::span<const Variable> variables, const InputSource& source)
      : variables_(variables), source_(source), started_(variables.size()) {
    data_.variables.resize(variables.size());
  }

  Data build() && {
    for (const bool scalars : {true, false}) {
      for (std::size_t id = 0; id < variables_.size(); ++id) {
        if (variables_[id].dimensions.empty() == scalars) fill(id);
      }
    }
    return std::move(data_);
  }

 private:
  void fill(std::size_t id) {
    if (started_[id]) return;
    started_[id] = true;
    const Variable& variable = variables_[id];
    const bool input = comes_from_outside(variable);
    const auto bounded = [](const Dimension& dimension) { return dimension.upper.has_value(); };
    if (!input && !std::ranges::all_of(variable.dimensions, bounded)) return;
    Array array = shape_of(variable);
    charge(variable, count_cells(array.extent));
    if (input) array.values = source_.values(variable, array);
    const Holds holds = holds_of(variable);
    // A run has room only for rectangles, so a component has one shape in all elements.
    if (holds != Holds::values && !array.values.empty())
      std::ranges::fill(array.values, Value(array.values[0]));
    if ((holds == Holds::lower || holds == Holds::upper) && !is_allocated(variable)) {
      std::ranges::fill(array.values, Value(std::int64_t{holds == Holds::lower ? 1 : 0}));
    }
    data_.variables[id] = std::move(array);
  }

  /// The value of a descriptor of the variable, if it has such a one.
  const Value* described(const Variable& variable, Holds holds, std::size_t dimension = 0) {
    for (const VariableId id : variable.descriptors) {
      const Part& part = *variables_[static_cast<std::size_t>(id)].part;
      if (part.holds != holds || std::cmp_not_equal(part.dimension, dimension)) continue;
      fill(static_cast<std::size_t>(id));
      const std::vector<Value>& values = data_.variables[static_cast<std::size_t>(id)].values;
      if (!values.empty()) return values.data();
    }
    return nullptr;
  }

  bool is_allocated(const Variable& variable) {
    const Value* status = described(variable, Holds::status);
    return status == nullptr || std::get<bool>(*status);
  }

  Array shape_of(const Variable& variable) {
    Array array;
    for (const Dimension& dimension : variable.dimensions) {
      if (const Value* last = described(variable, Holds::upper, array.lower.size())) {
        const Value* first = described(variable, Holds::lower, array.lower.size());
        array.lower.push_back(first != nullptr ? std::get<std::int64_t>(*first) : 1);
        array.extent.push_back(extent_between(array.lower.back(), std::get<std::int64_t>(*last)));
        continue;
      }
      const std::int64_t lower = bound(variable, dimension.lower);
      const bool declared = dimension.upper && !has_open_extent(variable, array.lower.size());
      array.extent.push_back(declared ? extent_between(lower, bound(variable, *dimension.upper))
                                      : source_.extent(variable, array.extent));
      array.lower.push_back(lower);
    }
    return array;
  }

  void charge(const Variable& variable, std::int64_t cells) {
    if (cells > most_cells_of_a_run - cells_) {
      throw Error(Fault::limit, variable.position,
                  fmt::format("'{}' takes this run past the limit of {} array cells", variable.name,
                              most_cells_of_a_run),
                  "Choose smaller sizes. Symbolic answers need no run, and have no such limit.");
    }
    if (!variable.dimensions.empty()) cells_ += cells;
  }

  std::int64_t bound(const Variable& variable, const Expr& expr) {
    try {
      return integer_value(expr);
    } catch (const Error& error) {
      if (!error.diagnostic().path.empty()) throw;
      throw Error(error.diagnostic().fault, variable.position,
                  fmt::format("in the bounds of '{}': {}", variable.name, error.what()));
    }
  }

  std::int64_t integer_value(const Expr& expr) {
    const std::array value{evaluate(expr)};
    return operand<std::int64_t>(Op::convert, value, 0);
  }

  Value evaluate(const Expr& expr) {
    check_budget();
    if (const auto* constant = std::get_if<Constant>(&expr.node)) return constant->value;
    if (const auto* call = std::get_if<FunctionCall>(&expr.node)) {
      return function_value(data_, call->name, expr.type, {});
    }
    if (const auto* reference = std::get_if<Reference>(&expr.node)) {
      std::vector<std::int64_t> cell;
      cell.reserve(reference->subscripts.size());
      for (const Expr& subscript : reference->subscripts) cell.push_back(integer_value(subscript));
      fill(static_cast<std::size_t>(reference->variable));
      return entry_value(data_, variables_, reference->variable, cell);
    }
    const auto& operation = std::get<Operation>(expr.node);
    std::vector<Value> operands;
    operands.reserve(operation.operands.size());
    for (const Expr& part : operation.operands) operands.push_back(evaluate(part));
    // In 64 bits, so that a bound like n*n meets the limit on cells rather than an overflow.
    const Type type = expr.type.category == Category::integer ? Type{.kind = 8} : expr.type;
    return core::apply(operation.op, type, operands, Arithmetic::real);
  }

  std::span<const Variable> variables_;
  const InputSource& source_;
  std::vector<bool> started_;
  std::int64_t cells_ = 0;
  Data data_;
};

bool is_literal_one(const Expr& expr) {
  const auto* constant = std::get_if<Constant>(&expr.node);
  return constant != nullptr && identical(constant->value, std::int64_t{1});
}

}  // namespace

std::int64_t extent_between(std::int64_t lower, std::int64_t upper) {
  constexpr auto largest = std::numeric_limits<std::int64_t>::max();
  if (upper < lower) return 0;
  std::int64_t gap = 0;
  return __builtin_sub_overflow(upper, lower, &gap) || gap == largest ? largest : gap + 1;
}

Value zero_value(Type type) {
  switch (type.category) {
    case Category::integer:
      return std::int64_t{0};
    case Category::real:
      return 0.0;
    case Category::complex:
      return std::complex<double>();
    case Category::logical:
      return false;
    default: {
      const std::array<Value, 1> blank{std::make_shared<const std::string>(" ")};
      return apply_to_characters(Op::convert, type, blank);
    }
  }
}

std::optional<Value> initial_value(const Variable& variable, std::size_t offset) {
  return offset < variable.initial.size() ? variable.initial[offset] : std::nullopt;
}

std::optional<Value> usual_value(const Variable& variable) {
  const Holds holds = holds_of(variable);
  if (holds == Holds::values || !variable.initial.empty()) return std::nullopt;
  if (holds == Holds::status) return true;
  if (holds == Holds::lower) return std::int64_t{1};
  if (holds != Holds::type) return std::nullopt;
  std::string name = variable.part->declared_type;
  name.resize(static_cast<std::size_t>(variable.type.length), ' ');
  return std::make_shared<const std::string>(std::move(name));
}

void drop_reallocated(Outputs& outputs, std::span<const Variable> variables) {
  for (const Variable& variable : variables) {
    if (!variable.reallocated || variable.dimensions.empty()) continue;
    std::erase_if(outputs, [&](const auto& output) { return output.first == variable.name; });
  }
}

bool has_open_extent(const Variable& variable, std::size_t dimension) {
  const auto& [lower, upper] = variable.dimensions[dimension];
  if (!upper) return true;
  return variable.storage == Storage::argument && !variable.part &&
         dimension + 1 == variable.dimensions.size() && is_literal_one(lower) &&
         is_literal_one(*upper);
}

std::int64_t count_cells(std::span<const std::int64_t> extents) {
  std::int64_t cells = 1;
  for (const std::int64_t extent : extents) {
    if (__builtin_mul_overflow(cells, extent, &cells))
      cells = std::numeric_limits<std::int64_t>::max();
  }
  return cells;
}

Data lay_out(std::span<const Variable> variables, const InputSource& source) {
  return LayoutBuilder(variables, source).build();
}

}  // namespace pmsc::core
