#include <utility>

#include "api/state.hpp"
#include "core/budget.hpp"
#include "query/mapped.hpp"
#include "report/format/named_vertex.hpp"
#include "report/sheet/printable.hpp"

namespace pmsc::api {
namespace {

using report::NamedVertex;

static_assert(static_cast<int>(NamedVertex::Kind::cut) == static_cast<int>(Vertex::Kind::cut));

std::int64_t integer_of(const pm::Integer& number) {
  if (number.fits()) return number.to_int64();
  throw core::Error(core::Fault::limit, {}, "the answer has a number beyond the limit of 64 bits",
                    "Its JSON has the exact number.");
}

Affine affine_of(const pm::NamedLinear& expression) {
  Affine affine{.constant = integer_of(expression.constant)};
  for (const auto& [name, factor] : expression.terms) affine.factors[name] = integer_of(factor);
  return affine;
}

std::size_t add_vertex(SourceGraph& graph, const NamedVertex& named, std::size_t then = 0,
                       std::size_t otherwise = 0) {
  Vertex vertex{.kind = static_cast<Vertex::Kind>(named.kind), .name = named.name};
  if (named.node != nullptr) {
    vertex.line = named.node->text.position.line;
    if (named.node->kind != pm::NodeKind::write) vertex.text = named.node->text.text;
  }
  vertex.args = mapped(named.args, affine_of);
  vertex.expression = affine_of(named.expression);
  vertex.divisor = integer_of(named.divisor);
  vertex.binds = named.binds;
  vertex.then = then;
  vertex.otherwise = otherwise;
  graph.vertices.push_back(std::move(vertex));
  return graph.vertices.size() - 1;
}

std::size_t add_tree(SourceGraph& graph, report::VertexNamer& namer, pm::Tree tree,
                     std::span<const pm::Tree> cuts) {
  core::check_budget();
  auto binders = namer.bind(pm::is_leaf(tree) ? tree->args : pm::expressions_of(*tree->test));
  std::size_t root = 0;
  if (pm::is_leaf(tree)) {
    root = add_vertex(graph, namer.leaf(tree, cuts));
  } else {
    const std::size_t then = add_tree(graph, namer, tree->then, cuts);
    const std::size_t otherwise = add_tree(graph, namer, tree->otherwise, cuts);
    root = add_vertex(graph, namer.test(*tree->test), then, otherwise);
  }
  namer.release(binders.size());
  for (; !binders.empty(); binders.pop_back()) root = add_vertex(graph, binders.back(), root);
  return root;
}

}  // namespace

SourceGraph source_graph(const query::Reply& reply) {
  const supercompiler::Answer answer = report::printable(*reply.graph, reply.answer);
  SourceGraph graph{.parameters = report::parameter_names(*reply.graph)};
  const auto add_function = [&](const std::vector<std::string>& vars, pm::Tree tree) -> Function {
    report::VertexNamer namer(*reply.graph, vars);
    const std::size_t root = add_tree(graph, namer, tree, answer.cuts);
    return {vars, root};
  };
  graph.main = add_function(answer.question.vars, answer.tree);
  int number = 0;
  for (const supercompiler::Function& function : answer.functions) {
    graph.functions[report::function_name(number++)] = add_function(function.vars, function.tree);
  }
  return graph;
}

}  // namespace pmsc::api
