#include "tests/parser/front/core_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <vector>

#include "parser/rewrite/core.hpp"

namespace pmsc::parser {
namespace {

class CorePrinter {
 public:
  explicit CorePrinter(const Routine& routine) : routine_(routine) {}

  template <class Part>
  std::string joined(const std::vector<Part>& parts, const std::string& separator) const {
    std::string all;
    for (const Part& part : parts) all += (all.empty() ? "" : separator) + text(part);
    return all;
  }

 private:
  static std::string tag(const char* letter, int number) {
    return number == 0 ? "" : fmt::format(":{}{}", letter, number);
  }

  [[nodiscard]] const std::string& name(VariableId id) const {
    return routine_.variables.at(static_cast<std::size_t>(id)).name;
  }

  [[nodiscard]] std::string text(const Expr& expr) const {
    if (const auto* known = std::get_if<Constant>(&expr.node))
      return literal(known->value, expr.type);
    if (const auto* cell = std::get_if<Reference>(&expr.node)) {
      const std::string subscripts = joined(cell->subscripts, ",");
      return name(cell->variable) + (subscripts.empty() ? "" : "(" + subscripts + ")") +
             tag("R", cell->read);
    }
    if (const auto* call = std::get_if<FunctionCall>(&expr.node)) {
      return fmt::format("{}({})", call->name, joined(call->arguments, ", "));
    }
    const auto& [op, operands] = std::get<Operation>(expr.node);
    if (op == Op::convert) {
      constexpr std::array categories{"int", "real", "complex", "logical", "text"};
      return fmt::format("{}{}({})", categories.at(static_cast<std::size_t>(expr.type.category)),
                         expr.type.kind, text(operands[0]));
    }
    if (operands.size() == 2 && (op < Op::convert || op == Op::concatenate)) {
      return "(" + joined(operands, std::string(spelling(op))) + ")";
    }
    return fmt::format("{}({})", spelling(op), joined(operands, ","));
  }

  [[nodiscard]] std::string text(const Argument& argument) const {
    return text(argument.value) + (argument.whole ? "[*]" : "") + tag("S", argument.write) +
           (argument.writes == Writes::maybe ? "?" : "");
  }

  [[nodiscard]] std::string text(const Condition& condition) const {
    if (condition.test)
      return (condition.prelude.empty() ? "" : braced(condition.prelude)) + text(*condition.test);
    if (condition.kind == Condition::Kind::negation) return "not " + text(condition.operands[0]);
    return "[" +
           joined(condition.operands, condition.kind == Condition::Kind::all ? " and " : " or ") +
           "]";
  }

  [[nodiscard]] std::string braced(const Block& block) const {
    return "{" + joined(block, "; ") + "}";
  }

  [[nodiscard]] std::string text(const Statement& statement) const {
    return std::visit([&](const auto& node) { return this->line(node); }, statement.node);
  }
  [[nodiscard]] std::string line(const Assign& s) const {
    return text(s.target) + tag("S", s.write) + " = " + text(s.value);
  }
  [[nodiscard]] std::string line(const If& s) const {
    return fmt::format("if {} {}{}", text(s.condition), braced(s.then_block),
                       s.else_block.empty() ? "" : " else " + braced(s.else_block));
  }
  [[nodiscard]] std::string line(const Do& s) const {
    return fmt::format("do {}{} = {},{}{} {}", name(s.variable), tag("S", s.write), text(s.first),
                       text(s.last), s.step ? "," + text(*s.step) : "", braced(s.body));
  }
  [[nodiscard]] std::string line(const While& s) const {
    return "while " + (s.condition ? text(*s.condition) + " " : "") + braced(s.body);
  }
  [[nodiscard]] std::string line(const Call& s) const {
    return fmt::format("call {}({})", s.name, joined(s.arguments, ", "));
  }
  [[nodiscard]] std::string line(const Undefine& s) const { return "undefine " + name(s.variable); }
  [[nodiscard]] std::string line(const Goto& s) const { return "goto " + label(s.label); }
  [[nodiscard]] std::string line(const Label& s) const { return label(s.label) + ":"; }

