#include "core/text/encoding.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "core/descriptor.hpp"
#include "core/diagnostic.hpp"
#include "core/files.hpp"
#include "core/text/characters.hpp"

namespace pmsc::core {
namespace {

constexpr std::size_t largest_file_mebibytes = 32;
constexpr std::size_t most_lines_of_a_file = 4'000'000;

[[noreturn]] void reject_file(Fault fault, const std::string& path, std::string message,
                              std::string advice = {}) {
  const SourceFile file{path, {}};
  throw Error(fault, {&file}, std::move(message), std::move(advice));
}

/// UTF-16 or UTF-32.
struct WideEncoding {
  std::size_t width = 2;
  bool big_endian = false;
};

char32_t code_unit(std::string_view bytes, std::size_t index, WideEncoding encoding) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i) {
    const std::size_t byte = encoding.big_endian ? i : encoding.width - 1 - i;
    unit = (unit << 8U) | static_cast<unsigned char>(bytes[(index * encoding.width) + byte]);
  }
  return unit;
}

/// By its byte-order mark, or else because most of its first characters are ASCII.
std::optional<WideEncoding> wide_encoding_of(std::string_view bytes) {
  for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    const std::size_t sample = std::min<std::size_t>(bytes.size() / encoding.width, 512);
    if (sample > 0 && code_unit(bytes, 0, encoding) == 0xFEFF) return encoding;
    std::size_t ascii = 0;
    for (std::size_t index = 0; index < sample; ++index) {
      const char32_t unit = code_unit(bytes, index, encoding);
      if (unit >= '\t' && unit < 0x7F) ++ascii;
    }
    if (2 * ascii > sample) return encoding;
  }
  return std::nullopt;
}

std::string decode_wide(std::string_view bytes, WideEncoding encoding) {
  std::string text;
  const std::size_t units = bytes.size() / encoding.width;
  for (std::size_t index = 0; index < units; ++index) {
    char32_t code = code_unit(bytes, index, encoding);
    const char32_t next = index + 1 < units ? code_unit(bytes, index + 1, encoding) : 0;
    if (code >= 0xD800 && code < 0xDC00 && next >= 0xDC00 && next < 0xE000) {
      code = 0x10000 + ((code - 0xD800) << 10U) + (next - 0xDC00);
      ++index;
    }
    append_utf8(text, code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? U'\uFFFD' : code);
  }
  return text;
}

bool looks_binary(std::string_view text) {
  const auto controls = std::ranges::count_if(
      text, [](unsigned char byte) { return byte < ' ' && (byte < '\t' || byte > '\r'); });
  return text.find('\0') != std::string_view::npos || controls > 2 + (std::ssize(text) / 20);
}

/// Joined files have byte-order marks at the start of later lines too.
std::string with_plain_lines(std::string_view text) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    while (text.starts_with(mark)) text.remove_prefix(mark.size());
    const auto end = std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
    plain.append(text.begin(), end);
    text = {end, text.end()};
    if (text.empty()) break;
    plain += '\n';
    if (text.starts_with("\r\r\n")) text.remove_prefix(1);  // Converted to CRLF twice.
    text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
  }
  return plain;
}

}  // namespace

std::string read_bytes(const std::string& path) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.is_open()) OutputGuard::note_input(path);
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (file.is_open()) {
    const auto count = read(file.number(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count < 0 && !file.may_try_again(POLLIN)) break;
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (bytes.size() > largest_file_mebibytes << 20U) {
      reject_file(Fault::limit, path,
                  fmt::format("the file exceeds the size limit of {} MiB", largest_file_mebibytes),
                  "Split it into smaller files.");
    }
  }
  reject_file(Fault::invalid, path, "cannot read the file: " + system_message());
}

std::string decode_text(std::string_view bytes, const std::string& path) {
  const auto wide = wide_encoding_of(bytes);
  std::string text = wide ? decode_wide(bytes, *wide) : to_utf8(bytes);
  // DOS ends a file with Ctrl-Z, and block devices pad it with NULs.
  const std::size_t length = text.find_last_not_of(std::string_view("\x1A\0", 2)) + 1;
  if (length > 0) text.resize(length);
  if (looks_binary(text)) {
    reject_file(Fault::invalid, path, "this is a binary file, not text",
                "It has NUL bytes or many control characters. If it is compressed, unpack it.");
  }
  text = with_plain_lines(text);
  if (static_cast<std::size_t>(std::ranges::count(text, '\n')) > most_lines_of_a_file) {
    reject_file(Fault::limit, path,
                fmt::format("the file exceeds the limit of {} lines", most_lines_of_a_file));
  }
  return text;
}

}  // namespace pmsc::core
