// The grammar of expressions. No rule parses an operand twice.

#include <string_view>

#include "core/budget.hpp"
#include "parser/grammar/combinators.hpp"

namespace pmsc::parser::grammar {
namespace {

std::size_t scan_comparison(std::string_view text) {
  if (text.empty() || std::string_view("<>=/.").find(text[0]) == std::string_view::npos) return 0;
  for (const std::string_view spelling :
       {"==", "/=", "<=", ">=", "<", ">", ".eq.", ".ne.", ".lt.", ".le.", ".gt.", ".ge."}) {
    if (text.starts_with(spelling)) return spelling.size();
  }
  return 0;
}

std::size_t scan_product(std::string_view text) {
  if (text.starts_with('*')) return 1;
  const bool other = text.starts_with("//") || text.starts_with("/=") || text.starts_with("/)");
  return text.starts_with('/') && !other ? 1 : 0;
}

std::size_t scan_sign(std::string_view text) {
  return text.starts_with('+') || text.starts_with('-') ? 1 : 0;
}

std::size_t scan_defined_operator(std::string_view text) {
  const std::size_t length = scan_dotted(text);
  const bool own = length == 0 || text.starts_with(".not.") || scan_logical(text) > 0;
  return own ? 0 : length;
}

template <class Spelling>
constexpr auto op(Spelling spelling) {
  return node(Tag::word, spelling);
}

template <class Operand, class Spelling>
constexpr auto left_associative(Operand operand, Spelling spelling) {
  return Chain(operand, suffix(Tag::binary, op(spelling) >> operand));
}

constexpr auto sign = op(Lexeme(scan_sign));

/// As in gfortran, a sign may follow an operator: `a * -b`, `a ** -2`.
bool parse_power(Cursor& cursor) {
  check_budget();
  constexpr Rule power(parse_power);
  static constexpr auto rule = Chain(primary, suffix(Tag::binary, op(quiet("**")) >> power)) |
                               node(Tag::unary, sign >> power);
  return run(rule, cursor);
}

bool parse_product(Cursor& cursor) {
  static constexpr auto rule = left_associative(Rule(parse_power), Lexeme(scan_product));
  return run(rule, cursor);
}

bool parse_sum(Cursor& cursor) {
  constexpr Rule product(parse_product);
  static constexpr auto rule =
      Chain(node(Tag::unary, sign >> product) | product, suffix(Tag::binary, sign >> product));
  return run(rule, cursor);
}

bool parse_negation(Cursor& cursor) {
  check_budget();
  static constexpr auto rule =
      node(Tag::unary, op(quiet(".not.")) >> Rule(parse_negation)) |
      left_associative(left_associative(Rule(parse_sum), quiet("//")), Lexeme(scan_comparison));
  return run(rule, cursor);
}

bool parse_disjunction(Cursor& cursor) {
  static constexpr auto rule =
      left_associative(left_associative(Rule(parse_negation), quiet(".and.")), quiet(".or."));
  return run(rule, cursor);
}

bool parse_argument(Cursor& cursor) {
  constexpr auto colon = quiet(":");
  constexpr auto value =
      star | node(Tag::word, quiet("..")) |
      node(Tag::group, quiet("%") >> key("val") >> open >> expression >> close) |
      (quiet("%") >> AnyKey("ref|loc") >> open >> expression >> close) |
      Chain(expression | (&colon >> absent),
            suffix(Tag::range, colon >> maybe(star | expression) >> maybe(colon >> expression)));
  static constexpr auto rule =
      node(Tag::keyword, &(bare_name >> quiet("=") >> !quiet("=")) >> name >> equals >> value) |
      value;
  return run(rule, cursor);
}

constexpr auto selectors =
    suffix(Tag::apply, &quiet("(") >> arguments) |
    suffix(Tag::component, (quiet("%") >> name) | node(Tag::word, Lexeme(scan_cosubscripts)));

}  // namespace

bool parse_expression(Cursor& cursor) {
  // .eqv., .neqv. and defined operators are all the dotted words that are left at this level.
  static constexpr auto rule =
      left_associative(Rule(parse_disjunction), Lexeme(scan_defined_operator));
  return run(rule, cursor);
}

bool parse_primary(Cursor& cursor) {
  constexpr auto items = type_prefix >> node(Tag::list, -(expression % comma));
  static constexpr Described rule(
      "an expression", node(Tag::boz, Lexeme(scan_boz)) |
                           node(Tag::string, Lexeme(scan_kinded_string)) | designator |
                           node(Tag::number, Lexeme(scan_number)) |
                           Chain(node(Tag::string, Lexeme(scan_string)), selectors) |
                           node(Tag::logical, Lexeme(scan_logical)) |
                           node(Tag::constructor, quiet("(/") >> items >> token("/)")) |
                           node(Tag::constructor, quiet("[") >> items >> token("]")) |
                           node(Tag::group, quiet("(") >> Rule(parse_argument) % comma >> close) |
                           node(Tag::unary, op(Lexeme(scan_defined_operator)) >> primary));
  check_budget();
  return run(rule, cursor);
}

bool parse_designator(Cursor& cursor) {
  static constexpr auto rule = Chain(name, selectors);
  return run(rule, cursor);
}

bool parse_arguments(Cursor& cursor) {
  static constexpr auto rule = node(Tag::list, open >> -(Rule(parse_argument) % comma) >> close);
  return run(rule, cursor);
}

bool parse_type_prefix(Cursor& cursor) {
  constexpr auto colons = quiet("::");
  static constexpr auto rule = maybe(&(+bare_name >> -parentheses >> colons) >>
                                     (type_spec | (name >> -parentheses)) >> colons);
  return run(rule, cursor);
}

}  // namespace pmsc::parser::grammar
