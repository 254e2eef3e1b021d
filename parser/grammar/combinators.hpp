#pragma once

// Our X3 primitives and directives. Only the grammar's own .cpp files include this.

#include <boost/spirit/home/x3/core.hpp>
#include <boost/spirit/home/x3/operator.hpp>
#include <cstddef>
#include <string_view>

#include "parser/grammar/cursor.hpp"

namespace pmsc::parser::grammar {

namespace x3 = boost::spirit::x3;

/// Makes an X3 parser of `Derived::match`, which leaves the cursor alone when it fails.
template <class Derived>
struct Matcher : x3::parser<Derived> {
  using attribute_type = x3::unused_type;
  static constexpr bool has_attribute = false;

  template <class Context, class RuleContext, class Attribute>
  bool parse(Cursor& first, const Cursor& /*last*/, const Context& /*context*/,
             RuleContext& /*rule*/, Attribute& /*attribute*/) const {
    return this->derived().match(first);
  }
};

template <class Parser>
bool run(const Parser& parser, Cursor& cursor) {
  return parser.parse(cursor, cursor, x3::unused, x3::unused, x3::unused);
}

/// A rule that is compiled once, in the function that it names.
struct Rule : Matcher<Rule> {
  constexpr explicit Rule(bool (*definition)(Cursor&)) : function(definition) {}
  bool match(Cursor& cursor) const { return function(cursor); }
  bool (*function)(Cursor&);
};

struct Literal : Matcher<Literal> {
  constexpr Literal(std::string_view spelling, bool is_keyword, bool is_reported)
      : text(spelling), keyword(is_keyword), reported(is_reported) {}
  bool match(Cursor& cursor) const {
    return (keyword ? cursor.take_keyword(text) : cursor.take_token(text)) ||
           (reported && cursor.fail({text, true}));
  }
  std::string_view text;
  bool keyword;
  bool reported;  ///< Does an error message offer it?
};

constexpr Literal token(std::string_view text) { return {text, false, true}; }
constexpr Literal quiet(std::string_view text) { return {text, false, false}; }
constexpr Literal key(std::string_view text) { return {text, true, false}; }
constexpr Literal required_key(std::string_view text) { return {text, true, true}; }

struct Lexeme : Matcher<Lexeme> {
  constexpr explicit Lexeme(std::size_t (*scanner)(std::string_view)) : scan(scanner) {}
  bool match(Cursor& cursor) const {
    const std::size_t length = scan(cursor.rest());
    if (length > 0) cursor.consume(length);
    return length > 0;
  }
  std::size_t (*scan)(std::string_view);
};

/// Makes a node of what `subject` parses; a suffix also takes in the chain before it.
template <class Subject>
struct Build : Matcher<Build<Subject>> {
  constexpr Build(Tag node_tag, bool is_suffix, Subject parser)
      : tag(node_tag), suffix(is_suffix), subject(parser) {}
  bool match(Cursor& cursor) const {
    const Mark from = suffix ? cursor.anchor : cursor.start();
    if (!run(subject, cursor)) return false;
    cursor.record(tag, from);
    return true;
  }
  Tag tag;
  bool suffix;
  Subject subject;
};

template <class Subject>
constexpr Build<Subject> node(Tag tag, Subject subject) {
  return {tag, false, subject};
}

template <class Subject>
constexpr Build<Subject> suffix(Tag tag, Subject subject) {
  return {tag, true, subject};
}

/// `head`, then any number of suffixes: left recursion without reparsing.
template <class Head, class Tail>
struct Chain : Matcher<Chain<Head, Tail>> {
  constexpr Chain(Head first, Tail others) : head(first), tail(others) {}
  bool match(Cursor& cursor) const {
    const Mark from = cursor.start();
    if (!run(head, cursor)) return false;
    cursor.anchor = from;
    while (run(tail, cursor)) cursor.anchor = from;
    return true;
  }
  Head head;
  Tail tail;
};

/// If `subject` fails at its very start, the error offers `phrase` instead of its tokens.
template <class Subject>
struct Described : Matcher<Described<Subject>> {
  constexpr Described(std::string_view text, Subject parser) : phrase(text), subject(parser) {}
  bool match(Cursor& cursor) const {
    Tape& tape = *cursor.tape;
    const std::size_t kept = tape.furthest == cursor.next_token() ? tape.expected.size() : 0;
    if (run(subject, cursor)) return true;
    if (tape.furthest == cursor.next_token()) tape.expected.resize(kept);
    return cursor.fail({phrase, false});
  }
  std::string_view phrase;
  Subject subject;
};

inline constexpr Rule nothing([](Cursor&) { return true; });
inline constexpr Rule remainder([](Cursor& cursor) {
  cursor.consume(cursor.rest().size());
  return true;
});
inline constexpr Rule finished([](Cursor& cursor) {
  return cursor.rest().empty() || cursor.fail({"the end of the statement", false});
});
inline constexpr auto absent = node(Tag::absent, nothing);

template <class Subject>
constexpr auto maybe(Subject subject) {
  return subject | absent;
}

/// A whole statement.
template <class Subject>
constexpr auto statement(Tag tag, Subject subject) {
  return node(tag, subject >> finished);
}

constexpr auto word(std::string_view keyword) { return node(Tag::word, key(keyword)); }

/// The first of several keywords, separated by `|`, that matches.
struct AnyKey : Matcher<AnyKey> {
  constexpr explicit AnyKey(std::string_view alternatives) : keywords(alternatives) {}
  bool match(Cursor& cursor) const {
    for (std::string_view others = keywords;;) {
      const std::size_t bar = others.find('|');
      if (cursor.take_keyword(others.substr(0, bar))) return true;
      if (bar == std::string_view::npos) return false;
      others.remove_prefix(bar + 1);
    }
  }
  std::string_view keywords;
};

constexpr auto any_word(std::string_view keywords) { return node(Tag::word, AnyKey(keywords)); }

inline constexpr auto comma = token(",");
inline constexpr auto open = token("(");
inline constexpr auto close = token(")");
inline constexpr auto equals = token("=");
inline constexpr Lexeme bare_name(scan_name);
inline constexpr Lexeme parentheses(scan_parentheses);
inline constexpr Described name("a name", node(Tag::name, bare_name));
inline constexpr auto digits = node(Tag::number, Lexeme(scan_digits));
inline constexpr auto star = node(Tag::star, quiet("*") >> maybe(digits));
inline constexpr Rule expression(parse_expression);
inline constexpr Rule primary(parse_primary);
inline constexpr Rule designator(parse_designator);
inline constexpr Rule arguments(parse_arguments);
inline constexpr Rule type_spec(parse_type);
inline constexpr Rule type_prefix(parse_type_prefix);

}  // namespace pmsc::parser::grammar
