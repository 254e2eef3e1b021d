#include "pm/file/read_formula.hpp"

#include <fmt/format.h>

#include <charconv>
#include <memory>
#include <utility>

#include "core/budget.hpp"

namespace pmsc::pm {
namespace {

using core::Category;

template <typename Number>
std::optional<Number> number_in(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return number;
}

std::optional<double> real_in(std::string_view word, int kind) {
  if (kind != 4) return number_in<double>(word);
  const auto single = number_in<float>(word);
  return single ? std::optional<double>(*single) : std::nullopt;
}

core::Type usual_type_of(std::string_view word) {
  if (word == ".true." || word == ".false.") return {Category::logical};
  if (word.find(',') != std::string_view::npos) return {Category::complex, 8};
  return word.find_first_of(".en") == std::string_view::npos ? core::Type{}
                                                             : core::Type{Category::real, 8};
}

std::optional<core::Value> value_in(std::string_view word, core::Type type) {
  if (type.category != usual_type_of(word).category) return std::nullopt;
  if (type.category == Category::logical) return word == ".true.";
  if (type.category == Category::integer) return number_in<std::int64_t>(word);
  if (type.category == Category::real) return real_in(word, type.kind);
  const auto real = real_in(word.substr(0, word.find(',')), type.kind);
  const auto imaginary = real_in(word.substr(word.find(',') + 1), type.kind);
  if (!real || !imaginary) return std::nullopt;
  return std::complex<double>(*real, *imaginary);
}

/// A value that every operation for its category accepts.
core::Value harmless_value(Category category) {
  switch (category) {
    case Category::integer:
      return std::int64_t{1};
    case Category::real:
      return 1.0;
    case Category::complex:
      return std::complex<double>(1.0);
    case Category::logical:
      return true;
    case Category::character:
      break;
  }
  return std::make_shared<const std::string>("a");
}

/// The arithmetic is the authority on what an operation takes and gives, so it is simply tried.
bool is_well_typed(const Formula& operation) {
  std::vector<core::Value> operands;
  operands.reserve(operation.operands.size());
  for (const Formula& operand : operation.operands) {
    operands.push_back(harmless_value(operand.type.category));
  }
  if (operation.op == core::Op::merge && operands.size() == 3 &&
      operands[0].index() != operands[1].index()) {
    return false;
  }
  try {
    const core::Type type{operation.type.category, operation.type.kind, 1};
    return core::apply(operation.op, type, operands, core::Arithmetic::real).index() ==
           harmless_value(type.category).index();
  } catch (const core::Error&) {
    return false;
  }
}

/// The next word, if it is one, and not a bracket or a string.
std::string_view next_word(Scanner in) {
  const bool other = in.at_end() || in.sees("(") || in.sees(")") || in.sees("{") || in.sees("\"");
  return other ? std::string_view() : in.word();
}

bool sees_infix(const Scanner& in) {
  const auto op = core::op_named(next_word(in));
  return op && is_infix(*op);
}

class FormulaReader {
 public:
  FormulaReader(Scanner& in, const FormulaNames& scope) : in_(&in), operands_(&scope) {}

  Formula read() {
    core::check_budget();
    if (in_->sees("{")) return affine({});
    if (in_->sees_name()) return port();
    if (!in_->accept("(")) return constant();
    Formula formula = is_prefix() ? prefix() : infix();
    in_->expect(")");
    return formula;
  }

 private:
  Formula constant() {
    const Scanner start = in_->here();
    if (in_->sees("\"")) {
      auto text = std::make_shared<const std::string>(in_->bytes());
      const core::Type type =
          in_->type_or({Category::character, 1, static_cast<int>(text->size())});
      if (type.category != Category::character) start.fail("a string has a character type");
      return {.type = type, .constant = std::move(text)};
    }
    const std::string_view word = in_->word();
    const core::Type type = in_->type_or(usual_type_of(word));
    auto value = value_in(word, type);
    if (!value) start.fail("this is not a constant of type " + type_word(type));
    return {.type = type, .constant = std::move(*value)};
  }

  Formula port() {
    const Scanner start = in_->here();
    const int number =
        look_up(*in_, operands_->names, operands_->trees != nullptr ? "port" : "variable");
    const core::Type declared = operands_->types[static_cast<std::size_t>(number)];
    const core::Type type = in_->type_or(declared);
    if (type.category != declared.category) start.fail("this has type " + type_word(declared));
    return {.kind = Formula::Kind::port, .type = type, .number = number};
  }

