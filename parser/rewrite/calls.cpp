// Calls of subroutines and functions: what each argument reads and writes.

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "parser/names/builtin.hpp"
#include "parser/rewrite/links.hpp"
#include "parser/rewrite/objects.hpp"
#include "parser/rewrite/passing.hpp"
#include "parser/rewrite/pointers.hpp"

namespace pmsc::parser::rewrite {
namespace {

bool is_variable(const Term& term) { return term.is(Term::Kind::variable) && !term.parenthesized; }

std::int64_t bytes_of(Type type) {
  if (type.category == Category::character) return type.length;
  return std::int64_t{type.kind} * (type.category == Category::complex ? 2 : 1);
}

/// Rewrites one call. The globals that the callee reaches are noted in its site, and become
/// arguments in `finish`, once all the routine's variables are known.
class Caller {
 public:
  Caller(Builder& builder, const Term& call)
      : builder_(builder),
        call_(call),
        callee_(builder.summaries.knowledge_of(*call.callee, *builder.unit.procedure)) {
    site_.order = source_order(*call.node);
    site_.link = link_of(builder, call);
    for (const Term& actual : call.operands) {
      if (!actual.is(Term::Kind::procedure)) continue;
      const calls::Knowledge passed =
          builder.summaries.knowledge_of(*actual.callee, *builder.unit.procedure);
      callee_.give(passed);
      if (passed.effects != nullptr) add_effects(passed);
    }
    add_effects(callee_);
    if (site_.effects.any_global.writes) add_callbacks();
  }

  /// Evaluates the bounds and scalars of an elemental call, and gives its axes.
  std::vector<Axis> spread_over_arrays() {
    View shape;
    for (const Term& actual : call_.operands) {
      if (actual.derived != nullptr) {
        const Term& object =
            objects_.emplace(&actual, stored_object(builder_, actual)).first->second;
        views_.push_back(section_of(builder_, object));
        if (shape.axes.empty()) shape.axes = views_.back().axes;
        continue;
      }
      const bool section = actual.rank > 0 && is_variable(actual);
      const View& view =
          views_.emplace_back(section ? section_of(builder_, actual) : view_of(builder_, actual));
      check_conformance(shape, view, *actual.node);
      if (shape.axes.empty()) shape.axes = view.axes;
    }
    for (std::size_t i = 0; i < views_.size(); ++i) {
      if (!must_be_copied(call_[i])) continue;
      views_[i].axes = shape.axes;
      views_[i] = stored(builder_, views_[i]);
    }
    return shape.axes;
  }

  [[nodiscard]] bool returns() const { return !callee_.never_returns(); }

  void call_subroutine(Indices at) {
    std::vector<Argument> list = arguments(at);
    emit_call(std::move(list));
  }

  Expr call_function(Indices at) {
    std::vector<Argument> list = arguments(at);
    const names::Effects& effects = site_.effects;
    const bool writes = effects.any_global.writes || effects.any_host || effects.targets.writes ||
                        std::any_of(effects.outside.begin(), effects.outside.end(),
                                    [](const auto& entry) { return entry.second.writes; }) ||
                        std::any_of(list.begin(), list.end(),
                                    [](const Argument& a) { return a.writes != Writes::never; });
    if (!writes && !effects.visible && !writes_unseen_parts_) {
      const bool repeatable = is_repeatable(list);
      return {FunctionCall{call_.callee->name, std::move(list), builder_.new_site(site_),
                           effects.assumed, repeatable},
              call_.type, snippet(*call_.node)};
    }
    Expr result = builder_.reference(builder_.hidden(call_.type, call_.callee->name + "_result"));
    result.source = snippet(*call_.node);
    list.push_back({result, false, false, Writes::always});
    list.back().actual = {Actual::result, true};
    emit_call(std::move(list));
    return result;
  }

  /// Calls a function whose result is an array or a structure, and gives the variable that has it.
  Term call_for_temporary() {
    if (call_.derived != nullptr && call_.rank > 0 && is_elemental(call_)) {
      unsupported(*call_.node,
                  "an elemental function of arrays that gives structures is not supported");
    }
    std::vector<Argument> list = arguments({});
    Term result = receive_result(builder_, call_, list);
    emit_call(std::move(list));
    return result;
  }

