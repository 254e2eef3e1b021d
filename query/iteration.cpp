#include "query/iteration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "pm/lower/queried.hpp"
#include "pm/text.hpp"
#include "query/mapped.hpp"
#include "query/subject.hpp"
#include "sre/unfold.hpp"

namespace pmsc::query {
namespace {

void require_index_count(const Query& query, const pm::Node& node) {
  const std::vector<std::string>& context = node.context;
  if (query.arguments.size() == context.size()) return;
  std::string id = query.head;
  id[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(id[0])));
  throw NoMatch(core::Fault::invalid, node.text.position,
                fmt::format("{} has {} {}, and the query gives {}", id, context.size(),
                            context.size() == 1 ? "index" : "indices", query.arguments.size()),
                context.empty() ? fmt::format("It is in no loop: ask for {}.", id)
                                : fmt::format("Ask for {}({}).", id, fmt::join(context, ",")));
}

void confine(Iteration& iteration, const std::vector<pm::Literal>& where, const pm::Graph& graph) {
  const auto texts = mapped(
      where, [&](pm::Literal literal) { return pm::to_text(literal, {&graph, iteration.vars}); });
  iteration.where = where;
  iteration.remark =
      fmt::format("The query means this instance only if {}.", fmt::join(texts, " and "));
}

}  // namespace

std::vector<Iteration> iterations_of(const Query& query, pm::Graph& graph, pm::NodeId node) {
  std::vector<std::string> vars = pm::node_of(graph, node).context;
  if (query.arguments.empty())
    return {{node, vars, graph.forest.indices(static_cast<int>(vars.size()))}};
  require_index_count(query, pm::node_of(graph, node));
  const pm::Tree instance = arguments_of(query, graph, vars);
  const std::vector<pm::Path> cases =
      pm::paths(graph.forest, instance, graph.domains.front().context);
  std::vector<Iteration> iterations;
  for (const pm::Path& own : cases) {
    const auto may_run_in = [&](const pm::Path& path) {
      return sre::assume_runs(graph, path.context, node, own.leaf->args) != nullptr;
    };
    if (!may_run_in(own)) continue;
    iterations.push_back({node, vars, own.leaf->args});
    // Mostly the node's own domain rules the other cases out, and nothing needs to be said.
    if (std::ranges::count_if(cases, may_run_in) > 1)
      confine(iterations.back(), own.literals, graph);
  }
  if (!iterations.empty()) return iterations;
  iterations.push_back(
      {node, vars, cases.front().leaf->args});  // Its answer says that it never runs.
  if (cases.size() > 1) confine(iterations.back(), cases.front().literals, graph);
  return iterations;
}

pm::Tree arguments_of(const Query& query, pm::Graph& graph, std::vector<std::string>& vars) {
  const pm::lowering::Pieces pieces(graph.forest, graph.domains.front().context);
  const auto meaning = [&](const std::string& name) {
    if (std::ranges::count(vars, name) == 0) {
      const auto set = graph.settings.find(name);
      if (set != graph.settings.end() && std::holds_alternative<std::int64_t>(set->second)) {
        return pieces.of(std::get<std::int64_t>(set->second));
      }
      for (const pm::VariableId id : graph.parameters) {
        if (pm::variable_of(graph, id).name == name) return pieces.of(graph.forest.parameter(id));
      }
    }
    return pieces.of(graph.forest.index(pm::lowering::position_among(vars, name)));
  };
  return pm::lowering::queried_tuple(pieces, expressions_of(query), {}, meaning);
}

}  // namespace pmsc::query
