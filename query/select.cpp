#include "query/select.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <set>
#include <tuple>
#include <utility>

#include "query/spelling.hpp"

namespace pmsc::query {
namespace {

const pm::Port& port_of(const pm::Graph& graph, pm::PortId id) {
  return pm::node_of(graph, id.node).ports[static_cast<std::size_t>(id.port)];
}

[[noreturn]] void no_match(const Subject& subject, std::string message, std::string advice) {
  throw NoMatch(core::Fault::invalid, subject.position(), std::move(message), std::move(advice));
}

std::string nearest_reads(const pm::Graph& graph,
                          const std::function<std::size_t(const pm::Port&)>& distance) {
  constexpr std::size_t most_shown = 3;
  std::vector<std::tuple<std::size_t, int, const pm::Port*>> ranked;
  for (const pm::PortId id : pm::reads_of(graph)) {
    const pm::Port& port = port_of(graph, id);
    ranked.emplace_back(distance(port), port.read, &port);
  }
  if (ranked.empty()) return graph.routine + " has no reads.";
  std::ranges::sort(ranked);
  std::set<std::string> texts;
  std::erase_if(ranked, [&](const auto& entry) {
    return texts.size() == most_shown ||
           !texts.insert(squeezed(std::get<2>(entry)->text.text)).second;
  });
  std::vector<std::string> shown;
  shown.reserve(ranked.size());
  for (const auto& [score, read, port] : ranked) {
    shown.push_back(
        fmt::format("{} (R{}, line {})", port->text.text, read, port->text.position.line));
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

/// A model file has no statements to put a read among, but its outputs are the cells on return.
Selection select_output(const Subject& subject, const pm::Options& options, const Query& query) {
  const auto graph = subject.model(options);
  for (const pm::NodeId id : graph->order) {
    const pm::Node& node = pm::node_of(*graph, id);
    if (query.place != Query::Place::end || node.kind != pm::NodeKind::output ||
        pm::variable_of(*graph, node.variable).name != query.head) {
      continue;
    }
    if (query.arguments.empty()) return {graph, {sre::general_question(*graph, {id, 0})}, query};
    Iteration cell = arguments_of(query, *graph, {});
    return {graph, {{{id, 0}, std::move(cell.vars), std::move(cell.at)}}, query};
  }
  no_match(subject, "a model file knows only the program's own reads, and its outputs on return",
           "Give the Fortran file instead.");
}

Selection select_cell(const Subject& subject, pm::Options options, const Query& query) {
  const bool at_line = query.place == Query::Place::line;
  if (at_line && subject.stored() == nullptr) {
    const int first = subject.position().line;
    if (query.line < first || query.line > subject.routine().end_line) {
      no_match(subject, fmt::format("line {} is not in {}", query.line, subject.name()),
               fmt::format("Its lines are {} to {}.", first, subject.routine().end_line));
    }
  }
  const core::Variable& variable = queried_variable(subject, options, query);
  if (subject.stored() != nullptr) return select_output(subject, options, query);
  options.probe = {variable.name, query.arguments,
                   at_line ? std::optional(query.line) : std::nullopt};
  const auto program = subject.program(options);
  return {
      {program, &program->graph}, {sre::general_question(program->graph, program->probe)}, query};
}

Selection select_numbered(const Subject& subject, std::shared_ptr<pm::Graph> graph,
                          const Query& query, int number) {
  for (const pm::PortId id : pm::reads_of(*graph)) {
    if (port_of(*graph, id).read != number) continue;
    Iteration iteration = iteration_of(query, *graph, id.node);
    return {std::move(graph), {{id, std::move(iteration.vars), std::move(iteration.at)}}};
  }
  no_match(subject, fmt::format("{} has no read R{}", subject.name(), number),
           nearest_reads(*graph, [&](const pm::Port& port) {
             return static_cast<std::size_t>(std::abs(port.read - number));
           }));
}

bool is_meant(const pm::Graph& graph, const pm::Port& port, const Query& query) {
  if (query.percent) return false;
  if (query.arguments.empty()) return pm::variable_of(graph, port.variable).name == query.head;
  return squeezed(port.text.text) == reference_text(query);
}

}  // namespace

Selection select_reads(const Subject& subject, const pm::Options& options,
                       const std::optional<Query>& query) {
  if (subject.is_refused()) std::ignore = subject.routine();  // Throws the reason.
  if (query && query->place != Query::Place::none) return select_cell(subject, options, *query);

  Selection reads{subject.model(options)};
  if (const auto number = query ? id_number(*query, 'r', subject.variables()) : std::nullopt) {
    return select_numbered(subject, reads.graph, *query, *number);
  }
  for (const pm::PortId id : pm::reads_of(*reads.graph)) {
    if (!query || is_meant(*reads.graph, port_of(*reads.graph, id), *query)) {
      reads.questions.push_back(sre::general_question(*reads.graph, id));
    }
  }
  if (!query || !reads.questions.empty()) return reads;

  Query on_return = *query;
  on_return.place = Query::Place::end;
  Selection cell = select_cell(subject, options, on_return);
  if (query->arguments.empty()) {
    cell.remarks = {
        fmt::format("Nothing reads '{}', so this is its value on return.", query->head)};
  } else {
    cell.remarks = {fmt::format("No read is written '{}', so this is that cell on return.",
                                reference_text(*query)),
                    reads_like(*reads.graph, *query)};
  }
  return cell;
}

}  // namespace pmsc::query
