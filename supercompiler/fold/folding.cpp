#include "supercompiler/fold/folding.hpp"

#include <algorithm>
#include <deque>
#include <limits>
#include <optional>
#include <unordered_map>
#include <utility>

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
  Driven body;                  ///< It has no tree while it is being driven.
  std::size_t facts_below = 0;  ///< The size of the stack of facts under its body.
};

/// What is known about one blender.
struct History {
  std::vector<int> functions;  ///< Those that may be folded to, oldest first.
  bool met = false;
  bool finished = false;
};

/// What the functions of a blender can do for one of its terms.
struct Offer {
  std::optional<Driven> call;
  int too_special = 0;  ///< A finished function that fits, but for what it takes for granted.
  int passed_over = 0;  ///< An unfinished one that would ask again for something known here.
};

std::vector<Parameter> parameters_of(const pm::Graph& graph, const Configuration& general) {
  const std::vector<std::string>& indices = pm::node_of(graph, general.term->target).context;
  std::vector<Parameter> parameters;
  parameters.reserve(general.variables.size());
  for (const auto [var, position] : general.variables) {
    parameters.push_back({var->number, indices[position], true});
  }
  return parameters;
}

class Folder {
 public:
  explicit Folder(const Task& task)
      : task_(task),
        graph_(task.workspace.graph),
        driver_(task, [this](pm::Tree term, pm::Context context) { return reach(term, context); }),
        first_variable_(static_cast<int>(task.question.vars.size())),
        next_variable_(first_variable_),
        functions_(1) {
    driver_.limit_work();
    driver_.allow_work(*tuning::free_work);
  }

  /// Nothing if it went over its budget.
  std::optional<Folded> run();

 private:
  Driven reach(pm::Tree term, pm::Context reached);
  Driven decide(const Configuration& reached, const Configuration& entry, History& history);

  Offer offer(const Configuration& reached, const History& history);
  bool knows_more(int function, pm::Tree term);
  std::optional<Driven> call(int function, const Configuration& reached);
  Driven drive_below(const Ancestor& ancestor);
  Driven drive_entry(const Configuration& entry, bool peeled);
  Driven generalise(const Configuration& entry, Generalisation& generalisation, int replaced);
  int drive_function(const Configuration& general);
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
  /// Set if the whistle has blown for the ancestor that `drive_below` has just left.
  std::optional<Configuration> recurrence_;
  std::size_t repeats_ = 0;
};

std::optional<Folded> Folder::run() {
  const pm::Tree tree = driver_.drive_question().tree;
  if (tree == nullptr) return std::nullopt;
  System system = question_system(task_.question, driver_.question_context());
  system[0].tree = tree;
  for (std::size_t n = 1; n < functions_.size(); ++n) {
    const Configuration& general = functions_[n].general;
    system.push_back({parameters_of(graph_, general), functions_[n].body.tree, general.context});
  }
  return Folded{std::move(system), repeats_};
}

/// The driver's rule for a term.
Driven Folder::reach(pm::Tree term, pm::Context reached) {
  reached = task_.workspace.unfolder.assume_runs(reached, term);
  // A generalised variable that the term does not have can no longer matter.
  pm::Context context = reached;
  if (reached != nullptr && next_variable_ != first_variable_) {
    context = pm::forget_variables(graph_.forest, reached, first_variable_, pm::variables_of(term));
    if (context != reached) context = task_.workspace.unfolder.assume_runs(context, term);
  }
  if (context == nullptr) return {graph_.forest.none()};
  if (const Driven* known = driver_.recall(term, context)) {
    task_.explanation.share(term);
    return *known;
  }
  return decide({term, reached}, {term, context}, histories_[term->target]);
}

/// `reached` knows all that the path does; `entry` is the same term with what it carries on.
Driven Folder::decide(const Configuration& reached, const Configuration& entry, History& history) {
  Offer offered = offer(reached, history);
  if (offered.call) return std::move(*offered.call);
  if (const Ancestor* earlier = whistle_.blow(reached, driver_.facts(), offered.passed_over)) {
    task_.explanation.whistle(earlier->configuration->term, reached.term);
    return {};
  }
  if (offered.too_special == 0) {
    Driven driven = drive_entry(entry, false);
    if (!recurrence_) return driven;
  }
  Generalisation generalisation(task_, entry, next_variable_);
  if (offered.too_special != 0) {
    std::erase(history.functions, offered.too_special);
    generalisation.weaken(residual(offered.too_special).general, driver_.facts());
  }
  return generalise(entry, generalisation, offered.too_special);
}

Offer Folder::offer(const Configuration& reached, const History& history) {
  Offer offered;
  for (auto function = history.functions.rbegin(); function != history.functions.rend();
       ++function) {
    const Residual& own = residual(*function);
    const bool finished = own.body.tree != nullptr;
    if (finished && !driver_.holds(own.body.support)) continue;
    if (!matches(graph_.forest, own.general, reached.term, reached.context)) continue;
    if (whistle_.may_peel(reached.term) && knows_more(*function, reached.term)) {
      if (!finished) offered.passed_over = std::max(offered.passed_over, *function);
      continue;
    }
    offered.call = call(*function, reached);
    if (offered.call) {
      task_.explanation.fold(reached.term, offered.call->tree, !finished);
      break;
    }
    if (finished && offered.too_special == 0) offered.too_special = *function;
  }
  return offered;
}