 private:
  /// Do the values of the arguments, in their order, say all that the callee is given?
  [[nodiscard]] bool is_plain_list(const std::vector<Argument>& list) const {
    if (list.size() != call_.operands.size()) return false;
    for (int place = 0; std::cmp_less(place, list.size()); ++place) {
      const auto index = static_cast<std::size_t>(place);
      // One that is not read may still give its length, or its presence.
      if (call_[index].dummy != place || !list[index].reads || list[index].actual.part)
        return false;
    }
    return true;
  }

  /// Do two calls that have this name and equal arguments give one result?
  bool is_repeatable(const std::vector<Argument>& list) {
    const names::Effects& effects = site_.effects;
    // One that is declared PURE may still read globals, which other calls may change.
    if (!effects.outside.empty() || effects.targets.reads ||
        (effects.any_global.reads && !effects.assumed))
      return false;
    // Nobody writes a function of nothing unless its result varies.
    if (effects.assumed && list.empty()) return false;
    const auto first = builder_.functions.emplace(call_.callee->name, callee_.procedure).first;
    return first->second == callee_.procedure && is_plain_list(list);
  }

  [[nodiscard]] bool is_written(const Term& actual) const {
    return callee_.access(actual.dummy).writes && is_assignable(builder_, actual) &&
           !has_vector_subscript(actual);
  }

  /// The array expressions of an elemental call are evaluated before it writes its first element.
  [[nodiscard]] bool must_be_copied(const Term& actual) const {
    if (actual.rank == 0 || is_variable(actual) || actual.derived != nullptr) return false;
    const bool writes_globals =
        site_.effects.any_global.writes || site_.effects.targets.writes || site_.effects.any_host ||
        std::ranges::any_of(site_.effects.outside,
                            [](const auto& use) { return use.second.writes; });
    return writes_globals || std::ranges::any_of(call_.operands, [&](const Term& other) {
             return is_variable(other) && is_written(other) && overlaps(actual, other);
           });
  }

  void add_effects(const calls::Knowledge& callee) {
    callee.add_side_effects(site_.effects);
    const names::Procedure& caller = *builder_.unit.procedure;
    site_.effects.any_host = site_.effects.any_host || reaches_host(callee, caller);
  }

  /// Unknown code may call an internal procedure that it was given at any time before.
  void add_callbacks() {
    const names::Procedure& caller = *builder_.unit.procedure;
    for (const names::Callee& lent : names::outermost_procedure(builder_.unit).lent) {
      if (lent.declared != &caller || caller.recursive) {
        add_effects(builder_.summaries.knowledge_of(lent, caller));
      }
    }
  }

  void emit_call(std::vector<Argument> list) {
    const names::Effects& effects = site_.effects;
    const bool side_effects = effects.visible || effects.any_host || effects.assumed ||
                              effects.any_global != names::Access{} || !effects.outside.empty() ||
                              effects.targets != names::Access{} || writes_unseen_parts_;
    builder_.emit(Call{call_.callee->name, std::move(list), builder_.new_site(site_), false,
                       side_effects, effects.assumed});
  }

  std::vector<Argument> arguments(Indices at) {
    std::vector<Argument> list;
    for (std::size_t i = 0; i < call_.operands.size(); ++i) {
      const Term& actual = call_.operands[i];
      if (actual.is(Term::Kind::procedure)) continue;
      require_same_target(builder_, actual, callee_, call_.callee->name);
      if (actual.derived != nullptr) {
        add_object(i, at, list);
        continue;
      }
      names::Access access = callee_.access(actual.dummy);
      access.writes = is_written(actual);
      if (views_.empty() && is_variable(actual) && actual.symbol->allocatable && is_whole(actual) &&
          pass_allocatable(builder_, actual, {callee_, site_.effects, access}, list)) {
        continue;
      }
      if (!views_.empty()) {
        list.push_back(element_argument(actual, views_[i].element(at), access));
      } else {
        list.push_back(actual.rank > 0 ? array_argument(actual, access)
                                       : scalar_argument(actual, access));
      }
      Actual& passed = list.back().actual;
      if (passed.is_variable || actual.rank == 0 || !views_.empty()) passed.dummy = actual.dummy;
      if (passed.is_variable) passed.length = declared_length(builder_, list.back().value);
      // To write a part of a cell keeps the rest, which takes a hidden read.
      const bool keeps_length = actual.symbol != nullptr && actual.symbol->deferred;
      if (access.writes && (passed.length || keeps_length || is_partly_seen(actual)))
        list.back().reads = true;
    }
    for (const Term& actual : call_.operands) add_presence(builder_, actual, callee_, list);
    return list;
  }

