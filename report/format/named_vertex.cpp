#include "report/format/named_vertex.hpp"

#include <algorithm>
#include <utility>

#include "query/mapped.hpp"
#include "report/sheet/printable.hpp"

namespace pmsc::report {

VertexNamer::VertexNamer(const pm::Graph& graph, std::vector<std::string> indices,
                         std::vector<std::string> locals)
    : graph_(&graph),
      indices_(std::move(indices)),
      locals_(std::move(locals)),
      binders_(graph, indices_, locals_) {}

std::vector<NamedVertex> VertexNamer::bind(std::span<const pm::Linear> needed) {
  std::vector<NamedVertex> vertices;
  for (const pm::Binder& binder : binders_.bind_atoms(needed)) {
    const pm::Var atom = binder.atom;
    if (atom->kind == pm::AtomKind::runtime) {
      vertices.push_back(instance(NamedVertex::Kind::let, atom->number, atom->args));
      vertices.back().binds = {binder.name};
      continue;
    }
    if (atom->kind == pm::AtomKind::remainder) {
      vertices.push_back({.kind = NamedVertex::Kind::modulo, .args = all_named(atom->args)});
      vertices.back().binds = {binder.name};
      continue;
    }
    // The JSON numbers the remainder after its quotient.
    vertices.push_back({.kind = NamedVertex::Kind::divide,
                        .expression = named(atom->args[0]),
                        .divisor = atom->divisor});
    vertices.back().binds = {binder.name, binders_.unused('r', binder.number + 1)};
  }
  return vertices;
}

std::vector<pm::NamedLinear> VertexNamer::all_named(std::span<const pm::Linear> values) const {
  return mapped(values, [&](const pm::Linear& value) { return named(value); });
}

NamedVertex VertexNamer::test(const pm::Test& test) const {
  using enum NamedVertex::Kind;
  if (test.kind == pm::TestKind::predicate) return instance(predicate, test.node, test.args);
  if (test.kind == pm::TestKind::zero) return {.kind = zero, .expression = named(test.expression)};
  return {.kind = positive, .expression = named(test.expression + 1)};
}

NamedVertex VertexNamer::leaf(pm::Tree leaf, std::span<const pm::Tree> cuts) const {
  using enum NamedVertex::Kind;
  if (pm::is_none(leaf)) return {.kind = none};
  if (leaf->kind == pm::VertexKind::value) return {.kind = yes};
  if (leaf->kind == pm::VertexKind::search) return {search, search_name(leaf->target)};
  if (leaf->kind == pm::VertexKind::call)
    return {call, function_name(leaf->target), nullptr, all_named(leaf->args)};
  const pm::Node& node = pm::node_of(*graph_, leaf->target);
  if (node.kind == pm::NodeKind::undefined) return {.kind = undefined};
  if (node.kind == pm::NodeKind::input) {
    return {input, pm::variable_of(*graph_, node.variable).name, nullptr, all_named(leaf->args)};
  }
  if (node.kind != pm::NodeKind::write)
    return {cut, pm::name_of(*graph_, leaf->target), nullptr, all_named(leaf->args)};
  return instance(std::ranges::count(cuts, leaf) > 0 ? cut : write, leaf->target, leaf->args);
}

NamedVertex VertexNamer::instance(NamedVertex::Kind kind, pm::NodeId id,
                                  std::span<const pm::Linear> args) const {
  return {kind, pm::name_of(*graph_, id), &pm::node_of(*graph_, id), all_named(args)};
}

std::vector<std::string> parameter_names(const pm::Graph& graph) {
  return mapped(graph.parameters,
                [&](pm::VariableId id) { return pm::variable_of(graph, id).name; });
}

}  // namespace pmsc::report
