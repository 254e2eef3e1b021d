#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <variant>

#include "core/budget.hpp"
#include "validate/direct/activation.hpp"
#include "validate/direct/notation.hpp"
#include "validate/direct/survey.hpp"

namespace pmsc::validate {
namespace {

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

/// MIN, MAX and their kin may pass a NaN on or drop it, and may give either zero, whose sign SIGN
/// would then show.
bool is_left_to_compiler(core::Op op, std::span<const core::Value> operands) {
  bool has_zero = false;
  bool has_negative_zero = false;
  for (const core::Value& operand : operands) {
    const auto* real = std::get_if<double>(&operand);
    if (real == nullptr) return false;
    if (std::isnan(*real)) return true;
    if (*real == 0) (std::signbit(*real) ? has_negative_zero : has_zero) = true;
  }
  return op <= core::Op::max && has_zero && has_negative_zero;
}

/// A `character(n)` cell has no length of its own until it is written, so it may be too short.
std::string text_around(const Slot& slot, Binding::Part part) {
  std::string text = *std::get<core::Text>(slot.value);
  text.resize(std::max(text.size(), static_cast<std::size_t>(part.start) +
                                        static_cast<std::size_t>(part.length)),
              ' ');
  return text;
}

}  // namespace

Activation::Activation(Execution& execution, Frame& frame)
    : execution_(execution),
      frame_(frame),
      routine_(frame.routine),
      data_(execution.data),
      is_root_(&frame == &execution.root),
      observer_(is_root_ ? execution.observer : nullptr),
      where_(routine_.position) {}

void Activation::run() {
  try {
    execute(routine_.body);
  } catch (const core::Error& error) {
    const auto& fault = error.diagnostic();
    if (fault.line != 0) throw;
    throw core::Error(fault.fault, where_, fault.message, fault.advice);
  }
}

void Activation::throw_too_long() const {
  throw core::Error(
      core::Fault::limit, where_,
      fmt::format("the run is longer than the limit of {} steps", execution_.allowed_steps),
      "Use smaller sizes.");
}

void Activation::step() {
  if (observer_ != nullptr) observer_->step();
  if (++execution_.steps > execution_.allowed_steps) throw_too_long();
  core::check_budget();
}

/// The root goes on to its end, with what it has written so far as its outputs. After a callee's
/// STOP there are none, since the model takes a call to be done.
void Activation::stop() {
  execution_.conduct.stopped = true;
  if (is_root_) return;
  execution_.audit.effect("stops");
  throw core::Error(core::Fault::invalid, where_,
                    fmt::format("the run ends at this STOP in '{}', so '{}' never returns",
                                routine_.name, execution_.root.routine.name),
                    "Give arguments that the routine accepts, with --set or --data.");
}

Activation::Jump Activation::execute(const core::Block& block) {
  Jump jump;
  for (const auto& statement : block) {
    if (jump) {
      const auto* label = std::get_if<core::Label>(&statement.node);
      if (label != nullptr && label->label == *jump) jump.reset();
      continue;
    }
    where_ = statement.source.position;
    step();
    if (statement.stops) stop();
    jump = std::visit([this](const auto& node) { return this->execute(node); }, statement.node);
  }
  return jump;
}

Activation::Jump Activation::execute(const core::Undefine& fresh) {
  const Binding& binding = frame_.variables[fresh.variable];
  const core::Value blank = core::zero_value(routine_.variables[fresh.variable].type);
  if (binding.unbounded != nullptr) binding.unbounded->slots.clear();
  for (std::int64_t offset = 0; offset < binding.cells.count; ++offset) {
    core::check_budget();
    binding.cells[offset] = {blank, binding.cells[offset].variable};
  }
  if (is_root_) execution_.memory.forget_calls(fresh.variable);
  return {};
}

Activation::Jump Activation::execute(const core::If& branch) {
  return execute(holds(branch.condition) ? branch.then_block : branch.else_block);
}

Activation::Jump Activation::execute(const core::Assign& assign) {
  Provenance seen{instance_of(assign.write), instance_of(assign.write)};
  const auto* copied = std::get_if<core::Reference>(&assign.value.node);
  const bool had_read_undefined = execution_.conduct.read_undefined;
  core::Value value = is_root_ && copied != nullptr && is_plain_copy(*copied)
                          ? load(assign.value, &seen)
                          : evaluate(assign.value);
  const auto& target = std::get<core::Reference>(assign.target.node);
  store(target.variable, subscripts(target), assign.target.source.position, std::move(value), seen);
  if (assign.as_is && data_.arithmetic == core::Arithmetic::real) {
    // Neither side has a subscript that reads anything, so they may be evaluated again.
    const Slot::State state = slot_of(copied->variable, subscripts(*copied), where_).state;
    if (state != Slot::State::defined)
      slot_of(target.variable, subscripts(target), where_).state = Slot::State::undefined;
    execution_.conduct.read_undefined = had_read_undefined;
  }
  return {};
}

bool Activation::is_plain_copy(const core::Reference& value) {
  if (value.read != 0) return true;
  if (routine_.variables[value.variable].storage != core::Storage::hidden) return false;
  if (carries_copies_.empty()) carries_copies_ = survey(routine_).carries_copies;
  return carries_copies_[value.variable];
}

Activation::Jump Activation::execute(const core::Do& loop) {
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
  if (execution_.allowed_steps == step_limit && std::cmp_greater(count, step_limit / 2) &&
      !loop.body.empty() && !has_jump(loop.body)) {
    throw_too_long();
  }
  const auto value_at = [&](std::int64_t number) {  // Unsigned, since the last may wrap.
    return static_cast<std::int64_t>(first + (static_cast<std::uint64_t>(number) * stride));
  };
  const auto line = where_.line;
  auto value = value_at(count);
  Jump jump;
  if (is_root_) counters_.push_back(loop.variable);
  for (std::int64_t turn = 0; turn < count && !jump; ++turn) {
    const auto current =
        value_at(observer_ == nullptr ? turn : observer_->schedule(loop, turn, count));
    Slot& counter = slot_of(loop.variable, {}, where_);
    put(counter, frame_.variables[loop.variable], loop.variable, current);
    if (is_root_) execution_.memory.note_write(counter, {}, {});
    jump = iterate(line, current, [&] { return execute(loop.body); });
    if (jump) value = current;
  }
  if (is_root_) counters_.pop_back();
  store(loop.variable, {}, where_, value, {instance_of(loop.write), instance_of(loop.write)});
  return jump;
}

Activation::Jump Activation::execute(const core::While& loop) {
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
Activation::Jump Activation::iterate(int line, std::int64_t index, const Body& body) {
  step();
  const auto outer = at_;
  if (observer_ != nullptr)
    at_ = execution_.vectors->extend(outer, index, static_cast<std::uint16_t>(line));
  iteration_.push_back(index);
  const Jump jump = body();
  iteration_.pop_back();
  at_ = outer;
  return jump;
}

bool Activation::holds(const core::Condition& condition) {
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

bool Activation::decide(const core::Expr& test) {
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

core::Value Activation::evaluate(const core::Expr& expr) {
  if (std::holds_alternative<core::Reference>(expr.node)) return load(expr);
  if (const auto* constant = std::get_if<core::Constant>(&expr.node)) return constant->value;
  if (const auto* call = std::get_if<core::FunctionCall>(&expr.node)) {
    return result_of(*call, expr);
  }
  const auto& operation = std::get<core::Operation>(expr.node);
  const auto* text = std::get_if<core::Reference>(&operation.operands[0].node);
  if (operation.op == core::Op::len && text != nullptr && !is_root_) {
    // A length is no part of the value, so the audit must not take this for a read.
    const Slot& slot = slot_of(text->variable, subscripts(*text), expr.source.position);
    const int part = frame_.variables[text->variable].part.length;
    return std::int64_t{part >= 0 ? part : std::ssize(*std::get<core::Text>(slot.value))};
  }
  if (operation.operands.size() == 2) {
    const std::array both{evaluate(operation.operands[0]), evaluate(operation.operands[1])};
    if (operation.op == core::Op::resize && text != nullptr) {
      note_length({both[0], text->variable}, std::get<std::int64_t>(both[1]));
    }
    return compute(operation.op, expr.type, both);
  }
  boost::container::small_vector<core::Value, 3> all;
  for (const auto& operand : operation.operands) all.push_back(evaluate(operand));
  return compute(operation.op, expr.type, {all.data(), all.size()});
}

core::Value Activation::compute(core::Op op, core::Type type,
                                std::span<const core::Value> operands) {
  core::Value result = apply(op, type, operands, data_.arithmetic);
  // Kinds wider than 8 bytes are computed as 8.
  if (type.kind > 8 ||
      (op >= core::Op::min && op <= core::Op::dim && is_left_to_compiler(op, operands))) {
    execution_.conduct.left_to_compiler = true;
  }
  if (const auto* complex = std::get_if<std::complex<double>>(&result)) {
    if (!std::isfinite(complex->real() + complex->imag()))
      execution_.conduct.left_to_compiler = true;
  }
  return result;
}

Coordinates Activation::subscripts(const core::Reference& reference) {
  Coordinates cell;
  for (const auto& subscript : reference.subscripts) cell.push_back(integer(subscript));
  return cell;
}

Slot& Activation::slot_of(core::VariableId variable, const Coordinates& cell,
                          core::Position where) {
  const Binding& binding = frame_.variables[variable];
  if (cell.empty() && binding.cells.count > 0) return binding.cells[0];
  return locate(binding, routine_.variables[variable], cell, where);
}

Slot& Activation::allocated_slot(core::VariableId variable, const Coordinates& cell,
                                 core::Position where, bool is_set) {
  const core::Variable& declared = routine_.variables[variable];
  if (frame_.variables[variable].omitted) {
    throw Breach(routine_.name, where, "uses " + declared.name, "does not");
  }
  if (declared.descriptors.empty() || data_.arithmetic != core::Arithmetic::real)
    return slot_of(variable, cell, where);
  const core::VariableId against = unallocated_by(frame_, variable, cell);
  if (against < 0) return slot_of(variable, cell, where);
  if (holds_of(declared) != core::Holds::values &&
      routine_.variables[against].part->steps.size() == declared.part->steps.size()) {
    // A compiler may give anything for the bounds of an array that is not allocated.
    execution_.conduct.read_undefined = execution_.conduct.read_undefined || !is_set;
    return slot_of(variable, cell, where);
  }
  throw core::Error(core::Fault::invalid, where,
                    fmt::format("{} is out of bounds, or not allocated",
                                instance_text(declared.name, view(cell))),
                    "Give sizes and data that suit the routine, with --set or --data.");
}

void Activation::report_read(int read, Slot& slot, const Coordinates& cell, VectorId at) {
  const Reading reading{read, at, execution_.memory.see(slot, cell).seen};
  if (observer_ == nullptr || is_peeking_) return;
  if (open_calls_ > 0) return held_.push_back({reading, slot.variable, cell});
  observer_->read(reading, {slot.variable, view(cell)});
}

core::Value Activation::use(Slot& slot, const Binding& binding, core::VariableId variable) {
  if (slot.state == Slot::State::not_given && !data_.stand_ins) {
    throw core::Error(core::Fault::unsupported, where_,
                      fmt::format("cannot run this: it reads '{}', which '{}' does not mention, so "
                                  "that the data cannot give it a value",
                                  routine_.variables[variable].name, execution_.root.routine.name));
  }
  // Setting a substring reads the rest of the text, which may well be undefined.
  if (slot.state != Slot::State::defined && !std::holds_alternative<core::Text>(slot.value)) {
    execution_.conduct.read_undefined = true;
  }
  if (!is_root_ && slot.variable != Slot::of_callee) {
    if (binding.cleared && slot.variable >= 0 && !execution_.audit.has_written(slot)) {
      execution_.conduct.read_undefined = true;
    } else {
      execution_.audit.read(slot, binding);
    }
  }
  if (binding.part.length < 0) return slot.value;
  return std::make_shared<const std::string>(text_around(slot, binding.part), binding.part.start,
                                             binding.part.length);
}

void Activation::note_length(const Slot& slot, std::int64_t length) {
  const auto* text = std::get_if<core::Text>(&slot.value);
  if (!is_root_ || text == nullptr || data_.arithmetic != core::Arithmetic::real) return;
  if (routine_.variables[slot.variable].storage != core::Storage::argument) return;
  if (std::ssize(**text) != length) execution_.conduct.misfit_text = true;
}

core::Value Activation::load(const core::Expr& expr, Provenance* seen) {
  const auto& reference = std::get<core::Reference>(expr.node);
  const Coordinates cell = subscripts(reference);
  Slot& slot = allocated_slot(reference.variable, cell, expr.source.position);
  // Only an observer wants sources, but a hashed cell gets its value in the same way.
  if (observer_ != nullptr || data_.arithmetic == core::Arithmetic::hashed)
    report_read(reference.read, slot, cell, at_);
  if (seen != nullptr) seen->origin = slot.seen.origin;
  if (reference.read != 0 && slot.state != Slot::State::defined) {
    execution_.conduct.read_undefined = true;
  }
  return use(slot, frame_.variables[reference.variable], reference.variable);
}

void Activation::put(Slot& slot, const Binding& binding, core::VariableId variable,
                     core::Value value) {
  if (binding.read_only && !is_root_) {
    throw core::Error(core::Fault::invalid, where_,
                      fmt::format("this changes '{}', but a caller may not: it is INTENT(IN) or a "
                                  "DO variable there",
                                  routine_.variables[variable].name));
  }
  const bool audited = !is_root_ && slot.variable != Slot::of_callee;
  if (const auto* text = std::get_if<core::Text>(&value)) note_length(slot, std::ssize(**text));
  Binding::Part part = binding.part;
  const core::Variable& declared = routine_.variables[variable];
  if (!is_root_ && declared.type.length < 0 && comes_from_outside(declared) &&
      declared.descriptors.empty()) {
    // The value has the length of its dummy, which may be just the front of the cell.
    part.length = static_cast<int>(std::get<core::Text>(value)->size());
  }
  if (const auto [start, length] = part; length >= 0) {
    std::string text = text_around(slot, part);
    if (audited && std::cmp_less(length, text.size())) execution_.audit.read(slot, binding);
    std::string piece = *std::get<core::Text>(value);
    piece.resize(length, ' ');
    value = std::make_shared<const std::string>(text.replace(start, length, piece));
  }
  if (audited) execution_.audit.write(slot, binding);
  slot.value = std::move(value);
  slot.state = Slot::State::defined;
}

void Activation::store(core::VariableId variable, const Coordinates& cell, core::Position where,
                       core::Value value, const Provenance& seen) {
  Slot& slot = allocated_slot(variable, cell, where, true);
  put(slot, frame_.variables[variable], variable, std::move(value));
  if (is_root_) execution_.memory.note_write(slot, cell, seen);
  if (observer_ != nullptr) observer_->write(seen.source, {variable, view(cell)});
}

}  // namespace pmsc::validate