  void add_object(std::size_t place, Indices at, std::vector<Argument>& list) {
    const Term& actual = call_[place];
    Term object = views_.empty() ? stored_object(builder_, actual)
                                 : element_of(builder_, objects_.at(&actual), views_[place], at);
    object.dummy = actual.dummy;
    const std::size_t before = list.size();
    pass_object(builder_, object, {callee_, site_.effects, callee_.access(actual.dummy)}, list);
    const auto is_written = [](const Argument& part) { return part.writes != Writes::never; };
    // The dynamic type may have components that the routine knows nothing of.
    const bool writes =
        callee_.access(actual.dummy).writes ||
        std::any_of(list.begin() + static_cast<std::ptrdiff_t>(before), list.end(), is_written) ||
        std::ranges::any_of(callee_.parts(actual.dummy),
                            [](const auto& part) { return part.second.writes; });
    writes_unseen_parts_ = writes_unseen_parts_ || (object.polymorphic && writes);
  }

  /// May the dummy be only a part of a cell of its argument: some characters, or half a complex?
  [[nodiscard]] bool is_partly_seen(const Term& actual) const {
    const names::Dummy* dummy = callee_.dummy_at(actual.dummy);
    if (dummy == nullptr || !dummy->type || dummy->assumed_length) return false;
    return *dummy->type != actual.type || actual.type.length < 0;
  }

  [[nodiscard]] Writes certainty(const Term& actual) const {
    return callee_.always_sets(actual.dummy) && !is_partly_seen(actual) ? Writes::always
                                                                        : Writes::maybe;
  }

  static Argument variable_argument(Expr reference, const Term& actual, names::Access access,
                                    bool whole, Writes writes) {
    return {.value = access.reads ? as_read(std::move(reference), actual) : std::move(reference),
            .whole = whole,
            .reads = access.reads,
            .writes = access.writes ? (whole ? Writes::maybe : writes) : Writes::never,
            .write = access.writes && !actual.symbol->temporary ? source_order(*actual.node) : 0,
            .actual = {.is_variable = true}};
  }

  [[nodiscard]] Argument element_argument(const Term& actual, Expr element,
                                          names::Access access) const {
    if (actual.rank > 0 && is_variable(actual)) {
      return variable_argument(std::move(element), actual, access, false, certainty(actual));
    }
    if (access.writes)
      unsupported(*actual.node, "an elemental call on arrays that may write this is not supported");
    return {std::move(element)};
  }

  /// An element may stand for the rest of its array. An unknown function is taken to want one
  /// value, unless it is also given an integer, which could be a length, or the element is
  /// `a(1,j)`.
  [[nodiscard]] bool begins_array(const Term& element) const {
    if (element.operands.empty()) return false;
    if (const names::Dummy* dummy = callee_.dummy_at(element.dummy)) {
      const bool wider = dummy->type && element.type.length >= 0 &&
                         bytes_of(*dummy->type) > bytes_of(element.type);
      return dummy->rank > 0 || wider || callee_.access(element.dummy).spans;
    }
    if (callee_.procedure != nullptr && callee_.procedure->elemental) return false;
    if (!callee_.function || (element.operands.size() > 1 && element[0].is(Term::Kind::constant)))
      return true;
    return std::any_of(call_.operands.begin(), call_.operands.end(), [&](const Term& other) {
      return &other != &element && other.is(Category::integer) &&
             !other.is(Term::Kind::procedure) && other.rank == 0;
    });
  }

  Argument scalar_argument(const Term& actual, names::Access access) {
    const names::Dummy* dummy = callee_.dummy_at(actual.dummy);
    if (is_substring(actual) && is_variable(actual[0]) && !actual[0].operands.empty() &&
        dummy != nullptr && dummy->rank > 0) {
      // The callee's array goes on through the characters of the elements that follow.
      Argument rest =
          written_argument(builder_, actual, true, access.writes ? Writes::maybe : Writes::never);
      rest.whole = true;
      if (!access.writes) rest.write = 0;
      return rest;
    }
    if (is_substring(actual) && access.writes)
      return written_argument(builder_, actual, true, Writes::maybe);
    if (!is_variable(actual) || builder_.bound.contains(actual.symbol))
      return {scalar(builder_, actual)};
    const bool whole = begins_array(actual) && actual.symbol->bounds.size() > actual.symbol->outer;
    const Term element = whole && actual.symbol->outer > 0 ? frozen(builder_, actual) : actual;
    Argument passed =
        variable_argument(designate(builder_, element), actual, access, whole, certainty(actual));
    if (passed.whole) passed.actual.section = run_time_ranges(builder_, element);
    return passed;
  }

