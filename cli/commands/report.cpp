#include <filesystem>

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/page/document.hpp"

namespace pmsc::cli {
namespace {

report::Format document_format(const Arguments& arguments) {
  const std::string output = arguments.text("--output");
  if (arguments.has("--format") || !std::filesystem::path(output).has_extension())
    return report::format_named(arguments.text("--format"));
  usage_error("the name '" + output + "' does not say which format to write",
              "End it in .html, .md or .tex, or give --format.");
}

Status run_report(const Arguments& arguments, Console& console) {
  const report::Format format = document_format(arguments);
  const pm::Options options = model_options(arguments);
  const query::Sample data = sample(arguments, console);
  const auto subjects = load_subjects(arguments, console);
  const std::string file = arguments.file();
  const report::Frame frame = report::document_frame(
      format, file == "-" ? "standard input" : std::filesystem::path(file).filename().string());
  const auto answer = [&](const query::Subject& subject) -> Result {
    const core::Routine& routine = subject.routine();
    if (format != report::Format::html) {
      return {report::chapter_of(routine, query::ask(subject, {.options = options}), format)};
    }
    const auto chapter = report::html_chapter(routine, query::overview_of(subject, options, data));
    return {.text = chapter.text, .warning = chapter.warning};
  };
  return for_each_routine(arguments, console, subjects, frame, answer);
}

}  // namespace

Command report_command() {
  return {.name = "report",
          .summary = "Write a document of the source functions: a web page, Markdown or LaTeX",
          .example = "pmsc report examples/bubble.f90 -o bubble.html",
          .formats = {"html", "markdown", "latex"},
          .options = with_data_options({}),
          .run = run_report};
}

}  // namespace pmsc::cli
