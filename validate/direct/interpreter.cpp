#include "validate/direct/interpreter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>
#include <variant>
#include <vector>

#include "core/budget.hpp"
#include "validate/direct/memory.hpp"
#include "validate/direct/survey.hpp"

namespace pmsc::validate {
namespace {

/// The label that control is on its way to.
using Jump = std::optional<int>;

bool has_jump(const core::Block& block) {
  return std::any_of(block.begin(), block.end(), [](const core::Statement& statement) {
    if (const auto* branch = std::get_if<core::If>(&statement.node)) {
      return has_jump(branch->then_block) || has_jump(branch->else_block);
    }
    if (const auto* loop = std::get_if<core::Do>(&statement.node)) return has_jump(loop->body);
    if (const auto* loop = std::get_if<core::While>(&statement.node)) return has_jump(loop->body);
    return std::holds_alternative<core::Goto>(statement.node);
  });
}

std::int64_t trip_count(std::int64_t first, std::int64_t last, std::int64_t step) {
  __extension__ using Wide = __int128;
  const Wide count = (Wide{last} - first + step) / step;
  return static_cast<std::int64_t>(
      std::clamp<Wide>(count, 0, std::numeric_limits<std::int64_t>::max()));
}

class Interpreter {
 public:
  /// `observer` and `vectors` are both given or both null.
  Interpreter(const core::Routine& routine, const core::Data& data, Observer* observer,
              Vectors* vectors, std::uint64_t allowed_steps)
      : routine_(routine),
        data_(data),
        observer_(observer),
        vectors_(vectors),
        allowed_steps_(allowed_steps),
        memory_(routine, data, vectors) {}

  Memory& run() {
    try {
      execute(routine_.body);
    } catch (const core::Error& error) {
      const auto& fault = error.diagnostic();
      if (fault.line != 0) throw;
      throw core::Error(fault.fault, where_, fault.message, fault.advice);
    }
    return memory_;
  }

 private:
  [[noreturn]] void throw_too_long() const {
    throw core::Error(core::Fault::limit, where_,
                      fmt::format("the run is longer than the limit of {} steps", allowed_steps_),
                      "Use smaller sizes.");
  }

  void step() {
    if (observer_ != nullptr) observer_->step();
    if (++steps_ > allowed_steps_) throw_too_long();
    core::check_budget();
  }

  Jump execute(const core::Block& block) {
    Jump jump;
    for (const auto& statement : block) {
      if (jump) {
        const auto* label = std::get_if<core::Label>(&statement.node);
        if (label != nullptr && label->label == *jump) jump.reset();
        continue;
      }
      where_ = statement.source.position;
      step();
      jump = std::visit([this](const auto& node) { return this->execute(node); }, statement.node);
    }
    return jump;
  }

  static Jump execute(const core::Goto& jump) { return jump.label; }
  static Jump execute(const core::Label& /*label*/) { return {}; }

  Jump execute(const core::If& branch) {
    return execute(holds(branch.condition) ? branch.then_block : branch.else_block);
  }

  Jump execute(const core::Assign& assign) {
    Provenance seen{instance_of(assign.write), instance_of(assign.write)};
    core::Value value;
    const auto* copied = std::get_if<core::Reference>(&assign.value.node);
    if (copied != nullptr && is_plain_copy(*copied)) {
      const auto& slot = load(*copied, subscripts(*copied), assign.value);
      value = slot.value;
      seen.origin = slot.seen.origin;
    } else {
      value = evaluate(assign.value);
    }
    const auto& target = std::get<core::Reference>(assign.target.node);
    store(target.variable, subscripts(target), assign.target.source.position, std::move(value),
          seen);
    return {};
  }

  bool is_plain_copy(const core::Reference& value) {
    if (value.read != 0) return true;
    if (routine_.variables[value.variable].storage != core::Storage::hidden) return false;
    if (carries_copies_.empty()) carries_copies_ = survey(routine_).carries_copies;
    return carries_copies_[value.variable];
  }

  Jump execute(const core::Do& loop) {
    const auto first = integer(loop.first);
    const auto last = integer(loop.last);
    const auto stride = loop.step ? integer(*loop.step) : 1;
    if (stride == 0) {
      throw core::Error(core::Fault::invalid, loop.step->source.position,
                        "the step of this loop is zero",
                        "Give data that suit the routine, with --set or --data.");
    }
    const auto count = trip_count(first, last, stride);
    // Whoever allows the full limit wants the whole run, and would only wait for this error.
    if (allowed_steps_ == step_limit && std::cmp_greater(count, step_limit / 2) &&
        !loop.body.empty() && !has_jump(loop.body)) {
      throw_too_long();
    }
    const auto value_at = [&](std::int64_t number) {  // Unsigned, since the last may wrap.
      return static_cast<std::int64_t>(first + (static_cast<std::uint64_t>(number) * stride));
    };
    const auto line = where_.line;
    auto value = value_at(count);
    Jump jump;
    for (std::int64_t turn = 0; turn < count && !jump; ++turn) {
      const auto current =
          value_at(observer_ == nullptr ? turn : observer_->schedule(loop, turn, count));
      memory_.store(loop.variable, {}, where_, current, {});
      jump = iterate(line, current, [&] { return execute(loop.body); });
      if (jump) value = current;
    }
    store(loop.variable, {}, where_, value, {instance_of(loop.write), instance_of(loop.write)});
    return jump;
  }

