#include "parser/grammar/grammar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "parser/grammar/cursor.hpp"

namespace pmsc::parser::syntax {
namespace {

using grammar::Cursor;
using grammar::Tape;

Node tree_of(const Cursor& cursor, const Line& line) {
  struct Subtree {
    std::size_t index;
    int depth;
  };
  std::vector<Node> nodes;
  std::vector<Subtree> subtrees;
  for (std::size_t index = 0; index < cursor.here.nodes; ++index) {
    const grammar::Record& record = cursor.tape->records[index];
    int depth = 0;
    for (; !subtrees.empty() && subtrees.back().index >= record.start.nodes; subtrees.pop_back()) {
      depth = std::max(depth, subtrees.back().depth + 1);
    }
    const auto first_child = nodes.begin() + static_cast<std::ptrdiff_t>(subtrees.size());
    Node node{record.tag,
              cursor.tape->text.substr(record.start.offset, record.end - record.start.offset),
              &line,
              {std::make_move_iterator(first_child), std::make_move_iterator(nodes.end())}};
    if (depth > max_expression_depth) {
      throw Error(Fault::limit, position(node),
                  fmt::format("this expression is deeper than the limit of {} operations",
                              max_expression_depth),
                  "Split it into several statements.");
    }
    nodes.erase(first_child, nodes.end());
    nodes.push_back(std::move(node));
    subtrees.push_back({index, depth});
  }
  return std::move(nodes.back());
}

std::string listed(const std::vector<grammar::Expectation>& expected) {
  std::vector<std::string> phrases;
  for (const auto& [text, is_token] : expected) {
    std::string phrase = is_token ? fmt::format("'{}'", text) : std::string(text);
    if (std::find(phrases.begin(), phrases.end(), phrase) == phrases.end()) {
      phrases.push_back(std::move(phrase));
    }
  }
  std::string text;
  for (std::size_t i = 0; i < phrases.size(); ++i) {
    if (i > 0) text += i + 1 == phrases.size() ? " or " : ", ";
    text += phrases[i];
  }
  return text;
}

[[noreturn]] void report_failure(const Tape& tape, const Line& line) {
  const Node rest{Tag::word, tape.text.substr(tape.furthest), &line, {}};

  invalid(rest, "expected " + listed(tape.expected));
}

}  // namespace

Node parse_statement(const Line& line, Place place) {
  Tape tape{line.clean.text, line.clean.fixed_form};
  Cursor cursor{&tape};
  if (parse_assignment(cursor) || (place == Place::between_units && parse_heading(cursor)) ||
      (place == Place::in_interface && parse_interface_item(cursor)) ||
      (place == Place::in_type && parse_type_item(cursor)) || parse_executable(cursor)) {
    return tree_of(cursor, line);
  }
  const Node whole{Tag::word, tape.text, &line, {}};
  Tape retry{line.clean.text, line.clean.fixed_form};
  if (Cursor heading{&retry}; parse_heading(heading)) {
    invalid(whole, "expected END or CONTAINS before another program unit begins");
  }
  const bool only_a_name =
      tape.furthest <= grammar::scan_name(tape.text) + 1 && listed(tape.expected) == "'='";
  if (tape.furthest == 0 || only_a_name) invalid(whole, "expected a Fortran statement");
  report_failure(tape, line);
}

Node parse_lone_expression(const Line& line) {
  Tape tape{line.clean.text, false};
  Cursor cursor{&tape};
  if (parse_expression(cursor) &&
      (cursor.rest().empty() || cursor.fail({"an operator or the end", false}))) {
    return tree_of(cursor, line);
  }
  report_failure(tape, line);
}

}  // namespace pmsc::parser::syntax
