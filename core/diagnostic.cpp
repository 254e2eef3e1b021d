#include "core/diagnostic.hpp"

#include <algorithm>
#include <utility>

#include "core/text/characters.hpp"

namespace pmsc::core {
namespace {

constexpr int excerpt_width = 120;
constexpr std::size_t longest_message = 600;

/// Cuts a window around the column, and blanks what would move a terminal's cursor.
void set_excerpt(Diagnostic& diagnostic, const std::string& line) {
  const int first = diagnostic.column > excerpt_width ? diagnostic.column - (excerpt_width / 2) : 1;
  diagnostic.excerpt = first > 1 ? "..." : "";
  diagnostic.caret = diagnostic.column - first + 1 + static_cast<int>(diagnostic.excerpt.size());
  int column = 0;
  for (const char byte : line) {
    column += starts_character(byte) ? 1 : 0;
    if (column >= first + excerpt_width) {
      diagnostic.excerpt += "...";
      return;
    }
    if (column >= first) {
      diagnostic.excerpt += static_cast<unsigned char>(byte) < ' ' ? ' ' : byte;
    }
  }
}

std::string shortened(std::string text) {
  if (text.size() <= longest_message) return text;
  std::size_t end = longest_message;
  while (end > 0 && !starts_character(text[end])) --end;
  return text.substr(0, end) + "...";
}

}  // namespace

Diagnostic diagnose(Fault fault, Position where, std::string message, std::string advice) {
  Diagnostic diagnostic;
  diagnostic.fault = fault;
  diagnostic.line = where.line;
  diagnostic.column = where.column;
  diagnostic.message = shortened(std::move(message));
  diagnostic.advice = shortened(std::move(advice));
  if (where.file != nullptr) {
    diagnostic.path = where.file->path;
    if (where.line >= 1 && std::cmp_less_equal(where.line, where.file->lines.size())) {
      set_excerpt(diagnostic, where.file->lines[static_cast<std::size_t>(where.line) - 1]);
    }
  }
  return diagnostic;
}

std::string render(const Diagnostic& diagnostic) {
  std::string text = diagnostic.path.empty() ? "pmsc" : diagnostic.path;
  if (diagnostic.line > 0) {
    text += ":" + std::to_string(diagnostic.line);
    text += ":" + std::to_string(std::max(diagnostic.column, 1));
  }
  text += ": error: " + diagnostic.message + "\n";
  if (!diagnostic.excerpt.empty()) {
    const auto indent = static_cast<std::size_t>(std::max(diagnostic.caret, 1) - 1);
    text += "  " + diagnostic.excerpt + "\n  " + std::string(indent, ' ') + "^\n";
  }
  if (!diagnostic.advice.empty()) text += "  " + diagnostic.advice + "\n";
  return text;
}

Error::Error(Diagnostic diagnostic)
    : std::runtime_error(diagnostic.message), diagnostic_(std::move(diagnostic)) {}

Error::Error(Fault fault, Position where, std::string message, std::string advice)
    : Error(diagnose(fault, where, std::move(message), std::move(advice))) {}

}  // namespace pmsc::core
