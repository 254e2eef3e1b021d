#include "report/format/json_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/budget.hpp"

namespace pmsc::report {
namespace {

/// An ordered object copies its members when it grows, and those may be whole subtrees.
Json roomy(Json object, std::size_t more) {
  auto& members = object.get_ref<Json::object_t&>();
  members.reserve(members.size() + more);
  return object;
}

}  // namespace

std::vector<std::string> parameter_names(const pm::Graph& graph) {
  std::vector<std::string> names;
  names.reserve(graph.parameters.size());
  for (const pm::VariableId id : graph.parameters) names.push_back(pm::variable_of(graph, id).name);
  return names;
}

TreeWriter::TreeWriter(const pm::Graph& graph, std::vector<std::string> indices,
                       std::vector<std::string> locals)
    : graph_(&graph),
      indices_(std::move(indices)),
      locals_(std::move(locals)),
      taken_(parameter_names(graph)) {
  taken_.insert(taken_.end(), indices_.begin(), indices_.end());
  taken_.insert(taken_.end(), locals_.begin(), locals_.end());
}

Json TreeWriter::tree(pm::Tree root, const LeafRule& leaf) {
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

Json TreeWriter::branch(const pm::Test* test, const std::function<Json()>& then,
                        const std::function<Json()>& otherwise) {
  const bool affine = test->kind != pm::TestKind::predicate;
  return with_atoms(affine ? std::span(&test->expression, 1) : std::span(test->args), [&] {
    const bool zero = test->kind == pm::TestKind::zero;
    Json cond{{"kind", !affine ? "predicate" : zero ? "zero" : "positive"}};
    if (affine) {
      cond["expr"] = expression(test->expression + (zero ? 0 : 1));
    } else {
      cond.update(runtime_value(test->node, test->args));
    }
    Json vertex = roomy({{"kind", "if"}, {"cond", std::move(cond)}}, 2);
    vertex["then"] = then();
    vertex["else"] = otherwise();
    return vertex;
  });
}

Json TreeWriter::with_atoms(std::span<const pm::Linear> needed, const std::function<Json()>& body) {
  std::vector<pm::Var> atoms;
  for (const pm::Linear& value : needed) pm::collect_atoms(value, atoms);
  const std::size_t outer_names = taken_.size();
  const std::size_t outer_atoms = bound_.size();
  std::vector<Json> binders;
  for (const pm::Var atom : atoms) {
    if (name_of(atom).empty()) binders.push_back(roomy(binder(atom), 1));
  }
  Json vertex = body();
  for (; !binders.empty(); binders.pop_back()) {
    binders.back()["then"] = std::move(vertex);
    vertex = std::move(binders.back());
  }
  taken_.resize(outer_names);
  bound_.resize(outer_atoms);
  return vertex;
}

Json TreeWriter::binder(pm::Var atom) {
  const bool quotient = atom->kind == pm::AtomKind::floor;
  const std::string name = fresh(quotient ? "q" : "v");
  taken_.push_back(name);
  bound_.emplace_back(atom, name);
  if (!quotient) {
    return {{"kind", "let"}, {"var", name}, {"value", runtime_value(atom->number, atom->args)}};
  }
  taken_.push_back(fresh("r"));
  return {{"kind", "divide"},
          {"expr", expression(atom->args[0])},
          {"by", integer_json(atom->divisor)},
          {"quotient", name},
          {"remainder", taken_.back()}};
}

Json TreeWriter::runtime_value(pm::NodeId id, std::span<const pm::Linear> args) const {
  const pm::Node& node = pm::node_of(*graph_, id);
  Json value{{"id", pm::name_of(*graph_, id)},
             {"line", node.text.position.line},
             {"text", node.text.text},
             {"args", expressions(args)}};
  if (node.kind == pm::NodeKind::trip) value["trip"] = true;
  if (node.formula.kind == pm::Formula::Kind::call_writes) value["call"] = node.formula.name;
  return value;
}

Json TreeWriter::source(pm::Tree leaf, const char* other) const {
  if (pm::is_none(leaf)) return {{"kind", "none"}};
  const pm::Node& node = pm::node_of(*graph_, leaf->target);
  if (node.kind == pm::NodeKind::undefined) return {{"kind", "undefined"}};
  if (node.kind == pm::NodeKind::input) {
    return {{"kind", "input"},
            {"name", pm::variable_of(*graph_, node.variable).name},
            {"args", expressions(leaf->args)}};
  }
  const bool write = node.kind == pm::NodeKind::write;
  Json vertex{{"kind", write ? "write" : other}, {"id", pm::name_of(*graph_, leaf->target)}};
  if (write) vertex["line"] = node.text.position.line;
  vertex["args"] = expressions(leaf->args);
  return vertex;
}

Json TreeWriter::expression(const pm::Linear& value) const {
  Json factors = Json::object();
  for (const auto& [var, factor] : value.summands()) factors[name_of(var)] = integer_json(factor);
  if (value.constant().sign() != 0 || value.is_constant()) {
    factors["1"] = integer_json(value.constant());
  }
  return factors;
}

Json TreeWriter::expressions(std::span<const pm::Linear> values) const {
  Json list = Json::array();
  for (const pm::Linear& value : values) list.push_back(expression(value));
  return list;
}

std::string TreeWriter::name_of(pm::Var atom) const {
  const auto number = static_cast<std::size_t>(atom->number);
  if (atom->kind == pm::AtomKind::parameter) return pm::variable_of(*graph_, atom->number).name;
  if (atom->kind == pm::AtomKind::index) return indices_.at(number);
  if (atom->kind == pm::AtomKind::local) return locals_.at(number);
  const auto binding = std::ranges::find(bound_, atom, &std::pair<pm::Var, std::string>::first);
  return binding == bound_.end() ? "" : binding->second;
}

std::string TreeWriter::fresh(const char* stem) const {
  for (std::size_t number = bound_.size() + 1;; ++number) {
    std::string name = stem + std::to_string(number);
    if (std::ranges::find(taken_, name) == taken_.end()) return name;
  }
}

}  // namespace pmsc::report
