#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "query/graphs.hpp"
#include "report/graph/proof.hpp"

namespace pmsc::cli {
namespace {

Status status_of_proof(query::Outcome proof) {
  if (proof == query::Outcome::proved) return Status::done;
  return proof == query::Outcome::violated ? Status::finding : Status::limit;
}

Status run_verify(const Arguments& arguments, Console& console) {
  const report::Format format = report::format_named(arguments.text("--format"));
  const pm::Options options = model_options(arguments);
  report::Frame frame = report::frame_of(format, "verify");
  frame.headings = false;  // A proof names its routine.
  const auto answer = [&](const query::Subject& subject) -> Result {
    const query::Proof proof = query::prove(subject, options);
    return {format == report::Format::json ? report::proof_json(proof) : report::proof_text(proof),
            status_of_proof(query::outcome_of(proof.verdict))};
  };
  return for_each_routine(arguments, console, load_subjects(arguments, console), frame, answer);
}

}  // namespace

Command verify_command() {
  return {.name = "verify",
          .summary = "Prove that a model is consistent, well-founded and its own inverse",
          .example = "pmsc verify examples/bubble.f90",
          .formats = {"text", "json"},
          .run = run_verify};
}

}  // namespace pmsc::cli
