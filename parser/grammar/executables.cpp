// The grammar of executable statements.

#include "parser/grammar/combinators.hpp"

namespace pmsc::parser::grammar {
namespace {

constexpr Described label("a label", digits);
constexpr auto condition = open >> expression >> close;
constexpr auto expressions = node(Tag::list, -(expression % comma));
constexpr Rule assignment(parse_assignment);

bool parse_indices(Cursor& cursor) {
  constexpr auto triplet =
      node(Tag::range, expression >> token(":") >> expression >> maybe(quiet(":") >> expression));
  constexpr auto index = node(Tag::keyword, name >> equals >> triplet);
  static constexpr auto rule =
      node(Tag::list, open >> -(key("integer") >> -parentheses >> quiet("::")) >> index % comma >>
                          -(comma >> expression) >> close);
  return run(rule, cursor);
}

bool parse_io(Cursor& cursor) {
  // `print f, x` and `read f, x` leave out the unit.
  constexpr auto short_form = any_word("print|read") >>
                              node(Tag::list, absent >> (star | expression)) >>
                              (comma | &finished) >> expressions;
  static constexpr auto rule =
      statement(Tag::io, any_word("read|write|open|close|inquire|rewind|backspace|end file|flush|"
                                  "wait") >>
                             arguments >> -quiet(",") >> expressions) |
      statement(Tag::io, short_form) |
      statement(Tag::io, any_word("rewind|backspace|end file|flush") >>
                             node(Tag::list, expression) >> node(Tag::list, nothing));
  return run(rule, cursor);
}

bool parse_jump(Cursor& cursor) {
  static constexpr auto rule =
      statement(Tag::go_to, key("go to") >> label) |
      statement(Tag::computed_go_to, key("go to") >> open >> node(Tag::list, label % comma) >>
                                         close >> -comma >> expression) |
      statement(Tag::continue_statement, key("continue")) |
      statement(Tag::return_statement, key("return") >> maybe(expression)) |
      statement(Tag::exit, key("exit") >> maybe(name)) |
      statement(Tag::cycle, key("cycle") >> maybe(name)) |
      statement(Tag::stop, AnyKey("stop|error stop") >> maybe(expression) >>
                               maybe(quiet(",") >> required_key("quiet") >> equals >> expression));
  return run(rule, cursor);
}

bool parse_unsupported(Cursor& cursor) {
  static constexpr auto rule = statement(
      Tag::unsupported,
      (any_word("entry|assign|pause|sync|lock|unlock|event|rank|codimension|fail image|form team|"
                "change team|end team") |
       (word("go to") >> &bare_name) | (word("pointer") >> &quiet("("))) >>
          remainder);
  return run(rule, cursor);
}

bool parse_action(Cursor& cursor) {
  constexpr auto allocation = node(Tag::keyword, name >> equals >> expression) | designator;
  static constexpr auto rule =
      statement(Tag::point, designator >> quiet("=>") >> expression) |
      statement(Tag::nullify, key("nullify") >> arguments) |
      statement(Tag::call, key("call") >> designator) | Rule(parse_jump) | Rule(parse_io) |
      statement(Tag::allocate, key("allocate") >> open >> type_prefix >>
                                   node(Tag::list, allocation % comma) >> close) |
      statement(Tag::deallocate, key("deallocate") >> arguments) |
      node(Tag::where_statement, key("where") >> condition >> assignment) |
      node(Tag::forall_statement, key("forall") >> Rule(parse_indices) >> assignment) |
      statement(Tag::arithmetic_if, key("if") >> &(parentheses >> digits) >> condition >> label >>
                                        comma >> label >> comma >> label);
  return run(rule, cursor);
}

bool parse_loop_control(Cursor& cursor) {
  static constexpr auto rule =
      node(Tag::do_while, key("while") >> condition >> &finished) |
      node(Tag::do_concurrent,
           key("concurrent") >> Rule(parse_indices) >>
               *(any_word("local_init|local|shared|default|reduce") >> parentheses)) |
      node(Tag::do_range,
           name >> equals >> expression >> comma >> expression >> maybe(comma >> expression));
  return run(rule, cursor);
}

bool parse_opening(Cursor& cursor) {
  constexpr auto named = maybe(node(Tag::name, bare_name) >> quiet(":"));
  constexpr auto association =
      node(Tag::pair, maybe(&(bare_name >> quiet("=>")) >> name >> quiet("=>")) >> expression);
  constexpr auto associations = node(Tag::list, open >> association % comma >> close);
  static constexpr auto rule =
      statement(Tag::if_then, named >> key("if") >> condition >> required_key("then")) |
      statement(Tag::do_loop, named >> key("do") >> maybe(digits) >> -quiet(",") >>
                                  maybe(Rule(parse_loop_control))) |
      statement(Tag::select_case, named >> key("select case") >> condition) |
      statement(Tag::where, named >> key("where") >> condition) |
      statement(Tag::forall, named >> key("forall") >> Rule(parse_indices)) |
      statement(Tag::block, named >> key("block")) |
      statement(Tag::associate, named >> key("associate") >> associations) |
      statement(Tag::select_type, named >> key("select type") >> associations) |
      statement(Tag::other_construct, named >> any_word("critical|select rank") >> -parentheses);
  return run(rule, cursor);
}

/// The statements that go on with a construct or close it.
bool parse_continuation(Cursor& cursor) {
  constexpr auto named = maybe(name);
  static constexpr auto rule =
      statement(Tag::end_if, key("end if") >> named) |
      statement(Tag::end_do, key("end do") >> named) |
      statement(Tag::else_if, key("else if") >> condition >> required_key("then") >> named) |
      statement(Tag::else_where, key("else where") >> maybe(condition) >> named) |
      statement(Tag::else_arm, key("else") >> named) |
      statement(Tag::case_arm,
                ((key("case default") >> absent) | (key("case") >> arguments)) >> named) |
      statement(Tag::type_guard,
                ((word("class default") >> absent) | (any_word("type is|class is") >> open >>
                                                      ((name >> &close) | type_spec) >> close)) >>
                    named) |
      statement(Tag::end_select, key("end select") >> named) |
      statement(Tag::end_where, key("end where") >> named) |
      statement(Tag::end_forall, key("end forall") >> named) |
      statement(Tag::end_block, !key("end block data") >> key("end block") >> named) |
      statement(Tag::end_other, AnyKey("end associate|end critical") >> named);
  return run(rule, cursor);
}

}  // namespace

bool parse_assignment(Cursor& cursor) {
  static constexpr auto rule =
      statement(Tag::assignment, designator >> !quiet("=>") >> equals >> expression);
  return run(rule, cursor);
}

bool parse_executable(Cursor& cursor) {
  constexpr auto action = Rule(parse_action);
  constexpr auto other = Rule(parse_unsupported);
  static constexpr auto rule =
      Rule(parse_continuation) | Rule(parse_opening) | action |
      node(Tag::if_statement,
           key("if") >> condition >> Described("a statement", assignment | action | other)) |
      Rule(parse_specification) | other;
  return run(rule, cursor);
}

}  // namespace pmsc::parser::grammar