  Formula affine(core::Type type) {
    const Scanner start = in_->here();
    if (operands_->trees == nullptr) start.fail("an array bound cannot have a tree");
    const bool integer = type.category == Category::integer;
    if (!integer && type.category != Category::logical) start.fail("a tree is integer or logical");
    const Tree tree = operands_->trees->read(*in_, {.tuple_size = integer ? 1U : 0U});
    if (integer && tree->partial) start.fail("an integer must have a value in every case");
    return {.kind = Formula::Kind::affine, .type = type, .affine = tree};
  }

  /// A name that an operator follows is an operand, even if it is also the name of an operation.
  bool is_prefix() {
    Scanner after = *in_;
    if (next_word(after).empty()) return false;
    const bool named = after.sees_name();
    const std::string_view word = after.word();
    after.type_or({});
    return named ? !sees_infix(after) : core::op_named(word).has_value();
  }

  Formula infix() {
    Formula formula;
    formula.operands.push_back(read());
    const Scanner start = in_->here();
    if (!sees_infix(*in_)) start.fail("expected an operator, with a blank on each side");
    const core::Op op = core::op_named(in_->word()).value();
    const Scanner suffix = *in_;
    in_->type_or({});
    formula.operands.push_back(read());
    return operation(std::move(formula), op, start, suffix);
  }

  Formula prefix() {
    const Scanner start = in_->here();
    std::string_view word = in_->word();
    if (word == "affine") return affine(in_->type_or({}));
    if (word == "element" && operands_->trees == nullptr) return with_operands(port());
    if (const auto op = core::op_named(word)) {
      const Scanner suffix = *in_;
      in_->type_or({});
      return operation(with_operands({}), *op, start, suffix);
    }
    constexpr std::string_view assumed = "assumed-";
    Formula call{.kind = Formula::Kind::function, .assumed = word.starts_with(assumed)};
    if (call.assumed) word.remove_prefix(assumed.size());
    if (word == "call-value" && operands_->trees != nullptr) {
      call.kind = Formula::Kind::call_value;
    } else if (word == "call-writes" && operands_->trees != nullptr) {
      call.kind = Formula::Kind::call_writes;
    } else if (word != "function") {
      start.fail("expected an operation");
    }
    read_call(call, start);
    return with_operands(std::move(call));
  }

  void read_call(Formula& call, const Scanner& start) {
    call.type = in_->type_or({});
    call.name = in_->text();
    call.site = in_->number();
    if (call.kind == Formula::Kind::function) return;
    call.number = in_->number(-1);
    call.cell_rank = in_->number();
    if (call.cell_rank > operands_->indices)
      start.fail("the node has too few indices for this call");
    if (call.kind == Formula::Kind::call_writes && call.type.category != Category::logical) {
      start.fail("call-writes is logical");
    }
  }

  Formula with_operands(Formula formula) {
    while (!in_->sees(")")) formula.operands.push_back(read());
    return formula;
  }

  static Formula operation(Formula formula, core::Op op, const Scanner& start, Scanner suffix) {
    if (formula.operands.empty()) start.fail("an operation needs operands");
    formula.kind = Formula::Kind::operation;
    formula.op = op;
    formula.type = suffix.type_or(usual_result(op, formula.operands.front().type));
    if (!is_well_typed(formula)) {
      start.fail(fmt::format("'{}' cannot make a value of type {} from these operands",
                             core::spelling(op), type_word(formula.type)));
    }
    return formula;
  }

  Scanner* in_;
  const FormulaNames* operands_;
};

}  // namespace

bool FormulaNames::add(const Operand& operand) {
  types.push_back(operand.type);
  return names.emplace(operand.name, names.size()).second;
}

Formula read_formula(Scanner& in, const FormulaNames& scope) {
  return FormulaReader(in, scope).read();
}

core::Expr bound_of_formula(const Formula& formula, core::Position position) {
  core::check_budget();
  std::vector<core::Expr> operands;
  operands.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands) {
    operands.push_back(bound_of_formula(operand, position));
  }
  core::Expr bound{core::Constant{formula.constant}, formula.type, {position, {}}};
  if (formula.kind == Formula::Kind::port) {
    bound.node = core::Reference{formula.number, std::move(operands)};
  } else if (formula.kind == Formula::Kind::operation) {
    bound.node = core::Operation{formula.op, std::move(operands)};
  } else if (formula.kind == Formula::Kind::function) {
    core::FunctionCall call{.name = formula.name, .site = formula.site, .assumed = formula.assumed};
    for (core::Expr& operand : operands) call.arguments.push_back({.value = std::move(operand)});
    bound.node = std::move(call);
  }
  return bound;
}

}  // namespace pmsc::pm
