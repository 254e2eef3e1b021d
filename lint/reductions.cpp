#include "lint/reductions.hpp"

#include <algorithm>
#include <map>

namespace pmsc::lint {
namespace {

using core::Op;

bool is_port(const pm::Formula& formula, int port) {
  return formula.kind == pm::Formula::Kind::port && formula.number == port;
}

/// The one operation on the way from the top of the formula down to the port.
std::optional<std::string> accumulation(const pm::Formula& formula, int port) {
  static const std::map<Op, std::string> names{
      {Op::add, "+"},           {Op::subtract, "+"},       {Op::multiply, "*"},
      {Op::min, "min"},         {Op::max, "max"},          {Op::logical_and, ".and."},
      {Op::logical_or, ".or."}, {Op::iand, "iand"},        {Op::ior, "ior"},
      {Op::ieor, "ieor"},       {Op::equivalent, ".eqv."}, {Op::not_equivalent, ".neqv."}};
  const auto name = names.find(formula.op);
  if (formula.kind != pm::Formula::Kind::operation || name == names.end()) return std::nullopt;
  const std::size_t sides = formula.op == Op::subtract ? 1 : formula.operands.size();
  for (std::size_t side = 0; side < sides; ++side) {
    const pm::Formula& operand = formula.operands[side];
    if (is_port(operand, port) || accumulation(operand, port) == name->second) return name->second;
  }
  return std::nullopt;
}

/// Do two formulas, of nodes with no write between them, compute the same value?
bool same_value(const pm::Formula& a, const pm::Node& of_a, const pm::Formula& b,
                const pm::Node& of_b) {
  using Kind = pm::Formula::Kind;
  if (a.kind != b.kind || a.type != b.type || a.operands.size() != b.operands.size()) return false;
  if (a.kind == Kind::port) {
    const pm::Port& first = of_a.ports[static_cast<std::size_t>(a.number)];
    const pm::Port& second = of_b.ports[static_cast<std::size_t>(b.number)];
    return first.variable == second.variable && first.cell == second.cell;
  }
  if (a.kind == Kind::call_value || a.kind == Kind::call_writes) return false;
  for (std::size_t j = 0; j < a.operands.size(); ++j) {
    if (!same_value(a.operands[j], of_a, b.operands[j], of_b)) return false;
  }
  return a.op == b.op && a.name == b.name && a.affine == b.affine &&
         core::identical(a.constant, b.constant);
}

/// Is there an IF in the block that does nothing but run this write?
bool guards_only(const pm::Block& block, pm::NodeId predicate, pm::NodeId write) {
  return std::ranges::any_of(block, [&](const pm::Statement& statement) {
    if (const auto* loop = std::get_if<pm::Repeat>(&statement.node))
      return guards_only(loop->body, predicate, write);
    const auto* branch = std::get_if<pm::If>(&statement.node);
    if (branch == nullptr) return false;
    const auto guard = pm::as_literal(branch->condition);
    if (!guard || guard->test->node != predicate) {
      return guards_only(branch->then_block, predicate, write) ||
             guards_only(branch->else_block, predicate, write);
    }
    const auto* only = branch->then_block.size() == 1
                           ? std::get_if<pm::Compute>(&branch->then_block[0].node)
                           : nullptr;
    return guard->holds && branch->else_block.empty() && only != nullptr && only->node == write;
  });
}

/// How many nodes does a predicate decide about, directly or through a join?
int dependants(const pm::Graph& graph, pm::NodeId predicate) {
  const auto tests_it = [&](pm::Tree tree) {
    return tree != nullptr && std::ranges::any_of(pm::vertices(tree), [&](pm::Tree vertex) {
             return vertex->test != nullptr && vertex->test->node == predicate;
           });
  };
  return static_cast<int>(std::ranges::count_if(graph.order, [&](pm::NodeId id) {
    const pm::Node& node = pm::node_of(graph, id);
    return tests_it(node.domain->condition) ||
           (node.kind == pm::NodeKind::join && tests_it(node.ports[0].source));
  }));
}

/// `if (e > s) s = e` and its mirror images.
std::optional<std::string> running_extreme(const pm::Graph& graph, const pm::Block& body,
                                           const Access& read, const Access& write) {
  const pm::Node& test = pm::node_of(graph, read.node);
  const pm::Node& assignment = pm::node_of(graph, write.node);
  const pm::Formula& comparison = test.formula;
  const bool less = comparison.op == Op::less || comparison.op == Op::less_equal;
  const bool greater = comparison.op == Op::greater || comparison.op == Op::greater_equal;
  if (test.kind != pm::NodeKind::predicate || comparison.kind != pm::Formula::Kind::operation ||
      !(less || greater) || assignment.formula.type.category == core::Category::character) {
    return std::nullopt;
  }
  const bool on_left = is_port(comparison.operands[0], read.port);
  if (!on_left && !is_port(comparison.operands[1], read.port)) return std::nullopt;
  if (!same_value(comparison.operands[on_left ? 1 : 0], test, assignment.formula, assignment) ||
      !guards_only(body, read.node, write.node) || dependants(graph, read.node) != 1) {
    return std::nullopt;
  }
  return less == on_left ? "max" : "min";
}

}  // namespace

std::optional<std::string> reduction_of(Analysis& analysis, const pm::Block& body,
                                        std::span<const Access> accesses) {
  const pm::Graph& graph = analysis.graph();
  if (accesses.size() % 2 != 0) return std::nullopt;
  std::optional<std::string> shared;
  for (std::size_t j = 0; j < accesses.size(); j += 2) {
    const Access& read = accesses[j];
    const Access& write = accesses[j + 1];
    if (is_write(read) || !is_write(write)) return std::nullopt;
    const auto operation = read.node == write.node
                               ? accumulation(pm::node_of(graph, write.node).formula, read.port)
                               : running_extreme(graph, body, read, write);
    if (!operation || (shared && shared != operation)) return std::nullopt;
    shared = operation;
  }
  return shared;
}

}  // namespace pmsc::lint
