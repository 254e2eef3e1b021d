#include "pm/text.hpp"

#include <fmt/format.h>

#include "core/budget.hpp"

namespace pmsc::pm {
namespace {

std::string name_among(std::span<const std::string> names, int position, const char* stem) {
  const auto at = static_cast<std::size_t>(position);
  return at < names.size() ? names[at] : stem + std::to_string(position);
}

std::string plain_node(NodeId node, const Names& names) {
  return names.graph == nullptr ? "N" + std::to_string(node) : name_of(*names.graph, node);
}

std::string plain_list(const Linears& expressions, const Names& names) {
  std::string text;
  for (const Linear& one : expressions) text += (text.empty() ? "" : ", ") + to_text(one, names);
  return text;
}

std::string plain_instance(NodeId node, const Linears& args, const Names& names) {
  return plain_node(node, names) + (args.empty() ? "" : "(" + plain_list(args, names) + ")");
}

std::string plain_atom(const Atom& atom, const Names& names) {
  switch (atom.kind) {
    case AtomKind::parameter:
      return names.graph == nullptr ? "p" + std::to_string(atom.number)
                                    : variable_of(*names.graph, atom.number).name;
    case AtomKind::index:
      return name_among(names.indices, atom.number, "i");
    case AtomKind::cell:
      return "q" + std::to_string(atom.number + 1);
    case AtomKind::local:
      return name_among(names.locals, atom.number, "k");
    case AtomKind::runtime:
      return plain_instance(atom.number, atom.args, names);
    case AtomKind::invariant:
      return "c" + std::to_string(atom.number);
    case AtomKind::product: {
      std::string text;
      for (const Linear& one : atom.args) text += (text.empty() ? "" : "*") + to_text(one, names);
      return text;
    }
    case AtomKind::remainder:
      return "modulo(" + plain_list(atom.args, names) + ")";
    case AtomKind::floor:
      break;
  }
  const std::string dividend = to_text(atom.args[0], names);
  return fmt::format("floor({}/{})",
                     atom.args[0].as_var() != nullptr ? dividend : "(" + dividend + ")",
                     atom.divisor.str());
}

}  // namespace

std::string to_text(const NamedLinear& expression) {
  std::string text;
  const auto append = [&](int sign, const std::string& term) {
    if (!text.empty()) text += sign > 0 ? " + " : " - ";
    if (text.empty() && sign < 0) text += "-";
    text += term;
  };
  for (const int sign : {1, -1}) {
    for (const auto& [name, factor] : expression.terms) {
      if (factor.sign() != sign) continue;
      append(sign, (abs(factor) == 1 ? "" : abs(factor).str() + "*") + name);
    }
  }
  const Integer& constant = expression.constant;
  if (constant != 0 || text.empty()) append(constant.sign(), abs(constant).str());
  return text;
}

std::string to_text(const Linear& expression, const Names& names) {
  NamedLinear named{.constant = expression.constant()};
  for (const auto& [var, factor] : expression.summands()) {
    named.terms.push_back({plain_atom(*var, names), factor});
  }
  return to_text(named);
}

std::string to_text(Literal literal, const Names& names) {
  if (literal.test == nullptr) return literal.holds ? "true" : "false";
  if (literal.test->kind == TestKind::predicate) {
    return (literal.holds ? "" : "not ") +
           plain_instance(literal.test->node, literal.test->args, names);
  }
  // The innermost variable goes on the left.
  const Linear expression = expression_of(literal);
  const Summand& last = expression.summands().back();
  const Integer sign = last.factor.sign();
  const Linear left = abs(last.factor) * Linear(last.var);
  const char* relation = sign > 0 ? ">=" : "<=";
  if (literal.test->kind == TestKind::zero) relation = literal.holds ? "=" : "/=";
  return fmt::format("{} {} {}", to_text(left, names), relation,
                     to_text(left - (sign * expression), names));
}

std::string to_text(Tree tree, const Names& names) {
  core::check_budget();
  const std::string args = plain_list(tree->args, names);
  switch (tree->kind) {
    case VertexKind::none:
      return "none";
    case VertexKind::node:
      return fmt::format("{}{{{}}}", plain_node(tree->target, names), args);
    case VertexKind::value:
      return "[" + args + "]";
    case VertexKind::call:
      return fmt::format("F{}({})", tree->target + 1, args);
    case VertexKind::search:
      return fmt::format("search {}", tree->target + 1);
    case VertexKind::branch:
      return fmt::format("({} -> {} : {})", to_text(Literal{tree->test, true}, names),
                         to_text(tree->then, names), to_text(tree->otherwise, names));
    case VertexKind::both:
      return fmt::format("(& {} {})", to_text(tree->then, names), to_text(tree->otherwise, names));
    case VertexKind::each:
      break;
  }
  return fmt::format("(@{} ({}) {})", name_among(names.locals, tree->target, "k"), args,
                     to_text(tree->then, names));
}

}  // namespace pmsc::pm
