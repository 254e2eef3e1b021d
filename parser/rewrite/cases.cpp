// The values and ranges of a SELECT CASE.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "parser/names/constants.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

/// `low:high`, where either may be left open. A single value is both.
struct CaseRange {
  const Node* node = nullptr;
  std::optional<Expr> low;
  std::optional<Expr> high;
};

std::optional<Expr> case_value(const Node& node, const Scope& scope, Category category) {
  if (!node.present()) return std::nullopt;
  const Term term = names::analyse_scalar(node, scope, category);
  const std::optional<Array> value = names::evaluate(term);
  if (!value) names::require_known(node, scope);
  if (!value) invalid(node, "expected a constant");
  Expr result{Constant{value->values.front()}, term.type, snippet(*term.node)};
  result.source.position = position(node);
  return result;
}

CaseRange case_range(const Node& node, const Scope& scope, Category category) {
  CaseRange range{&node};
  if (!node.is(Tag::range)) {
    range.low = range.high = case_value(node, scope, category);
    return range;
  }
  if (category == Category::logical) invalid(node, "logical values have no order");
  if (node[2].present() || (!node[0].present() && !node[1].present())) {
    invalid(node, "expected a value, or a range such as 1:5, 1: or :5");
  }
  range.low = case_value(node[0], scope, category);
  range.high = case_value(node[1], scope, category);
  return range;
}

bool is_below(const Expr& a, const Expr& b, const Node& where) {
  const std::array values{std::get<Constant>(a.node).value, std::get<Constant>(b.node).value};
  if (a.type.category == Category::logical) {
    return !std::get<bool>(values[0]) && std::get<bool>(values[1]);
  }
  return std::get<bool>(names::fold(Op::less, names::default_logical, values, where));
}

Condition junction_of(Condition::Kind kind, std::vector<Condition> operands) {
  return operands.size() == 1 ? std::move(operands[0]) : Condition{kind, std::move(operands)};
}

}  // namespace

Condition case_condition(const Expr& selector, const Node& values, const Scope& scope) {
  if (values.children.empty()) invalid(values, "expected a value or a range of values");
  const Category category = selector.type.category;
  std::vector<Condition> alternatives;
  for (const Node& node : values.children) {
    const CaseRange range = case_range(node, scope, category);
    std::vector<Condition> sides;
    const auto compare = [&](Op op, const std::optional<Expr>& value) {
      if (!value) return;
      Expr test = binary(op, selector, *value);
      test.source.position = value->source.position;
      sides.push_back(test_of(std::move(test)));
    };
    if (node.is(Tag::range)) {
      compare(Op::greater_equal, range.low);
      compare(Op::less_equal, range.high);
    } else {
      compare(category == Category::logical ? Op::equivalent : Op::equal, range.low);
    }
    alternatives.push_back(junction_of(Condition::Kind::all, std::move(sides)));
  }
  return junction_of(Condition::Kind::any, std::move(alternatives));
}

void require_distinct_cases(const syntax::Item& select, const Scope& scope, Category category) {
  std::vector<CaseRange> ranges;
  for (const syntax::Arm& arm : select.arms) {
    for (const Node& node : arm.head[0].children) {
      CaseRange range = case_range(node, scope, category);
      const bool empty = range.low && range.high && is_below(*range.high, *range.low, node);
      if (!empty) ranges.push_back(std::move(range));
    }
  }
  // In the order of their lower ends, if any two ranges overlap then two neighbours do.
  std::stable_sort(ranges.begin(), ranges.end(), [](const CaseRange& a, const CaseRange& b) {
    return b.low && (!a.low || is_below(*a.low, *b.low, *a.node));
  });
  for (std::size_t i = 1; i < ranges.size(); ++i) {
    const CaseRange& below = ranges[i - 1];
    const CaseRange& above = ranges[i];
    if (below.high && above.low && is_below(*below.high, *above.low, *above.node)) continue;
    const Node* earlier = below.node;
    const Node* later = above.node;
    if (source_order(*later) < source_order(*earlier)) std::swap(earlier, later);
    invalid(*later, fmt::format("this overlaps the case {} on line {}", snippet(*earlier).text,
                                position(*earlier).line));
  }
}

}  // namespace pmsc::parser::rewrite
