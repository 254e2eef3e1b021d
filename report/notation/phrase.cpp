#include "report/notation/phrase.hpp"

namespace pmsc::report {

Phrase joined(std::span<const Phrase> parts, const Phrase& separator) {
  Phrase result;
  for (const Phrase& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

Phrase enumeration(std::span<const Phrase> parts) {
  if (parts.size() < 2) return joined(parts, {});
  return joined(parts.first(parts.size() - 1), words(", ")) + words(" and ") + parts.back();
}

std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

Phrase applied(Phrase head, std::span<const Phrase> arguments) {
  if (arguments.empty()) return head;
  return std::move(head) + symbol("(") + joined(arguments, symbol(", ")) + symbol(")");
}

std::string plain(const Phrase& phrase) {
  std::string text;
  for (const Token& token : phrase) text += token.text;
  return text;
}

std::string escaped(std::string_view text, const Escapes& escapes) {
  std::string result;
  for (const char letter : text) {
    if (escapes.contains(letter)) {
      result += escapes.at(letter);
    } else {
      result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return result;
}

}  // namespace pmsc::report
