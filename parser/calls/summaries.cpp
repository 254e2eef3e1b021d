#include "parser/calls/summaries.hpp"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "parser/names/builtin.hpp"

namespace pmsc::parser::calls {
namespace {

using names::Access;
using names::Effects;
using names::Procedure;

Knowledge knowledge(const names::Callee& callee, const Procedure* definition,
                    const Effects* effects) {
  return {definition != nullptr ? definition : callee.declared, effects, callee.function,
          !callee.external && !callee.defined, callee.unseen_interface};
}

bool holds(const names::Halting& halting, const std::vector<Knowledge>& callees) {
  check_budget();
  if (halting.kind == names::Halting::Kind::call) return callees[halting.site].never_returns();
  const auto part_holds = [&](const names::Halting& part) { return holds(part, callees); };
  return halting.kind == names::Halting::Kind::all ? std::ranges::all_of(halting.parts, part_holds)
                                                   : std::ranges::any_of(halting.parts, part_holds);
}

/// Might a call come back although the body never does? An elemental call on an empty array runs
/// no body. BLAS and LAPACK ask their users to replace XERBLA, and most replace it with one that
/// returns.
bool may_bypass_body(const Procedure& procedure) {
  return procedure.elemental || procedure.path == "xerbla.";
}

/// The dummy that the `index`-th actual argument of a call goes to, or -1.
int place_of_actual(const names::CallSite& site, std::size_t index, const Procedure* callee) {
  const names::CallSite::Actual& first = site.actuals.front();
  const int place = dummy_index(callee, index, site.actuals[index].keyword);
  if (!first.passed_object || !site.actuals[index].keyword.empty()) return place;
  return place <= dummy_index(callee, 0, first.keyword) && index > 0 ? place - 1 : place;
}

/// Adds the effects of the `index`-th call of `caller`, given the callee of each of its calls.
void add_call(const Procedure& caller, std::size_t index, const std::vector<Knowledge>& callees,
              Effects& total) {
  const names::CallSite& site = caller.calls[index];
  Knowledge callee = callees[index];
  for (const names::CallSite::Actual& actual : site.actuals) {
    if (actual.procedure) callee.give(callees[*actual.procedure]);
  }
  total.any_host = total.any_host || reaches_host(callee, caller);
  callee.add_side_effects(total);
  const Procedure* named =
      site.callee.declared != nullptr ? site.callee.declared : callee.procedure;
  for (std::size_t i = 0; i < site.actuals.size(); ++i) {
    const names::CallSite::Actual& actual = site.actuals[i];
    const int place = place_of_actual(site, i, named);
    Access access = callee.access(place);
    // Only without an interface can a number be passed for an array, as old programs do.
    const names::Dummy* formal = site.callee.declared == nullptr ? callee.dummy_at(place) : nullptr;
    access.spans = access.spans || (formal != nullptr && formal->rank > 0 && formal->type &&
                                    formal->type->category != Category::character);
    access.writes = access.writes && actual.writable;
    if (actual.derived && callee.dummy_at(place) == nullptr) access.allocates = access.writes;
    note_access(total, actual, access);
    if (!actual.derived) continue;
    for (auto [path, use] : callee.parts(place)) {
      use.writes = use.writes && actual.writable;
      note_access(total, actual, use, path);
    }
  }
}

/// Internal procedures reach the variables of `host` from outside. To its callers those are its
/// arguments, or nothing.
void absorb_own_variables(const Procedure& host, Effects& total) {
  auto entry = total.outside.lower_bound({host.path});
  for (; entry != total.outside.end() && entry->first.name.starts_with(host.path);
       entry = total.outside.erase(entry)) {
    const std::string name = entry->first.name.substr(host.path.size());
    const std::size_t end = std::min(name.find('%'), name.size());
    note_access(total,
                {.dummy = dummy_index(&host, 0, name.substr(0, end)), .path = name.substr(end)},
                entry->second);
  }
  if (!host.internal && std::exchange(total.any_host, false)) {
    total.dummies.assign(total.dummies.size(), {true, true, true});
  }
}

/// A pointer may come to a TARGET dummy in ways that no statement shows, as through `c_loc`. The
/// actual argument need not be a TARGET.
void reach_targets(const Procedure& procedure, Effects& total) {
  for (std::size_t place = 0; place < procedure.dummies.size(); ++place) {
    if (procedure.dummies[place].target)
      total.dummies[place] |= {total.targets.reads, total.targets.writes};
  }
}

}  // namespace

const names::Dummy* Knowledge::dummy_at(int index) const {
  if (procedure == nullptr || index < 0 ||
      std::cmp_greater_equal(index, procedure->dummies.size())) {
    return nullptr;
  }
  return &procedure->dummies[static_cast<std::size_t>(index)];
}

void Knowledge::give(const Knowledge& passed) {
  if (passed.procedure == nullptr || !passed.procedure->function) return;
  for (int index = 0; passed.dummy_at(index) != nullptr; ++index) {
    given_writer = given_writer || passed.access(index).writes;
  }
}

Access Knowledge::access(int index) const {
  const names::Dummy* formal = dummy_at(index);
  if (formal == nullptr) {
    const bool unseen = unseen_interface && procedure == nullptr;
    return {true, !function || given_writer || unseen, unseen && !function};
  }
  if (formal->by_value) return {true, false};
  Access result{true, !function || formal->intent != Intent::unknown};
  result.allocates = result.writes;
  if (effects != nullptr) result = effects->dummies[static_cast<std::size_t>(index)];
  result.writes = result.writes || (given_writer && result.reads);
  result.allocates = (formal->reallocatable || formal->lineage) && formal->intent != Intent::in &&
                     (result.allocates || formal->intent == Intent::out);
  // The INTENT of a pointer says nothing of its target.
  result.writes =
      (result.writes || result.allocates) && (formal->intent != Intent::in || formal->pointer);
  result.spans = result.spans && formal->rank == 0;
  if (formal->intent == Intent::out || always_sets(index))
    result.reads = result.reads && result.spans;
  return result;
}

std::vector<std::pair<std::string, Access>> Knowledge::parts(int index) const {
  std::vector<std::pair<std::string, Access>> found;
  const names::Dummy* formal = dummy_at(index);
  if (effects == nullptr || formal == nullptr || formal->intent == Intent::out) return found;
  auto entry = effects->parts.lower_bound({index, ""});
  for (; entry != effects->parts.end() && entry->first.first == index; ++entry) {
    Access use = entry->second;
    use.writes = use.writes || (given_writer && use.reads);
    if (formal->intent == Intent::in || formal->by_value) use = {use.reads};
    found.emplace_back(entry->first.second, use);
  }
  return found;
}

bool Knowledge::always_sets(int index) const {
  const names::Dummy* formal = dummy_at(index);
  // `procedure(f)` borrows the interface of `f`, but not its body.
  return formal != nullptr && formal->rank == 0 && !formal->reallocatable &&
         (formal->intent == Intent::out || (formal->set_first && effects != nullptr));
}

void Knowledge::add_side_effects(Effects& total) const {
  if (effects == nullptr) {
    const bool declared_pure = procedure != nullptr && procedure->pure;
    const bool writes = (!function || unseen_interface) && !declared_pure;
    total.any_global |= {true, writes};
    total.visible = total.visible || writes;
    total.assumed = total.assumed || (function && !declared_pure && !writes);
    return;
  }
  for (const auto& [identity, use] : effects->outside) {
    total.outside[identity] |= {use.reads, use.writes || given_writer, use.allocates};
  }
  total.any_global |= effects->any_global;
  total.targets |= effects->targets;
  total.any_host = total.any_host || effects->any_host;
  total.visible = total.visible || effects->visible;
  total.assumed = total.assumed || effects->assumed;
}

Summaries::Summaries(std::recursive_mutex& mutex, Finder find)
    : mutex_(mutex), find_(std::move(find)) {}

const Procedure* Summaries::definition(const names::Callee& callee, const Procedure& caller) const {
  if (callee.defined) return callee.declared;
  if (!callee.external) return nullptr;
  const auto neighbour = caller.neighbours->find(callee.name);
  const Procedure* found =
      neighbour != caller.neighbours->end() ? neighbour->second : find_(callee.name);
  if (callee.declared != nullptr) {
    return found != nullptr && found->binding == callee.declared->binding ? found : nullptr;
  }
  if (found != nullptr && found->binding.starts_with(names::separate_binding)) found = nullptr;
  return found == nullptr && callee.function ? names::function_with_effects(callee.name) : found;
}

Knowledge Summaries::knowledge_of(const names::Callee& callee, const Procedure& caller) {
  const std::lock_guard lock(mutex_);
  const Procedure* found = definition(callee, caller);
  return knowledge(callee, found, found != nullptr ? &effects_of(*found) : nullptr);
}

const Effects& Summaries::effects_of(const Procedure& procedure) {
  const std::lock_guard lock(mutex_);
  if (!procedure.summary) summarise(procedure);
  return *procedure.summary;
}

/// Opens all the procedures that `root` reaches and that have no summary, then adds the effects of
/// their calls until nothing grows. Only recursion takes more than two rounds.
void Summaries::summarise(const Procedure& root) {
  struct Open {
    Effects effects;
    std::vector<Knowledge> callees;  ///< One for each call site.
  };
  std::map<const Procedure*, Open> open;
  std::vector<const Procedure*> callees_first;
  const std::function<const Effects*(const Procedure*)> reach = [&](const Procedure* procedure) {
    check_budget();
    if (procedure->summary) return &std::as_const(*procedure->summary);
    const auto [entry, fresh] = open.try_emplace(procedure, Open{procedure->direct, {}});
    if (!fresh) return &std::as_const(entry->second.effects);
    for (const names::CallSite& site : procedure->calls) {
      const Procedure* found = definition(site.callee, *procedure);
      const Effects* effects = found != nullptr ? reach(found) : nullptr;
      entry->second.callees.push_back(knowledge(site.callee, found, effects));
    }
    callees_first.push_back(procedure);
    return &std::as_const(entry->second.effects);
  };
  reach(&root);
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Procedure* procedure : callees_first) {
      check_budget();
      Open& state = open.at(procedure);
      Effects total = state.effects;
      for (std::size_t i = 0; i < state.callees.size(); ++i) {
        add_call(*procedure, i, state.callees, total);
      }
      absorb_own_variables(*procedure, total);
      reach_targets(*procedure, total);
      total.never_returns =
          !may_bypass_body(*procedure) && holds(procedure->halting, state.callees);
      changed = changed || total != state.effects;
      state.effects = std::move(total);
    }
  }
  for (auto& [procedure, state] : open) procedure->summary = std::move(state.effects);
}

bool reaches_host(const Knowledge& callee, const Procedure& caller) {
  return callee.dummy && caller.internal && !callee.function;
}

}  // namespace pmsc::parser::calls
