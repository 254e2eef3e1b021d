#include "supercompiler/drive/driving.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/arith/hash.hpp"
#include "supercompiler/copies.hpp"

namespace pmsc::supercompiler {

bool is_unfoldable(const Task& task, pm::Tree leaf) {
  if (leaf->kind != pm::VertexKind::node) return false;
  if (pm::node_of(task.workspace.graph, leaf->target).kind == pm::NodeKind::blender) return true;
  return task.request.through_copies && is_marked(task.workspace.copies, leaf->target);
}

Driver::Driver(const Task& task, TermRule rule)
    : task_(task),
      rule_(std::move(rule)),
      facts_(task.workspace.graph.forest, task.workspace.equality),
      question_context_(sre::context_of(task.workspace.graph, task.question)) {
  for (const pm::Tree condition : sre::conditions_of(task.workspace.graph, task.question)) {
    if (question_context_ == nullptr) break;
    question_context_ = facts_.assume(condition, question_context_);
  }
}

Outcome Driver::drive_question() {
  pm::Graph& graph = task_.workspace.graph;
  if (question_context_ == nullptr) return Driven{graph.forest.none()};
  const pm::Tree tree = sre::first_step(graph, task_.question);
  task_.explanation.start(tree, question_context_);

  return drive(tree, question_context_);
}

Outcome Driver::drive(pm::Tree tree, pm::Context context) {
  Support decided;
  pm::Split sides;
  while (!pm::is_leaf(tree)) {
    sides = pm::split(task_.workspace.graph.forest, context, tree->test);
    if (tree->test->kind == pm::TestKind::predicate) {
      const Fact fact = task_.workspace.equality.fact_of({tree->test, true});
      if (const auto value = facts_.implied(fact.meaning, context, decided)) {
        task_.explanation.known({tree->test, *value == fact.holds});
        (*value == fact.holds ? sides.otherwise : sides.then) = nullptr;
      }
    }
    if (sides.then != nullptr && sides.otherwise != nullptr) break;
    tree = sides.then != nullptr ? tree->then : tree->otherwise;
  }
  if (pm::is_leaf(tree) && !is_unfoldable(task_, tree)) return Driven{tree, std::move(decided)};
  Outcome outcome = pm::is_leaf(tree) ? rule_(tree, context) : drive_branch(tree, context, sides);
  if (auto* driven = std::get_if<Driven>(&outcome)) driven->support.add(decided);
  return outcome;
}

Outcome Driver::drive_branch(pm::Tree tree, pm::Context context, pm::Split sides) {
  if (const Driven* known = recall(tree, context)) return *known;
  core::check_budget();

  Outcome first = drive_side(tree->then, sides.then, {tree->test, true});
  if (!std::holds_alternative<Driven>(first)) return first;
  Outcome second = drive_side(tree->otherwise, sides.otherwise, {tree->test, false});
  if (!std::holds_alternative<Driven>(second)) return second;
  const auto& then = std::get<Driven>(first);
  const auto& otherwise = std::get<Driven>(second);

  Driven driven;
  if (pm::is_none(then.tree) || pm::is_none(otherwise.tree)) {
    driven.tree = pm::is_none(then.tree) ? otherwise.tree : then.tree;
  } else {
    driven.tree = pm::merge(task_.workspace.graph.forest, {tree->test, true}, sides, then.tree,
                            otherwise.tree);
  }
  if (tree->test->kind == pm::TestKind::predicate && driven.tree->test == tree->test) {
    driven.support.add_asked(task_.workspace.equality.fact_of({tree->test, true}).meaning);
  }
  driven.support.add(then.support);
  driven.support.add(otherwise.support);
  remember(tree, context, driven);
  return driven;
}

Outcome Driver::drive_side(pm::Tree tree, pm::Context context, pm::Literal taken) {
  if (taken.test->kind != pm::TestKind::predicate) return drive(tree, context);
  if (pm::is_leaf(tree) && !is_unfoldable(task_, tree)) return Driven{tree};
  const Fact fact = task_.workspace.equality.fact_of(taken);
  facts_.push(fact);
  Outcome outcome = drive(tree, context);
  facts_.pop();
  if (auto* driven = std::get_if<Driven>(&outcome)) driven->support.remove(fact);
  return outcome;
}

const Driven* Driver::recall(pm::Tree tree, pm::Context context) const {
  const auto found = finished_.find({tree, context, layer_});
  if (found == finished_.end()) return nullptr;
  const auto is_known = [this](const Meaning* asked) { return facts_.stated(asked).has_value(); };
  for (const Driven& driven : found->second) {
    const auto& asked = driven.support.asked;
    if (holds(driven.support) && std::none_of(asked.begin(), asked.end(), is_known)) return &driven;
  }
  return nullptr;
}

void Driver::remember(pm::Tree tree, pm::Context context, const Driven& driven) {
  finished_[{tree, context, layer_}].push_back(driven);
}

bool Driver::holds(const Support& support) const {
  const auto is_stated = [this](Fact fact) { return facts_.stated(fact.meaning) == fact.holds; };
  const auto is_inside = [this](int function) -> bool {
    return inside_[static_cast<std::size_t>(function)];
  };
  return std::all_of(support.functions.begin(), support.functions.end(), is_inside) &&
         std::all_of(support.facts.begin(), support.facts.end(), is_stated);
}

void Driver::set_inside(int function, bool inside) {
  const auto position = static_cast<std::size_t>(function);
  if (position >= inside_.size()) inside_.resize(position + 1);
  inside_[position] = inside;
}

std::size_t Driver::KeyHash::operator()(const Key& key) const noexcept {
  const auto& [tree, context, layer] = key;
  return pm::hash_combine(pm::hash_combine(std::hash<pm::Context>{}(context), tree->id), layer);
}

}  // namespace pmsc::supercompiler
