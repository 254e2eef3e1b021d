// The graph is read from the answer's JSON, so that the two public forms cannot drift apart.

#include <nlohmann/json.hpp>
#include <utility>

#include "api/state.hpp"
#include "core/budget.hpp"
#include "pm/arith/integer.hpp"

namespace pmsc::api {
namespace {

using nlohmann::json;

std::int64_t integer_of(const json& number) {
  if (!number.is_string()) return number.get<std::int64_t>();
  const auto value = pm::Integer::parse(number.get<std::string>());
  if (!value || !value->fits()) {
    throw core::Error(core::Fault::limit, {}, "the answer has a number beyond the limit of 64 bits",
                      "Its JSON has the exact number.");
  }
  return value->to_int64();
}

Affine affine_of(const json& expression) {
  Affine affine;
  for (const auto& term : expression.items()) {
    (term.key() == "1" ? affine.constant : affine.factors[term.key()]) = integer_of(term.value());
  }
  return affine;
}

Vertex::Kind vertex_kind(const std::string& name) {
  using enum Vertex::Kind;
  static const std::map<std::string, Vertex::Kind> kinds{{"zero", if_zero},
                                                         {"positive", if_positive},
                                                         {"predicate", if_predicate},
                                                         {"divide", divide},
                                                         {"let", let},
                                                         {"call", call},
                                                         {"write", write},
                                                         {"input", input},
                                                         {"undefined", undefined},
                                                         {"none", none},
                                                         {"cut", cut}};
  return kinds.at(name);
}

/// All but its successors.
Vertex vertex_of(const json& tree) {
  const json& head = tree.contains("cond") ? tree["cond"] : tree;
  const json& detail = head.contains("value") ? head["value"] : head;
  Vertex vertex{.kind = vertex_kind(head.at("kind").get<std::string>()),
                .line = detail.value("line", 0),
                .text = detail.value("text", "")};
  for (const char* key : {"id", "name", "function"}) vertex.name = detail.value(key, vertex.name);
  for (const char* key : {"var", "quotient", "remainder"}) {
    if (head.contains(key)) vertex.binds.push_back(head[key].get<std::string>());
  }
  for (const json& argument : detail.value("args", json::array()))
    vertex.args.push_back(affine_of(argument));
  if (head.contains("expr")) vertex.expression = affine_of(head["expr"]);
  if (head.contains("by")) vertex.divisor = integer_of(head["by"]);
  return vertex;
}

std::size_t add_vertices(const json& tree, std::vector<Vertex>& vertices) {
  core::check_budget();
  Vertex vertex = vertex_of(tree);
  if (tree.contains("then")) vertex.then = add_vertices(tree["then"], vertices);
  if (tree.contains("else")) vertex.otherwise = add_vertices(tree["else"], vertices);
  vertices.push_back(std::move(vertex));
  return vertices.size() - 1;
}

}  // namespace

SourceGraph graph_from_json(const std::string& text) {
  using Names = std::vector<std::string>;
  const json result = json::parse(text);
  SourceGraph graph{.parameters = result.at("params").get<Names>()};
  graph.main = {result.at("read").at("vars").get<Names>(),
                add_vertices(result.at("tree"), graph.vertices)};
  for (const auto& entry : result.at("functions").items()) {
    const json& function = entry.value();
    graph.functions[entry.key()] = {function.at("vars").get<Names>(),
                                    add_vertices(function.at("tree"), graph.vertices)};
  }
  return graph;
}

}  // namespace pmsc::api
