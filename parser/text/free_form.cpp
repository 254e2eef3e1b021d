#include <optional>

#include "core/budget.hpp"
#include "parser/text/source_forms.hpp"
#include "parser/text/statement_builder.hpp"

namespace pmsc::parser {
namespace {

/// Returns the position of the `&` if the statement goes on.
std::optional<Position> scan_free_line(const SourceLine& line, std::size_t start,
                                       StatementBuilder& builder) {
  const std::u32string& text = line.text;
  for (std::size_t index = start; index < text.size(); ++index) {
    if (text[index] == '!' && !builder.in_literal()) break;
    const Position where = position_in(line, index);
    if (text[index] == '&') {
      const std::size_t next = skip_blanks(text, index + 1);
      if (next == text.size() || (text[next] == '!' && !builder.in_literal())) return where;
      if (!builder.in_literal()) {
        throw Error(
            Fault::invalid, where, "expected the end of the line after '&'",
            "To continue a statement, end its line with '&'. For fixed form, pass --fixed-form.");
      }
    }
    builder.add(text[index], where);
  }
  builder.end_statement();
  return std::nullopt;
}

}  // namespace

std::vector<StatementText> scan_free_form(std::span<const SourceLine> lines) {
  StatementBuilder builder(/*fixed_form=*/false);
  std::optional<Position> ampersand;
  for (const SourceLine& line : lines) {
    check_budget();
    std::size_t start = skip_blanks(line.text);
    if (start == line.text.size() || line.text[start] == '!') continue;
    if (ampersand && line.text[start] == '&') {
      ++start;
    } else if (ampersand && !builder.in_literal()) {
      builder.add(' ', *ampersand);  // Only a leading `&` joins the halves of a token.
    }
    ampersand = scan_free_line(line, start, builder);
  }
  if (ampersand) throw Error(Fault::invalid, *ampersand, "expected another line after this '&'");
  return std::move(builder).finish();
}

}  // namespace pmsc::parser
