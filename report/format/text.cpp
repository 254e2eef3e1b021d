#include "report/format/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "query/mapped.hpp"

namespace pmsc::report {
namespace {

constexpr std::size_t page_width = 100;
constexpr std::size_t widest_column = 40;

/// `start`, then the phrase on as many lines as it needs. It breaks before "and" and "or".
std::string wrapped(std::string start, const Phrase& phrase, std::size_t indent) {
  std::vector<std::string> pieces(1);
  for (const Token& token : phrase) {
    const bool breaks = token.text == " and " || token.text == " or ";
    if (token.kind == Token::Kind::words && breaks) pieces.emplace_back();
    pieces.back() += token.text;
  }
  std::size_t column = start.size();
  for (std::size_t n = 0; n < pieces.size(); ++n) {
    if (n > 0 && column + pieces[n].size() > page_width) {
      column = std::min(indent, widest_column) + 1;
      start += "\n" + std::string(column, ' ');
    }
    start += pieces[n];
    column += pieces[n].size();
  }
  start.erase(start.find_last_not_of(' ') + 1);
  return start + "\n";
}

std::string rows_text(std::span<const Row> rows, std::size_t indent) {
  const auto left = [&](const Row& row) {
    return std::string(indent + (2 * static_cast<std::size_t>(row.depth)), ' ') + plain(row.result);
  };
  std::size_t column = 0;
  for (const Row& row : rows) {
    if (left(row).size() <= widest_column) column = std::max(column, left(row).size());
  }
  std::string text;
  for (const Row& row : rows) {
    const std::string start =
        row.result.empty() ? left(row) : fmt::format("{:<{}}  ", left(row), column);
    text += wrapped(start, row.condition, start.size());
  }
  return text;
}

std::string definition_text(const Definition& definition, std::size_t indent) {
  if (definition.head.empty()) return rows_text(definition.rows, indent);
  const std::string margin(indent, ' ');
  if (is_formula(definition)) {
    return wrapped(margin, definition.head + symbol(" = ") + definition.rows[0].result, indent + 2);
  }
  return margin + plain(definition.head) + " =\n" + rows_text(definition.rows, indent + 2);
}

/// Neighbours with the same domain stand under it together.
std::string definitions_text(std::span<const Definition> definitions) {
  std::string text;
  const Phrase* above = nullptr;
  for (const Definition& definition : definitions) {
    const Phrase& domain = definition.domain;
    if (above == nullptr || *above != domain) {
      text += "\n" + (domain.empty() ? "" : wrapped("  for ", domain + words(":"), 4));
    } else if (domain.empty() && !is_formula(definition)) {
      text += "\n";
    }
    text += definition_text(definition, domain.empty() ? 2 : 4);
    above = &domain;
  }
  return text;
}

std::string legend_text(std::span<const Entry> legend) {
  return text_table(mapped(legend, [](const Entry& entry) {
    return std::vector{plain(entry.id), fmt::format("{:<7}", entry.place), plain(entry.meaning)};
  }));
}

}  // namespace

std::string text_table(const std::vector<std::vector<std::string>>& lines) {
  std::vector<std::size_t> widths;
  for (const auto& cells : lines) {
    widths.resize(std::max(widths.size(), cells.size()));
    for (std::size_t n = 0; n < cells.size(); ++n) widths[n] = std::max(widths[n], cells[n].size());
  }
  std::string text;
  for (const auto& cells : lines) {
    std::string line = "  ";
    for (std::size_t n = 0; n < cells.size(); ++n)
      line += fmt::format("{:<{}}  ", cells[n], widths[n]);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string sheet_text(const Sheet& sheet) {
  std::string text = wrapped("", sheet.subject + words(": ") + sheet.heading, 2);
  if (!sheet.reached.empty()) text += wrapped("  ", sheet.reached, 2);
  text += definitions_text(sheet.definitions);
  if (!sheet.legend.empty()) text += "\n" + legend_text(sheet.legend);
  if (!sheet.notes.empty()) text += "\n";
  for (const Phrase& note : sheet.notes) text += wrapped("  ", note, 2);
  if (!sheet.steps.empty()) text += "\n  Steps:\n";
  for (const std::string& line : sheet.steps) text += "    " + line + "\n";
  return text;
}

}  // namespace pmsc::report
