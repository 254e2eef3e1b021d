#include "supercompiler/fold/folding.hpp"

#include <algorithm>
#include <deque>
#include <limits>
#include <optional>
#include <unordered_map>
#include <utility>
#include <variant>

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "pm/tree/effort.hpp"
#include "supercompiler/fold/generalisation.hpp"
#include "supercompiler/fold/retreat.hpp"
#include "supercompiler/fold/whistle.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

struct Folded {
  System system;
  std::size_t repeats = 0;  ///< How often a blender was finished again.
};

/// A generalised configuration and its tree. Its number is its place in the `System`.
struct Residual {
  Configuration general;
  std::optional<Driven> body;   ///< None while it is being driven, or if that was dropped.
  std::size_t facts_below = 0;  ///< The size of the stack of facts under its body.
};

/// What is known about one blender.
struct History {
  std::vector<int> functions;  ///< Those that may be folded to, oldest first.
  bool finished = false;       ///< It has been driven to its end at least once.
};

// What to do at a blender. Besides these, it may be a `Recurrence`: the whistle blows.

/// The same configuration was driven before, and its tree is right here too.
struct Share {
  const Driven* driven = nullptr;
};
/// A function covers the configuration: call it.
struct Fold {
  Driven call;
  bool closes_cycle = false;  ///< The path is still inside that function.
};
/// A finished function matches, but assumes what is not known here: make a wider one in its place.
struct Weaken {
  int function = 0;
};
/// Replace the blender by its equation, and drive that.
struct Unfold {};

using Decision = std::variant<Share, Fold, Recurrence, Weaken, Unfold>;

std::vector<Parameter> parameters_of(const pm::Graph& graph, const Configuration& general) {
  const std::vector<std::string>& indices = pm::node_of(graph, general.term->target).context;
  std::vector<Parameter> parameters;
  parameters.reserve(general.variables.size());
  for (const auto [var, position] : general.variables) {
    parameters.push_back({var->number, indices[position], true});
  }
  return parameters;
}

/// One attempt at a folded graph. `decide` chooses the step at each blender, and `reach` takes it.
class Folding {
 public:
  explicit Folding(const Task& task)
      : task_(task),
        graph_(task.workspace.graph),
        driver_(task, [this](pm::Tree term, pm::Context context) { return reach(term, context); }),
        first_variable_(static_cast<int>(task.question.vars.size())),
        next_variable_(first_variable_),
        functions_(1) {}

  /// Nothing if it went over its budget.
  std::optional<Folded> run();

 private:
  Outcome reach(pm::Tree term, pm::Context reached);
  Decision decide(const Configuration& reached, const Configuration& entry);
  bool knows_more(int function, pm::Tree term);
  std::optional<Driven> call(int function, const Configuration& reached);

  Outcome unfold(const Configuration& entry, bool peeled);
  Outcome generalise(const Configuration& entry, Generalisation& generalisation, int replaced);
  Outcome drive_function(const Configuration& general);
  Outcome drive_below(const Configuration& configuration, const Ancestor& ancestor);
  [[nodiscard]] const Recurrence* returns_here(const Outcome& outcome) const;
  void redirect(int from, int to);
  Residual& residual(int function) { return functions_[static_cast<std::size_t>(function)]; }

  Task task_;
  pm::Graph& graph_;
  Driver driver_;
  int first_variable_;
  int next_variable_;
  std::deque<Residual> functions_;
  std::unordered_map<pm::NodeId, History> histories_;
  Whistle whistle_;
  std::size_t repeats_ = 0;
};

std::optional<Folded> Folding::run() {
  const Outcome outcome = driver_.drive_question();
  if (std::holds_alternative<GivenUp>(outcome)) return std::nullopt;
  System system = question_system(task_.question, driver_.question_context());
  system[0].tree = std::get<Driven>(outcome).tree;
  for (std::size_t n = 1; n < functions_.size(); ++n) {
    const Residual& own = functions_[n];
    system.push_back({parameters_of(graph_, own.general), own.body ? own.body->tree : nullptr,
                      own.general.context});
  }
  return Folded{std::move(system), repeats_};
}

