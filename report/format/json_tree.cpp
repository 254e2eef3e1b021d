#include "report/format/json_tree.hpp"

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/budget.hpp"
#include "query/mapped.hpp"
#include "report/format/call_path.hpp"

namespace pmsc::report {
namespace {

/// An ordered object copies its members when it grows, and those may be whole subtrees.
Json roomy(Json object, std::size_t more) {
  auto& members = object.get_ref<Json::object_t&>();
  members.reserve(members.size() + more);
  return object;
}

Json affine_json(const pm::NamedLinear& value) {
  Json factors = Json::object();
  for (const auto& [name, factor] : value.terms) factors[name] = integer_json(factor);
  if (value.constant.sign() != 0 || value.terms.empty())
    factors["1"] = integer_json(value.constant);
  return factors;
}

/// Of a predicate or a run-time integer.
Json runtime_value(const NamedVertex& vertex) {
  const pm::Node& node = *vertex.node;
  Json value{{"id", vertex.name},
             {"line", node.text.position.line},
             {"text", node.text.text},
             {"args", mapped(vertex.args, affine_json)}};
  add_call_path(value, node.text.position);
  if (node.kind == pm::NodeKind::trip) value["trip"] = true;
  if (node.formula.kind == pm::Formula::Kind::call_writes) value["call"] = node.formula.name;
  return value;
}

/// All but its successors. For a test, that is the `cond` of an `if`.
Json vertex_json(const NamedVertex& vertex) {
  using enum NamedVertex::Kind;
  constexpr std::array kinds{"zero", "positive", "predicate", "divide",    "let",
                             "call", "write",    "input",     "undefined", "none",
                             "cut",  "search",   "yes",       "modulo"};
  Json json{{"kind", kinds.at(static_cast<std::size_t>(vertex.kind))}};
  switch (vertex.kind) {
    case zero:
    case positive:
      json["expr"] = affine_json(vertex.expression);
      break;
    case predicate:
      json.update(runtime_value(vertex));
      break;
    case divide:
      json.update({{"expr", affine_json(vertex.expression)},
                   {"by", integer_json(vertex.divisor)},
                   {"quotient", vertex.binds[0]},
                   {"remainder", vertex.binds[1]}});
      break;
    case modulo:
      json.update({{"expr", affine_json(vertex.args[0])},
                   {"by", affine_json(vertex.args[1])},
                   {"remainder", vertex.binds[0]}});
      break;
    case let:
      json.update({{"var", vertex.binds[0]}, {"value", runtime_value(vertex)}});
      break;
    case call:
    case input:
      json.update({{vertex.kind == call ? "function" : "name", vertex.name},
                   {"args", mapped(vertex.args, affine_json)}});
      break;
    case write:
    case cut:
      json["id"] = vertex.name;
      if (vertex.node != nullptr) {
        json["line"] = vertex.node->text.position.line;
        add_call_path(json, vertex.node->text.position);
      }
      json["args"] = mapped(vertex.args, affine_json);
      break;
    case search:
      json["search"] = vertex.name;
      break;
    default:
      break;
  }
  return json;
}

}  // namespace

Json JsonTrees::tree(pm::Tree root, const LeafRule& leaf) {
  constexpr unsigned most_leaves = 200'000;
  core::check_budget();
  if (root->size > most_leaves) {
    throw core::Error(core::Fault::limit, {},
                      fmt::format("a tree has more than {} leaves to print", most_leaves),
                      "Fix some arguments with --set.");
  }
  if (pm::is_leaf(root)) return with_atoms(root->args, [&] { return leaf(root); });
  return branch(
      root->test, [&] { return tree(root->then, leaf); },
      [&] { return tree(root->otherwise, leaf); });
}

Json JsonTrees::branch(const pm::Test* test, const std::function<Json()>& then,
                       const std::function<Json()>& otherwise) {
  return with_atoms(pm::expressions_of(*test), [&] {
    Json vertex = roomy({{"kind", "if"}, {"cond", vertex_json(namer_.test(*test))}}, 2);
    vertex["then"] = then();
    vertex["else"] = otherwise();
    return vertex;
  });
}

Json JsonTrees::with_atoms(std::span<const pm::Linear> needed, const std::function<Json()>& body) {
  std::vector<NamedVertex> binders = namer_.bind(needed);
  Json vertex = body();
  namer_.release(binders.size());
  for (; !binders.empty(); binders.pop_back()) {
    Json binder = roomy(vertex_json(binders.back()), 1);
    binder["then"] = std::move(vertex);
    vertex = std::move(binder);
  }
  return vertex;
}

Json JsonTrees::source(pm::Tree leaf, std::span<const pm::Tree> cuts) const {
  return vertex_json(namer_.leaf(leaf, cuts));
}

Json JsonTrees::expression(const pm::Linear& value) const {
  return affine_json(namer_.named(value));
}

Json JsonTrees::expressions(std::span<const pm::Linear> values) const {
  return mapped(namer_.all_named(values), affine_json);
}

}  // namespace pmsc::report
