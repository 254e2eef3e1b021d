#include "supercompiler/explanation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "pm/text.hpp"
#include "pm/tree/operations.hpp"
#include "supercompiler/minimise/names.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {

Explanation::Explanation(pm::Graph& graph, const sre::Question& question, bool wanted)
    : graph_(&graph), wanted_(wanted), question_variables_(question.vars.size()) {
  if (!wanted) return;
  pm::complete(graph);
  names_ = question.vars;
}

void Explanation::start(pm::Tree source, pm::Context context) {
  if (!wanted_) return;
  add(Step::Kind::drive,
      fmt::format("Start from the read's source in the S-graph{}: {}.", knowing(context),
                  text_of(pm::prune(graph_->forest, source, context))));
}

void Explanation::drive(pm::Tree term, pm::Context context, pm::Tree source) {
  if (wanted_) {
    add(Step::Kind::drive, fmt::format("Unfold {}{}: {}.", text_of(term), knowing(context),
                                       text_of(pm::prune(graph_->forest, source, context))));
  }
  ++depth_;
}

void Explanation::known(pm::Literal literal) {
  if (!wanted_) return;
  add(Step::Kind::drive,
      fmt::format("{} is {} here, by a test that is already known, so only that branch is kept.",
                  pm::to_text({literal.test, true}, {graph_, names_}), literal.holds));
}

void Explanation::whistle(pm::Tree ancestor, pm::Tree term) {
  if (!wanted_) return;
  add(Step::Kind::whistle,
      fmt::format("{} repeats {} on the same path, so unfolding might never end. Go back there.",
                  text_of(term), text_of(ancestor)));
}

void Explanation::generalise(pm::Tree term, pm::Context context, std::size_t function,
                             const std::vector<Parameter>& parameters) {
  if (!wanted_) return;
  std::vector<std::string> own;
  for (const Parameter& parameter : parameters) {
    const auto number = static_cast<std::size_t>(parameter.number);
    if (number >= names_.size()) {
      std::string name = Namer(*graph_, names_).take(parameter.name, parameters.size() == 1);
      names_.resize(number + 1);
      names_[number] = std::move(name);
    }
    own.push_back(names_[number]);
  }
  add(Step::Kind::generalise,
      fmt::format("Keep what all visits have in common: let G{}({}) stand for {}{}.", function,
                  fmt::join(own, ", "), text_of(term), knowing(context)));
}

void Explanation::fold(pm::Tree term, pm::Tree call, bool closes_cycle) {
  if (!wanted_) return;
  std::vector<std::string> args;
  for (const pm::Linear& arg : call->args) args.push_back(pm::to_text(arg, {graph_, names_}));
  add(Step::Kind::fold,
      fmt::format("{} is G{}({}), {}.", text_of(term), call->target, fmt::join(args, ", "),
                  closes_cycle ? "which closes a cycle" : "which is finished"));
}

void Explanation::share(pm::Tree term) {
  if (!wanted_) return;
  add(Step::Kind::fold,
      fmt::format("{} was unfolded before, and all that this used holds here too: share it.",
                  text_of(term)));
}

void Explanation::peel(pm::Tree term, int function) {
  if (!wanted_) return;
  add(Step::Kind::drive,
      fmt::format("For {}, G{} would ask a test that is known, so its first lap is unfolded apart.",
                  text_of(term), function));
}

void Explanation::retreat(const char* how) {
  if (!wanted_) return;
  names_.resize(question_variables_);
  add(Step::Kind::generalise,
      fmt::format("That makes many configurations. Start again, and {}.", how));
}

void Explanation::keep_first_graph() {
  if (wanted_)
    add(Step::Kind::minimise, "It does not, or it is no smaller: keep the former graph.");
}

void Explanation::minimise(std::size_t function, const char* what, std::size_t other,
                           char other_letter) {
  if (!wanted_) return;
  add(Step::Kind::minimise, other == 0
                                ? fmt::format("G{} {}.", function, what)
                                : fmt::format("G{} {} {}{}.", function, what, other_letter, other));
}

void Explanation::add(Step::Kind kind, std::string text) {
  if (steps_.size() == *tuning::steps_explained) {
    text = "The remaining steps are left out.";
    wanted_ = false;
  }
  steps_.push_back({kind, depth_, std::move(text)});
}

std::string Explanation::text_of(pm::Tree tree) const {
  if (tree->size > *tuning::largest_explained) return fmt::format("a tree of {} cases", tree->size);
  return pm::to_text(tree, {graph_, names_});
}

std::string Explanation::knowing(pm::Context context) const {
  std::vector<std::string> known;
  for (const pm::Literal literal : pm::literals(context)) {
    known.push_back(pm::to_text(literal, {graph_, names_}));
  }
  return known.empty() ? "" : fmt::format(", where {}", fmt::join(known, " and "));
}

}  // namespace pmsc::supercompiler