/// The driver's rule for a term.
Outcome Folding::reach(pm::Tree term, pm::Context reached) {
  reached = task_.workspace.unfolder.assume_runs(reached, term);
  // A generalised variable that the term does not have can no longer matter.
  pm::Context context = reached;
  if (reached != nullptr && next_variable_ != first_variable_) {
    context = pm::forget_variables(graph_.forest, reached, first_variable_, pm::variables_of(term));
    if (context != reached) context = task_.workspace.unfolder.assume_runs(context, term);
  }
  if (context == nullptr) return Driven{graph_.forest.none()};
  const Configuration entry{term, context};

  Decision decision = decide({term, reached}, entry);
  if (const auto* share = std::get_if<Share>(&decision)) {
    task_.explanation.share(term);
    return *share->driven;
  }
  if (auto* folded = std::get_if<Fold>(&decision)) {
    task_.explanation.fold(term, folded->call.tree, folded->closes_cycle);
    return std::move(folded->call);
  }
  if (auto* recurrence = std::get_if<Recurrence>(&decision)) {
    task_.explanation.whistle(recurrence->earlier, term);
    return std::move(*recurrence);
  }
  Generalisation generalisation(task_, entry, next_variable_);
  if (const auto* weaken = std::get_if<Weaken>(&decision)) {
    std::erase(histories_[term->target].functions, weaken->function);
    generalisation.weaken(residual(weaken->function).general, driver_.facts());
    return generalise(entry, generalisation, weaken->function);
  }
  Outcome outcome = unfold(entry, false);
  const Recurrence* recurrence = returns_here(outcome);
  if (recurrence == nullptr) return outcome;
  generalisation.widen(*recurrence, driver_.facts());
  return generalise(entry, generalisation, 0);
}

/// `reached` knows all that the path does. `entry` is the same term, with only what can matter
/// below it.
Decision Folding::decide(const Configuration& reached, const Configuration& entry) {
  if (const Driven* known = driver_.recall(entry.term, entry.context)) return Share{known};
  int too_special = 0;
  int passed_over = 0;
  const std::vector<int>& functions = histories_[entry.term->target].functions;
  for (auto function = functions.rbegin(); function != functions.rend(); ++function) {
    const Residual& own = residual(*function);
    if (own.body && !driver_.holds(own.body->support)) continue;
    if (!matches(graph_.forest, own.general, reached.term, reached.context)) continue;
    if (whistle_.may_peel(reached.term) && knows_more(*function, reached.term)) {
      if (!own.body) passed_over = std::max(passed_over, *function);
      continue;
    }
    if (auto called = call(*function, reached)) return Fold{std::move(*called), !own.body};
    if (own.body && too_special == 0) too_special = *function;
  }
  if (auto recurrence = whistle_.blow(reached, driver_.facts(), passed_over))
    return std::move(*recurrence);
  if (too_special != 0) return Weaken{too_special};
  return Unfold{};
}

/// Would the function, called for `term`, ask something whose value is known here?
bool Folding::knows_more(int function, pm::Tree term) {
  const Residual& own = residual(function);
  Support asked_so_far;
  if (!own.body) {
    const auto learnt = driver_.facts().since(own.facts_below);
    for (const Fact fact : learnt.first(std::min(learnt.size(), *tuning::tests_noted))) {
      asked_so_far.add_asked(fact.meaning);
    }
  }
  const auto is_visible = [&](pm::Tree operand) {
    const pm::VariableSet live = pm::variables_of(own.general.term);
    return std::ranges::all_of(pm::variables_of(operand), [&](int number) {
      return number < first_variable_ || std::ranges::binary_search(live, number);
    });
  };
  const pm::Substitution values = values_at(own.general, term);
  const auto& asked = (own.body ? own.body->support : asked_so_far).asked;
  return std::any_of(asked.begin(), asked.end(), [&](const Meaning* meaning) {
    return driver_.facts().stated(task_.workspace.equality.substitute(meaning, values)) &&
           std::ranges::all_of(meaning->operands, is_visible);
  });
}

/// The call of a function that `reached` matches, if it knows all that the function assumes.
std::optional<Driven> Folding::call(int function, const Configuration& reached) {
  const Residual& own = residual(function);
  const bool inside = !own.body;
  if (!covers_context(graph_.forest, own.general, reached.term, reached.context, inside)) {
    return std::nullopt;
  }
  Driven driven{.support = own.body ? own.body->support : Support{}};
  if (inside) driven.support.add_function(function);
  const pm::Substitution values = values_at(own.general, reached.term);
  for (const Fact fact : own.general.facts) {
    const Fact here{task_.workspace.equality.substitute(fact.meaning, values), fact.holds};
    if (driver_.facts().stated(here.meaning) != here.holds) return std::nullopt;
    driven.support.add(here);
  }
  pm::Linears args;
  for (const auto& value : values) args.push_back(value.second);
  driven.tree = graph_.forest.leaf(pm::VertexKind::call, function, std::move(args));
  return driven;
}

Outcome Folding::unfold(const Configuration& entry, bool peeled) {
  Outcome outcome = drive_below(entry, {entry.term, driver_.facts().size(), 0, peeled});
  if (const auto* driven = std::get_if<Driven>(&outcome))
    driver_.remember(entry.term, entry.context, *driven);
  return outcome;
}

