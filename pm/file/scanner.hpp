#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "core/diagnostic.hpp"
#include "core/values/value.hpp"
#include "pm/arith/integer.hpp"

namespace pmsc::pm {

/// A place in the text of a model file. Every function first passes blanks and comments, and every
/// one that finds the wrong thing throws a located `core::Error`.
class Scanner {
 public:
  /// Both must outlive the scanner and its copies.
  Scanner(const std::string& path, std::string_view text) : path_(&path), text_(text) {}

  [[nodiscard]] bool at_end() { return skip_blanks() == text_.size(); }
  [[nodiscard]] bool sees(std::string_view symbol) {
    return text_.substr(skip_blanks()).starts_with(symbol);
  }
  [[nodiscard]] bool sees_name();
  [[nodiscard]] bool sees_digit();
  bool accept(std::string_view symbol);
  void expect(std::string_view symbol);
  /// Passes a whole name, if it is this one.
  bool accept_name(std::string_view keyword);
  /// Passes `(keyword`.
  bool opens(std::string_view keyword);
  void open(std::string_view keyword);

  std::string_view name();
  /// All up to the next blank, bracket, quote or colon.
  std::string_view word();
  /// Digits, with no sign.
  Integer natural();
  Integer integer();
  /// An integer from `least` to a thousand million.
  int number(int least = 0);
  std::string bytes();
  /// A string as valid UTF-8, without control characters.
  std::string text();
  core::Type type();
  /// The type after a colon, if one follows at once.
  core::Type type_or(core::Type usual);

  template <typename Enum, std::size_t Count>
  Enum one_of(const std::array<std::string_view, Count>& words, std::string_view what) {
    const Scanner start = here();
    const auto found = std::ranges::find(words, word());
    if (found == words.end()) start.fail("expected " + std::string(what));
    return static_cast<Enum>(found - words.begin());
  }

  /// A copy at the next thing.
  Scanner here() {
    skip_blanks();
    return *this;
  }
  /// The same, after which this scanner passes a tree or formula without reading it.
  Scanner pass();
  /// For a scanner that `pass` gave: fails unless all that was passed has now been read. Otherwise
  /// the formula `R1+R2`, which lacks its parentheses, would be taken for `R1`.
  void expect_end() const;

  [[noreturn]] void fail(std::string message, std::string advice = {},
                         core::Fault fault = core::Fault::invalid) const;

 private:
  std::size_t skip_blanks();
  std::string_view take_while(bool (*belongs)(char), const char* what);

  const std::string* path_;
  std::string_view text_;
  std::size_t offset_ = 0;
  std::size_t passed_end_ = 0;
};

}  // namespace pmsc::pm
