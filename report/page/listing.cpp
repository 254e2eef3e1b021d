#include "report/page/listing.hpp"

#include <fmt/format.h>

#include <cctype>
#include <map>
#include <string_view>
#include <vector>

#include "core/text/characters.hpp"
#include "report/format/html.hpp"
#include "report/page/document.hpp"

namespace pmsc::report {
namespace {

struct LineMarks {
  std::map<int, int> reads;  ///< By column.
  std::vector<std::string> writes;
};

/// By line. What stands in an included file or an inlined callee has no place in the listing.
std::map<int, LineMarks> marks_of(const pm::Graph& graph) {
  const auto is_listed = [&](core::Position position) {
    return position.file != nullptr && position.file->callee.empty() &&
           position.file->path == graph.position.file->path;
  };
  std::map<int, LineMarks> marks;
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    if (node.kind == pm::NodeKind::write && node.number != 0 && is_listed(node.text.position)) {
      marks[node.text.position.line].writes.push_back(pm::name_of(graph, id));
    }
    for (const pm::Port& port : node.ports) {
      const core::Position at = port.text.position;
      if (port.read != 0 && is_listed(at)) marks[at.line].reads.emplace(at.column, port.read);
    }
  }
  return marks;
}

/// Only a read's name is its link, since its subscripts may hold other reads.
std::string line_html(std::string_view line, const std::map<int, int>& reads,
                      const pm::Graph& graph) {
  std::string text;
  int column = 0;
  bool linked = false;
  for (const char letter : line) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool starts_character = core::starts_character(letter);
    column += starts_character ? 1 : 0;
    const bool starts_read = starts_character && reads.contains(column);
    if (linked && (starts_read || (std::isalnum(byte) == 0 && letter != '_'))) {
      text += "</a>";
      linked = false;
    }
    if (starts_read) {
      text += fmt::format(R"(<a class="read" href="#{}" title="R{}">)",
                          panel_id(graph, reads.at(column)), reads.at(column));
      linked = true;
    }
    text += html_text({&letter, 1});
  }
  return linked ? text + "</a>" : text;
}

}  // namespace

std::string panel_id(const pm::Graph& graph, int read) {
  return html_text(fmt::format("{}-{}-R{}", graph.routine, graph.position.line, read));
}

std::string listing_html(const core::Routine& routine, const pm::Graph& graph) {
  std::map<int, LineMarks> marks = marks_of(graph);
  std::string text = "<div class=\"listing\"><table>\n";
  int number = routine.position.line;
  for (const std::string& line : lines_of(routine)) {
    const LineMarks& own = marks[number];
    std::string margin;
    for (const std::string& write : own.writes)
      margin += fmt::format(R"(<b data-write="{0}">{0}</b> )", write);
    text += fmt::format(
        R"(<tr><td class="number">{}</td><td class="margin">{}</td><td class="line">{}</td></tr>)"
        "\n",
        number++, margin, line_html(line, own.reads, graph));
  }
  return text + "</table></div>\n";
}

}  // namespace pmsc::report
