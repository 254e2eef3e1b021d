#include "core/inline/inline.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/inline/inliner.hpp"
#include "core/rewriting.hpp"

namespace pmsc::core {
namespace inlining {
namespace {

using rewriting::Visitor;

VariableId variable_named_by(const Expr& reference) {
  return std::get<Reference>(reference.node).variable;
}

/// Numbers reads or writes in the order of the text, with a callee's text at the place of its call.
class Numbering {
 public:
  /// A subscript may have been copied, and only the first copy of an access counts.
  void add(int& number, Position position) {
    if (number == 0) return;
    if (!seen_.insert(number).second) {
      number = 0;
      return;
    }
    accesses_.emplace_back(path_in_text(position), &number);
  }

  /// Returns the last number.
  int assign_after(int last) {
    std::ranges::stable_sort(accesses_, {}, &Entry::first);
    for (const Entry& access : accesses_) *access.second = ++last;
    return last;
  }

 private:
  using Entry = std::pair<std::vector<std::pair<int, int>>, int*>;
  std::set<int> seen_;
  std::vector<Entry> accesses_;
};

/// Of `entry`, which saves bounds in case they are needed, only what the body uses.
void drop_unused_values(Block& entry, Block& body) {
  std::set<VariableId> used;
  Visitor uses{.expression = [&](const Expr& expr, bool /*read*/) {
    if (std::holds_alternative<Reference>(expr.node)) used.insert(variable_named_by(expr));
  }};
  walk(body, uses);
  std::erase_if(entry, [&](const Statement& statement) {
    return !used.contains(variable_named_by(std::get<Assign>(statement.node).target));
  });
}

}  // namespace

Inliner::Inliner(const Routine& root, const Inlining& wanted, int deepest)
    : root_(root), wanted_(wanted), deepest_(deepest), result_{root} {}

Inlined Inliner::run() {
  Instance root{root_};
  Block entry;
  bind_root(root, entry);
  Block body = copy(root, root_.body);
  if (result_.calls == 0) {
    result_.routine = root_;
    return std::move(result_);
  }
  const auto* last = body.empty() ? nullptr : std::get_if<Label>(&body.back().node);
  if (end_label_ != 0 && (last == nullptr || last->label != end_label_)) {
    body.push_back(
        {Label{end_label_}, {{root_.position.file, root_.end_line, 1}, "end"}, root_.end_line});
  }
  drop_unused_values(entry, body);
  std::ranges::move(body, std::back_inserter(entry));
  result_.routine.body = std::move(entry);
  settle_calls();
  settle_variables();
  number_accesses();
  return std::move(result_);
}

void Inliner::settle_calls() {
  std::vector<Link>& links = result_.routine.links;
  links.clear();
  const auto renumber = [&](int& site) {
    links.push_back(sites_[site - 1].link);
    site = static_cast<int>(links.size());
  };
  Visitor calls;
  calls.expression = [&](Expr& expr, bool /*read*/) {
    if (expr.source.position.file == nullptr) expr.source.position = calls.current->source.position;
    auto* call = std::get_if<FunctionCall>(&expr.node);
    if (call == nullptr) return;
    if (!call->repeatable) pass_shared_variables(call->site, false, call->arguments, expr.source);
    renumber(call->site);
  };
  calls.statement = [&](Statement& statement) {
    auto* call = std::get_if<Call>(&statement.node);
    if (call == nullptr) return;
    if (call->side_effects && !call->io)
      pass_shared_variables(call->site, true, call->arguments, statement.source);
    // No callee may change the variable of a loop around it.
    for (Argument& argument : call->arguments) {
      if (!argument.implied || !calls.controls_loop(variable_named_by(argument.value))) continue;
      argument.writes = Writes::never;
      argument.write = 0;
    }
    renumber(call->site);
  };
  walk(result_.routine.body, calls);
}

void Inliner::settle_variables() {
  std::vector<Variable>& variables = result_.routine.variables;
  // The descriptors of a callee's locals still have the ids that they had in the callee.
  for (std::size_t id = root_.variables.size(); id < variables.size(); ++id)
    variables[id].descriptors.clear();
  Visitor writes;
  writes.argument = [&](const Argument& argument) {
    if (argument.writes != Writes::never)
      variables[variable_named_by(argument.value)].written = true;
  };
  writes.statement = [&](const Statement& statement) {
    if (const auto* assign = std::get_if<Assign>(&statement.node))
      variables[variable_named_by(assign->target)].written = true;
    if (const auto* loop = std::get_if<Do>(&statement.node))
      variables[loop->variable].written = true;
  };
  walk(result_.routine.body, writes);
  for (Variable& added : std::span(variables).subspan(root_.variables.size())) {
    if (added.storage != Storage::global) continue;
    added.output = added.written;
    added.parameter = !added.written && is_integer_scalar(added);
  }
}

void Inliner::number_accesses() {
  Numbering reads;
  Numbering writes;
  Numbering unread;
  Visitor accesses;
  accesses.expression = [&](Expr& expr, bool /*read*/) {
    auto* reference = std::get_if<Reference>(&expr.node);
    if (reference == nullptr) return;
    if (variable(reference->variable).parameter || accesses.controls_loop(reference->variable))
      reference->read = 0;
    reads.add(reference->read, expr.source.position);
  };
  accesses.argument = [&](Argument& argument) {
    writes.add(argument.write, argument.value.source.position);
  };
  accesses.statement = [&](Statement& statement) {
    const Position position = statement.source.position;
    if (auto* assign = std::get_if<Assign>(&statement.node)) writes.add(assign->write, position);
    if (auto* loop = std::get_if<Do>(&statement.node)) {
      writes.add(loop->write, position);
      unread.add(loop->unread_write, position);
    }
  };
  Routine& routine = result_.routine;
  walk(routine.body, accesses);
  routine.reads = reads.assign_after(0);
  routine.writes = writes.assign_after(0);
  unread.assign_after(routine.writes);
}

}  // namespace inlining

/// Goes one call deeper at a time, so that it is the deepest calls that stay if not all fit.
Inlined inline_calls(const Routine& routine, const Inlining& wanted) {
  Inlined best{routine};
  for (int deepest = 1; !routine.refusal && deepest <= deepest_inlined_call; ++deepest) {
    inlining::Inliner inliner(routine, wanted, deepest);
    Inlined deeper = inliner.run();
    if (inliner.was_too_large() && deepest > 1) break;
    best = std::move(deeper);
    if (inliner.was_too_large() || !inliner.was_too_deep()) break;
  }
  return best;
}

std::vector<const SourceFile*> calls_to(Position position) {
  std::vector<const SourceFile*> calls;
  for (; position.file != nullptr && position.file->call.file != nullptr;
       position = position.file->call) {
    calls.insert(calls.begin(), position.file);
  }
  return calls;
}

std::vector<std::pair<int, int>> path_in_text(Position position) {
  std::vector<std::pair<int, int>> path;
  for (const SourceFile* callee : calls_to(position))
    path.emplace_back(callee->call.line, callee->call.column);
  path.emplace_back(position.line, position.column);
  return path;
}

Position outermost_place(Position position) {
  const std::vector<const SourceFile*> calls = calls_to(position);
  return calls.empty() ? position : calls.front()->call;
}

}  // namespace pmsc::core
