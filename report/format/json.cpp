#include "report/format/json.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/values/json.hpp"
#include "query/mapped.hpp"
#include "report/format/call_path.hpp"
#include "report/format/json_tree.hpp"
#include "report/notation/formula.hpp"
#include "report/notation/math.hpp"
#include "report/sheet/answer_sheet.hpp"
#include "report/sheet/equations.hpp"
#include "report/sheet/printable.hpp"

namespace pmsc::report {
namespace {

using supercompiler::Answer;

/// A leaf that names a node which is no source is a `cut` in an answer, and a `node` in an
/// equation. So `answer` is null for equations.
Json tree_json(JsonTrees& writer, pm::Tree tree, const Answer* answer) {
  return writer.tree(tree, [&](pm::Tree leaf) {
    if (answer != nullptr) return writer.source(leaf, answer->cuts);
    Json term = writer.source(leaf);
    if (term["kind"] == "cut") term["kind"] = "node";
    return term;
  });
}

Json functions_json(const pm::Graph& graph, const std::vector<supercompiler::Function>& functions,
                    const Answer* answer) {
  Json all = Json::object();
  auto& members = all.get_ref<Json::object_t&>();
  members.reserve(functions.size());
  for (const supercompiler::Function& function : functions) {
    JsonTrees writer(graph, function.vars);
    members.emplace_back(
        function_name(static_cast<int>(members.size())),
        Json{{"vars", function.vars}, {"tree", tree_json(writer, function.tree, answer)}});
  }
  return all;
}

Json searches_json(pm::Graph& graph, const Answer& answer) {
  Json all = Json::object();
  auto& members = all.get_ref<Json::object_t&>();
  members.reserve(answer.searches.size());
  for (const supercompiler::Search& search : answer.searches) {
    JsonTrees writer(graph, answer.question.vars, search.vars);
    Json among = mapped(search.candidates, [&](const auto& candidate) {
      return candidate_json(graph.forest, writer, search, candidate);
    });
    members.emplace_back(
        search_name(static_cast<int>(members.size())),
        Json{{"among", std::move(among)}, {"else", tree_json(writer, search.otherwise, &answer)}});
  }
  return all;
}

Json read_json(const query::Reply& reply) {
  const pm::Port& read = query::read_of(reply);
  Json json{{"id", "R" + std::to_string(read.read)},
            {"text", read_text(reply)},
            {"line", read.text.position.line},
            {"column", read.text.position.column},
            {"vars", reply.answer.question.vars}};
  add_call_path(json, read.text.position);
  if (reply.probe) {
    const bool at_end = reply.probe->moment == query::Query::Moment::end;
    json["id"] = plain(subject_of(reply));
    json["before"] = at_end ? Json("end") : Json(reply.probe->line);
    if (!at_end) json["line"] = reply.probe->line;
  }
  return json;
}

/// As in a trace.
Json run_source_json(const query::Reply& reply) {
  const pm::Tree leaf = reply.answer.tree;
  Json source = JsonTrees(*reply.graph, {}).source(leaf);
  if (source.erase("args") > 0) {
    source["at"] =
        mapped(leaf->args, [](const pm::Linear& at) { return integer_json(at.constant()); });
  }
  return source;
}

/// The answer that has only the kinds of vertex that `tree` has always had.
const Answer& released_answer(const query::Reply& reply) {
  return reply.answer.folded == nullptr ? reply.answer : *reply.answer.folded;
}

void add_trees(pm::Graph& graph, const Answer& whole, Json& result) {
  const Answer answer = printable(graph, whole);
  JsonTrees writer(graph, answer.question.vars);
  result["tree"] = tree_json(writer, answer.tree, &answer);
  result["functions"] = functions_json(graph, answer.functions, &answer);
  if (answer.form == supercompiler::Form::closed) result["searches"] = searches_json(graph, answer);
}

void add_remarks(const query::Reply& reply, Json& result) {
  constexpr std::array forms{"tree", "folded", "closed"};
  constexpr std::array steps{"drive", "whistle", "generalise", "fold", "minimise"};
  const Answer& answer = released_answer(reply);
  result["form"] = forms.at(static_cast<std::size_t>(answer.form));
  if (answer.form == supercompiler::Form::tree)
    result["complete"] = supercompiler::is_complete(answer);
  if (reply.from_run) result["source"] = run_source_json(reply);
  for (const auto& [variable, setting] : reply.graph->settings) {
    const auto* integer = std::get_if<std::int64_t>(&setting);
    result["set"][variable] = integer != nullptr
                                  ? nlohmann::ordered_json(*integer)
                                  : core::value_json(core::value_of_setting(setting), {});
  }
  for (const Phrase& note : notes_of(reply)) result["notes"].push_back(plain(note));
  for (const supercompiler::Step& step : answer.steps) {
    result["steps"].push_back({{"kind", steps.at(static_cast<std::size_t>(step.kind))},
                               {"depth", step.depth},
                               {"text", step.text}});
  }
}

Json equation_json(pm::Graph& graph, pm::NodeId id, std::vector<supercompiler::Function>& shared) {
  const pm::Node& node = pm::node_of(graph, id);
  const pm::Names names{&graph, node.context};
  std::vector<std::string> vars = node.context;
  if (const auto loop = std::ranges::find(graph.loops, id, &pm::Loop::trip);
      loop != graph.loops.end()) {
    vars.push_back(loop->variable);
  }
  JsonTrees writer(graph, vars);
  const auto write = [&](pm::Tree tree) {
    return tree_json(writer, outline(graph.forest, tree, vars, shared), nullptr);
  };
  Json domain = mapped(pm::conditions(node.domain), write);
  Json ports = Json::array();
  for (int port = 0; std::cmp_less(port, node.ports.size()); ++port) {
    ports.push_back(
        {{"id", port_name(graph, {id, port})}, {"tree", write(pm::source_of(graph, id, port))}});
  }
  const bool computes = node.kind == pm::NodeKind::write || node.kind == pm::NodeKind::predicate ||
                        node.kind == pm::NodeKind::integer;
  const auto operand = [&](const pm::Formula& part) {
    if (part.kind == pm::Formula::Kind::port) return code(port_name(graph, {id, part.number}));
    return pm::is_leaf(part.affine) && !pm::is_none(part.affine)
               ? expression(part.affine->args.front(), names)
               : code(pm::to_text(part.affine, names));
  };
  Json json{{"id", pm::name_of(graph, id)},
            {"line", node.text.position.line},
            {"text", node.text.text},
            {"vars", vars},
            {"value",
             computes ? plain(formula_phrase(node.formula, operand)) : port_name(graph, {id, 0})},
            {"domain", std::move(domain)},
            {"ports", std::move(ports)}};
  add_call_path(json, node.text.position);
  return json;
}

}  // namespace

std::string reply_json(const query::Reply& reply) {
  pm::Graph& graph = *reply.graph;
  Json result{
      {"routine", graph.routine}, {"params", parameter_names(graph)}, {"read", read_json(reply)}};
  constexpr std::size_t most_members = 16;  // With room for all, no subtree is copied.
  result.get_ref<Json::object_t&>().reserve(most_members);
  add_trees(graph, released_answer(reply), result);
  if (reply.answer.folded != nullptr)
    add_trees(graph, reply.answer, result["closed"] = Json::object());
  add_remarks(reply, result);
  return pretty(result);
}

std::string equations_json(pm::Graph& graph) {
  std::vector<supercompiler::Function> shared;
  Json equations = Json::array();
  for (const pm::NodeId node : graph.order) {
    if (has_equation(pm::node_of(graph, node)))
      equations.push_back(equation_json(graph, node, shared));
  }
  return pretty({{"routine", graph.routine},
                 {"params", parameter_names(graph)},
                 {"equations", std::move(equations)},
                 {"functions", functions_json(graph, shared, nullptr)}});
}

}  // namespace pmsc::report
