#include "query/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/text/encoding.hpp"
#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "pm/verify.hpp"
#include "query/mapped.hpp"
#include "query/spelling.hpp"

namespace pmsc::query {
namespace {

using core::Error;
using core::Fault;

std::vector<Subject> all_subjects(const Input& input) {
  std::vector<Subject> subjects;
  try {
    const std::string bytes = input.bytes ? *input.bytes : core::read_bytes(input.path);
    if (pm::is_model_file(bytes)) {
      for (auto& model : pm::read_models(input.path, bytes, input.options))
        subjects.emplace_back(std::move(model));
    } else {
      const parser::Library library(input.libraries, input.reading);
      for (auto& routine : library.routines(input.path, bytes))
        subjects.emplace_back(std::move(routine));
    }
  } catch (const Error& error) {
    // The limits on time and memory are met far from any position.
    core::Diagnostic diagnostic = error.diagnostic();
    if (diagnostic.fault == Fault::limit && diagnostic.path.empty()) diagnostic.path = input.path;
    throw Error(std::move(diagnostic));
  }
  return subjects;
}

void inline_in_all(std::vector<Subject>& subjects, const core::Inlining& wanted) {
  std::set<std::string> called;
  for (Subject& subject : subjects) called.merge(subject.inline_calls(wanted));
  for (const std::string& name : wanted.names) {
    if (called.contains(name) || std::ranges::all_of(subjects, &Subject::is_refused)) continue;
    throw Error(
        Fault::invalid, {},
        fmt::format("--inline names '{}', which is called neither here nor by an inlined callee",
                    name),
        suggestion(name, {called.begin(), called.end()}, "callees"));
  }
}

std::string_view values_of_category(core::Category category) {
  if (category == core::Category::integer) return "a 64-bit integer";
  return category == core::Category::logical ? "true or false" : "a text";
}

void check_setting(const Settables& known, const core::Settings& settings, const std::string& name,
                   const std::string& where) {
  std::vector<std::string> names;
  std::vector<std::string_view> wanted;
  for (const auto& [other, category] : known) {
    if (names.empty() || names.back() != other) names.push_back(other);
    if (other != name) continue;
    const core::Variable variable{
        .name = name, .type = {.category = category}, .storage = core::Storage::argument};
    if (core::fitted_setting(variable, settings)) return;
    wanted.push_back(values_of_category(category));
  }
  if (!wanted.empty()) {
    throw Error(Fault::invalid, {},
                fmt::format("--set gives '{}' the value {}, but it takes {}", name,
                            core::setting_literal(settings.at(name)), fmt::join(wanted, ", or ")));
  }
  throw Error(
      Fault::invalid, {},
      fmt::format("--set names '{}', which is not an integer, logical or character argument {}",
                  name, where),
      suggestion(name, names, "arguments that can be set"));
}

}  // namespace

Subject::Subject(core::Routine routine)
    : routine_(std::make_shared<const core::Routine>(std::move(routine))) {}

Subject::Subject(pm::StoredModel stored)
    : stored_(std::make_shared<pm::StoredModel>(std::move(stored))) {}

std::set<std::string> Subject::inline_calls(const core::Inlining& wanted) {
  if (is_refused()) return {};
  core::Inlined inlined = core::inline_calls(routine(), wanted);
  std::map<std::string, std::vector<std::string>> by_reason;
  for (const auto& [callee, reason] : inlined.kept) by_reason[reason].push_back(callee);
  for (const auto& [reason, callees] : by_reason) {
    remarks_.push_back(fmt::format("Not inlined, since {}: {}.", reason, fmt::join(callees, ", ")));
  }
  if (inlined.calls > 0) {
    original_ =
        std::exchange(routine_, std::make_shared<const core::Routine>(std::move(inlined.routine)));
  }
  return std::move(inlined.callees);
}

const std::string& Subject::name() const {
  return stored_ ? stored_->program->graph.routine : routine_->name;
}

core::Position Subject::position() const {
  return stored_ ? stored_->program->graph.position : routine_->position;
}

std::span<const core::Variable> Subject::variables() const {
  return stored_ ? stored_->program->graph.variables : routine_->variables;
}

const core::Routine& Subject::routine() const {
  if (stored_) {
    throw Error(Fault::invalid, {},
                "this needs the routine's statements, and a model file has none",
                "Give the Fortran file instead.");
  }
  if (routine_->refusal) throw Error(*routine_->refusal);
  return *routine_;
}

std::shared_ptr<pm::Graph> Subject::model(const pm::Options& options) const {
  const std::shared_ptr<pm::Program> built = program(options);
  return {built, &built->graph};
}

std::shared_ptr<pm::Program> Subject::program(const pm::Options& options) const {
  if (!stored_) return pm::build_model(routine(), options);
  if (!stored_->sound) pm::require_sound(stored_->program->graph);
  stored_->sound = true;
  const auto is_open = [&](pm::VariableId id) {
    return core::fitted_setting(variables()[static_cast<std::size_t>(id)], options.settings)
        .has_value();
  };
  if (std::ranges::any_of(stored_->program->graph.parameters, is_open)) {
    return stored_->read_again(options).program;  // A special case of a sound graph is sound.
  }
  return {stored_, stored_->program.get()};
}

std::shared_ptr<pm::Graph> Subject::own_model(const pm::Options& options) const {
  std::shared_ptr<pm::Program> built = program(options);
  if (stored_ && built.get() == stored_->program.get())
    built = stored_->read_again(options).program;
  return {built, &built->graph};
}

std::vector<Subject> load(const Input& input) {
  std::vector<Subject> subjects = all_subjects(input);
  const std::string file = input.path == "-" ? "standard input" : "'" + input.path + "'";
  if (subjects.empty()) {
    throw Error(Fault::invalid, {}, file + " has no routine",
                "pmsc reads subroutines, functions and main programs.");
  }
  if (!input.routine.empty()) {
    const std::vector<std::string> names = mapped(subjects, &Subject::name);
    const std::string wanted = squeezed(input.routine);
    std::erase_if(subjects, [&](const Subject& subject) { return subject.name() != wanted; });
    if (subjects.empty()) {
      throw Error(Fault::invalid, {}, fmt::format("{} has no routine '{}'", file, wanted),
                  suggestion(wanted, names, "routines"));
    }
  }
  if (input.inlining) inline_in_all(subjects, *input.inlining);
  check_names(subjects, input.options);
  return subjects;
}

void add_settables(Settables& known, std::span<const core::Variable> variables) {
  for (const core::Variable& variable : variables) {
    if (core::is_settable(variable)) known.emplace(variable.name, variable.type.category);
  }
}

void check_names(std::span<const Subject> subjects, const pm::Options& options) {
  if (std::ranges::all_of(subjects, &Subject::is_refused)) return;
  Settables known;
  for (const Subject& subject : subjects) add_settables(known, subject.variables());
  check_names(known, options,
              subjects.size() == 1 ? "of " + subjects.front().name() : "of any routine");
}

void check_names(const Settables& known, const pm::Options& options, const std::string& where) {
  for (const auto& setting : options.settings)
    check_setting(known, options.settings, setting.first, where);
  std::vector<std::string> integers;
  for (const auto& [name, category] : known) {
    if (category == core::Category::integer) integers.push_back(name);
  }
  for (const pm::OpenExpr& assumed : options.assumptions) {
    for (const std::string& name : assumed.names) {
      if (std::ranges::count(integers, name) > 0) continue;
      throw Error(
          Fault::invalid, {},
          fmt::format("--assume names '{}', which is not an integer argument {}", name, where),
          suggestion(name, integers, "integer arguments"));
    }
  }
}

}  // namespace pmsc::query