/// Makes a function for `entry`, and widens it until its own body no longer blows the whistle for
/// it. It takes over from function `replaced`, if that is not 0.
Outcome Folding::generalise(const Configuration& entry, Generalisation& generalisation,
                            int replaced) {
  int function = 0;
  for (std::size_t widenings = 0;; ++widenings) {
    if (widenings == *tuning::most_widenings) return GivenUp{};
    function = static_cast<int>(functions_.size());
    Outcome body = drive_function(generalisation.general());
    if (std::holds_alternative<Driven>(body)) break;
    const Recurrence* recurrence = returns_here(body);
    if (recurrence == nullptr) return body;
    generalisation.widen(*recurrence, driver_.facts());
  }
  if (replaced != 0) redirect(replaced, function);
  if (whistle_.may_peel(entry.term) && knows_more(function, entry.term)) {
    task_.explanation.peel(entry.term, function);
    return unfold(entry, true);
  }
  if (auto called = call(function, entry)) return std::move(*called);
  return GivenUp{};  // The solver may fail to see again what generalisation has proved.
}

/// Adds a function, and drives its body. It can be folded to from now on, unless that fails.
Outcome Folding::drive_function(const Configuration& general) {
  const int function = static_cast<int>(functions_.size());
  Facts& facts = driver_.facts();
  Residual& own = functions_.emplace_back(Residual{general});
  task_.explanation.generalise(general.term, general.context, functions_.size() - 1,
                               parameters_of(graph_, general));
  std::vector<int>& foldable = histories_[general.term->target].functions;
  foldable.push_back(function);

  driver_.set_inside(function, true);
  const std::size_t facts_outside = facts.size();
  for (const Fact fact : general.facts) facts.push(fact);
  own.facts_below = facts.size();
  Outcome outcome = drive_below(general, {general.term, facts_outside, function});
  while (facts.size() > facts_outside) facts.pop();
  driver_.set_inside(function, false);

  auto* body = std::get_if<Driven>(&outcome);
  if (body == nullptr) {
    std::erase(foldable, function);
    return outcome;
  }
  // A call need only know the facts that the body has used.
  std::erase_if(own.general.facts, [&](Fact fact) { return !body->support.uses(fact); });
  for (const Fact fact : general.facts) body->support.remove(fact);
  auto& called = body->support.functions;
  called.erase(std::remove(called.begin(), called.end(), function), called.end());
  own.body = *body;
  return outcome;
}

/// Replaces the blender by its equation, and drives that with the blender on the whistle's path.
Outcome Folding::drive_below(const Configuration& configuration, const Ancestor& ancestor) {
  core::check_budget();
  History& history = histories_[configuration.term->target];
  const pm::Tree source = task_.workspace.unfolder.step(configuration.term);
  task_.explanation.drive(configuration.term, configuration.context, source);
  whistle_.enter(ancestor);
  Outcome outcome = driver_.drive(source, configuration.context);
  whistle_.leave();
  task_.explanation.leave();
  if (std::holds_alternative<Driven>(outcome) && std::exchange(history.finished, true)) ++repeats_;
  if (repeats_ > *tuning::free_repeats + histories_.size()) return GivenUp{};
  return outcome;
}

/// The recurrence, if the whistle has blown for the blender that `drive_below` has just left.
const Recurrence* Folding::returns_here(const Outcome& outcome) const {
  const auto* recurrence = std::get_if<Recurrence>(&outcome);
  return recurrence != nullptr && recurrence->depth == whistle_.depth() ? recurrence : nullptr;
}

/// Lets a function call one that covers it, so that the graph need not have both.
void Folding::redirect(int from, int to) {
  Residual& old = residual(from);
  const Residual& wider = residual(to);
  Driven& body = old.body.value();
  const Support& had = body.support;
  const Support& needed = wider.body.value().support;
  const bool needs_no_more =
      wider.general.facts.empty() &&
      std::all_of(needed.facts.begin(), needed.facts.end(), [&](Fact f) { return had.uses(f); }) &&
      std::includes(had.functions.begin(), had.functions.end(), needed.functions.begin(),
                    needed.functions.end());
  if (!needs_no_more ||
      !matches(graph_.forest, wider.general, old.general.term, old.general.context)) {
    return;
  }
  if (const auto driven = call(to, old.general)) body.tree = driven->tree;
}

}  // namespace

System fold(const Task& task) {
  std::optional<Folded> folded;
  std::int64_t steps = task.workspace.is_static ? std::numeric_limits<std::int64_t>::max()
                                                : *tuning::dynamic_folding_steps;
  pm::within_effort(task.workspace.graph.forest, steps, [&] { folded = Folding(task).run(); });
  if (!folded) {
    task.explanation.retreat("allow each blender only one");
    return fold_each_blender_once(task);
  }
  if (folded->repeats <= *tuning::few_repeats) return std::move(folded->system);
  task.explanation.retreat("see whether one for each blender says as much");
  System plain = fold_each_blender_once(task);
  if (says_as_much_in_less(plain, folded->system)) return plain;
  task.explanation.keep_first_graph();
  return std::move(folded->system);
}

}  // namespace pmsc::supercompiler
