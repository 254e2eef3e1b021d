#include <utility>

#include "api/state.hpp"
#include "query/mapped.hpp"
#include "query/spelling.hpp"
#include "validate/check/check.hpp"

namespace pmsc {
namespace {

parser::SourceForm inner_form(Options::SourceForm form) {
  if (form == Options::SourceForm::fixed) return parser::SourceForm::fixed;
  return form == Options::SourceForm::free ? parser::SourceForm::free
                                           : parser::SourceForm::automatic;
}

supercompiler::Form inner_form(Request::Form form) {
  if (form == Request::Form::tree) return supercompiler::Form::tree;
  return form == Request::Form::folded ? supercompiler::Form::folded : supercompiler::Form::closed;
}

Verdict::Status outer_status(validate::Status status) {
  switch (status) {
    case validate::Status::exact:
      return Verdict::Status::exact;
    case validate::Status::opaque:
      return Verdict::Status::opaque;
    case validate::Status::refused:
      return Verdict::Status::refused;
    case validate::Status::limit:
      return Verdict::Status::limit;
    case validate::Status::mismatch:
      break;
  }
  return Verdict::Status::mismatch;
}

query::Input input_of(const std::string& path, const Options& options) {
  query::Input input{
      .path = path,
      .bytes = options.text,
      .reading = {inner_form(options.source_form), options.include_dirs, options.defines},
      .libraries = options.libraries,
      .routine = options.routine,
      .options = {.assumptions = mapped(options.assumptions, query::parse_expression)}};
  const auto set = [&](const auto& settings) {
    for (const auto& [name, value] : settings)
      input.options.settings[query::squeezed(name)] = value;
  };
  set(options.settings);
  set(options.logical_settings);
  set(options.character_settings);
  if (options.inlined) {
    input.inlining.emplace();
    for (const std::string& name : *options.inlined)
      input.inlining->names.insert(query::squeezed(name));
  }
  return input;
}

}  // namespace

std::string version() { return PMSC_VERSION; }

std::vector<Routine> load(const std::string& path, const Options& options) {
  std::vector<Routine> routines;
  api::run_guarded(options.timeout, [&] {
    const query::Input input = input_of(path, options);
    for (query::Subject& subject : query::load(input)) {
      routines.emplace_back(
          std::make_shared<Routine::State>(std::move(subject), input.options, options.timeout));
    }
  });
  return routines;
}

Routine::Routine(std::shared_ptr<State> state) : state_(std::move(state)) {}

std::string Routine::name() const { return state_->subject.name(); }

Location Routine::location() const { return api::location_of(state_->subject.position()); }

std::vector<Answer> Routine::ask(const std::string& query, const Request& request) const {
  return api::with_routine(*state_, [&] {
    if (request.depth < 0)
      throw core::Error(core::Fault::invalid, {}, "the depth cannot be negative");
    query::Inquiry inquiry{.options = state_->options,
                           .request = {.form = inner_form(request.form),
                                       .depth = request.depth,
                                       .through_copies = request.through_copies}};
    if (!query.empty()) inquiry.query = query::parse_query(query);
    std::vector<Answer> answers;
    for (query::Reply& reply : query::ask(state_->subject, inquiry)) {
      auto answer = std::make_shared<Answer::State>();
      answer->routine = state_;
      answer->reply = std::move(reply);
      answers.emplace_back(std::move(answer));
    }
    return answers;
  });
}

Verdict Routine::check(std::uint64_t seed) const {
  return api::with_routine(*state_, [&] {
    const query::Subject& subject = state_->subject;
    try {
      const auto verdict =
          validate::check(subject.routine(),
                          {.model = state_->options, .seed = seed, .original = subject.original()});
      return Verdict{outer_status(verdict.status), verdict.exercise.reads,
                     validate::reads_exercised(verdict.exercise),
                     verdict.reason ? verdict.reason->message : ""};
    } catch (const core::Error& refusal) {
      return Verdict{.status = Verdict::Status::refused, .reason = refusal.what()};
    }
  });
}

}  // namespace pmsc
