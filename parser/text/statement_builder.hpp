#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "parser/text/statements.hpp"

namespace pmsc::parser {

/// Turns characters into statements. It knows what both source forms share: blanks, case, literals,
/// labels, semicolons and brackets. The forms deal with columns, comments and continuations.
class StatementBuilder {
 public:
  explicit StatementBuilder(bool fixed_form) : fixed_form_(fixed_form) {}

  void add(char32_t character, Position where);
  void add_label_digit(char32_t digit, Position where);
  void end_statement();

  /// Inside a character or Hollerith constant, `!` starts no comment.
  [[nodiscard]] bool in_literal() const { return quote_ != 0 || hollerith_left_ > 0; }

  std::vector<StatementText> finish() &&;

 private:
  void add_to_literal(char32_t character, Position where);
  void add_code(char character, Position where);
  bool start_hollerith();
  void match_bracket(char character);
  void append(char byte, Position where);

  bool fixed_form_;
  std::vector<StatementText> finished_;
  StatementText current_;
  std::optional<Position> label_start_;
  std::optional<Position> blank_;  ///< The first of the blanks since the last character.
  char quote_ = 0;
  std::size_t hollerith_left_ = 0;
  Position literal_start_;
  std::vector<std::size_t> open_brackets_;  ///< Offsets into the text.
};

}  // namespace pmsc::parser
