#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "core/inline/inliner.hpp"
#include "core/rewriting.hpp"

namespace pmsc::core::inlining {
namespace {

int statements_in(const Routine& routine) {
  Block body = routine.body;
  int count = 0;
  rewriting::Visitor counter{.statement = [&](const Statement& /*statement*/) { ++count; }};
  walk(body, counter);
  return std::max(count, 1);
}

/// The root is no `definition`, so it cannot be told by its address.
bool are_one_routine(const Routine& a, const Routine& b) {
  return a.path == b.path && a.position.line == b.position.line &&
         a.position.file->path == b.position.file->path;
}

/// The answer to PRESENT, unless it is about an argument of the root.
std::optional<bool> presence_of(const Instance& in, const std::string& name) {
  for (const Instance* owner = &in; owner != nullptr; owner = owner->host) {
    if (owner->depth == 0) return std::nullopt;
    const auto dummy = std::ranges::find(owner->routine.dummies, name, &Dummy::name);
    if (dummy == owner->routine.dummies.end()) continue;
    const Binding::Presence presence = owner->variables[dummy->variable].presence;
    if (presence == Binding::Presence::unknown) break;
    return presence == Binding::Presence::present;
  }
  throw Declined{"it asks for an argument that its caller may lack"};
}

}  // namespace

Block Inliner::copy(Instance& in, const Block& block) {
  Block made;
  for (const Statement& statement : block) copy(in, statement, made);
  return made;
}

void Inliner::copy(Instance& in, const Statement& statement, Block& before) {
  check_budget();
  Statement made{Label{}, copy(in, statement.source), statement.end_line, statement.else_line,
                 statement.stops};
  if (const auto* assign = std::get_if<Assign>(&statement.node)) {
    Expr value = copy(in, assign->value, &before);
    Expr target = copy(in, assign->target, &before);
    const int write = new_access(assign->write, in, std::get<Reference>(target.node).variable);
    made.node = Assign{std::move(target), std::move(value), write, assign->as_is};
  } else if (const auto* branch = std::get_if<If>(&statement.node)) {
    If& copied = made.node.emplace<If>();
    copied.condition = copy(in, branch->condition);
    copied.then_block = copy(in, branch->then_block);
    copied.else_block = copy(in, branch->else_block);
  } else if (const auto* loop = std::get_if<Do>(&statement.node)) {
    made.node = copy(in, *loop, before);
  } else if (const auto* repeat = std::get_if<While>(&statement.node)) {
    While& copied = made.node.emplace<While>();
    ++loops_;
    if (repeat->condition) copied.condition = copy(in, *repeat->condition);
    copied.body = copy(in, repeat->body);
    --loops_;
  } else if (const auto* call = std::get_if<Call>(&statement.node)) {
    const CallSite site{call->name, call->arguments, in.routine.links[call->site - 1], made.source};
    if (try_to_inline(in, site, before)) return;
    Call& kept = made.node.emplace<Call>(*call);
    kept.arguments = keep_arguments(in, site, &before);
    kept.site = keep_site(in, site.link);
  } else if (const auto* jump = std::get_if<Goto>(&statement.node)) {
    made.node = copy(in, *jump);
  } else if (const auto* label = std::get_if<Label>(&statement.node)) {
    if (in.depth > 0 && label->label == stop_label) return;
    made.node = Label{label_for(in, label->label)};
  } else {
    const VariableId id = std::get<Undefine>(statement.node).variable;
    if (in.depth > 0 && comes_from_outside(in.routine.variables[id])) {
      throw Declined{"it makes an array anew that is not its own"};
    }
    made.node = Undefine{in.variables[id].variable};
  }
  before.push_back(std::move(made));
}

Condition Inliner::copy(Instance& in, const Condition& condition) {
  check_budget();
  Condition made;
  made.kind = condition.kind;
  for (const Condition& operand : condition.operands) made.operands.push_back(copy(in, operand));
  ++preludes_;
  made.prelude = copy(in, condition.prelude);
  if (condition.test) made.test = copy(in, *condition.test, &made.prelude);
  --preludes_;
  return made;
}

Do Inliner::copy(Instance& in, const Do& loop, Block& before) {
  const Binding& counter = in.variables[loop.variable];
  if (!counter.cell.empty()) throw Declined{"it is given an array element for a loop's variable"};
  Do made;
  made.variable = counter.variable;
  made.first = copy(in, loop.first, &before);
  made.last = copy(in, loop.last, &before);
  if (loop.step) made.step = copy(in, *loop.step, &before);
  made.write = new_access(loop.write, in, made.variable);
  made.hidden = loop.hidden;
  made.unread_write = new_access(loop.unread_write, in, made.variable);
  ++loops_;
  counters_.insert(made.variable);
  made.body = copy(in, loop.body);
  counters_.erase(counters_.find(made.variable));
  --loops_;
  return made;
}

Goto Inliner::copy(Instance& in, Goto jump) {
  if (in.depth == 0 || jump.label != stop_label) return {label_for(in, jump.label)};
  if (preludes_ > 0) throw Declined{"it may stop in the middle of a test"};
  // To stop is the normal end of a main program.
  if (end_label_ == 0)
    end_label_ = root_.kind == Routine::Kind::program ? --last_label_ : stop_label;
  return {end_label_};
}

int Inliner::label_for(Instance& in, int label) {
  if (in.depth == 0) return label;
  const auto [entry, fresh] = in.labels.try_emplace(label, 0);
  if (fresh) entry->second = --last_label_;
  return entry->second;
}

Expr Inliner::copy(Instance& in, const Expr& expr, Block* before) {
  check_budget();
  if (std::holds_alternative<Reference>(expr.node)) return copy_reference(in, expr, before);
  if (std::holds_alternative<FunctionCall>(expr.node)) return copy_function_call(in, expr, before);
  Expr made{Constant{}, expr.type, copy(in, expr.source)};
  if (const auto* applied = std::get_if<Operation>(&expr.node)) {
    made.node = Operation{applied->op, copy(in, applied->operands, before)};
  } else {
    made.node = expr.node;
  }
  return made;
}

std::vector<Expr> Inliner::copy(Instance& in, const std::vector<Expr>& exprs, Block* before) {
  std::vector<Expr> made;
  made.reserve(exprs.size());
  for (const Expr& expr : exprs) made.push_back(copy(in, expr, before));
  return made;
}

Expr Inliner::copy_reference(Instance& in, const Expr& expr, Block* before) {
  const auto& reference = std::get<Reference>(expr.node);
  const Binding& binding = in.variables[reference.variable];
  const Snippet source = copy(in, expr.source);
  if (binding.value) return {binding.value->node, binding.value->type, source};
  if (binding.variable < 0) throw Declined{"the bounds of its arrays depend on each other"};
  Reference made{binding.variable, binding.cell, new_access(reference.read, in, binding.variable)};
  if (!reference.subscripts.empty()) {
    made.subscripts = cell_of(*binding.view, copy(in, reference.subscripts, before));
  }
  for (Expr& subscript : made.subscripts) {
    const bool is_moved = binding.view != nullptr && binding.view->under != nullptr;
    if (is_moved && std::holds_alternative<Operation>(subscript.node))
      subscript.source.position = source.position;
  }
  // Only a text that is never written can differ from its argument: it is the front of that.
  const bool is_front =
      variable(made.variable).type != in.routine.variables[reference.variable].type;
  const Type type = is_front ? variable(made.variable).type : expr.type;
  return rewriting::convert({std::move(made), type, source}, expr.type);
}

Expr Inliner::copy_function_call(Instance& in, const Expr& expr, Block* before) {
  const auto& call = std::get<FunctionCall>(expr.node);
  const CallSite site{call.name, call.arguments, in.routine.links[call.site - 1],
                      copy(in, expr.source), &expr.type};
  const Target& target = site.link.callee;
  if (target.kind == Target::Kind::presence) {
    if (const auto known = presence_of(in, target.name))
      return {Constant{*known}, expr.type, site.source};
  }
  if (before != nullptr) {
    if (auto result = try_to_inline(in, site, *before)) return *std::move(result);
  }
  FunctionCall kept = call;
  kept.arguments = keep_arguments(in, site, before);
  kept.site = keep_site(in, site.link);
  // Equal names and arguments promise equal results, but two routines may differ on a name.
  const bool is_inquiry = target.kind == Target::Kind::intrinsic && call.arguments.empty();
  const std::string meaning = is_inquiry ? in.prefix : target.file + ":" + target.name;
  kept.repeatable =
      call.repeatable && functions_.try_emplace(call.name, meaning).first->second == meaning;
  return {std::move(kept), expr.type, site.source};
}

Snippet Inliner::copy(Instance& in, const Snippet& snippet) {
  const SourceFile* file = snippet.position.file;
  if (in.depth == 0 || file == nullptr) return snippet;
  const auto [entry, fresh] = in.files.try_emplace(file, nullptr);
  if (fresh) {
    const auto made =
        std::make_shared<SourceFile>(SourceFile{file->path, {}, in.routine.name, in.call.position});
    // A module may be far longer than the callee.
    const bool is_home = file == in.routine.position.file;
    const auto end = is_home
                         ? std::min<std::ptrdiff_t>(in.routine.end_line, std::ssize(file->lines))
                         : std::ssize(file->lines);
    made->lines.resize(
        std::clamp<std::ptrdiff_t>(is_home ? in.routine.position.line - 1 : 0, 0, end));
    made->lines.insert(made->lines.end(), file->lines.begin() + std::ssize(made->lines),
                       file->lines.begin() + end);
    result_.routine.sources.push_back(made);
    entry->second = made.get();
  }
  return {{entry->second, snippet.position.line, snippet.position.column}, snippet.text};
}

bool Inliner::is_wanted(const CallSite& call) const {
  if (!wanted_.names.empty()) return wanted_.names.contains(call.name);
  const auto matters = [](const Argument& argument) {
    return argument.whole || argument.writes != Writes::never;
  };
  if (std::ranges::any_of(call.arguments, matters)) return true;
  // A subroutine may set globals for other callees, which its caller does not mention.
  const Routine* callee = call.result == nullptr ? definition_of(call.link.callee) : nullptr;
  return callee != nullptr && std::ranges::any_of(callee->variables, [](const Variable& each) {
           return each.storage == Storage::global && each.written;
         });
}

std::optional<Expr> Inliner::try_to_inline(Instance& in, const CallSite& call, Block& before) {
  const Target::Kind kind = call.link.callee.kind;
  if (kind == Target::Kind::intrinsic || kind == Target::Kind::presence) return std::nullopt;
  result_.callees.insert(call.name);
  if (!is_wanted(call)) return std::nullopt;
  const std::size_t variables = own_.size();
  auto earlier = std::tuple(counters_, loops_, preludes_, result_.calls, result_.kept);
  try {
    Block made;
    Expr result = inline_call(in, call, made);
    std::ranges::move(made, std::back_inserter(before));
    ++result_.calls;
    return result;
  } catch (const Declined& declined) {
    std::tie(counters_, loops_, preludes_, result_.calls, result_.kept) = std::move(earlier);
    own_.resize(variables);
    result_.routine.variables.resize(variables);
    std::erase_if(constants_, [&](const auto& entry) {
      return std::cmp_greater_equal(entry.second, variables);
    });
    result_.kept.insert({call.name, declined.reason});
    return std::nullopt;
  }
}

const Routine& Inliner::callee_to_inline(const Instance& in, const Target& target) {
  const std::string too_much = fmt::format("the limit is {} inlined statements, {} calls deep",
                                           most_inlined_statements, deepest_inlined_call);
  if (target.kind == Target::Kind::dummy) throw Declined{"it is an argument"};
  if (target.kind != Target::Kind::defined || root_.linker == nullptr)
    throw Declined{"its source is not known"};
  const Routine& callee = *definition_of(target);
  if (callee.refusal) throw Declined{"it is refused (" + callee.refusal->message + ")"};
  bool recurs = std::ranges::any_of(callee.links, [&](const Link& link) {
    return link.callee.name == target.name && link.callee.file == target.file;
  });
  for (const Instance* outer = &in; outer != nullptr; outer = outer->caller) {
    recurs = recurs || are_one_routine(outer->routine, callee);
  }
  if (recurs) throw Declined{"it is recursive"};
  if (in.depth >= deepest_) {
    too_deep_ = true;
    throw Declined{too_much};
  }
  // A call that is given up later still counts, so that the work is bounded too.
  const int size = statements_in(callee);
  if (statements_ + size > most_inlined_statements) {
    too_large_ = true;
    throw Declined{too_much};
  }
  statements_ += size;
  return callee;
}

Expr Inliner::inline_call(Instance& in, const CallSite& call, Block& before) {
  Instance callee{callee_to_inline(in, call.link.callee), &in, &in, in.depth + 1, call.source};
  const Routine& routine = callee.routine;
  while (callee.host != nullptr && callee.host->routine.path != routine.host)
    callee.host = callee.host->host;
  if (routine.host.empty()) callee.host = nullptr;
  const int number = ++instances_[routine.name];
  callee.prefix = number == 1 ? routine.name + "_" : fmt::format("{}{}_", routine.name, number);
  bind_callee(callee, call, before);
  std::ranges::move(copy(callee, routine.body), std::back_inserter(before));

  const auto receiver = std::ranges::find_if(call.arguments, [](const Argument& argument) {
    return argument.actual.dummy == Actual::result;
  });
  const Type* wanted = receiver != call.arguments.end() ? &receiver->value.type : call.result;
  if (wanted == nullptr) return {};
  const auto result = std::ranges::find(routine.variables, Storage::result, &Variable::storage);
  if (result == routine.variables.end() || result->type != *wanted || wanted->length < 0 ||
      !result->dimensions.empty()) {
    throw Declined{"its result is not a scalar of the type that the call expects"};
  }
  const bool is_received = receiver != call.arguments.end();
  const VariableId id = callee.variables[result - routine.variables.begin()].variable;
  Expr value = reference_to(id, is_received ? copy(in, receiver->value.source) : call.source);
  std::get<Reference>(value.node).read = ++accesses_;
  if (!is_received) return value;
  Expr target = copy(in, receiver->value, &before);
  before.push_back(
      {Assign{std::move(target), std::move(value)}, call.source, call.source.position.line});
  return {};
}

}  // namespace pmsc::core::inlining
