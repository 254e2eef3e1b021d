#include <algorithm>
#include <optional>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "parser/text/source_forms.hpp"
#include "parser/text/statement_builder.hpp"

namespace pmsc::parser {
namespace {

constexpr std::size_t label_columns = 5;
constexpr std::size_t statement_columns = 66;  ///< 7 to 72.
constexpr std::size_t sequence_columns = 8;    ///< 73 to 80.

/// The fields of a line, as indices into its text.
struct Card {
  std::size_t label_end = 0;
  bool continuation = false;
  std::size_t body = 0;
  std::size_t body_end = 0;  ///< After column 72, or at the end of a shorter line.
};

bool is_include_line(std::u32string_view text) {
  constexpr std::string_view keyword = "include";
  std::size_t index = skip_blanks(text);
  for (const char letter : keyword) {
    if (index == text.size() || text[index] > '~' ||
        lower_case(static_cast<char>(text[index])) != letter) {
      return false;
    }
    ++index;
  }
  index = skip_blanks(text, index);
  return index < text.size() && (text[index] == '\'' || text[index] == '"');
}

/// Debugging lines, with a D in column 1, are comments too.
bool is_comment_card(std::u32string_view text) {
  const std::size_t first = skip_blanks(text);
  if (first == text.size() ||
      (text[first] == '!' && (first != label_columns || text.find('\t') < first))) {
    return true;
  }
  if (text[0] == 'd' || text[0] == 'D') return text.size() == 1 || !is_ascii_letter(text[1]);
  return text[0] == 'c' || text[0] == 'C' || text[0] == '*';
}

/// A tab in the first six columns leads to column 7, or to column 6 if a digit from 1 to 9 follows.
Card leading_fields(std::u32string_view text) {
  if (const std::size_t tab = text.substr(0, label_columns + 1).find('\t');
      tab != std::u32string_view::npos) {
    const bool continuation = tab + 1 < text.size() && text[tab + 1] >= '1' && text[tab + 1] <= '9';
    return {tab, continuation, tab + (continuation ? 2 : 1)};
  }
  if (text.size() <= label_columns) return {text.size(), false, text.size()};
  if (skip_blanks(text) <= label_columns && is_include_line(text)) return {};
  const char32_t mark = text[label_columns];
  return {label_columns, !is_blank_character(mark) && mark != '0', label_columns + 1};
}

/// Nothing for a comment line.
std::optional<Card> read_card(const SourceLine& line) {
  const std::u32string_view text = line.text;
  if (is_comment_card(text)) return std::nullopt;
  Card card = leading_fields(text);
  // Columns are those of the user's line: a macro that expands past column 72 loses nothing.
  const std::size_t last_column = card.body + statement_columns;
  card.body_end = std::min(last_column, text.size());
  if (!line.columns.empty()) {
    const auto end = std::ranges::upper_bound(line.columns, static_cast<int>(last_column));
    card.body_end = std::max(card.body, static_cast<std::size_t>(end - line.columns.begin()));
  }
  return card;
}

/// The index of a character that cannot be part of a label, if the label field has one.
std::optional<std::size_t> stray_in_label(std::u32string_view text, const Card& card) {
  for (std::size_t index = 0; index < card.label_end && text[index] != '!'; ++index) {
    if (!is_ascii_digit(text[index]) && !is_blank_character(text[index])) return index;
  }
  return std::nullopt;
}

bool looks_like_sequence_field(std::u32string_view tail) {
  if (tail == U"&") return true;  // The way to write a continuation that both forms accept.
  return tail.size() == sequence_columns && is_ascii_digit(tail.back()) &&
         tail.find_first_of(U"()=,+*/'\"") == std::u32string_view::npos;
}

/// Columns past 72 are to be ignored, but much code is compiled with an option that lifts this. So
/// we count what stands there: code that runs on through column 72, or numbers and remarks.
bool has_long_cards(std::span<const SourceLine> lines) {
  int code = 0;
  int remarks = 0;
  for (const SourceLine& line : lines) {
    const auto card = read_card(line);
    if (!card || card->body_end == line.text.size()) continue;
    const auto body =
        without_trailing_blanks(without_comment(std::u32string_view(line.text).substr(card->body)));
    const std::size_t width = card->body_end - card->body;
    if (body.size() <= width) continue;
    const bool after_gap = without_trailing_blanks(body.substr(0, width)).size() + 2 <= width;
    ++(after_gap || looks_like_sequence_field(body.substr(width)) ? remarks : code);
  }
  return code > 0 && code >= remarks;
}

void scan_label_field(const SourceLine& line, const Card& card, StatementBuilder& builder) {
  if (const auto stray = stray_in_label(line.text, card)) {
    throw Error(Fault::invalid, position_in(line, *stray),
                "expected a label or blanks in columns 1 to 5",
                "In fixed form a statement starts in column 7. If this file is free form, pass "
                "--free-form.");
  }
  for (std::size_t index = 0; index < card.label_end; ++index) {
    if (!is_ascii_digit(line.text[index])) continue;
    if (card.continuation) {
      throw Error(Fault::invalid, position_in(line, index),
                  "a continuation line cannot have a label",
                  "Column 6 marks a continuation; a statement starts in column 7.");
    }
    builder.add_label_digit(line.text[index], position_in(line, index));
  }
}

void scan_card_body(const SourceLine& line, const Card& card, StatementBuilder& builder) {
  std::size_t index = card.body;
  for (; index < card.body_end; ++index) {
    const char32_t character = line.text[index];
    if (character == '!' && !builder.in_literal()) break;
    if (character == '&' && !builder.in_literal() &&
        skip_blanks(line.text, index + 1) == line.text.size()) {
      throw Error(Fault::invalid, position_in(line, index),
                  "in fixed form, '&' does not continue a line",
                  "Mark column 6 of the next line. If this file is free form, pass --free-form.");
    }
    builder.add(character, position_in(line, index));
  }
  // A short line counts as padded with blanks, which matters inside a literal.
  for (; index < card.body + statement_columns; ++index) {
    builder.add(' ', position_in(line, index));
    if (!builder.in_literal()) break;
  }
}

}  // namespace

std::vector<StatementText> scan_fixed_form(std::span<const SourceLine> lines) {
  const bool long_cards = has_long_cards(lines);
  StatementBuilder builder(/*fixed_form=*/true);
  bool started = false;
  for (const SourceLine& line : lines) {
    check_budget();
    auto card = read_card(line);
    if (!card) continue;
    if (long_cards) card->body_end = line.text.size();
    if (skip_blanks(line.text) >= card->body_end) continue;
    if (!card->continuation) builder.end_statement();
    scan_label_field(line, *card, builder);
    if (card->continuation && !started) {
      throw Error(Fault::invalid, position_in(line, card->body - 1),
                  "there is no statement for this line to continue",
                  "Column 6 marks a continuation; a statement starts in column 7.");
    }
    scan_card_body(line, *card, builder);
    started = true;
  }
  return std::move(builder).finish();
}

bool could_be_fixed_form(std::span<const SourceLine> lines) {
  return std::ranges::all_of(lines, [](const SourceLine& line) {
    const auto card = read_card(line);
    if (!card) return true;
    const auto body =
        std::u32string_view(line.text).substr(card->body, card->body_end - card->body);
    return !stray_in_label(line.text, *card) &&
           !without_trailing_blanks(without_comment(body)).ends_with('&');
  });
}

}  // namespace pmsc::parser