  Jump execute(const core::While& loop) {
    Jump jump;
    const auto line = where_.line;
    bool again = true;
    for (std::int64_t count = 1; again && !jump; ++count) {
      jump = iterate(line, count, [&] {
        again = !loop.condition || holds(*loop.condition);
        return again ? execute(loop.body) : Jump{};
      });
    }
    return jump;
  }

  template <typename Body>
  Jump iterate(int line, std::int64_t index, const Body& body) {
    step();
    const auto outer = at_;
    if (vectors_ != nullptr) at_ = vectors_->extend(outer, index, static_cast<std::uint16_t>(line));
    iteration_.push_back(index);
    const Jump jump = body();
    iteration_.pop_back();
    at_ = outer;
    return jump;
  }

  Jump execute(const core::Call& call) {
    std::vector<Coordinates> cells(call.arguments.size());
    for (std::size_t a = 0; a < cells.size(); ++a) pass(call.arguments[a], cells[a]);
    for (int a = 0; std::cmp_less(a, cells.size()); ++a) {
      if (call.arguments[a].writes != core::Writes::never) write_back(call, a, cells[a]);
    }
    return {};
  }

  /// Evaluates an argument. Only one that is read, and not as a whole array, has a value.
  std::optional<core::Value> pass(const core::Argument& argument, Coordinates& cell) {
    const auto* reference = std::get_if<core::Reference>(&argument.value.node);
    if (reference == nullptr) return evaluate(argument.value);
    cell = subscripts(*reference);
    if (!argument.reads) return {};
    if (!argument.whole) return load(*reference, cell, argument.value).value;
    if (observer_ == nullptr) return {};
    for (const auto& watched : memory_.sample(reference->variable, cell)) {
      const auto& slot = memory_.load(reference->variable, watched, where_);
      observer_->read({reference->read, vectors_->extend(at_, view(watched)), slot.seen},
                      {reference->variable, view(watched)});
    }
    return {};
  }

  void write_back(const core::Call& call, int position, const Coordinates& cell) {
    const auto& argument = call.arguments[position];
    const auto variable = std::get<core::Reference>(argument.value.node).variable;
    const auto instance = instance_of(argument.write);
    const core::CallInstance current{call.site, view(iteration_)};
    if (argument.whole) {
      // Asking about one cell refuses the call here, and not at a later read, in real arithmetic.
      if (data_.arithmetic == core::Arithmetic::real) call_writes(data_, current, position, {});
      memory_.sweep(variable, {call.site, position, iteration_, instance});
      if (observer_ != nullptr) observer_->write(instance, {variable, {}, true});
    } else if (argument.writes == core::Writes::always ||
               call_writes(data_, current, position, {})) {
      store(variable, cell, argument.value.source.position,
            call_value(data_, current, position, {}, routine_.variables[variable].type),
            {instance, instance});
    }
  }

  bool holds(const core::Condition& condition) {
    const auto& parts = condition.operands;
    const auto part_holds = [this](const core::Condition& part) { return holds(part); };
    switch (condition.kind) {
      case core::Condition::Kind::all:
        return std::all_of(parts.begin(), parts.end(), part_holds);
      case core::Condition::Kind::any:
        return std::any_of(parts.begin(), parts.end(), part_holds);
      case core::Condition::Kind::negation:
        return !holds(parts.front());
      case core::Condition::Kind::test:
        break;
    }
    execute(condition.prelude);
    return decide(*condition.test);
  }

  bool decide(const core::Expr& test) {
    Decision decision{&test, at_};
    const auto* operation = std::get_if<core::Operation>(&test.node);
    if (operation != nullptr && compares_integers(*operation)) {
      const auto left = integer(operation->operands[0]);
      const auto right = integer(operation->operands[1]);
      if (__builtin_sub_overflow(left, right, &decision.gap)) decision.gap = 0;
      const std::array<core::Value, 2> sides{left, right};
      decision.outcome = std::get<bool>(apply(operation->op, test.type, sides, data_.arithmetic));
    } else {
      decision.outcome = std::get<bool>(evaluate(test));
    }
    if (observer_ != nullptr) observer_->decide(decision);
    return decision.outcome;
  }

