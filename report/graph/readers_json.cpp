#include <nlohmann/json.hpp>

#include "pm/tree/operations.hpp"
#include "query/mapped.hpp"
#include "report/format/call_path.hpp"
#include "report/format/json_tree.hpp"
#include "report/graph/locals.hpp"
#include "report/graph/readers.hpp"

namespace pmsc::report {
namespace {

Json placed(const char* kind, const std::string& id, const core::Snippet& text) {
  Json json{{"kind", kind},
            {"id", id},
            {"line", text.position.line},
            {"column", text.position.column},
            {"text", text.text}};
  add_call_path(json, text.position);
  return json;
}

Json reader_json(const pm::UseGraph& uses, pm::PortId port) {
  const pm::Node& node = pm::node_of(uses, port.node);
  if (node.kind == pm::NodeKind::output) {
    return {{"kind", "output"}, {"name", pm::variable_of(*uses.graph, node.variable).name}};
  }
  const auto position = static_cast<std::size_t>(port.port);
  if (position < node.ports.size() && node.ports[position].read > 0) {
    return placed("read", pm::port_name(uses, port), node.ports[position].text);
  }
  return placed(node.kind == pm::NodeKind::blender ? "blender" : "implicit",
                pm::name_of(uses, port.node), node.text);
}

Json reader_cases_json(const pm::UseGraph& uses, const std::vector<query::ReaderCase>& cases,
                       const std::vector<std::string>& indices) {
  pm::Forest& forest = uses.graph->forest;
  return mapped(cases, [&](const query::ReaderCase& reader) {
    const std::vector<std::string> locals = local_names(uses, reader.route, indices);
    JsonTrees trees(*uses.graph, indices, locals);
    const pm::Tree instance = pm::map_leaves(forest, reader.condition, [&](pm::Tree leaf) {
      return pm::is_none(leaf) ? leaf : forest.value(reader.route.at);
    });
    Json json = reader_json(uses, reader.route.port);
    json["each"] = locals;
    json["tree"] = trees.tree(instance, [&](pm::Tree leaf) -> Json {
      if (pm::is_none(leaf)) return {{"kind", "none"}};
      return {{"kind", "value"}, {"args", trees.expressions(leaf->args)}};
    });
    return json;
  });
}

Json write_json(const pm::UseGraph& uses, const query::Iteration& instance) {
  Json write =
      placed("write", pm::name_of(uses, instance.node), pm::node_of(uses, instance.node).text);
  write["vars"] = instance.vars;
  JsonTrees trees(*uses.graph, instance.vars);
  write["at"] = trees.with_atoms(instance.at, [&]() -> Json {
    return {{"kind", "value"}, {"args", trees.expressions(instance.at)}};
  });
  Json json{
      {"routine", uses.graph->routine}, {"params", parameter_names(*uses.graph)}, {"write", write}};
  if (!instance.remark.empty()) json["notes"].push_back(instance.remark);
  return json;
}

}  // namespace

std::string readers_json(const pm::UseGraph& uses, const query::Readers& readers) {
  Json json = write_json(uses, readers.instance);
  json["readers"] = reader_cases_json(uses, readers.cases, readers.instance.vars);
  json["blenders"] = Json::array();
  for (const auto& [id, cases] : readers.blenders) {
    const std::vector<std::string>& vars = pm::node_of(uses, id).context;
    json["blenders"].push_back({{"id", pm::name_of(uses, id)},
                                {"vars", vars},
                                {"readers", reader_cases_json(uses, cases, vars)}});
  }
  return pretty(json);
}

std::string readers_json(const pm::UseGraph& uses, const query::RunReaders& readers) {
  Json json = write_json(uses, readers.instance);
  json["runs"] = readers.runs;
  json["readers"] = mapped(readers.pairs, [&](const sre::UsePair& pair) {
    Json reader = reader_json(uses, pair.port);
    reader["at"] = mapped(pair.at, integer_json);
    reader["write_at"] = mapped(pair.source.at, integer_json);
    return reader;
  });
  return pretty(json);
}

}  // namespace pmsc::report