  /// Hidden labels are lettered in the order in which they are printed.
  [[nodiscard]] std::string label(int number) const {
    if (number == stop_label) return "stop";
    if (number > 0) return std::to_string(number);
    if (std::find(hidden_.begin(), hidden_.end(), number) == hidden_.end())
      hidden_.push_back(number);
    return fmt::format("L{}",
                       std::find(hidden_.begin(), hidden_.end(), number) - hidden_.begin() + 1);
  }

  const Routine& routine_;
  mutable std::vector<int> hidden_;
};

bool counts_up_to(std::vector<int> numbers, int last) {
  std::erase(numbers, 0);
  std::sort(numbers.begin(), numbers.end());
  std::vector<int> expected(static_cast<std::size_t>(last));
  std::iota(expected.begin(), expected.end(), 1);
  return numbers == expected;
}

bool jumps_go_forward(Block& block, std::multiset<int>& ahead) {
  for (const Statement& statement : block) {
    if (const auto* label = std::get_if<Label>(&statement.node)) ahead.insert(label->label);
  }
  for (Statement& statement : block) {
    if (const auto* label = std::get_if<Label>(&statement.node)) ahead.erase(label->label);
    const auto* jump = std::get_if<Goto>(&statement.node);
    if (jump != nullptr && ahead.count(jump->label) != 1) return false;
    for (Block* inner : rewrite::blocks_of(statement)) {
      if (!jumps_go_forward(*inner, ahead)) return false;
    }
  }
  return true;
}

}  // namespace

std::string core_text(const Routine& routine) {
  return CorePrinter(routine).joined(routine.body, "; ");
}

std::string broken_promise(const Routine& routine) {
  std::string broken;
  std::vector<int> reads;
  std::vector<int> writes;
  rewrite::Visitor visitor;
  const auto require = [&](bool kept, const char* promise) {
    if (!kept && broken.empty()) broken = promise;
  };
  const auto variable = [&](const Expr& cell) -> const Variable& {
    return routine.variables.at(static_cast<std::size_t>(std::get<Reference>(cell.node).variable));
  };
  const auto write = [&](const Expr& target, int number) {
    writes.push_back(number);
    require(variable(target).written, "a target is marked as written");
    require((number == 0) == (variable(target).storage == Storage::hidden ||
                              holds_of(variable(target)) != Holds::values),
            "only hidden variables and descriptors are written without a number");
    require(!visitor.controls_loop(std::get<Reference>(target.node).variable),
            "no DO variable is written");
  };
  visitor.expression = [&](Expr& expr, bool read) {
    require(expr.source.position.line > 0 && !expr.source.text.empty(),
            "expressions have a source");
    const auto* cell = std::get_if<Reference>(&expr.node);
    if (cell == nullptr) return;
    reads.push_back(cell->read);
    require(cell->read == 0 || (read && !variable(expr).parameter), "only reads are numbered");
    require(cell->subscripts.empty() || cell->subscripts.size() == variable(expr).dimensions.size(),
            "ranks agree");
  };
  visitor.argument = [&](Argument& argument) {
    if (argument.writes != Writes::never) write(argument.value, argument.write);
    require(!argument.whole || argument.writes != Writes::always,
            "a whole array is never surely written");
  };
  visitor.statement = [&](Statement& statement) {
    if (const auto* loop = std::get_if<Do>(&statement.node)) writes.push_back(loop->write);
    if (const auto* assign = std::get_if<Assign>(&statement.node)) {
      write(assign->target, assign->write);
      require(assign->target.type == assign->value.type, "both sides have one type");
    }
  };
  Block body = routine.body;
  walk(body, visitor);
  std::multiset<int> ahead;
  require(jumps_go_forward(body, ahead), "jumps go forward");
  require(counts_up_to(reads, routine.reads) && counts_up_to(writes, routine.writes),
          "numbers count from 1");
  std::set<std::string> taken;
  for (const Variable& each : routine.variables)
    require(taken.insert(each.name).second, "names differ");
  return broken;
}

}  // namespace pmsc::parser
