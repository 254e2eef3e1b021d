#include "pm/file/write_tree.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/budget.hpp"
#include "pm/tree/sharing.hpp"

namespace pmsc::pm {
namespace {

/// A branch, turned so that ⊥ or else the larger subtree is on its false side.
struct Turned {
  Literal literal;
  Tree then = nullptr;
  Tree otherwise = nullptr;
};

Turned turned(Tree tree) {
  const bool larger_first = tree->test->kind != TestKind::predicate && !is_none(tree->otherwise) &&
                            tree->then->size > tree->otherwise->size;
  if (is_none(tree->then) || larger_first)
    return {{tree->test, false}, tree->otherwise, tree->then};
  return {{tree->test, true}, tree->then, tree->otherwise};
}

void negate_terms(NamedLinear& expression) {
  for (auto& term : expression.terms) term.factor = -term.factor;
  expression.constant = -expression.constant;
}

}  // namespace

TreeWriter::TreeWriter(std::string& out, const UseGraph& uses, std::span<const std::string> labels,
                       std::span<const std::string> indices)
    : out_(&out), uses_(&uses), labels_(labels), binders_(*uses.graph, indices) {}

void TreeWriter::write(Tree tree, int indent) {
  shared_ = shared_subtrees({&tree, 1});
  written_.clear();
  subtree(tree, indent);
}

void TreeWriter::write_destination(Tree tree, int indent) {
  names_ports_ = true;
  write(tree, indent);
  names_ports_ = false;
}

void TreeWriter::subtree(Tree tree, int indent) {
  core::check_budget();
  if (!is_shared(tree)) {
    with_binders(tree, indent);
    return;
  }
  const auto [entry, is_new] = written_.try_emplace(tree, written_.size() + 1);
  *out_ += "#" + std::to_string(entry->second);
  if (!is_new) return;
  *out_ += '=';
  Binders outer = std::exchange(binders_, binders_.outermost());
  with_binders(tree, indent);
  binders_ = std::move(outer);
}

void TreeWriter::with_binders(Tree tree, int indent) {
  const std::vector<Binder> added = binders_.bind_atoms(own_expressions(tree));
  for (const Binder& binder : added) open(binder);
  if (tree->kind == VertexKind::branch) {
    branch(tree, indent);
  } else if (tree->kind == VertexKind::both) {
    *out_ += "(&";
    members(tree, !is_short(tree), indent + 2);
    *out_ += ')';
  } else if (tree->kind == VertexKind::each) {
    each(tree, indent);
  } else {
    term(tree);
  }
  out_->append(added.size(), ')');
  binders_.release(added.size());
}

void TreeWriter::open(const Binder& binder) {
  if (binder.atom->kind == AtomKind::runtime) {
    *out_ += "(let " + binder.name + " = " + labels_[static_cast<std::size_t>(binder.atom->number)];
    tuple(binder.atom->args);
  } else {
    *out_ += fmt::format("({} =: {} {} + {}", sum(binder.atom->args[0]), binder.atom->divisor.str(),
                         binder.name, binder.remainder);
  }
  *out_ += " -> ";
}

void TreeWriter::branch(Tree tree, int indent) {
  auto [first, then, otherwise] = turned(tree);
  *out_ += '(';
  literal(first);
  while (then->kind == VertexKind::branch && !is_shared(then) &&
         binders_.covers(own_expressions(then)) &&
         (then->then == otherwise || then->otherwise == otherwise)) {
    const bool holds = then->otherwise == otherwise;
    *out_ += " and ";
    literal({then->test, holds});
    then = holds ? then->then : then->otherwise;
  }
  if (then != uses_->graph->forest.yes() || !is_none(otherwise)) {
    *out_ += " ->";
    separate(!is_short(then), indent + 2);
    subtree(then, indent + 2);
    separate(!is_short(tree) && !is_none(otherwise), indent + 1);
    *out_ += ": ";
    subtree(otherwise, indent);
  }
  *out_ += ')';
}

void TreeWriter::members(Tree tree, bool on_new_lines, int indent) {
  core::check_budget();
  for (const Tree member : {tree->then, tree->otherwise}) {
    if (member->kind == VertexKind::both && !is_shared(member)) {
      members(member, on_new_lines, indent);
    } else {
      separate(on_new_lines, indent);
      subtree(member, indent);
    }
  }
}

void TreeWriter::each(Tree tree, int indent) {
  // The bounds are outside the scope of the variable.
  const std::string bounds =
      tree->args.empty() ? "" : fmt::format(" ({}, {})", sum(tree->args[0]), sum(tree->args[1]));
  *out_ += "(@ " + binders_.bind_local(uses_->graph->forest.local(tree->target)) + bounds + " ->";
  separate(!is_short(tree->then), indent + 2);
  ++in_each_;
  subtree(tree->then, indent + 2);
  --in_each_;
  binders_.release(1);
  *out_ += ')';
}

void TreeWriter::term(Tree tree) {
  if (is_none(tree)) {
    *out_ += "none";
    return;
  }
  if (tree->kind == VertexKind::node) {
    *out_ += labels_[static_cast<std::size_t>(tree->target)];
    if (names_ports_) *out_ += "." + port_name(*uses_, {tree->target, tree->port});
  }
  tuple(tree->args);
}

/// The innermost variable stands alone on the left: `j <= n - i`.
void TreeWriter::literal(const Literal& literal) {
  const Test& test = *literal.test;
  if (test.kind == TestKind::predicate) {
    if (!literal.holds) *out_ += "not ";
    *out_ += labels_[static_cast<std::size_t>(test.node)];
    tuple(test.args);
    return;
  }
  NamedLinear right = binders_.shortest(expression_of(literal));
  const bool from_below = right.terms.back().factor > 0;
  NamedLinear left{{{std::move(right.terms.back().name), abs(right.terms.back().factor)}}, 0};
  right.terms.pop_back();
  if (from_below) negate_terms(right);
  *out_ += to_text(left);
  if (test.kind == TestKind::zero) {
    *out_ += literal.holds ? " = " : " /= ";
  } else if (!right.terms.empty() && right.constant == (from_below ? 1 : -1)) {
    right.constant = 0;
    *out_ += from_below ? " > " : " < ";
  } else {
    *out_ += from_below ? " >= " : " <= ";
  }
  *out_ += to_text(right);
}

void TreeWriter::tuple(std::span<const Linear> args) {
  *out_ += '{';
  for (const Linear& arg : args) {
    if (&arg != args.data()) *out_ += ", ";
    *out_ += sum(arg);
  }
  *out_ += '}';
}

void TreeWriter::separate(bool on_new_line, int indent) {
  if (on_new_line) *out_ += '\n';
  out_->append(on_new_line ? static_cast<std::size_t>(indent) : 1, ' ');
}

}  // namespace pmsc::pm
