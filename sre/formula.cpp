#include <algorithm>
#include <boost/container/small_vector.hpp>

#include "core/values/call_record.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::sre {
namespace {

std::optional<core::Value> affine_value(pm::Tree tree, const pm::Valuation& valuation) {
  pm::Tree leaf = pm::descend(tree, valuation);
  if (leaf == nullptr) return std::nullopt;
  if (leaf->args.empty()) return !pm::is_none(leaf);
  const auto tuple = pm::evaluate(leaf->args, valuation);
  return tuple ? std::optional<core::Value>(tuple->front()) : std::nullopt;
}

core::Value call_result(const pm::Formula& formula, pm::PointView at, const core::Data& data) {
  const auto cell_rank = static_cast<std::size_t>(formula.cell_rank);
  const core::CallInstance call{formula.site, at.first(at.size() - cell_rank)};
  if (formula.kind == pm::Formula::Kind::call_writes) {
    return core::call_writes(data, call, formula.number, at.last(cell_rank));
  }
  return core::call_value(data, call, formula.number, at.last(cell_rank), formula.type);
}

}  // namespace

std::optional<core::Value> compute(const pm::Formula& formula, std::span<const core::Value> ports,
                                   const pm::Valuation& valuation, const core::Data& data) {
  using Kind = pm::Formula::Kind;
  if (formula.site != 0 && data.calls != nullptr && data.arithmetic == core::Arithmetic::hashed &&
      (formula.kind == Kind::function || formula.number < 0)) {
    if (const auto* moved = data.calls->result_of({formula.site, valuation.indices})) return *moved;
  }
  switch (formula.kind) {
    case Kind::constant:
      return formula.constant;
    case Kind::port:
      return ports[static_cast<std::size_t>(formula.number)];
    case Kind::affine:
      return affine_value(formula.affine, valuation);
    case Kind::call_value:
    case Kind::call_writes:
      return call_result(formula, valuation.indices, data);
    case Kind::operation:
    case Kind::function:
      break;
  }
  // Operands that are ports in a row, as in `a < b`, need no copies.
  const auto in_row = [&](const pm::Formula& operand) {
    return operand.kind == Kind::port &&
           operand.number - formula.operands[0].number == &operand - formula.operands.data();
  };
  if (formula.kind == Kind::operation && std::ranges::all_of(formula.operands, in_row)) {
    const auto first = static_cast<std::size_t>(formula.operands.at(0).number);
    return core::apply(formula.op, formula.type, ports.subspan(first, formula.operands.size()),
                       data.arithmetic);
  }
  boost::container::small_vector<core::Value, 3> values;
  for (const pm::Formula& operand : formula.operands) {
    if (operand.kind == Kind::port) {
      values.push_back(ports[static_cast<std::size_t>(operand.number)]);
    } else if (auto value = compute(operand, ports, valuation, data)) {
      values.push_back(std::move(*value));
    } else {
      return std::nullopt;
    }
  }
  const std::span<const core::Value> operands(values.data(), values.size());
  if (formula.kind == Kind::function) {
    return core::function_value(data, formula.name, formula.type, operands);
  }
  return core::apply(formula.op, formula.type, operands, data.arithmetic);
}

}  // namespace pmsc::sre
