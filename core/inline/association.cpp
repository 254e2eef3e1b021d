#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/inline/inliner.hpp"
#include "core/inline/sums.hpp"
#include "core/rewriting.hpp"
#include "core/values/layout.hpp"

namespace pmsc::core::inlining {
namespace {

using rewriting::integer;
using rewriting::integer_of;
using Presence = Binding::Presence;

constexpr const char* wrong_rank = "an argument has the wrong rank";
constexpr const char* wrong_type = "an argument has another type or length than its dummy";

int size_of_expression(const Expr& expr) {
  int size = 1;
  if (const auto* applied = std::get_if<Operation>(&expr.node)) {
    for (const Expr& operand : applied->operands) size += size_of_expression(operand);
  }
  return size;
}

bool has_constant_bounds(const Variable& array) {
  return std::ranges::all_of(array.dimensions, [](const Dimension& dimension) {
    return integer_of(dimension.lower) && dimension.upper && integer_of(*dimension.upper);
  });
}

bool have_same_bounds(const Variable& a, const Variable& b) {
  return has_constant_bounds(a) && has_constant_bounds(b) &&
         std::ranges::equal(a.dimensions, b.dimensions, [](const Dimension& x, const Dimension& y) {
           return integer_of(x.lower) == integer_of(y.lower) &&
                  integer_of(*x.upper) == integer_of(*y.upper);
         });
}

/// Are they one variable? Throws if they share only some of their storage.
bool are_one_global(const Variable& a, const Variable& b) {
  if (a.identity != b.identity) return false;
  if (!a.identity.starts_with('/')) return true;
  const bool placed = a.common_offset >= 0 && b.common_offset >= 0;
  if (placed && (a.common_offset >= b.common_offset + b.common_bytes ||
                 b.common_offset >= a.common_offset + a.common_bytes)) {
    return false;
  }
  if (placed && a.common_offset == b.common_offset && a.type == b.type && have_same_bounds(a, b))
    return true;
  throw Declined{"it divides a COMMON block in another way"};
}

/// The argument for each dummy; null for an absent one.
std::vector<const Argument*> arguments_by_dummy(const Routine& callee, const CallSite& call) {
  const char* wrong_count = "its arguments do not match its dummies";
  for (const Variable& variable : callee.variables) {
    const bool is_result = variable.storage == Storage::result;
    if (is_result && !variable.dimensions.empty()) throw Declined{"its result is an array"};
    const bool is_plain =
        variable.part && variable.part->steps.size() == 1 && variable.part->dummy >= 0;
    if (variable.part && !is_plain && (is_result || comes_from_outside(variable)))
      throw Declined{"it shares a structure or an allocatable with its caller"};
  }
  for (const Dummy& dummy : callee.dummies) {
    if (!dummy.derived.empty()) throw Declined{"it takes a structure"};
    if (dummy.allocatable) throw Declined{"it takes an allocatable array"};
  }
  std::vector<const Argument*> given(callee.dummies.size());
  for (const Argument& argument : call.arguments) {
    if (argument.actual.part)
      throw Declined{"an allocatable decides whether an argument is present"};
    const int place = argument.actual.dummy;
    if (argument.implied || place == Actual::result) continue;
    if (place < 0 || place >= std::ssize(given) || given[place] != nullptr)
      throw Declined{wrong_count};
    given[place] = &argument;
  }
  for (std::size_t place = 0; place < given.size(); ++place) {
    const Dummy& dummy = callee.dummies[place];
    if (dummy.variable < 0) throw Declined{"it takes a procedure"};
    if (given[place] == nullptr && !dummy.optional) throw Declined{wrong_count};
  }
  return given;
}

Presence presence_of_argument(const Instance& caller, const Argument* argument) {
  if (argument == nullptr) return Presence::absent;
  const auto* reference = std::get_if<Reference>(&argument->value.node);
  return reference == nullptr ? Presence::present : caller.variables[reference->variable].presence;
}

/// The value of a variable that stands for an extent of an array.
Binding extent_binding(const Variable& extent, const Binding& array) {
  if (array.presence == Presence::absent)
    return {.value = rewriting::convert(integer(0), extent.type)};
  const int dimension = extent.extent_of->dimension;
  if (array.view == nullptr || dimension >= std::ssize(array.view->shape) ||
      !array.view->shape[dimension].count) {
    throw Declined{"it needs extents of an array that are not known"};
  }
  return {.value = rewriting::convert(clamped(*array.view->shape[dimension].count), extent.type)};
}

/// A text for a dummy of another length.
Expr front_of_text(Expr text, Type type) {
  const auto* constant = std::get_if<Constant>(&text.node);
  if (constant == nullptr || type.length < 0 || text.type == type)
    return rewriting::convert(std::move(text), type);
  return {Constant{apply(Op::convert, type, std::span(&constant->value, 1), Arithmetic::real)},
          type, text.source};
}

}  // namespace

Expr Inliner::reference_to(VariableId id, const Snippet& source) const {
  return {Reference{id, {}, 0}, variable(id).type, source};
}

int Inliner::new_access(int old, const Instance& in, VariableId id) {
  return old == 0 || (in.depth > 0 && variable(id).storage == Storage::hidden) ? 0 : ++accesses_;
}

VariableId Inliner::add_variable(Instance& in, Variable added) {
  const std::string wanted = added.storage == Storage::global ? added.name : in.prefix + added.name;
  added.name = wanted;
  for (int suffix = 2; !names_.insert(added.name).second; ++suffix)
    added.name = fmt::format("{}_{}", wanted, suffix);
  added.position = copy(in, Snippet{added.position, {}}).position;
  const auto id = static_cast<VariableId>(own_.size());
  own_.push_back({id});
  if (!added.dimensions.empty()) {
    View view{.base = id, .unbounded = !has_constant_bounds(added)};
    for (Dimension& dimension : added.dimensions) {
      if (view.unbounded) {
        dimension = {integer(1), std::nullopt};
      } else {
        dimension = {integer(*integer_of(dimension.lower)), integer(*integer_of(*dimension.upper))};
        view.shape.push_back(
            {dimension.lower,
             sum_of(difference_of(*dimension.upper, dimension.lower), integer(1))});
        dimension.upper->source.position = added.position;
      }
      dimension.lower.source.position = added.position;
    }
    own_.back().view = std::make_shared<const View>(std::move(view));
  }
  result_.routine.variables.push_back(std::move(added));
  return id;
}

/// Can the expression be evaluated again at any time during a call, with no read and one value?
/// No callee writes a hidden variable of its caller.
bool Inliner::is_steady(const Expr& expr) const {
  if (const auto* reference = std::get_if<Reference>(&expr.node)) {
    const Variable& scalar = variable(reference->variable);
    return reference->subscripts.empty() &&
           (scalar.parameter || scalar.storage == Storage::hidden ||
            counters_.contains(reference->variable));
  }
  if (const auto* applied = std::get_if<Operation>(&expr.node)) {
    return std::ranges::all_of(applied->operands,
                               [&](const Expr& operand) { return is_steady(operand); });
  }
  return std::holds_alternative<Constant>(expr.node);
}

Expr Inliner::saved_value(Instance& in, Expr value, const Snippet& where, Block& before) {
  Variable holder{.name = "value", .type = value.type, .storage = Storage::hidden, .written = true};
  Expr saved = reference_to(add_variable(in, std::move(holder)), value.source);
  before.push_back({Assign{saved, std::move(value)}, where, where.position.line});
  return saved;
}

Expr Inliner::steady(Instance& in, Expr value, const Snippet& where, Block& before) {
  return is_steady(value) ? value : saved_value(in, std::move(value), where, before);
}

void Inliner::require_writable(VariableId id) const {
  if (counters_.contains(id) || (!is_new(id) && !variable(id).written)) {
    throw Declined{"it may write a variable that its caller must not change"};
  }
}

std::vector<Span> Inliner::shape_of(Instance& in, const Variable& array, const Snippet& where,
                                    Block& before) {
  std::vector<Span> shape;
  for (const Dimension& dimension : array.dimensions) {
    const bool is_open = has_open_extent(array, shape.size());
    if (is_open && (array.storage != Storage::argument || &dimension != &array.dimensions.back()))
      return {};
    Span& span =
        shape.emplace_back(Span{steady(in, copy(in, dimension.lower, nullptr), where, before)});
    if (is_open) continue;
    const Expr upper = steady(in, copy(in, *dimension.upper, nullptr), where, before);
    span.count = sum_of(difference_of(upper, span.lower), integer(1));
  }
  return shape;
}

void Inliner::bind_root(Instance& root, Block& before) {
  for (const Variable& each : root_.variables) {
    names_.insert(each.name);
    const auto id = static_cast<VariableId>(own_.size());
    own_.push_back({id});
    if (!each.dimensions.empty()) own_.back().view = std::make_shared<const View>(View{id});
    root.shared->mentioned.insert(id);
  }
  root.variables = own_;
  for (VariableId id = 0; id < std::ssize(root_.variables); ++id) {
    const auto dummy = std::ranges::find(root_.dummies, id, &Dummy::variable);
    const bool is_dummy = dummy != root_.dummies.end();
    if (is_dummy && dummy->optional) own_[id].presence = Presence::unknown;
    if (own_[id].view != nullptr && !(is_dummy && dummy->allocatable)) {
      View view{id, shape_of(root, root_.variables[id], {root_.position, root_.name}, before)};
      own_[id].view = std::make_shared<const View>(std::move(view));
    }
    root.variables[id] = own_[id];
  }
}

Binding Inliner::bind_local(Instance& in, const Variable& local, Block& before) {
  const bool hidden = local.storage == Storage::hidden;
  const VariableId id = add_variable(
      in, {.name = local.storage == Storage::result ? "result" : local.name,
           .type = local.type,
           .dimensions = local.dimensions,
           .storage = hidden ? Storage::hidden : Storage::local,
           .position = local.position,
           .written = local.written,
           .loops_around = hidden && local.loops_around == 0 ? 0 : loops_ + local.loops_around,
           .of_block = local.of_block,
           .in_statement_function = local.in_statement_function});
  // Each call makes its locals anew. One of a BLOCK in a loop has such a statement already.
  if (!hidden && loops_ > 0 && local.loops_around == 0)
    before.push_back({Undefine{id}, in.call, in.call.position.line});
  if (own_[id].view != nullptr && own_[id].view->unbounded) {
    View view{id, shape_of(in, local, in.call, before), true};
    own_[id].view = std::make_shared<const View>(std::move(view));
  }
  return own_[id];
}

Binding Inliner::bind_constant(Instance& in, const Variable& constant) {
  if (constant.written || constant.initial.empty() || !has_constant_bounds(constant)) {
    throw Declined{"it keeps values from one call to the next"};
  }
  if (!constants_.contains(&constant)) {
    Variable added = constant;
    added.identity.clear();
    constants_[&constant] = add_variable(in, std::move(added));
  }
  return own_[constants_.at(&constant)];
}

Binding Inliner::find_global(Instance& in, const Variable& global) {
  if (global.identity.empty()) throw Declined{"it uses a global that pmsc cannot tell from others"};
  if (in.host != nullptr && global.identity.starts_with(in.host->routine.path)) {
    const auto& variables = in.host->routine.variables;
    const auto found = std::ranges::find(variables, global.identity, &Variable::identity);
    if (found == variables.end())
      throw Declined{"it uses a variable of its host that the host does not"};
    return in.host->variables[found - variables.begin()];
  }
  for (VariableId id = 0; id < std::ssize(own_); ++id) {
    if (variable(id).storage == Storage::global && are_one_global(variable(id), global))
      return own_[id];
  }
  if (!has_constant_bounds(global))
    throw Declined{"it uses a global array whose bounds are not constants"};
  // Whether it is written is known only at the end.
  Variable added = global;
  added.written = added.parameter = added.output = false;
  if (root_.kind == Routine::Kind::program) added.initial = added.at_start;
  const VariableId id = add_variable(in, std::move(added));
  return own_[id];
}

Binding Inliner::bind_global(Instance& in, const Variable& global, Block& before) {
  Binding binding = find_global(in, global);
  if (global.written && (binding.value || variable(binding.variable).type != global.type))
    throw Declined{wrong_type};
  if (global.written) require_writable(binding.variable);
  if (binding.variable >= 0 && variable(binding.variable).identity == global.identity) {
    in.shared->mentioned.insert(binding.variable);
  }
  if (!global.parameter || binding.value) return binding;
  // The callee's references to a parameter are no reads, so the call reads it for them.
  Expr value{Reference{binding.variable, binding.cell, ++accesses_},
             global.type,
             {in.call.position, global.name}};
  binding.value = steady(in, std::move(value), in.call, before);
  return binding;
}

Binding Inliner::bind_scalar_dummy(Instance& callee, const Variable& dummy, bool by_value,
                                   const Argument& argument, Block& before) {
  Instance& caller = *callee.caller;
  const Type given = argument.value.type;
  if (argument.whole) throw Declined{wrong_rank};
  const bool changes = dummy.written && !by_value && argument.writes != Writes::never;
  const bool is_part = !argument.actual.substring.empty() || argument.actual.length;
  if (given.category != dummy.type.category || given.kind != dummy.type.kind ||
      (given.length >= 0 && given.length < dummy.type.length) ||
      !argument.actual.substring.empty() ||
      (changes && (is_part || given != dummy.type || given.length < 0))) {
    throw Declined{wrong_type};
  }
  Expr value = copy(caller, argument.value, &before);
  if (argument.actual.length) {
    value = rewriting::operation(Op::resize, given,
                                 {value, copy(caller, *argument.actual.length, nullptr)});
  }
  const auto* reference = std::get_if<Reference>(&value.node);
  const bool is_shared = reference != nullptr && argument.actual.is_variable && !by_value;
  // As for a global, the call reads an argument that is a parameter of the callee.
  if (changes || (is_shared && !dummy.written && !(dummy.parameter && argument.reads))) {
    if (!is_shared) throw Declined{wrong_type};
    if (changes) require_writable(reference->variable);
    Binding binding{reference->variable};
    for (const Expr& subscript : reference->subscripts)
      binding.cell.push_back(steady(callee, subscript, callee.call, before));
    return binding;
  }
  value = front_of_text(std::move(value), dummy.type);
  if (dummy.written) {
    Binding own = bind_local(callee, dummy, before);
    const Snippet source =
        copy(callee, Snippet{callee.routine.position,
                             fmt::format("{} = {}", dummy.name, argument.value.source.text)});
    Expr target = reference_to(own.variable, {source.position, dummy.name});
    before.push_back(
        {Assign{std::move(target), std::move(value), ++accesses_}, source, source.position.line});
    return own;
  }
  // Each use repeats the expression, so nested calls would multiply the size of a long one.
  constexpr int longest_repeated = 16;
  if (is_steady(value) && size_of_expression(value) <= longest_repeated)
    return {.value = std::move(value)};
  return {.value = saved_value(callee, std::move(value), callee.call, before)};
}

/// The view has the shape of the argument, and not yet that of the dummy.
Binding Inliner::bind_array_argument(Instance& callee, const Variable& dummy,
                                     const Argument& argument, Block& before) {
  Instance& caller = *callee.caller;
  if (!argument.whole) throw Declined{wrong_rank};
  const auto& reference = std::get<Reference>(argument.value.node);
  const Binding& array = caller.variables[reference.variable];
  if (!argument.actual.is_variable || !argument.actual.substring.empty() ||
      variable(array.variable).type != dummy.type || dummy.type.length < 0) {
    throw Declined{wrong_type};
  }
  if (dummy.written && argument.writes == Writes::never)
    throw Declined{"it may write an array that its caller must not change"};
  const auto fix = [&](Expr& expr) { expr = steady(callee, std::move(expr), callee.call, before); };
  std::vector<Expr> element = copy(caller, reference.subscripts, &before);
  std::ranges::for_each(element, fix);
  std::vector<Range> section = copy(caller, argument.actual.section);
  for (Range& range : section) {
    fix(range.first);
    fix(range.step);
    if (range.count) fix(*range.count);
  }
  auto cells = passed_cells(array.view, std::move(section), element);
  if (!cells) throw Declined{"it is given an array whose bounds are not known"};
  return {.variable = array.variable, .view = std::make_shared<const View>(*std::move(cells))};
}

void Inliner::bind_arguments(Instance& callee, const CallSite& call, Block& before) {
  const Routine& routine = callee.routine;
  const std::vector<const Argument*> given = arguments_by_dummy(routine, call);
  for (std::size_t place = 0; place < given.size(); ++place) {
    const Dummy& dummy = routine.dummies[place];
    const Variable& declared = routine.variables[dummy.variable];
    Binding& binding = callee.variables[dummy.variable];
    const Presence presence = presence_of_argument(*callee.caller, given[place]);
    if (presence == Presence::absent) {
      // No valid run uses it, so any variable will do.
      Variable unused = declared;
      for (Dimension& dimension : unused.dimensions) dimension = {integer(1), integer(1)};
      unused.storage = Storage::hidden;
      binding = bind_local(callee, unused, before);
    } else if (declared.dimensions.empty()) {
      binding = bind_scalar_dummy(callee, declared, dummy.by_value, *given[place], before);
    } else {
      binding = bind_array_argument(callee, declared, *given[place], before);
    }
    if (dummy.optional || presence == Presence::absent) binding.presence = presence;
  }
}

void Inliner::shape_dummy(Instance& callee, VariableId id, Block& before) {
  Binding& binding = callee.variables[id];
  if (binding.presence == Presence::absent) return;
  View view = *binding.view;
  view.shape = shape_of(callee, callee.routine.variables[id], callee.call, before);
  if (view.shape.empty()) throw Declined{"the bounds of a dummy are not known"};
  binding.view = std::make_shared<const View>(std::move(view));
}

void Inliner::bind_callee(Instance& callee, const CallSite& call, Block& before) {
  const std::vector<Variable>& variables = callee.routine.variables;
  callee.variables.resize(variables.size());
  bind_arguments(callee, call, before);
  const auto for_each = [&](const auto& work) {
    for (VariableId id = 0; id < std::ssize(variables); ++id)
      work(id, variables[id], callee.variables[id]);
  };
  for_each([&](VariableId /*id*/, const Variable& each, Binding& binding) {
    if (each.extent_of) return;
    if (each.storage == Storage::saved) binding = bind_constant(callee, each);
    if (each.storage == Storage::global) binding = bind_global(callee, each, before);
  });
  for_each([&](VariableId /*id*/, const Variable& each, Binding& binding) {
    if (!each.extent_of) return;
    const Binding& array = callee.variables[each.extent_of->array];
    binding = extent_binding(each, array);
    if (array.view->shape.size() != variables[each.extent_of->array].dimensions.size())
      throw Declined{wrong_rank};
  });
  // Bounds may use the elements of integer arrays, so those are shaped first.
  std::vector<std::pair<VariableId, VariableId>> waiting;
  for_each([&](VariableId id, const Variable& each, Binding& binding) {
    if (each.storage != Storage::argument) return;
    if (binding.variable < 0 && !binding.value)
      throw Declined{"its arguments do not match its dummies"};
    if (!each.dimensions.empty()) waiting.emplace_back(id, std::exchange(binding.variable, -1));
  });
  std::ranges::stable_partition(waiting, [&](const auto& array) {
    return variables[array.first].type.category == Category::integer;
  });
  for (const auto& [id, base] : waiting) {
    shape_dummy(callee, id, before);
    callee.variables[id].variable = base;
  }
  for_each([&](VariableId /*id*/, const Variable& each, Binding& binding) {
    if (!comes_from_outside(each)) binding = bind_local(callee, each, before);
  });
  inherit_shared_variables(callee, call);
}

}  // namespace pmsc::core::inlining
