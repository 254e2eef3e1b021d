#include "core/text/characters.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace pmsc::core {
namespace {

/// Bytes 0x80 to 0x9F. The later ones are their own code points.
constexpr std::u32string_view windows_1252 = U"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
static_assert(windows_1252.size() == 32);

/// Removes the first character from `bytes`, which are not empty.
char32_t take_code_point(std::string_view& bytes) {
  static constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(bytes.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length >= 2 && length <= 4 && length <= bytes.size()) {
    char32_t code = lead & (0x7FU >> length);
    std::size_t used = 1;
    for (; used < length && (static_cast<unsigned char>(bytes[used]) & 0xC0U) == 0x80; ++used) {
      code = (code << 6U) | (static_cast<unsigned char>(bytes[used]) & 0x3FU);
    }
    if (used == length && code >= smallest[length] && code <= 0x10FFFF &&
        (code < 0xD800 || code > 0xDFFF)) {
      bytes.remove_prefix(length);
      return code;
    }
  }
  bytes.remove_prefix(1);
  return lead >= 0x80 && lead < 0xA0 ? windows_1252[lead - 0x80U] : lead;
}

}  // namespace

std::string lower_case(std::string text) {
  for (char& c : text) c = lower_case(c);
  return text;
}

std::u32string code_points(std::string_view bytes) {
  std::u32string codes;
  codes.reserve(bytes.size());
  while (!bytes.empty()) codes += take_code_point(bytes);
  return codes;
}

void append_utf8(std::string& text, char32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  unsigned rest = code_point < 0x800 ? 1 : 2;
  if (code_point >= 0x10000) rest = 3;
  text += static_cast<char>((0xFF80U >> rest) | (code_point >> (6 * rest)));
  while (rest-- > 0) text += static_cast<char>(0x80U | ((code_point >> (6 * rest)) & 0x3FU));
}

std::string to_utf8(std::string_view bytes) {
  if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte < 0x80; }))
    return std::string(bytes);
  std::string text;
  while (!bytes.empty()) append_utf8(text, take_code_point(bytes));
  return text;
}

int count_characters(std::string_view utf8) {
  return static_cast<int>(std::ranges::count_if(utf8, starts_character));
}

std::vector<std::string> split_lines(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

}  // namespace pmsc::core
