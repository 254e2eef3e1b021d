// The expressions of queries and options.

#include <algorithm>
#include <memory>
#include <utility>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "parser/grammar/grammar.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/parser.hpp"

namespace pmsc::parser {
namespace {

using syntax::Node;
using syntax::Tag;

constexpr std::size_t max_query_length = 2'000;

/// The text as a statement's, with `==` for a lone `=`.
syntax::Line query_line(const SourceFile& file) {
  const std::string& text = file.lines.front();
  if (text.size() > max_query_length) {
    throw Error(Fault::limit, {&file, 1, 1},
                "this expression is longer than the limit of 2000 characters");
  }
  StatementText clean;
  const auto append = [&](char c, std::size_t index) {
    clean.text += c;
    clean.positions.push_back({&file, 1, static_cast<int>(index) + 1});
    clean.after_blank.push_back(false);
  };
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i] == '\t' ? ' ' : text[i];
    const char before = clean.text.empty() ? ' ' : clean.text.back();
    const std::size_t next = text.find_first_not_of(' ', i);
    if (c == ' ' && (before == ' ' || before == '%' || (next < text.size() && text[next] == '%')))
      continue;
    append(lower_case(c), i);
    const bool lone =
        std::string_view("<>/=").find(before) == std::string_view::npos && text[i + 1] != '=';
    if (c == '=' && lone) append(c, i);
  }
  if (clean.text.empty()) throw Error(Fault::invalid, {&file, 1, 1}, "expected an expression");
  return {std::move(clean)};
}

bool is_comparison(const Node& node) {
  return node.is(Tag::binary) &&
         names::is_among(node[1].text, "< <= > >= == /= .lt. .le. .gt. .ge. .eq. .ne.");
}

/// Declares each name, and turns `a < b < c` into `a < b .and. b < c`.
void prepare_query(Node& node, names::Scope& scope) {
  check_budget();
  if (node.is(Tag::component) && node.text.find_first_of("([") == std::string_view::npos) {
    node = {Tag::name, node.text, node.line, {}};  // A component is a variable of that name.
  }
  if (node.is(Tag::name)) declare(scope, node).type = Type{Category::integer, 8};
  if (node.is(Tag::component) ||
      (node.is(Tag::apply) && meaning_of(scope, node) != names::Applied::intrinsic)) {
    invalid(node, "expected an integer scalar, not an array element or a call");
  }
  if (is_comparison(node) && is_comparison(node[0])) {
    Node right{
        Tag::binary, node.text, node.line, {node[0][2], node[1], std::move(node.children[2])}};
    node.children[1].text = ".and.";
    node.children[2] = std::move(right);
  }
  const bool named = node.is(Tag::apply) || node.is(Tag::keyword);
  for (std::size_t i = named ? 1 : 0; i < node.children.size(); ++i)
    prepare_query(node.children[i], scope);
}

Expr query_expr(const names::Term& term, std::vector<std::string>& names) {
  using Kind = names::Term::Kind;
  Expr expr{Constant{term.value}, term.type, snippet(*term.node)};
  expr.source.position.file = nullptr;
  if (term.rank > 0 || !(term.is(Category::integer) || term.is(Category::logical))) {
    invalid(*term.node, "expected an integer or a condition on integers");
  }
  if (term.is(Kind::variable)) {
    const auto found = std::find(names.begin(), names.end(), term.symbol->name);
    expr.node = Reference{static_cast<VariableId>(found - names.begin())};
    if (found == names.end()) names.push_back(term.symbol->name);
  } else if (term.is(Kind::operation)) {
    Operation operation{term.op};
    for (const names::Term& operand : term.operands)
      operation.operands.push_back(query_expr(operand, names));
    expr.node = std::move(operation);
  } else if (!term.is(Kind::constant)) {
    invalid(*term.node, "this function cannot be used here");
  }
  return expr;
}

}  // namespace

Expr parse_integer_expression(const std::string& text, std::vector<std::string>& names) {
  const SourceFile file{"<command line>", {text}};
  const syntax::Line line = query_line(file);
  Node tree = syntax::parse_lone_expression(line);
  names::Scope scope;
  scope.literal_kind = 8;
  prepare_query(tree, scope);
  return query_expr(names::analyse(tree, scope), names);
}

}  // namespace pmsc::parser
