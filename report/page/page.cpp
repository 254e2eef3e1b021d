#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "report/format/html.hpp"
#include "report/page/document.hpp"
#include "report/page/listing.hpp"
#include "report/picture/answer_graph.hpp"
#include "report/picture/graphviz.hpp"
#include "report/picture/plots.hpp"
#include "report/sheet/answer_sheet.hpp"
#include "report/tuning.hpp"

namespace pmsc::report {
namespace {

std::string note_html(std::string_view text) {
  return "<p class=\"note\">" + html_text(text) + "</p>\n";
}

/// A picture of each folded graph, or why there is none. Graphviz is started only once.
std::vector<std::string> folded_pictures(std::span<const query::Reply> folded,
                                         std::string& warning) {
  std::vector<std::string> pictures(folded.size(), note_html("It is too large to draw."));
  std::vector<std::size_t> drawn;
  std::string dot;
  for (std::size_t n = 0; n < folded.size(); ++n) {
    const std::string body = answer_dot(folded[n]);
    if (std::ranges::count(body, '\n') > *tuning::drawn) continue;
    const std::string id = panel_id(*folded[n].graph, query::read_of(folded[n]).read) + "-graph";
    dot += fmt::format("{}  id={};\n{}}}\n", dot_preamble("folded graph"), dot_string(id), body);
    drawn.push_back(n);
  }
  try {
    const std::string svgs = drawn.empty() ? "" : dot_to_svg(dot);
    std::size_t end = 0;
    for (const std::size_t n : drawn) {
      const std::size_t start = svgs.find("<svg", end);
      end = svgs.find("</svg>", start);
      pictures[n] = "<div class=\"graph\">" + svgs.substr(start, end - start) + "</svg></div>\n";
    }
  } catch (const core::Error& error) {
    if (error.diagnostic().fault == core::Fault::limit) throw;
    const std::string why = error.diagnostic().message + ". " + error.diagnostic().advice;
    warning = "pmsc: warning: the folded graphs are not drawn: " + why + "\n";
    for (const std::size_t n : drawn) {
      pictures[n] = sheet_html({.definitions = answer_sheet(folded[n]).definitions}) +
                    note_html("It is not drawn: " + why);
    }
  }
  return pictures;
}

std::string sample_html(const query::Reply& reply, const query::SampleRun& run, bool real_data) {
  if (run.sightings.empty()) return note_html("No sample run reached this read.");
  const std::string read = fmt::format("R{}", query::read_of(reply).read);
  std::string caption = run.real ? "With random data" : "With tests that go either way at random";
  if (real_data) caption = "With the given data";
  caption += run.sizes.empty() ? "." : ", for " + run.sizes + ".";
  if (run.invents_calls) caption += " What callees write is made up, where pmsc did not run them.";
  const std::vector<std::string>& vars = query::reader_of(reply).context;
  if (vars.empty()) {
    return note_html(fmt::format("{} sees {}. {}", read, run.sightings.front().source, caption));
  }
  caption += " Each arrow leads from a source to the instance that sees it.";
  if (vars.size() > 1)
    caption +=
        " A ring is a source in the same iteration, and a short slanted arrow one off this grid.";
  if (run.instances > run.sightings.size()) {
    caption += fmt::format(" Only the first {} of {} instances are shown.", run.sightings.size(),
                           run.instances);
  }
  return "<div class=\"graph\">" + iteration_plot(read, vars, run.sightings) + "</div>\n" +
         note_html(caption);
}

std::string panel_html(const query::Reply& reply, const std::string& folded,
                       const std::string& sample) {
  const pm::Graph& graph = *reply.graph;
  std::vector<std::string> writers;
  for (const pm::NodeId source : query::sources_of(reply)) {
    if (pm::node_of(graph, source).kind == pm::NodeKind::write)
      writers.push_back(pm::name_of(graph, source));
  }
  const Sheet sheet = answer_sheet(reply);
  return fmt::format(R"(<article class="answer" id="{}" data-writers="{}">
<h3>{}: {}</h3>
<section><h4>Closed form</h4>
{}</section>
<section><h4>Folded graph</h4>
{}</section>
<section><h4>Sample run</h4>
{}</section>
</article>
)",
                     panel_id(graph, query::read_of(reply).read), fmt::join(writers, " "),
                     html(sheet.subject), html(full_heading(sheet)), sheet_html(sheet), folded,
                     sample);
}

std::string profile_html(const std::optional<query::Parallelism>& run) {
  if (!run) return {};
  const auto& [profile, sizes, refusal] = *run;
  const std::string body =
      profile
          ? "<div class=\"graph\">" + profile_plot(*profile) + "</div>\n" +
                note_html(fmt::format("As a dataflow program{}: {} firings in {} parallel steps.",
                                      sizes.empty() ? "" : ", for " + sizes, profile->firings,
                                      profile->parallel_steps))
          : note_html("The dataflow engine does not run this routine: " + refusal + ".");
  return "<section class=\"profile\"><h4>Parallelism</h4>\n" + body + "</section>\n";
}

}  // namespace

Chapter html_chapter(const core::Routine& routine, const query::Overview& overview) {
  const auto& [graph, closed, folded, runs, real_data, parallelism] = overview;
  Chapter chapter;
  const std::vector<std::string> pictures = folded_pictures(folded, chapter.warning);

  std::string links;
  std::string panels = closed.empty() ? note_html("It has no reads.") : "";
  for (std::size_t n = 0; n < closed.size(); ++n) {
    const pm::Port& read = query::read_of(closed[n]);
    links += fmt::format("<a class=\"read\" href=\"#{}\"><b>R{}</b> {}</a>\n",
                         panel_id(*graph, read.read), read.read, html_text(read.text.text));
    panels += panel_html(closed[n], pictures[n], sample_html(closed[n], runs[n], real_data));
  }
  const std::string listing = listing_html(routine, *graph);
  chapter.text =
      fmt::format(R"(<section class="routine">
<h2>{0}</h2>
<div class="code">
{1}<nav aria-label="The reads of {0}">
{2}</nav>
{3}</div>
<div class="answers" aria-live="polite">
{4}</div>
</section>
)",
                  html_text(routine.name), listing, links, profile_html(parallelism), panels);
  return chapter;
}

}  // namespace pmsc::report