/// Would the function, called for `term`, ask something whose value is known here?
bool Folder::knows_more(int function, pm::Tree term) {
  const Residual& own = residual(function);
  Support asked_so_far;
  if (own.body.tree == nullptr) {
    const auto learnt = driver_.facts().since(own.facts_below);
    for (const Fact fact : learnt.first(std::min(learnt.size(), *tuning::tests_noted))) {
      asked_so_far.add_asked(fact.meaning);
    }
  }
  const auto is_in_scope = [&](pm::Tree operand) {
    const pm::VariableSet live = pm::variables_of(own.general.term);
    return std::ranges::all_of(pm::variables_of(operand), [&](int number) {
      return number < first_variable_ || std::ranges::binary_search(live, number);
    });
  };
  const pm::Substitution values = values_at(own.general, term);
  const auto& asked = (own.body.tree == nullptr ? asked_so_far : own.body.support).asked;
  return std::any_of(asked.begin(), asked.end(), [&](const Meaning* meaning) {
    return driver_.facts().stated(task_.workspace.equality.substitute(meaning, values)) &&
           std::ranges::all_of(meaning->operands, is_in_scope);
  });
}

/// The call of a function that `reached` matches, if it knows all that the function assumes.
std::optional<Driven> Folder::call(int function, const Configuration& reached) {
  const Residual& own = residual(function);
  const bool inside = own.body.tree == nullptr;
  if (!covers_context(graph_.forest, own.general, reached.term, reached.context, inside)) {
    return std::nullopt;
  }
  Driven driven{.support = own.body.support};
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

/// One step of driving, and all that follows from it.
Driven Folder::drive_below(const Ancestor& ancestor) {
  core::check_budget();
  const Configuration& configuration = *ancestor.configuration;
  History& history = histories_[configuration.term->target];
  const pm::Tree source = task_.workspace.unfolder.step(configuration.term);
  if (!std::exchange(history.met, true)) {
    driver_.allow_work(*tuning::work_per_leaf *
                       std::min<std::size_t>(source->size, *tuning::most_leaves_counted));
  }
  task_.explanation.drive(configuration.term, configuration.context, source);
  whistle_.enter(ancestor);
  Driven driven = driver_.drive(source, configuration.context);
  recurrence_ = whistle_.leave();
  task_.explanation.leave();
  if (driven.tree != nullptr && std::exchange(history.finished, true)) ++repeats_;
  const bool explodes = repeats_ > *tuning::free_repeats + histories_.size();
  if (explodes) driven.tree = nullptr;
  return driven;
}

Driven Folder::drive_entry(const Configuration& entry, bool peeled) {
  Driven driven = drive_below({&entry, driver_.facts().size(), 0, peeled});
  if (driven.tree != nullptr) driver_.remember(entry.term, entry.context, driven);
  return driven;
}

/// Makes a function for `entry`, which takes over from function `replaced` if that is not 0.
Driven Folder::generalise(const Configuration& entry, Generalisation& generalisation,
                          int replaced) {
  int function = 0;
  do {
    if (const auto recurrence = std::exchange(recurrence_, std::nullopt)) {
      generalisation.widen(*recurrence, driver_.facts());
    }
    function = drive_function(generalisation.general());
  } while (recurrence_);
  if (residual(function).body.tree == nullptr) return {};
  if (replaced != 0) redirect(replaced, function);
  if (whistle_.may_peel(entry.term) && knows_more(function, entry.term)) {
    task_.explanation.peel(entry.term, function);
    return drive_entry(entry, true);
  }
  // The solver may fail to see again what generalisation has proved; the attempt then ends.
  return call(function, entry).value_or(Driven{});
}

int Folder::drive_function(const Configuration& general) {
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

  Driven body = drive_below({&own.general, facts_outside, function});

  while (facts.size() > facts_outside) facts.pop();
  driver_.set_inside(function, false);
  if (body.tree == nullptr) std::erase(foldable, function);
  std::erase_if(own.general.facts, [&](Fact fact) { return !body.support.uses(fact); });
  for (const Fact fact : general.facts) body.support.remove(fact);
  auto& called = body.support.functions;
  called.erase(std::remove(called.begin(), called.end(), function), called.end());
  own.body = std::move(body);
  return function;
}

/// Lets a function call one that covers it, so that the graph need not have both.
void Folder::redirect(int from, int to) {
  Residual& old = residual(from);
  const Residual& wider = residual(to);
  const Support& had = old.body.support;
  const Support& needed = wider.body.support;
  const bool needs_no_more =
      wider.general.facts.empty() &&
      std::all_of(needed.facts.begin(), needed.facts.end(), [&](Fact f) { return had.uses(f); }) &&
      std::includes(had.functions.begin(), had.functions.end(), needed.functions.begin(),
                    needed.functions.end());
  if (!needs_no_more ||
      !matches(graph_.forest, wider.general, old.general.term, old.general.context)) {
    return;
  }
  if (const auto driven = call(to, old.general)) old.body.tree = driven->tree;
}

}  // namespace

System fold(const Task& task) {
  std::optional<Folded> folded;
  std::int64_t steps = task.workspace.is_static ? std::numeric_limits<std::int64_t>::max()
                                                : *tuning::dynamic_folding_steps;
  pm::within_effort(task.workspace.graph.forest, steps, [&] { folded = Folder(task).run(); });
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
