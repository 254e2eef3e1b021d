#include "report/format/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "query/mapped.hpp"
#include "report/format/json.hpp"
#include "report/format/latex.hpp"
#include "report/format/markdown.hpp"
#include "report/format/text.hpp"
#include "report/picture/answer_graph.hpp"
#include "report/picture/graphviz.hpp"
#include "report/sheet/answer_sheet.hpp"

namespace pmsc::report {
namespace {

/// A relation that isl reads, and then any notes as comments, which isl skips.
std::string reply_isl(const query::Reply& reply) {
  const supercompiler::Relation& relation = reply.relation.value();
  std::string text = relation.text + "\n";
  if (!relation.not_tight.empty())
    text += "# Not every pair may happen: " + relation.not_tight + "\n";
  for (const Phrase& note : notes_of(reply)) text += "# " + plain(note) + "\n";
  return text;
}

std::string show_one(const query::Reply& reply, Format format) {
  if (format == Format::json) return reply_json(reply);
  if (format == Format::isl) return reply_isl(reply);
  if (format == Format::dot || format == Format::svg) return answer_dot(reply);
  return show(answer_sheet(reply), format);
}

}  // namespace

Format format_named(const std::string& name) {
  constexpr std::array<std::string_view, 8> names{"text", "json", "markdown", "latex",
                                                  "dot",  "svg",  "isl",      "html"};
  return static_cast<Format>(std::ranges::find(names, name) - names.begin());
}

Frame frame_of(Format format, const std::string& kind, const char* list) {
  switch (format) {
    case Format::json:
      return {fmt::format("{{\"format\": \"pmsc-{}/1\", \"{}\": [\n", kind, list), ",\n", "\n]}\n"};
    case Format::latex:
      return {latex_opening, "\n", latex_closing};
    case Format::dot:
    case Format::svg:
      return {.open = dot_preamble(kind),
              .close = "}\n",
              .convert = format == Format::svg ? dot_to_svg : nullptr};
    case Format::isl:
      return {};
    default:
      return {.between = "\n", .headings = format == Format::text};
  }
}

std::string show(const Sheet& sheet, Format format) {
  if (format == Format::markdown) return sheet_markdown(sheet);
  return format == Format::latex ? sheet_latex(sheet) : sheet_text(sheet);
}

std::string show(std::span<const query::Reply> replies, Format format) {
  const std::string between = frame_of(format, {}).between;
  const auto texts = mapped(replies, [&](const auto& reply) { return show_one(reply, format); });
  return fmt::to_string(fmt::join(texts, between));
}

}  // namespace pmsc::report