  core::Value evaluate(const core::Expr& expr) {
    if (const auto* reference = std::get_if<core::Reference>(&expr.node)) {
      return load(*reference, subscripts(*reference), expr).value;
    }
    if (const auto* constant = std::get_if<core::Constant>(&expr.node)) return constant->value;
    if (const auto* call = std::get_if<core::FunctionCall>(&expr.node)) {
      return result_of(*call, expr.type);
    }
    const auto& operation = std::get<core::Operation>(expr.node);
    if (operation.operands.size() == 2) {
      const std::array both{evaluate(operation.operands[0]), evaluate(operation.operands[1])};
      return apply(operation.op, expr.type, both, data_.arithmetic);
    }
    boost::container::small_vector<core::Value, 3> all;
    for (const auto& operand : operation.operands) all.push_back(evaluate(operand));
    return apply(operation.op, expr.type, {all.data(), all.size()}, data_.arithmetic);
  }

  std::int64_t integer(const core::Expr& expr) { return std::get<std::int64_t>(evaluate(expr)); }

  core::Value result_of(const core::FunctionCall& call, core::Type type) {
    std::vector<core::Value> values;
    bool by_value = call.repeatable;
    for (const auto& argument : call.arguments) {
      Coordinates cell;
      if (auto value = pass(argument, cell)) values.push_back(std::move(*value));
      by_value = by_value && !argument.whole;
    }
    if (by_value) return function_value(data_, call.name, type, values);
    return call_value(data_, {call.site, view(iteration_)}, -1, {}, type);
  }

  Coordinates subscripts(const core::Reference& reference) {
    Coordinates cell;
    for (const auto& subscript : reference.subscripts) cell.push_back(integer(subscript));
    return cell;
  }

  const Slot& load(const core::Reference& reference, const Coordinates& cell,
                   const core::Expr& expr) {
    const auto& slot = memory_.load(reference.variable, cell, expr.source.position);
    if (observer_ != nullptr) {
      observer_->read({reference.read, at_, slot.seen}, {reference.variable, view(cell)});
    }
    return slot;
  }

  void store(core::VariableId variable, const Coordinates& cell, core::Position where,
             core::Value value, const Provenance& seen) {
    memory_.store(variable, cell, where, std::move(value), seen);
    if (observer_ != nullptr) observer_->write(seen.source, {variable, view(cell)});
  }

  [[nodiscard]] Source instance_of(int write) const { return {SourceKind::write, write, at_}; }

  const core::Routine& routine_;
  const core::Data& data_;
  Observer* observer_;
  Vectors* vectors_;
  std::uint64_t allowed_steps_;
  std::uint64_t steps_ = 0;
  Memory memory_;
  Coordinates iteration_;
  VectorId at_ = 0;  ///< `iteration_` in `vectors_`.
  core::Position where_;
  std::vector<bool> carries_copies_;  ///< Empty until it is needed, which is seldom.
};

class Recorder : public Observer {
 public:
  explicit Recorder(Trace& trace) : trace_(trace) {}

  void step() override {
    ++trace_.steps;
    finished_ = trace_.readings.size();
  }
  void read(const Reading& reading, Place /*place*/) override {
    if (reading.read != 0) trace_.readings.push_back(reading);
  }
  void decide(const Decision& decision) override { trace_.decisions.push_back(decision); }

  void drop_unfinished_statement() { trace_.readings.resize(finished_); }

 private:
  Trace& trace_;
  std::size_t finished_ = 0;
};

}  // namespace

core::Outputs run_direct(const core::Routine& routine, const core::Data& data) {
  return Interpreter(routine, data, nullptr, nullptr, step_limit).run().outputs();
}

core::Outputs observe(const core::Routine& routine, const core::Data& data, Observer& observer,
                      Vectors& vectors) {
  return Interpreter(routine, data, &observer, &vectors, step_limit).run().outputs();
}

Trace record(const core::Routine& routine, const core::Data& data, std::uint64_t steps,
             Ending ending) {
  Trace trace;
  Recorder recorder(trace);
  Interpreter interpreter(routine, data, &recorder, &trace.vectors, steps);
  try {
    auto& memory = interpreter.run();
    if (ending == Ending::kept) {
      trace.finals = memory.finals();
      trace.outputs = memory.outputs();
    }
  } catch (const core::Error& error) {
    core::check_budget_now();  // Being out of time or memory is no fault of this run.
    trace.fault = error.diagnostic();
    recorder.drop_unfinished_statement();
  }
  return trace;
}

}  // namespace pmsc::validate