  /// A section that is only read is copied, so that just its own cells are read.
  Argument array_argument(const Term& actual, names::Access access) {
    if (actual.is(Term::Kind::intrinsic) && actual.intrinsic == names::Intrinsic::transfer) {
      if (actual[1].present()) builder_.once(scalar(builder_, actual[1]));
      Argument bytes = actual[0].rank > 0 ? array_argument(actual[0], {true, false})
                                          : Argument{scalar(builder_, actual[0])};
      bytes.actual = {};  // A run has no bytes to pass.
      return bytes;
    }
    if (is_substring(actual) && access.writes) {
      unsupported(*actual.node, "passing substrings of an array section is not supported");
    }
    if (!is_variable(actual) || (!is_whole(actual) && access.reads && !access.writes)) {
      const View view = view_of(builder_, actual);
      Argument copy{builder_.reference(stored_array(builder_, view)), true};
      copy.value.source = snippet(*actual.node);
      copy.actual = {.is_variable = true, .section = whole_ranges(view.axes)};
      for (Range& range : copy.actual.section) range.first = integer(1);
      return copy;
    }
    auto section = actual.operands.empty() ? run_time_ranges(builder_, actual)
                                           : ranges_of(actual, section_of(builder_, actual));
    Expr whole{Reference{builder_.variable_of(*actual.symbol, *actual.node)}, actual.type,
               snippet(*actual.node)};
    Argument passed = variable_argument(std::move(whole), actual, access, true, Writes::maybe);
    passed.actual.is_variable = section.has_value();
    if (section) passed.actual.section = *std::move(section);
    return passed;
  }

  Builder& builder_;
  const Term& call_;
  calls::Knowledge callee_;
  Builder::Site site_;
  std::vector<View> views_;              ///< Of an elemental call on arrays: one for each operand.
  std::map<const Term*, Term> objects_;  ///< Of such a call: the operands of derived type, stored.
  bool writes_unseen_parts_ = false;
};

}  // namespace

Argument written_argument(Builder& builder, const Term& actual, bool reads, Writes writes) {
  const bool part = is_substring(actual);
  const Term& variable = part ? actual[0] : actual;
  Actual passed{.is_variable = true};
  if (part) {
    passed.substring.push_back(builder.once(scalar(builder, actual[1])));
    passed.substring.push_back(builder.once(scalar(builder, actual[2])));
  }
  Expr target = designate(builder, variable);
  // The rest of a text is kept, which takes a hidden read.
  return {reads ? as_read(std::move(target), variable) : std::move(target),
          false,
          reads || part || variable.symbol->deferred,
          writes,
          source_order(*actual.node),
          false,
          std::move(passed)};
}

Expr function_call(Builder& builder, const Term& call) {
  return Caller(builder, call).call_function({});
}

View elemental_call(Builder& builder, const Term& call) {
  const auto caller = std::make_shared<Caller>(builder, call);
  return {caller->spread_over_arrays(), call.type,
          [caller](Indices at) { return caller->call_function(at); }};
}

bool is_elemental(const Term& call) {
  return call.callee->declared == nullptr || call.callee->declared->elemental;
}

Term stored_result(Builder& builder, const Term& call) {
  return Caller(builder, call).call_for_temporary();
}

View array_result(Builder& builder, const Term& call) {
  const Term result = stored_result(builder, call);
  const VariableId array = builder.variable_of(*result.symbol, *call.node);
  return hidden_view(builder, array, builder.slot(array).axes);
}

bool subroutine_call(Builder& builder, const Term& call) {
  if (call.callee->declared == names::intrinsic_subroutine("move_alloc")) {
    move_allocation(builder, call);
    return true;
  }
  Caller caller(builder, call);
  sweep(builder, call.rank > 0 ? caller.spread_over_arrays() : std::vector<Axis>{},
        [&](Indices at) { caller.call_subroutine(at); });
  return caller.returns();
}

}  // namespace pmsc::parser::rewrite
