#include "pm/verify.hpp"

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/graph/inverted.hpp"
#include "report/graph/proof.hpp"

namespace pmsc::cli {
namespace {

Status status_of_proof(report::Proof proof) {
  if (proof == report::Proof::proved) return Status::done;
  return proof == report::Proof::violated ? Status::finding : Status::limit;
}

Status run_verify(const Arguments& arguments, Console& console) {
  const bool json = arguments.text("--format") == "json";
  const pm::Options options = model_options(arguments);
  const Layout layout = json ? json_layout("pmsc-verify/1", "results") : Layout{.between = "\n"};
  return for_each_routine(
      arguments, console, load_subjects(arguments, console), layout,
      [&](const query::Subject& subject) -> Result {
        const auto graph = report::graph_as_it_is(subject, options);
        const bool inverted = subject.stored() != nullptr ? subject.stored()->uses.has_value()
                                                          : !pm::inversion_refusal(*graph);
        const auto uses = inverted ? report::use_graph_of(subject, *graph) : nullptr;
        const pm::Verdict verdict = pm::verify(*graph, uses.get());
        return {(json ? report::proof_json : report::proof_text)(*graph, verdict, inverted),
                status_of_proof(report::outcome_of(verdict))};
      });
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
