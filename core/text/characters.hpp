#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <vector>

namespace pmsc::core {

// Unlike <cctype>, these take any byte and ignore the locale.

constexpr bool is_ascii_digit(std::integral auto c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii_letter(std::integral auto c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
constexpr bool is_word_character(std::integral auto c) {
  return is_ascii_letter(c) || is_ascii_digit(c) || c == '_' || c == '$';
}
constexpr char lower_case(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

/// In UTF-8, every byte does but those that continue a character.
constexpr bool starts_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

std::string lower_case(std::string text);

/// Each byte that is not part of valid UTF-8 is taken as Windows-1252.
std::u32string code_points(std::string_view bytes);
void append_utf8(std::string& text, char32_t code_point);

/// Valid UTF-8 stays as it is, and other bytes are read as by `code_points`.
std::string to_utf8(std::string_view bytes);

int count_characters(std::string_view utf8);

/// Splits at LF. A last line needs none.
std::vector<std::string> split_lines(std::string_view text);

}  // namespace pmsc::core
