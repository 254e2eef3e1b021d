#include <algorithm>

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "query/reply.hpp"

namespace pmsc::cli {
namespace {

supercompiler::Request source_request(const Arguments& arguments) {
  using supercompiler::Form;
  const bool only_depth = arguments.has("--depth") && !arguments.has("--form");
  const std::string form = only_depth ? "tree" : arguments.text("--form");
  supercompiler::Request request{.through_copies = arguments.has("--through-copies"),
                                 .explain = arguments.has("--explain")};
  request.depth = static_cast<int>(arguments.integer("--depth", request.depth));
  // The relation of possible sources is that of the closed form, whichever form is asked for.
  if (form != "closed" && arguments.text("--format") != "isl") {
    request.form = form == "tree" ? Form::tree : Form::folded;
  }
  return request;
}

Status run_source(const Arguments& arguments, Console& console) {
  const report::Format format = report::format_named(arguments.text("--format"));
  query::Inquiry inquiry{.options = model_options(arguments), .request = source_request(arguments)};
  if (arguments.query()) inquiry.query = query::parse_query(*arguments.query());
  if (arguments.has("--data") || arguments.has("--seed"))
    inquiry.sample = sample(arguments, console);
  const auto answer = [&](const query::Subject& subject) -> Result {
    auto replies = query::ask(subject, inquiry);
    if (format == report::Format::isl) std::ranges::for_each(replies, query::add_relation);
    if (replies.empty() && format == report::Format::text) {
      return {subject.name() + " has no reads\n"};
    }
    return {report::show(replies, format)};
  };
  return for_each_routine(arguments, console, load_subjects(arguments, console),
                          report::frame_of(format, "source"), answer);
}

}  // namespace

Command source_command() {
  return {
      .name = "source",
      .summary = "Say which write produced the value that a read sees",
      .operands = Operands::query_and_file,
      .example = "pmsc source 'R1(i)' examples/max.f90",
      .formats = {"text", "json", "markdown", "latex", "dot", "svg", "isl"},
      .options = with_data_options({
          {"--form",
           "FORM",
           "Cases and searches, a cyclic graph, or an unfolding",
           {"closed", "folded", "tree"}},
          {"--depth", "N", "How many steps a tree is unfolded (default: 3)"},
          {"--through-copies", "", "Follow plain copies back to what made the value"},
          {"--explain", "", "Show the supercompiler's steps"},
      }),
      .queries = {{"(none)", "Every read"},
                  {"R3, R3(i,1), R3(4,2)", "That read, at any iteration or at one that is given"},
                  {"a(j-1)", "Every read written that way; if there is none, that cell on return"},
                  {"a", "Every read of a"},
                  {"a(k)@12", "That cell just before line 12"},
                  {"a(k)@end", "That cell on return"}},
      .run = run_source};
}

}  // namespace pmsc::cli
