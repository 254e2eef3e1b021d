#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <set>

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "cli/validation.hpp"
#include "core/budget.hpp"
#include "validate/check/check.hpp"
#include "validate/check/listing.hpp"
#include "validate/check/replay.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::cli {
namespace {

/// None for the direct interpreter.
std::optional<validate::Form> traced_form(const Arguments& arguments) {
  const std::string by = arguments.text("--by");
  if (by == "direct") return {};
  if (!arguments.has("--through-copies")) {
    return static_cast<validate::Form>(choice_in("--by", by, validate::form_names));
  }
  if (by != "closed") usage_error("--through-copies needs --by direct or --by closed");
  return validate::Form::copies;
}

/// Why a run on these data needs a callee or input that pmsc cannot run; empty if it does not.
std::string obstacle_to_running(const core::Routine& routine, const core::Data& data) {
  try {
    validate::run_direct(routine, data);
    return {};
  } catch (const core::Error& error) {
    if (error.diagnostic().fault != core::Fault::unsupported) throw;
    return error.diagnostic().message;
  }
}

/// Real data if the run can be made with them, else hashed data.
core::Data data_to_trace(const core::Routine& routine, const validate::Survey& survey,
                         const query::Sample& wanted,
                         const std::function<validate::Model&()>& model, Console& console) {
  const auto note = [&](std::string_view why, std::string_view kept) {
    console.complain(fmt::format("pmsc: {}: {}, so this run is in hashed arithmetic{}\n",
                                 routine.name, why, kept));
  };
  if (!wanted.json) {
    if (!survey.needs_callees) return data_of(wanted, routine.variables);
    const auto search = [&](core::Arithmetic arithmetic) {
      return validate::telling_data(routine, model().graph(), wanted.seed, arithmetic);
    };
    if (auto real = survey.known_calls > 0 ? search(core::Arithmetic::real) : std::nullopt) {
      return *std::move(real);
    }
    note("it needs values from callees that could not be run", "");
    return search(core::Arithmetic::hashed)
        .value_or(data_of(wanted, routine.variables, core::Arithmetic::hashed));
  }
  auto data = validate::read_replay(wanted.path, *wanted.json, routine.variables, wanted.settings);
  if (data.arithmetic == core::Arithmetic::hashed || !survey.needs_callees) return data;
  const std::string obstacle = obstacle_to_running(routine, data);
  if (obstacle.empty()) return data;
  note(obstacle, "; of the data, only the integer and logical scalars count");
  return validate::hashed_like(data, routine, wanted.settings, wanted.seed);
}

void note_missing_closed_forms(validate::Model& model, validate::Form form,
                               const std::set<int>& reads, Console& console) {
  if (form != validate::Form::closed && form != validate::Form::copies) return;
  std::vector<int> missing;
  for (const int read : reads) {
    if (!model.answer(form, model.port_of(read)).no_closed_form.empty()) missing.push_back(read);
  }
  if (missing.empty()) return;
  console.complain(fmt::format(
      "pmsc: {}: {} of the {} reads traced have no closed form, so their sources are from the "
      "folded graph: R{}\n",
      model.routine().name, missing.size(), reads.size(), fmt::join(missing, " R")));
}

void print_trace(const core::Routine& routine, const Arguments& arguments,
                 const query::Sample& wanted, bool several, Console& console) {
  const auto options = model_options(arguments);
  const auto survey = validate::survey(routine);
  std::optional<validate::Model> made;
  const auto model = [&]() -> validate::Model& {
    return made ? *made : made.emplace(routine, options);
  };
  auto data = data_to_trace(routine, survey, wanted, model, console);
  // Hashes stand in for the callees, and keep to their footprints.
  if (data.arithmetic == core::Arithmetic::hashed && survey.known_calls > 0) {
    data.footprints = model().graph().footprints.get();
  }
  const bool json = arguments.text("--format") == "json";
  if (several && !json) console.print(fmt::format("== {} ==\n\n", routine.name));
  std::set<int> traced;
  const validate::ReadSink sink = [&](int read, core::Cell at, const validate::Producer& source) {
    traced.insert(read);
    console.print(json ? validate::json_line(routine, survey, read, at, source, several)
                       : validate::text_line(routine, survey, read, at, source));
  };
  const auto form = traced_form(arguments);
  if (!options.assumptions.empty()) model().require_assumptions(data);
  if (form) {
    list_reads(model(), *form, data, sink);
    return note_missing_closed_forms(model(), *form, traced, console);
  }
  list_reads_directly(routine, data, arguments.has("--through-copies"), sink);
}

/// A trace can be long, so it is printed as it is made, one routine at a time.
Status run_trace(const Arguments& arguments, Console& console) {
  traced_form(arguments);
  const double seconds = timeout(arguments);
  const auto subjects = load_subjects(arguments, console);
  const auto wanted = sample(arguments, console);
  Status status = Status::done;
  for (const auto& subject : subjects) {
    try {
      const core::TimeLimit limit(seconds);
      print_trace(subject.routine(), arguments, wanted, subjects.size() > 1, console);
      console.print("");
    } catch (const OutputFailure&) {
      throw;
    } catch (const std::exception&) {
      const Result failure = current_failure(&subject);
      console.complain(failure.text);
      status = std::max(status, failure.status);
    }
  }
  return status;
}

}  // namespace

Command trace_command() {
  return {.name = "trace",
          .summary = "List every read of one run, with the write that it sees",
          .example = "pmsc trace --by closed --set n=4 examples/max.f90",
          .formats = {"text", "json"},
          .options = with_data_options(
              {{"--by",
                "FORM",
                "Who gives the sources: the interpreter, or a form of the model",
                {"direct", "sre", "tree", "folded", "closed", "uses"}},
               {"--through-copies", "", "Follow plain copies back to where the value was made"}}),
          .run = run_trace};
}

}  // namespace pmsc::cli
