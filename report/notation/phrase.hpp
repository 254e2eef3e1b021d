#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pmsc::report {

struct Token {
  enum class Kind : std::uint8_t {
    words,     ///< English, with its own blanks.
    id,        ///< `S2`, `P1`, `F1`.
    name,      ///< Of a variable.
    function,  ///< `min`, `max`.
    symbol,    ///< A number, bracket or operator, as plain text has it: `2`, `(`, ` <= `, ` mod `.
    code,      ///< The user's own text.
    /// The brackets of a quotient. Their text is the parenthesis that plain text needs, if any.
    open_floor,
    close_floor,
  };
  Kind kind = Kind::words;
  std::string text;
  int node = -1;  ///< The graph's node that this stands for, if any. Legends are made from these.
  bool operator==(const Token&) const = default;
};

/// A line of mathematics and English. Everything that we say about a model is built as phrases,
/// once, and each output format only spells their tokens.
using Phrase = std::vector<Token>;

inline Phrase words(std::string text) { return {{Token::Kind::words, std::move(text)}}; }
inline Phrase id(std::string text) { return {{Token::Kind::id, std::move(text)}}; }
inline Phrase name(std::string text) { return {{Token::Kind::name, std::move(text)}}; }
inline Phrase symbol(std::string text) { return {{Token::Kind::symbol, std::move(text)}}; }
inline Phrase code(std::string text) { return {{Token::Kind::code, std::move(text)}}; }

inline Phrase& operator+=(Phrase& phrase, const Phrase& more) {
  phrase.insert(phrase.end(), more.begin(), more.end());
  return phrase;
}
inline Phrase operator+(Phrase phrase, const Phrase& more) { return phrase += more; }

Phrase joined(std::span<const Phrase> parts, const Phrase& separator);

/// `a`, `a and b`, `a, b and c`.
Phrase enumeration(std::span<const Phrase> parts);

/// `1 loop`, `2 loops`.
std::string counted(std::size_t count, std::string_view noun);

/// `head(a, b)`; just `head` if there are no arguments.
Phrase applied(Phrase head, std::span<const Phrase> arguments);

std::string plain(const Phrase& phrase);

/// With those characters replaced. Any other control character becomes a blank.
using Escapes = std::map<char, const char*>;
std::string escaped(std::string_view text, const Escapes& escapes);

}  // namespace pmsc::report
