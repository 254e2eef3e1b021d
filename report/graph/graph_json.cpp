#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/budget.hpp"
#include "pm/file/words.hpp"
#include "query/mapped.hpp"
#include "report/format/call_path.hpp"
#include "report/format/json_tree.hpp"
#include "report/graph/graph.hpp"
#include "report/graph/locals.hpp"
#include "report/sheet/legend.hpp"

namespace pmsc::report {
namespace {

/// The JSON of one node.
class NodeJson {
 public:
  NodeJson(const pm::UseGraph& uses, pm::NodeId id)
      : uses_(&uses),
        id_(id),
        use_(&pm::use_of(uses, id)),
        locals_(destination_locals()),
        trees_(*uses.graph, pm::source_context(uses, id), locals_) {}

  Json build() {
    const pm::Node& node = *use_->node;
    Json json{{"id", pm::name_of(*uses_, id_)},
              {"kind", pm::word_for(node.kind, pm::node_kind_words)},
              {"line", node.text.position.line},
              {"column", node.text.position.column},
              {"text", node.text.text},
              {"vars", node.context},
              {"rank", node.rank},
              {"loops", node.loops}};
    add_call_path(json, node.text.position);
    if (node.variable >= 0) json["variable"] = pm::variable_of(*uses_->graph, node.variable).name;
    json["domain"] =
        mapped(pm::conditions(use_->domain), [&](pm::Tree part) { return tree(part); });
    json["ports"] = Json::array();
    for (int number = 0; std::cmp_less(number, use_->sources.size()); ++number) {
      json["ports"].push_back(port(number));
    }
    if (pm::has_formula(node.kind)) json["formula"] = formula(node.formula);
    if (node.kind == pm::NodeKind::filter) json["opens_on"] = use_->gate.holds;
    if (use_->destination != nullptr) json["destination"] = destination(use_->destination);
    return json;
  }

 private:
  [[nodiscard]] std::vector<std::string> destination_locals() const {
    pm::Route all;
    if (use_->destination == nullptr) return {};
    for (const pm::Tree vertex : pm::vertices(use_->destination)) {
      if (vertex->kind == pm::VertexKind::each)
        all.locals = std::max(all.locals, vertex->target + 1);
    }
    return local_names(*uses_, all, use_->node->context);
  }

  Json port(int number) {
    const auto position = static_cast<std::size_t>(number);
    Json json{{"name", pm::port_name(*uses_, {id_, number})},
              {"type", pm::type_word(pm::port_type(*uses_, {id_, number}))}};
    if (position < use_->node->ports.size() && use_->node->ports[position].read > 0) {
      const core::Snippet& read = use_->node->ports[position].text;
      json.update(
          {{"line", read.position.line}, {"column", read.position.column}, {"text", read.text}});
      add_call_path(json, read.position);
    }
    json["source"] = tree(use_->sources[position]);
    return json;
  }

  Json tree(pm::Tree root) {
    return trees_.tree(root, [&](pm::Tree leaf) -> Json {
      if (pm::is_none(leaf)) return {{"kind", "none"}};
      if (leaf->kind == pm::VertexKind::node) {
        return {{"kind", "node"},
                {"id", pm::name_of(*uses_, leaf->target)},
                {"args", trees_.expressions(leaf->args)}};
      }
      if (leaf->args.empty()) return {{"kind", "true"}};
      return {{"kind", "value"}, {"args", trees_.expressions(leaf->args)}};
    });
  }

  Json destination(pm::Tree tree) {
    core::check_budget();
    if (pm::is_none(tree)) return {{"kind", "none"}};
    if (tree->kind == pm::VertexKind::branch) {
      return trees_.branch(
          tree->test, [&] { return destination(tree->then); },
          [&] { return destination(tree->otherwise); });
    }
    if (tree->kind == pm::VertexKind::both) {
      Json json{{"kind", "union"}, {"members", Json::array()}};
      add_members(tree, json["members"]);
      return json;
    }
    return trees_.with_atoms(tree->args, [&]() -> Json {
      if (tree->kind == pm::VertexKind::each) return each(tree);
      return {{"kind", "send"},
              {"id", pm::name_of(*uses_, tree->target)},
              {"port", pm::port_name(*uses_, {tree->target, tree->port})},
              {"args", trees_.expressions(tree->args)}};
    });
  }

  void add_members(pm::Tree tree, Json& members) {
    if (tree->kind != pm::VertexKind::both) {
      members.push_back(destination(tree));
      return;
    }
    core::check_budget();
    add_members(tree->then, members);
    add_members(tree->otherwise, members);
  }

  Json each(pm::Tree tree) {
    Json json{{"kind", "each"}, {"var", locals_[static_cast<std::size_t>(tree->target)]}};
    if (!tree->args.empty()) {
      json["from"] = trees_.expression(tree->args[0]);
      json["to"] = trees_.expression(tree->args[1]);
    }
    json["then"] = destination(tree->then);
    return json;
  }

  Json formula(const pm::Formula& value) {
    using Kind = pm::Formula::Kind;
    core::check_budget();
    Json json = formula_head(value);
    json["type"] = pm::type_word(value.type);
    if (value.kind != Kind::operation && value.kind != Kind::function) return json;
    json["operands"] =
        mapped(value.operands, [&](const pm::Formula& part) { return formula(part); });
    return json;
  }

  Json formula_head(const pm::Formula& value) {
    using Kind = pm::Formula::Kind;
    switch (value.kind) {
      case Kind::constant:
        return {{"kind", "constant"}, {"literal", core::literal(value.constant, value.type)}};
      case Kind::port:
        return {{"kind", "port"}, {"name", pm::port_name(*uses_, {id_, value.number})}};
      case Kind::affine:
        return {{"kind", "affine"}, {"tree", tree(value.affine)}};
      case Kind::operation:
        return {{"kind", "operation"}, {"op", core::spelling(value.op)}};
      case Kind::function:
        return {{"kind", "function"}, {"name", value.name}};
      case Kind::call_value:
      case Kind::call_writes:
        break;
    }
    return {{"kind", value.kind == Kind::call_value ? "call-value" : "call-writes"},
            {"name", value.name},
            {"argument", value.number + 1}};
  }

  const pm::UseGraph* uses_;
  pm::NodeId id_;
  const pm::UseNode* use_;
  std::vector<std::string> locals_;
  JsonTrees trees_;
};

}  // namespace

std::string graph_json(const pm::UseGraph& uses, bool inverted) {
  const pm::Graph& graph = *uses.graph;
  Json json{{"routine", graph.routine},
            {"file", path_of(graph.position)},
            {"kind", inverted ? "use" : "source"},
            {"params", parameter_names(graph)},
            {"nodes", Json::array()}};
  for (const pm::NodeId id : uses.order) json["nodes"].push_back(NodeJson(uses, id).build());
  return pretty(json);
}

}  // namespace pmsc::report
