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

Phrase applied(Phrase head, std::span<const Phrase> arguments) {
  if (arguments.empty()) return head;
  return std::move(head) + symbol("(") + joined(arguments, symbol(", ")) + symbol(")");
}

std::string plain(const Phrase& phrase) {
  std::string text;
  for (const Token& token : phrase) text += token.text;
  return text;
}

}  // namespace pmsc::report
