#include "tests/pm/lower/listing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <vector>

#include "parser/parser.hpp"
#include "pm/text.hpp"

namespace pmsc::pm::lowering {
namespace {

class Lister {
 public:
  explicit Lister(const Graph& graph) : graph_(&graph) {}

  std::string block(const Block& statements) {
    std::vector<std::string> parts;
    for (const Statement& statement : statements) {
      parts.push_back(std::visit([&](const auto& part) { return text(part); }, statement.node));
    }
    return fmt::format("{}", fmt::join(parts, " "));
  }

 private:
  [[nodiscard]] Names names() const { return {graph_, indices_}; }

  [[nodiscard]] std::string cell(Tree tree) const {
    return tree->kind == VertexKind::value && tree->args.empty() ? "" : to_text(tree, names());
  }

  /// A Boolean tree, with `and` and `or` where it has their shape.
  [[nodiscard]] std::string boolean(Tree tree) const {
    if (is_leaf(tree)) return is_none(tree) ? "false" : "true";
    const bool holds = !is_none(tree->then) && (is_none(tree->otherwise) || is_leaf(tree->then));
    const Tree first = holds ? tree->then : tree->otherwise;
    const Tree second = holds ? tree->otherwise : tree->then;
    std::string test = to_text(Literal{tree->test, holds}, names());
    if (is_none(second)) return is_leaf(first) ? test : test + " and " + boolean(first);
    if (is_leaf(first)) return "(" + test + " or " + boolean(second) + ")";
    return fmt::format("({} ? {} : {})", test, boolean(first), boolean(second));
  }

  [[nodiscard]] std::string text(const Compute& compute) const {
    const Node& node = node_of(*graph_, compute.node);
    const bool hidden = node.kind == NodeKind::write && node.number == 0;
    std::string name = hidden ? "T" : name_of(*graph_, compute.node);
    if (node.kind == NodeKind::join) return name + "=" + boolean(node.ports[0].source);
    if (node.kind == NodeKind::integer) {
      return fmt::format("{}='{}'@{}", name, node.text.text, node.text.position.line);
    }
    if (node.cell != nullptr) name += cell(node.cell);
    std::vector<std::string> ports;
    for (const Port& port : node.ports) {
      ports.push_back(variable_of(*graph_, port.variable).name + cell(port.cell));
    }
    return ports.empty() ? name : fmt::format("{}<{}>", name, fmt::join(ports, " "));
  }

  std::string text(const If& branch) {
    std::string all = "if " + boolean(branch.condition) + " {" + block(branch.then_block) + "}";
    return branch.else_block.empty() ? all : all + " else {" + block(branch.else_block) + "}";
  }

  std::string text(const Repeat& repeat) {
    const Loop& loop = loop_of(*graph_, repeat.loop);
    indices_.push_back(loop.variable);
    std::string all =
        loop.kind == LoopKind::cells ? "all " + loop.variable : "do " + boolean(loop.bounds);
    if (loop.step != Linear(1)) all += " by " + to_text(loop.step, names());
    if (loop.trip != no_node) all += " until " + name_of(*graph_, loop.trip);
    all += " {" + block(repeat.body) + "}";
    indices_.pop_back();
    return all;
  }

  static std::string text(const Next& /*next*/) { return "next"; }

  const Graph* graph_;
  std::vector<std::string> indices_;
};

}  // namespace

std::unique_ptr<Program> lowered(const std::string& source, const Options& options) {
  return lower(parser::Library().routines("test.f90", source).at(0), options);
}

std::string listing(const Program& program) { return Lister(program.graph).block(program.body); }

}  // namespace pmsc::pm::lowering
