#include "report/notation/latex.hpp"

#include <fmt/format.h>

#include <cctype>
#include <map>

namespace pmsc::report {
namespace {

/// pdflatex stops at a character that its fonts lack, so all but printable ASCII becomes '?'.
std::string ascii_only(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < 0x80U || byte >= 0xC0U) result += byte < ' ' ? ' ' : byte < 0x7FU ? letter : '?';
  }
  return result;
}

std::string latex_words(std::string_view text) {
  static const Escapes special{{'\\', "\\textbackslash{}"},
                               {'<', "$<$"},
                               {'>', "$>$"},
                               {'|', "$|$"},
                               {'~', "\\textasciitilde{}"},
                               {'^', "\\textasciicircum{}"},
                               {'"', "''"},
                               {'$', "{\\char36}"}};
  std::string result;
  for (const char letter : ascii_only(text)) {
    if (special.contains(letter)) {
      result += special.at(letter);
    } else if (letter == '-' && result.ends_with('-')) {
      result += "{}-";
    } else {
      if (std::string_view("#%&_{}").find(letter) != std::string_view::npos) result += '\\';
      result += letter;
    }
  }
  return result;
}

std::string latex_id(const std::string& text) {
  const bool numbered = text.size() > 1 && std::isupper(static_cast<unsigned char>(text[0])) != 0;
  if (numbered) return fmt::format("{}_{{{}}}", text[0], latex_words(text.substr(1)));
  return "\\textrm{" + latex_words(text) + "}";
}

std::string latex_symbol(const std::string& text, bool after_number) {
  static const std::map<std::string, const char*> known{
      {" <= ", " \\le "},    {" >= ", " \\ge "},    {" /= ", " \\ne "},
      {" == ", " = "},       {" mod ", " \\bmod "}, {" .and. ", " \\land "},
      {" .or. ", " \\lor "}, {".not. ", "\\lnot "}, {", ", ", "}};
  if (known.contains(text)) return known.at(text);
  if (text == "*") return after_number ? "" : " \\cdot ";
  if (text != "**" && text.find_first_not_of(" 0123456789()+-/<>=") == std::string::npos)
    return text;
  return "\\mathbin{" + latex_code(text) + "}";
}

std::string latex_token(const Token& token, bool after_number) {
  switch (token.kind) {
    case Token::Kind::words:
      return latex_words(token.text);
    case Token::Kind::code:
      return latex_code(token.text);
    case Token::Kind::id:
      return latex_id(token.text);
    case Token::Kind::name:
      return token.text.size() == 1 ? token.text : "\\textit{" + latex_words(token.text) + "}";
    case Token::Kind::function:
      return "\\operatorname{" + latex_words(token.text) + "}";
    case Token::Kind::symbol:
      return latex_symbol(token.text, after_number);
    case Token::Kind::open_floor:
      return "\\lfloor ";
    case Token::Kind::close_floor:
      return "\\rfloor ";
  }
  return {};
}

/// Wraps each run of tokens that is not of the mode `math`.
std::string in_mode(const Phrase& phrase, bool math) {
  std::string text;
  bool switched = false;
  bool after_number = false;
  for (const Token& token : phrase) {
    const bool is_math = token.kind != Token::Kind::words && token.kind != Token::Kind::code;
    if ((is_math != math) != switched) {
      switched = !switched;
      text += !math ? "$" : switched ? "\\text{" : "}";
    }
    text += latex_token(token, after_number);
    after_number = token.kind == Token::Kind::symbol &&
                   std::isdigit(static_cast<unsigned char>(token.text.back())) != 0;
  }
  return switched ? text + (math ? "}" : "$") : text;
}

}  // namespace

std::string latex(const Phrase& phrase) { return in_mode(phrase, false); }

std::string latex_math(const Phrase& phrase) { return in_mode(phrase, true); }

std::string latex_code(std::string_view text) {
  constexpr int longest_unbroken = 24;
  std::string result = "\\texttt{";
  int unbroken = 0;
  for (const char letter : ascii_only(text)) {
    if (letter == ' ') {
      result += "\\ ";
    } else if (std::string_view("\\{}#$%&_^~`").find(letter) != std::string_view::npos) {
      result += fmt::format("{{\\char{}}}", static_cast<int>(letter));
    } else {
      result += letter;
    }
    unbroken = letter == ' ' ? 0 : unbroken + 1;
    const bool punctuation = std::string_view(",+-*/=)").find(letter) != std::string_view::npos;
    if (unbroken > (punctuation ? longest_unbroken / 2 : longest_unbroken)) {
      result += "\\allowbreak{}";
      unbroken = 0;
    }
  }
  return result + "}";
}

}  // namespace pmsc::report
