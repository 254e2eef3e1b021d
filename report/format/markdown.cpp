#include "report/format/markdown.hpp"

#include <fmt/format.h>

#include <string_view>

namespace pmsc::report {
namespace {

/// More backticks than `text` has in a row.
std::string fence_for(std::string_view text, std::size_t least) {
  std::string fence(least, '`');
  while (text.find(fence) != std::string_view::npos) fence += fence;
  return fence;
}

std::string code_span(const std::string& text) {
  const std::string fence = fence_for(text, 1);
  const char* gap = fence.size() > 1 ? " " : "";
  return text.empty() ? "" : fence + gap + text + gap + fence;
}

std::string markdown_words(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    if (std::string_view("\\`*_[]<>&#~$!").find(letter) != std::string_view::npos) result += '\\';
    result += letter == '\n' ? ' ' : letter;
  }
  return result;
}

std::string table_cell(const Phrase& phrase) {
  std::string result;
  for (const char letter : markdown(phrase))
    result += letter == '|' ? "\\|" : std::string(1, letter);
  return result;
}

std::string definition_markdown(const Definition& definition) {
  const Phrase domain = definition.domain.empty() ? Phrase() : words(", for ") + definition.domain;
  if (is_formula(definition)) {
    const Phrase left =
        definition.head.empty() ? words("Source: ") : definition.head + symbol(" = ");
    return markdown(left + definition.rows.front().result + domain) + "\n";
  }
  const Phrase head = definition.head.empty() ? words("Source") : definition.head;
  std::string text =
      fmt::format("| {} | When{} |\n|---|---|\n", table_cell(head), table_cell(domain));
  for (const Row& row : definition.rows) {
    std::string indent;
    for (int level = 0; level < row.depth; ++level) indent += "&emsp;";
    text += fmt::format("| {0}{1} | {0}{2} |\n", indent, table_cell(row.result),
                        table_cell(row.condition));
  }
  return text;
}

}  // namespace

std::string markdown(const Phrase& phrase) {
  std::string text;
  std::string run;
  for (const Token& token : phrase) {
    if (token.kind != Token::Kind::words) {
      run += token.text;
    } else if (!token.text.empty()) {
      text += code_span(run) + markdown_words(token.text);
      run.clear();
    }
  }
  return text + code_span(run);
}

std::string markdown_block(std::span<const std::string> lines, const std::string& language) {
  const std::string body = fmt::format("{}", fmt::join(lines, "\n"));
  return fmt::format("{0}{1}\n{2}\n{0}\n", fence_for(body, 3), language, body);
}

std::string sheet_markdown(const Sheet& sheet) {
  std::string text =
      "### " + markdown(sheet.subject) + "\n\n" + markdown(full_heading(sheet)) + "\n";
  for (const Definition& definition : sheet.definitions)
    text += "\n" + definition_markdown(definition);
  if (!sheet.legend.empty()) text += "\n| Id | Place | Text |\n|---|---|---|\n";
  for (const Entry& entry : sheet.legend) {
    text += fmt::format("| {} | {} | {} |\n", table_cell(entry.id), table_cell(words(entry.place)),
                        table_cell(entry.meaning));
  }
  for (const Phrase& note : sheet.notes) text += "\n" + markdown(note) + "\n";
  if (!sheet.steps.empty()) text += "\n" + markdown_block(sheet.steps, "text");
  return text;
}

}  // namespace pmsc::report
