// The grammar of declarations, and of the statements that open and close program units.

#include "parser/grammar/combinators.hpp"

namespace pmsc::parser::grammar {
namespace {

constexpr auto double_colon = quiet("::");
constexpr auto slash = token("/");
constexpr auto optional_arguments = maybe(&quiet("(") >> arguments);
constexpr auto star_length =
    quiet("*") >>
    (digits |
     (open >> (star | node(Tag::range, quiet(":") >> absent >> absent >> absent) | expression) >>
      close));
constexpr auto type_word =
    any_word("integer|real|double precision|double complex|complex|logical|character|byte");
/// A generic name that is no identifier: `operator(+)`, `assignment(=)`, `write(formatted)`.
constexpr auto operator_name =
    node(Tag::word, AnyKey("operator|assignment|read|write") >> parentheses);
constexpr auto named_attribute =
    node(Tag::attribute, node(Tag::word, bare_name) >> optional_arguments);

bool parse_data_values(Cursor& cursor) {
  constexpr auto value =
      node(Tag::unary, node(Tag::word, quiet("-") | quiet("+")) >> primary) | primary;
  static constexpr auto rule =
      node(Tag::list,
           quiet("/") >> Chain(value, suffix(Tag::repeat, quiet("*") >> value)) % comma >> slash);
  return run(rule, cursor);
}

bool parse_entities(Cursor& cursor) {
  constexpr auto value = ((quiet("=>") | quiet("=")) >> expression) | Rule(parse_data_values);
  static constexpr auto rule =
      node(Tag::list, node(Tag::entity, name >> optional_arguments >> -Lexeme(scan_cosubscripts) >>
                                            maybe(star_length) >> maybe(value)) %
                          comma);
  return run(rule, cursor);
}

bool parse_attribute(Cursor& cursor) {
  static constexpr Described rule(
      "an attribute",
      node(Tag::attribute,
           (word("dimension") >> optional_arguments) | (word("bind") >> arguments) |
               (word("codimension") >> Lexeme(scan_cosubscripts) >> absent) |
               (word("intent") >> open >> node(Tag::list, any_word("in out|in|out")) >> close) |
               (any_word("parameter|save|external|intrinsic|optional|allocatable|pointer|target|"
                         "value|volatile|public|private|protected|contiguous|asynchronous") >>
                absent)));
  return run(rule, cursor);
}

bool parse_declaration(Cursor& cursor) {
  constexpr Rule attribute(parse_attribute);
  constexpr auto declared_type = type_spec | node(Tag::type, word("procedure") >> arguments) |
                                 node(Tag::type, word("enumerator"));
  constexpr auto attributes = node(Tag::list, +(quiet(",") >> attribute) >> token("::")) |
                              node(Tag::list, -(double_colon | quiet(",")));
  constexpr auto subject = operator_name | node(Tag::word, quiet("/") >> bare_name >> slash) |
                           node(Tag::entity, name >> optional_arguments >> absent >> absent);
  static constexpr auto rule =
      statement(Tag::declaration, declared_type >> attributes >> Rule(parse_entities)) |
      statement(Tag::parameter, key("parameter") >> open >>
                                    node(Tag::keyword, name >> equals >> expression) % comma >>
                                    close) |
      statement(Tag::attribute_statement,
                attribute >> -double_colon >> node(Tag::list, -(subject % comma)));
  return run(rule, cursor);
}

bool parse_storage(Cursor& cursor) {
  constexpr auto member = node(Tag::entity, name >> optional_arguments >> absent >> absent);
  constexpr auto members = node(Tag::list, member % comma);
  constexpr auto named_block = node(Tag::pair, quiet("/") >> maybe(name) >> slash >> members);
  constexpr auto group = node(Tag::pair, slash >> name >> slash >> node(Tag::list, name % comma));
  constexpr auto data_set =
      node(Tag::pair, node(Tag::list, primary % comma) >> &slash >> Rule(parse_data_values));
  static constexpr auto rule =
      statement(Tag::common, key("common") >> (named_block | node(Tag::pair, absent >> members)) >>
                                 *(-comma >> named_block)) |
      statement(Tag::data, key("data") >> data_set >> *(-comma >> data_set)) |
      statement(Tag::equivalence, key("equivalence") >> primary % comma) |
      statement(Tag::namelist, key("namelist") >> group >> *(-comma >> group));
  return run(rule, cursor);
}

bool parse_environment(Cursor& cursor) {
  // In `implicit real (a-h)` the parentheses hold letters, not a kind.
  constexpr auto letters = node(Tag::pair, type_spec >> arguments) |
                           node(Tag::pair, node(Tag::type, type_word) >> arguments);
  constexpr auto used_name = operator_name | name;
  constexpr auto renames =
      node(Tag::list, -(node(Tag::pair, used_name >> maybe(quiet("=>") >> used_name)) % comma));
  static constexpr auto rule =
      statement(Tag::implicit_none, key("implicit none") >> -parentheses) |
      statement(Tag::implicit, key("implicit") >> Described("a type or NONE", letters) % comma) |
      statement(Tag::use, key("use") >> -(quiet(",") >> bare_name) >> -double_colon >> name >>
                              -comma >> maybe(word("only") >> token(":")) >> renames) |
      statement(Tag::ignored, ((key("format") >> &quiet("(")) | key("import") |
                               (key("enum") >> quiet(",")) | key("end enum")) >>
                                  remainder);
  return run(rule, cursor);
}

bool parse_bracket(Cursor& cursor) {
  static constexpr auto rule =
      statement(Tag::contains, key("contains")) |
      statement(
          Tag::end_unit,
          (key("end") >> absent >> absent >> &finished) |
              ((key("end") | quiet("end")) >>
               any_word("subroutine|function|program|module|submodule|procedure|block data") >>
               maybe(name))) |
      statement(Tag::interface, -key("abstract") >> key("interface") >>
                                    maybe(node(Tag::word, bare_name >> parentheses) | name)) |
      statement(Tag::type_definition,
                key("type") >> node(Tag::list, *(quiet(",") >> named_attribute)) >> -double_colon >>
                    !(key("is") >> parentheses) >> name >> optional_arguments);
  return run(rule, cursor);
}

bool parse_procedure_heading(Cursor& cursor) {
  constexpr auto prefix =
      any_word("recursive|non_recursive|pure|impure|elemental|module") | type_spec;
  constexpr auto dummies = node(Tag::list, open >> -((name | star) % comma) >> close);
  constexpr auto binding = -(key("bind") >> parentheses);
  static constexpr auto rule = statement(
      Tag::procedure, node(Tag::list, *prefix) >>
                          ((word("subroutine") >> name >> (dummies | node(Tag::list, nothing))) |
                           (word("function") >> name >> dummies)) >>
                          binding >> maybe(key("result") >> open >> name >> close) >> binding);
  return run(rule, cursor);
}

}  // namespace

bool parse_type(Cursor& cursor) {
  static constexpr auto rule =
      node(Tag::type, (type_word >> -(star_length | (&quiet("(") >> arguments))) |
                          (any_word("type|class") >> &quiet("(") >> (arguments | parentheses)));
  return run(rule, cursor);
}

bool parse_specification(Cursor& cursor) {
  static constexpr auto rule =
      Rule(parse_declaration) | Rule(parse_storage) | Rule(parse_environment) | Rule(parse_bracket);
  return run(rule, cursor);
}

bool parse_heading(Cursor& cursor) {
  static constexpr auto rule =
      Rule(parse_procedure_heading) | statement(Tag::program, key("program") >> name) |
      statement(Tag::module, key("module") >> name) |
      statement(Tag::submodule,
                key("submodule") >> open >> name >> maybe(quiet(":") >> name) >> close >> name) |
      statement(Tag::block_data, key("block data") >> maybe(name));
  return run(rule, cursor);
}

bool parse_type_item(Cursor& cursor) {
  constexpr auto attributes = node(Tag::list, *(quiet(",") >> named_attribute)) >> -double_colon;
  constexpr auto bound =
      node(Tag::list, node(Tag::pair, (node(Tag::word, bare_name >> parentheses) | name) >>
                                          maybe(quiet("=>") >> node(Tag::list, primary))) %
                          comma);
  constexpr auto generic =
      node(Tag::list, node(Tag::pair, (node(Tag::word, bare_name >> parentheses) | name) >>
                                          quiet("=>") >> node(Tag::list, name % comma)));
  static constexpr auto rule =
      statement(Tag::end_type, key("end type") >> maybe(name)) |
      statement(Tag::ignored, AnyKey("contains|sequence|private")) |
      statement(Tag::ignored, type_spec >> quiet(",") >> AnyKey("kind|len") >> remainder) |
      statement(Tag::binding, word("generic") >> absent >> attributes >> generic) |
      statement(Tag::binding,
                any_word("procedure|final") >> optional_arguments >> attributes >> bound);
  return run(rule, cursor);
}

bool parse_interface_item(Cursor& cursor) {
  static constexpr auto rule =
      statement(Tag::module_procedure,
                -key("module") >> key("procedure") >> -double_colon >> name % comma) |
      statement(Tag::end_interface, key("end interface") >> remainder) |
      Rule(parse_procedure_heading);
  return run(rule, cursor);
}

}  // namespace pmsc::parser::grammar
