#include "report/format/html.hpp"

#include <fmt/format.h>

#include <map>

namespace pmsc::report {
namespace {

std::string html_token(const Token& token) {
  static const std::map<std::string, const char*> signs{
      {" <= ", " ≤ "}, {" >= ", " ≥ "}, {" /= ", " ≠ "}, {" - ", " − "}, {"-", "−"}, {"*", "·"}};
  std::string text = html_text(token.text);
  switch (token.kind) {
    case Token::Kind::id:
      return "<b>" + text + "</b>";
    case Token::Kind::name:
      return "<var>" + text + "</var>";
    case Token::Kind::code:
      return "<code>" + text + "</code>";
    case Token::Kind::symbol:
      return signs.contains(token.text) ? signs.at(token.text) : text;
    case Token::Kind::open_floor:
      return "⌊";
    case Token::Kind::close_floor:
      return "⌋";
    default:
      return text;
  }
}

std::string definition_html(const Definition& definition) {
  std::string text = "<table class=\"cases\">\n";
  if (!definition.head.empty()) text += "<caption>" + html(definition.head) + " =</caption>\n";
  for (const Row& row : definition.rows) {
    const std::string indent = fmt::format(R"( style="--depth: {}")", row.depth);
    text += row.result.empty()
                ? fmt::format("<tr><td colspan=\"2\"{}>{}</td></tr>\n", indent, html(row.condition))
                : fmt::format("<tr><th scope=\"row\"{}>{}</th><td>{}</td></tr>\n", indent,
                              html(row.result), html(row.condition));
  }
  return text + "</table>\n";
}

}  // namespace

std::string html_text(std::string_view text) {
  static const Escapes entities{{'&', "&amp;"},  {'<', "&lt;"},   {'>', "&gt;"},
                                {'"', "&quot;"}, {'\'', "&#39;"}, {'\t', "\t"}};
  return escaped(text, entities);
}

std::string html(const Phrase& phrase) {
  std::string text;
  for (const Token& token : phrase) text += html_token(token);
  return text;
}

std::string sheet_html(const Sheet& sheet) {
  std::string text;
  for (const Definition& definition : sheet.definitions) text += definition_html(definition);
  if (!sheet.legend.empty()) {
    text += "<table class=\"legend\">\n";
    for (const Entry& entry : sheet.legend) {
      text += fmt::format("<tr><th scope=\"row\">{}</th><td>{}</td><td>{}</td></tr>\n",
                          html(entry.id), html_text(entry.place), html(entry.meaning));
    }
    text += "</table>\n";
  }
  for (const Phrase& note : sheet.notes) text += "<p class=\"note\">" + html(note) + "</p>\n";
  return text;
}

}  // namespace pmsc::report
