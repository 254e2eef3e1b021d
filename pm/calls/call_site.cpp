#include "pm/calls/call_site.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/calls/results.hpp"
#include "pm/lower/affine.hpp"
#include "pm/lower/meaning.hpp"

namespace pmsc::pm::calls {
namespace {

using lowering::Invariant;

const core::Variable& variable_in(const core::Routine& routine, VariableId id) {
  return routine.variables[static_cast<std::size_t>(id)];
}

bool is_one_storage(const core::Variable& a, const core::Variable& b) {
  return !a.identity.empty() && a.identity == b.identity && !a.identity.starts_with('/') &&
         a.type == b.type && a.dimensions.size() == b.dimensions.size();
}

bool is_assumed_shape(const core::Routine& routine, VariableId id) {
  return std::ranges::any_of(routine.variables, [&](const core::Variable& variable) {
    return variable.extent_of && variable.extent_of->array == id;
  });
}

std::size_t rank_passed(const core::Argument& argument, const core::Variable& array) {
  if (argument.actual.section.empty()) return array.dimensions.size();
  return static_cast<std::size_t>(std::ranges::count_if(
      argument.actual.section, [](const core::Range& range) { return range.count.has_value(); }));
}

}  // namespace

bool has_function(const core::Expr& expression) {
  core::check_budget();
  if (const auto* reference = std::get_if<core::Reference>(&expression.node)) {
    return std::ranges::any_of(reference->subscripts, has_function);
  }
  if (const auto* operation = std::get_if<core::Operation>(&expression.node)) {
    return std::ranges::any_of(operation->operands, has_function);
  }
  return std::holds_alternative<core::FunctionCall>(expression.node);
}

bool CallSite::find_callee(std::string& trouble) {
  const auto& links = lowering_->routine.links;
  if (lowering_->linker == nullptr || flow_->region->dead ||
      std::cmp_greater(site_, links.size())) {
    return false;
  }
  const core::Link& link = links[static_cast<std::size_t>(site_) - 1];
  if (link.callee.kind != core::Target::Kind::defined) return false;
  if (callee_ == nullptr) callee_ = &lowering_->linker->definition(link.callee);
  if (callee_->refusal) {
    trouble = "pmsc refuses it";
    return false;
  }
  const auto dummies = std::ssize(callee_->dummies);
  bool matches = std::ranges::all_of(*arguments_, [&](const core::Argument& argument) {
    return argument.implied || argument.actual.dummy < dummies;
  });
  for (int place = 0; place < dummies; ++place) {
    const core::Dummy& dummy = callee_->dummies[static_cast<std::size_t>(place)];
    matches = matches && (dummy.optional || dummy.variable < 0 || argument_for(dummy.variable));
  }
  if (!matches) {
    trouble = "this call does not suit its dummy arguments";
    return false;
  }
  if (summary_ == nullptr) summary_ = &summary_of(*callee_, *lowering_->linker);
  trouble = summary_->trouble;
  return trouble.empty();
}

/// -1 if there is none.
VariableId CallSite::variable_for(const core::Argument& argument) const {
  if (!argument.implied) {
    if (argument.actual.dummy < 0 || argument.actual.part) return -1;
    const core::Dummy& dummy = callee_->dummies[static_cast<std::size_t>(argument.actual.dummy)];
    return dummy.allocatable ? -1 : dummy.variable;
  }
  // A procedure that is passed may reach the variable too, and the summary does not know it.
  if (!lowering_->routine.links[static_cast<std::size_t>(site_) - 1].passed.empty()) return -1;
  const core::Variable& own =
      variable_in(lowering_->routine, lowering::reference_in(argument.value).variable);
  const auto found = std::ranges::find_if(
      callee_->variables, [&](const core::Variable& other) { return is_one_storage(own, other); });
  if (found == callee_->variables.end() || found->storage != core::Storage::global) return -1;
  return static_cast<VariableId>(found - callee_->variables.begin());
}

const core::Argument* CallSite::argument_for(VariableId id) const {
  const auto found = std::ranges::find_if(*arguments_, [&](const core::Argument& argument) {
    if (argument.implied || argument.actual.dummy < 0) return variable_for(argument) == id;
    if (argument.actual.part) {
      const std::optional<core::Part>& part = variable_in(*callee_, id).part;
      return part && part->dummy == argument.actual.dummy && part->key == *argument.actual.part;
    }
    const auto place = static_cast<std::size_t>(argument.actual.dummy);
    return place < callee_->dummies.size() && callee_->dummies[place].variable == id;
  });
  return found == arguments_->end() ? nullptr : &*found;
}

/// What gives a scalar of the callee its value. Null if the call could change that behind the
/// callee's back, which Fortran forbids but old code does.
const core::Expr* CallSite::scalar_for(VariableId id) const {
  const core::Argument* argument = argument_for(id);
  const core::Type type = variable_in(*callee_, id).type;
  if (argument == nullptr || argument->whole || !argument->reads ||
      !argument->actual.substring.empty() || argument->actual.length ||
      argument->value.type.category != type.category || argument->value.type.kind != type.kind) {
    return nullptr;
  }
  const auto* reference = std::get_if<core::Reference>(&argument->value.node);
  const auto overlaps = [&](const core::Argument& other) {
    return &other != argument && other.writes != core::Writes::never &&
           lowering::reference_in(other.value).variable == reference->variable;
  };
  return reference != nullptr && std::ranges::any_of(*arguments_, overlaps) ? nullptr
                                                                            : &argument->value;
}

bool CallSite::suits(const core::Argument& argument, const core::Variable& dummy) const {
  const core::Reference& reference = lowering::reference_in(argument.value);
  const core::Variable& own = variable_in(lowering_->routine, reference.variable);
  if (own.type != dummy.type || own.type.length < 0 || !argument.actual.substring.empty() ||
      (!argument.implied && !argument.actual.is_variable) ||
      argument.whole == dummy.dimensions.empty()) {
    return false;
  }
  if (!argument.whole) return true;
  // An allocatable array has its bounds only in the section of an argument.
  const bool bounded =
      std::ranges::all_of(own.dimensions, [](const auto& d) { return d.upper.has_value(); });
  if (argument.implied) return bounded;
  if (own.part && !bounded && argument.actual.section.empty()) return false;
  const std::size_t rank = rank_passed(argument, own);
  const auto& section = argument.actual.section;
  if (rank == 0 || (!section.empty() && section.size() != own.dimensions.size())) return false;
  return !is_assumed_shape(*callee_, variable_for(argument)) ||
         (reference.subscripts.empty() && rank == dummy.dimensions.size());
}

Tree CallSite::or_unknown(Tree value) {
  Forest& forest = lowering_->forest;
  return value != nullptr ? value : forest.value({lowering_->invariants.unknown(forest)});
}

std::vector<Passing::Axis> CallSite::axes_of(const core::Argument& argument,
                                             const ValueOfOperand& value_of) {
  const core::Reference& reference = lowering::reference_in(argument.value);
  const core::Variable& array = variable_in(lowering_->routine, reference.variable);
  const lowering::Pieces pieces = pieces_in(*lowering_, flow_->region);
  std::vector<Passing::Axis> axes;
  for (std::size_t d = 0; d < array.dimensions.size(); ++d) {
    Passing::Axis& axis = axes.emplace_back();
    if (argument.actual.section.empty()) {
      const auto& [lower, upper] = array.dimensions[d];
      axis.first = affine_value(pieces, lowering_->entry, lower);
      const Tree last = upper ? affine_value(pieces, lowering_->entry, *upper) : nullptr;
      axis.count = or_unknown(pieces.add(pieces.subtract(last, axis.first), pieces.of(1)));
      axis.step = pieces.of(1);
    } else {
      const core::Range& range = argument.actual.section[d];
      axis.first = value_of(range.first);
      axis.step = or_unknown(range.count ? value_of(range.step) : pieces.of(1));
      if (range.count) axis.count = or_unknown(value_of(*range.count));
    }
    axis.first = or_unknown(axis.first);
    axis.start =
        reference.subscripts.empty() ? axis.first : or_unknown(value_of(reference.subscripts[d]));
  }
  return axes;
}

Tree CallSite::value_of_parameter(VariableId id, const ValueOfOperand& value_of) {
  const core::Variable& variable = variable_in(*callee_, id);
  if (!variable.extent_of) {
    const core::Expr* scalar = scalar_for(id);
    return scalar == nullptr ? nullptr : value_of(*scalar);
  }
  const core::Argument* array = argument_for(variable.extent_of->array);
  if (array == nullptr || array->implied || !array->whole ||
      !suits(*array, variable_in(*callee_, variable.extent_of->array))) {
    return nullptr;
  }
  std::vector<Passing::Axis> axes = axes_of(*array, value_of);
  std::erase_if(axes, [](const Passing::Axis& axis) { return axis.count == nullptr; });
  const lowering::Pieces anywhere(lowering_->forest, everywhere(lowering_->forest));
  return anywhere.maximum(axes[static_cast<std::size_t>(variable.extent_of->dimension)].count,
                          anywhere.of(0));
}

/// A flag has the value 1 or 0, or that of one flag of the caller.
Tree CallSite::value_of_invariant(const Invariant* term, bool in_context) {
  if (term == nullptr) return nullptr;
  Forest& forest = lowering_->forest;
  const auto actual_term = [&](const Invariant& variable) -> std::optional<Invariant> {
    const core::Expr* scalar = scalar_for(variable.variable);
    if (scalar == nullptr) return std::nullopt;
    return lowering::invariant_of(lowering_->routine, lowering_->graph.settings, *scalar);
  };
  Tree value = nullptr;
  if (in_context && term->kind == Invariant::Kind::variable) {
    const core::Expr* scalar = scalar_for(term->variable);
    if (scalar != nullptr) value = meaning_of(*lowering_, *flow_, *scalar);
  } else if (const auto own = translated(*lowering_, *term, actual_term)) {
    if (!in_context && own->kind != Invariant::Kind::constant) return nullptr;
    value = lowering_->invariants.value_of(forest, *own);
  }
  if (value == nullptr || term->type.category != core::Category::logical) return value;
  value = prune(forest, value, in_context ? flow_->region->context : everywhere(forest));
  if (is_leaf(value)) return forest.value({is_none(value) ? 0 : 1});
  const std::optional<Literal> literal = as_literal(value);
  if (!literal || literal->test->kind != TestKind::nonnegative) return nullptr;
  const Var flag = (literal->test->expression + 1).as_var();
  if (flag == nullptr || flag->kind != AtomKind::invariant) return nullptr;
  return forest.value({literal->holds ? Linear(flag) : Linear(1) - flag});
}

std::vector<Tree> CallSite::values_of(const Uses& uses, const ValueOfOperand& value_of,
                                      bool in_context) {
  std::vector<Tree> values;
  for (const Var atom : uses.atoms) {
    if (atom->kind == AtomKind::parameter) {
      values.push_back(or_unknown(value_of_parameter(atom->number, value_of)));
      continue;
    }
    Tree fresh = nullptr;
    Tree& value = in_context ? invariants_[atom] : fresh;
    if (value == nullptr) {
      value = or_unknown(value_of_invariant(summary_->invariants.term_of(atom), in_context));
    }
    values.push_back(value);
  }
  return values;
}

std::optional<Passing> CallSite::passing(std::size_t position, const ValueOfOperand& value_of,
                                         std::string& trouble) {
  if (!find_callee(trouble)) return std::nullopt;
  const core::Argument& argument = (*arguments_)[position];
  const VariableId id = variable_for(argument);
  if (id < 0) return std::nullopt;
  if (!suits(argument, variable_in(*callee_, id))) {
    trouble = "its dummy argument has another type or rank";
    return std::nullopt;
  }
  const auto uses = summary_->uses.find(id);
  if (uses == summary_->uses.end()) return std::nullopt;
  Passing passing{&uses->second, values_of(uses->second, value_of, true)};
  if (argument.whole) passing.axes = axes_of(argument, value_of);
  passing.is_section = !argument.actual.section.empty();
  return passing;
}

std::optional<Passing> CallSite::passing_of_result(core::Type type,
                                                   const ValueOfOperand& value_of) {
  std::string trouble;
  if (!find_callee(trouble)) return std::nullopt;
  const Uses* results = results_of(*callee_, *summary_, type);
  if (results == nullptr) return std::nullopt;
  return Passing{results, values_of(*results, value_of, false)};
}

const Invariant* CallSite::flag_behind(const Passing& passing, Var atom, bool& same_sense) const {
  for (std::size_t n = 0; n < passing.values.size(); ++n) {
    const Var own = passing.uses->atoms[n];
    const Tree value = passing.values[n];
    if (own->kind != AtomKind::invariant || !mentions(value, atom)) continue;
    const Invariant* term = summary_->invariants.term_of(own);
    if (term == nullptr || term->type.category != core::Category::logical) continue;
    same_sense = value->args[0] == Linear(atom);
    return term;
  }
  return nullptr;
}

}  // namespace pmsc::pm::calls
