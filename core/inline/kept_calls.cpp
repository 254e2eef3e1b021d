// A call that stays must say all that it does in terms of the result: its arguments may be dummies
// of an inlined routine, and it may reach variables that this routine never heard of.

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "core/inline/inliner.hpp"

namespace pmsc::core::inlining {
namespace {

const Dummy* dummy_for(const Routine* callee, const Argument& argument) {
  const int place = argument.actual.dummy;
  const bool exists = callee != nullptr && place >= 0 && place < std::ssize(callee->dummies);
  return exists ? &callee->dummies[place] : nullptr;
}

bool has_assumed_shape(const Routine& callee, const Dummy& dummy) {
  return std::ranges::any_of(callee.variables, [&](const Variable& variable) {
    return variable.extent_of && variable.extent_of->array == dummy.variable;
  });
}

}  // namespace

const Routine* Inliner::definition_of(const Target& target) const {
  if (target.kind != Target::Kind::defined || root_.linker == nullptr) return nullptr;
  return &root_.linker->definition(target);
}

std::vector<Range> Inliner::copy(Instance& in, const std::vector<Range>& section) {
  std::vector<Range> made(section.size());
  for (std::size_t d = 0; d < section.size(); ++d) {
    made[d].first = copy(in, section[d].first, nullptr);
    made[d].step = copy(in, section[d].step, nullptr);
    if (section[d].count) made[d].count = copy(in, *section[d].count, nullptr);
  }
  return made;
}

Argument Inliner::keep_array(Instance& in, const Argument& argument, bool with_shape,
                             Block* before) {
  const auto& reference = std::get<Reference>(argument.value.node);
  const Binding& array = in.variables[reference.variable];
  Designator cells;
  cells.element = copy(in, reference.subscripts, before);
  cells.section = copy(in, argument.actual.section);
  const bool is_itself =
      array.view->under == nullptr && (!array.view->unbounded || array.view->shape.empty());
  if (!is_itself && !argument.implied) {
    const auto passed = passed_cells(array.view, std::move(cells.section), cells.element);
    auto designator = passed ? designator_of(*passed, with_shape) : std::nullopt;
    if (!designator) throw Declined{"it passes on cells that are no section of its caller's array"};
    cells = *std::move(designator);
  }
  Argument made = argument;
  made.value.source = copy(in, argument.value.source);
  made.value.node = Reference{array.variable, std::move(cells.element),
                              new_access(reference.read, in, array.variable)};
  made.actual.section = std::move(cells.section);
  return made;
}

Argument Inliner::keep_scalar(Instance& in, const Argument& argument, Block* before) {
  Argument made = argument;
  if (argument.implied) {
    const Binding& binding = in.variables[std::get<Reference>(argument.value.node).variable];
    if (binding.variable < 0) throw Declined{"a callee of it may use its arguments by name"};
    made.value = {Reference{binding.variable, binding.cell, 0}, variable(binding.variable).type,
                  copy(in, argument.value.source)};
    return made;
  }
  made.value = copy(in, argument.value, before);
  if (std::holds_alternative<Reference>(made.value.node)) return made;
  if (argument.actual.length) throw Declined{"it passes on a text of another length"};
  made.reads = true;
  made.actual.is_variable = false;
  return made;
}

std::vector<Argument> Inliner::keep_arguments(Instance& in, const CallSite& call, Block* before) {
  const Routine* callee = in.depth > 0 ? definition_of(call.link.callee) : nullptr;
  std::vector<Argument> kept;
  for (const Argument& argument : call.arguments) {
    const Dummy* dummy = dummy_for(callee, argument);
    const auto* reference = std::get_if<Reference>(&argument.value.node);
    if (dummy != nullptr && dummy->optional && reference != nullptr &&
        in.variables[reference->variable].presence == Binding::Presence::absent) {
      throw Declined{"it passes on an argument that is absent"};
    }
    Argument& made = kept.emplace_back(
        argument.whole ? keep_array(in, argument,
                                    dummy != nullptr && has_assumed_shape(*callee, *dummy), before)
                       : keep_scalar(in, argument, before));
    made.actual.substring = copy(in, argument.actual.substring, nullptr);
    if (argument.actual.length) made.actual.length = copy(in, *argument.actual.length, nullptr);
    if (argument.write != 0)
      made.write = new_access(argument.write, in, std::get<Reference>(made.value.node).variable);
  }
  return kept;
}

int Inliner::keep_site(const Instance& in, const Link& link) {
  const auto require_host = [&](const Target& target) {
    const Routine* callee = in.depth > 0 ? definition_of(target) : nullptr;
    for (const Instance* host = &in; callee != nullptr && host != nullptr; host = host->host) {
      if (host->depth > 0 && host->routine.path == callee->host) {
        throw Declined{"it uses an internal procedure that is not inlined"};
      }
    }
  };
  require_host(link.callee);
  for (const Link::Passed& passed : link.passed) require_host(passed.procedure);
  sites_.push_back({link, in.shared});
  return static_cast<int>(sites_.size());
}

void Inliner::inherit_shared_variables(Instance& callee, const CallSite& call) {
  std::vector<Argument> reached = callee.caller->shared->others;
  for (const Argument& argument : call.arguments) {
    if (!argument.implied) continue;
    const Binding& binding =
        callee.caller->variables[std::get<Reference>(argument.value.node).variable];
    // A variable of an inlined host is reached only by procedures that are inlined too.
    if (binding.variable < 0 || is_new(binding.variable)) continue;
    Argument& made = reached.emplace_back(argument);
    made.value =
        reference_to(binding.variable, {callee.call.position, variable(binding.variable).name});
    made.whole = !variable(binding.variable).dimensions.empty();
  }
  std::set<VariableId> seen = callee.shared->mentioned;
  for (Argument& argument : reached) {
    const VariableId id = std::get<Reference>(argument.value.node).variable;
    if (seen.insert(id).second) callee.shared->others.push_back(std::move(argument));
  }
}

/// What a call may do to a global that its own routine does not mention, by what its callees
/// mention.
Inliner::Access Inliner::access_to(const Variable& global, const Link& link) const {
  Access access;
  std::set<const Routine*> seen;
  std::vector<const Link*> pending{&link};
  const auto visit = [&](const Target& target) {
    check_budget();
    if (target.kind == Target::Kind::intrinsic || target.kind == Target::Kind::presence) return;
    const Routine* callee = definition_of(target);
    if (callee == nullptr || callee->refusal) access = {true, true};
    if (access.writes || !seen.insert(callee).second) return;
    for (const Variable& mentioned : callee->variables) {
      if (mentioned.identity == global.identity)
        access = {true, access.writes || mentioned.written};
    }
    for (const Link& further : callee->links) pending.push_back(&further);
  };
  while (!pending.empty() && !access.writes) {
    const Link& next = *pending.back();
    pending.pop_back();
    visit(next.callee);
    for (const Link::Passed& passed : next.passed) visit(passed.procedure);
  }
  return access;
}

void Inliner::pass_shared_variables(int site, bool may_write, std::vector<Argument>& arguments,
                                    const Snippet& where) {
  const auto& [link, shared] = sites_[site - 1];
  const auto pass = [&](VariableId id, Access access) {
    const bool writes = may_write && access.writes;
    if (!access.reads && !writes) return;
    Argument& made = arguments.emplace_back();
    made.value = reference_to(id, {where.position, variable(id).name});
    made.whole = !variable(id).dimensions.empty();
    made.reads = access.reads;
    made.writes = writes ? Writes::maybe : Writes::never;
    made.write = writes ? ++accesses_ : 0;
    made.implied = true;
  };
  for (const Argument& other : shared->others) {
    pass(std::get<Reference>(other.value.node).variable,
         {other.reads, other.writes != Writes::never});
  }
  for (auto id = static_cast<VariableId>(root_.variables.size()); id < std::ssize(own_); ++id) {
    if (variable(id).storage == Storage::global && !shared->mentioned.contains(id)) {
      pass(id, access_to(variable(id), link));
    }
  }
}

}  // namespace pmsc::core::inlining
