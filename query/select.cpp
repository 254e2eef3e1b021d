
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "pm/tree/operations.hpp"
#include "query/iteration.hpp"
#include "query/mapped.hpp"
#include "query/reply.hpp"
#include "query/spelling.hpp"
#include "query/tuning.hpp"

namespace pmsc::query {
namespace {

Reply unanswered(std::shared_ptr<pm::Graph> graph, sre::Question question,
                 std::optional<Query> probe = {}) {
  return {std::move(graph), {std::move(question)}, std::move(probe)};
}

[[noreturn]] void no_match(const Subject& subject, std::string message, std::string advice) {
  throw NoMatch(core::Fault::invalid, subject.position(), std::move(message), std::move(advice));
}

std::string nearest_reads(const pm::Graph& graph,
                          const std::function<std::size_t(const pm::Port&)>& distance) {
  std::map<std::pair<std::size_t, int>, const pm::Port*> ranked;
  for (const pm::PortId id : pm::reads_of(graph)) {
    const pm::Port& port = port_of(graph, id);
    ranked[{distance(port), port.read}] = &port;
  }
  if (ranked.empty()) return graph.routine + " has no reads.";
  std::set<std::string> texts;
  std::vector<std::string> shown;
  for (const auto& [rank, port] : ranked) {
    if (shown.size() == *tuning::reads_suggested) break;
    if (!texts.insert(squeezed(port->text.text)).second) continue;
    shown.push_back(
        fmt::format("{} (R{}, line {})", port->text.text, port->read, port->text.position.line));
  }
  return fmt::format("The nearest reads: {}.", fmt::join(shown, ", "));
}

std::string reads_like(const pm::Graph& graph, const Query& query) {
  return nearest_reads(graph, [&](const pm::Port& port) {
    return edit_distance(reference_text(query), squeezed(port.text.text)) +
           edit_distance(query.head, pm::variable_of(graph, port.variable).name);
  });
}

const core::Variable& queried_variable(const Subject& subject, const pm::Options& options,
                                       const Query& query) {
  const auto variables = subject.variables();
  const auto variable = std::ranges::find(variables, query.head, &core::Variable::name);
  if (variable == variables.end() || query.percent) {
    no_match(subject, fmt::format("{} has no read or variable '{}'", subject.name(), query.head),
             id_number(query, 's', variables) ? "That names a write: ask 'pmsc uses' for its reads."
                                              : reads_like(*subject.model(options), query));
  }
  if (!query.arguments.empty() && query.arguments.size() != variable->dimensions.size()) {
    no_match(subject,
             fmt::format("'{}' has rank {}, so '{}' is none of its cells", query.head,
                         variable->dimensions.size(), reference_text(query)),
             reads_like(*subject.model(options), query));
  }
  return *variable;
}

/// Makes an output node hold only the cell that the query gives, with its symbols for indices.
void narrow_output(pm::Graph& graph, pm::NodeId id, const Query& query) {
  pm::Node& node = pm::node_of(graph, id);
  pm::Port& port = node.ports.front();
  node.context.clear();
  node.cell = port.cell = arguments_of(query, graph, node.context);
  port.source = pm::graft(graph.forest, port.cell, node.domain->context,
                          [&](pm::Tree cell, pm::Context here) {
                            return pm::instantiate(graph.forest, port.source,
                                                   pm::binding(graph.forest, cell->args), here);
                          });
}

/// A model file has no statements to put a read among, but its outputs are the cells on return.
Reply select_output(const Subject& subject, const pm::Options& options, const Query& query) {
  const auto graph = subject.own_model(options);
  for (const pm::NodeId id : graph->order) {
    pm::Node& node = pm::node_of(*graph, id);
    if (query.moment != Query::Moment::end || node.kind != pm::NodeKind::output ||
        pm::variable_of(*graph, node.variable).name != query.head) {
      continue;
    }
    node.domain = pm::returning_domain(*graph);
    if (!query.arguments.empty()) narrow_output(*graph, id, query);
    node.ports.front().text.text = reference_text(
        query.arguments.empty() ? Query{.head = query.head, .arguments = node.context} : query);
    return unanswered(graph, sre::general_question(*graph, {id, 0}), query);
  }
  no_match(subject, "a model file knows only the program's own reads, and its outputs on return",
           "Give the Fortran file instead.");
}

Reply select_cell(const Subject& subject, pm::Options options, const Query& query) {
  const bool at_line = query.moment == Query::Moment::line;
  if (at_line && subject.stored() == nullptr) {
    const int first = subject.position().line;
    if (query.line < first || query.line > subject.routine().end_line) {
      no_match(subject, fmt::format("line {} is not in {}", query.line, subject.name()),
               fmt::format("Its lines are {} to {}.", first, subject.routine().end_line));
    }
  }
  const core::Variable& variable = queried_variable(subject, options, query);
  if (subject.stored() != nullptr) return select_output(subject, options, query);
  options.probe = {variable.name, expressions_of(query),
                   at_line ? std::optional(query.line) : std::nullopt};
  const auto program = subject.program(options);
  return unanswered({program, &program->graph},
                    sre::general_question(program->graph, program->probe), query);
}

std::vector<Reply> select_numbered(const Subject& subject, const std::shared_ptr<pm::Graph>& graph,
                                   const Query& query, int number) {
  for (const pm::PortId id : pm::reads_of(*graph)) {
    if (port_of(*graph, id).read != number) continue;
    return mapped(iterations_of(query, *graph, id.node), [&](const Iteration& iteration) {
      Reply reply = unanswered(graph, {id, iteration.vars, iteration.at});
      if (!iteration.remark.empty()) reply.remarks = {iteration.remark};
      return reply;
    });
  }
  no_match(subject, fmt::format("{} has no read R{}", subject.name(), number),
           nearest_reads(*graph, [&](const pm::Port& port) {
             return static_cast<std::size_t>(std::abs(port.read - number));
           }));
}

bool is_meant(const pm::Graph& graph, const pm::Port& port, const Query& query) {
  if (query.percent) return false;
  if (query.arguments.empty()) {
    // The text may spell the variable by an associate name or a pointer.
    const std::string text = squeezed(port.text.text);
    return pm::variable_of(graph, port.variable).name == query.head ||
           (text.substr(0, text.find('(')) == query.head && text.find(")%") == std::string::npos);
  }
  return squeezed(port.text.text) == reference_text(query);
}

}  // namespace

std::vector<Reply> select_reads(const Subject& subject, const pm::Options& options,
                                const std::optional<Query>& query) {
  if (subject.is_refused()) std::ignore = subject.routine();  // Throws the reason.
  if (query && query->moment != Query::Moment::none) return {select_cell(subject, options, *query)};

  const auto graph = subject.model(options);
  if (const auto number = query ? id_number(*query, 'r', subject.variables()) : std::nullopt) {
    return select_numbered(subject, graph, *query, *number);
  }
  std::vector<Reply> found;
  for (const pm::PortId id : pm::reads_of(*graph)) {
    if (!query || is_meant(*graph, port_of(*graph, id), *query)) {
      found.push_back(unanswered(graph, sre::general_question(*graph, id)));
    }
  }
  if (!query || !found.empty()) return found;

  Query on_return = *query;
  on_return.moment = Query::Moment::end;
  Reply cell = select_cell(subject, options, on_return);
  if (query->arguments.empty()) {
    cell.remarks = {
        fmt::format("Nothing reads '{}', so this is its value on return.", query->head)};
  } else {
    cell.remarks = {fmt::format("No read is written '{}', so this is that cell on return.",
                                reference_text(*query)),
                    reads_like(*graph, *query)};
  }
  return {cell};
}

}  // namespace pmsc::query
