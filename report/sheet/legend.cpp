#include "report/sheet/legend.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "core/inline/inline.hpp"
#include "pm/tree/operations.hpp"
#include "query/mapped.hpp"
#include "report/notation/math.hpp"
#include "report/notation/section.hpp"
#include "report/sheet/formulas.hpp"

namespace pmsc::report {
namespace {

Phrase all_tokens(const Sheet& sheet) {
  Phrase all = sheet.subject + sheet.heading + sheet.reached + joined(sheet.notes, {});
  for (const Definition& definition : sheet.definitions) {
    all += definition.head + definition.domain;
    for (const Row& row : definition.rows) all += row.result + row.condition;
  }
  return all;
}

/// The nodes that the tokens name and that need explaining, in the program's order.
std::vector<pm::NodeId> named_nodes(const pm::Graph& graph, const Phrase& tokens) {
  using enum pm::NodeKind;
  std::set<std::tuple<int, int, pm::NodeId>> ranked;
  for (const Token& token : tokens) {
    if (token.node == pm::no_node) continue;
    const pm::Node& node = pm::node_of(graph, token.node);
    if (node.kind == input || node.kind == undefined || node.kind == output) continue;
    ranked.emplace(core::outermost_place(node.text.position).line, node.rank, token.node);
  }
  return mapped(ranked, [](const auto& entry) { return std::get<2>(entry); });
}

Phrase trip_meaning(const pm::Graph& graph, pm::NodeId trip) {
  const auto loop = std::ranges::find(graph.loops, trip, &pm::Loop::trip);
  if (loop == graph.loops.end()) return code(pm::node_of(graph, trip).text.text);
  const Phrase what = loop->kind == pm::LoopKind::repeat
                          ? words("the last iteration of the loop: ")
                          : name(loop->variable) + words(" on leaving the loop: ");
  return what + code(loop->source.text);
}

/// `dscal writes a(j + 1:m, j) unless da = 1`.
Phrase footprint_meaning(pm::Graph& graph, const pm::Node& write) {
  const auto& [kind, cells, remark] = write.footprint;
  const Phrase what = code(write.formula.name) +
                      words(kind == pm::Footprint::Kind::all ? " writes " : " may write ") +
                      cells_phrase(graph, write, write.variable);
  return remark.empty() ? what : what + words(" unless ") + code(remark);
}

/// `: 1 if incx > 0, else 1 - (n - 1)*incx`. Empty if the integer has no definition worth showing.
Phrase definition_meaning(pm::Graph& graph, pm::NodeId id) {
  const pm::Node& node = pm::node_of(graph, id);
  const pm::Context context = node.domain->context;
  if (node.definition == nullptr || context == nullptr) return {};
  const pm::Tree value = pm::prune(graph.forest, node.definition, context);
  const pm::Names names{&graph, node.context};
  const pm::Var own =
      graph.forest.runtime(id, graph.forest.indices(static_cast<int>(node.context.size())));
  if (value->size > 2 || pm::mentions(value, own)) return {};
  const auto piece = [&](pm::Tree leaf) {
    return expression(with_formulas(graph, leaf, context)->args[0], names);
  };
  if (pm::is_leaf(value)) return words(": ") + piece(value);
  return words(": ") + piece(value->then) + words(" if ") +
         conjunction(std::array{pm::Literal{value->test, true}}, names) + words(", else ") +
         piece(value->otherwise);
}

Phrase meaning_of(pm::Graph& graph, pm::NodeId id) {
  const pm::Node& node = pm::node_of(graph, id);
  Phrase text = code(node.text.text);
  const std::string variable = node.variable < 0 ? "" : pm::variable_of(graph, node.variable).name;
  switch (node.kind) {
    case pm::NodeKind::write:
      if (node.footprint.cells != nullptr && node.formula.cell_rank > 0) {
        return footprint_meaning(graph, node);
      }
      if (node.text.text.starts_with(variable) && node.formula.site == 0) return text;
      return text + words(" (it writes ") + name(variable) + words(")");
    case pm::NodeKind::predicate:
      return node.formula.cell_rank > 0 ? text + words(" at this cell") : text;
    case pm::NodeKind::integer:
      return words("the value of ") + text + definition_meaning(graph, id);
    case pm::NodeKind::trip:
      return trip_meaning(graph, id);
    case pm::NodeKind::blender:
      return name(variable) + words(" after the choice made by ") + text;
    case pm::NodeKind::join:
      return words("control gets here: ") + text;
    default:
      return text;
  }
}

/// `call swap(a(i), a(j))` has two writes of `a`, whose lines in a legend would be the same.
void tell_arguments_apart(const pm::Graph& graph, std::span<const pm::NodeId> nodes,
                          std::span<Entry> entries) {
  std::map<std::pair<int, std::string>, std::vector<std::size_t>> alike;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const pm::Formula& formula = pm::node_of(graph, nodes[n]).formula;
    const bool call = formula.kind == pm::Formula::Kind::call_value ||
                      formula.kind == pm::Formula::Kind::call_writes;
    if (call && formula.number >= 0) alike[{formula.site, plain(entries[n].meaning)}].push_back(n);
  }
  for (const auto& [key, places] : alike) {
    if (places.size() == 1) continue;
    for (const std::size_t n : places) {
      const int argument = pm::node_of(graph, nodes[n]).formula.number + 1;
      entries[n].meaning += words(fmt::format(", through argument {}", argument));
    }
  }
}

void note_entry_values(const pm::Graph& graph, const Phrase& all, Sheet& sheet) {
  std::vector<Phrase> written;
  for (const pm::VariableId id : graph.parameters) {
    const core::Variable& variable = pm::variable_of(graph, id);
    if (variable.written && std::ranges::count(all, name(variable.name).front()) > 0) {
      written.push_back(name(variable.name));
    }
  }
  if (written.empty()) return;
  sheet.notes.push_back(
      words("In indices and conditions, ") + enumeration(written) +
      words(written.size() == 1 ? " is its value on entry." : " are their values on entry."));
}

void note_options(const pm::Graph& graph, Sheet& sheet) {
  std::vector<Phrase> given;
  for (const auto& [variable, value] : graph.settings) {
    if (std::ranges::count(graph.variables, variable, &core::Variable::name) == 0) continue;
    const auto* logical = std::get_if<bool>(&value);
    const std::string text =
        logical != nullptr ? fmt::to_string(*logical) : core::setting_literal(value);
    given.push_back(name(variable) + symbol(" = ") +
                    (std::holds_alternative<std::int64_t>(value) ? symbol(text) : code(text)));
  }
  const Phrase assumed = conjunction(pm::conditions(&graph.domains.front()), {&graph});
  if (!assumed.empty()) given.push_back(assumed);
  if (!given.empty())
    sheet.notes.push_back(words("Given ") + joined(given, words(", ")) + words("."));
}

}  // namespace

std::string file_and_line(core::Position position) {
  const std::string path = position.file == nullptr ? "-" : position.file->path;
  if (path == "-") return fmt::format("line {}", position.line);
  return fmt::format("{}:{}", std::filesystem::path(path).filename().string(), position.line);
}

Phrase call_path(core::Position position) {
  std::string text;
  for (const core::SourceFile* inlined : core::calls_to(position)) {
    text.insert(0, fmt::format(" in {} from {}", inlined->callee, file_and_line(inlined->call)));
  }
  return text.empty() ? Phrase() : words("," + text);
}

Phrase with_names(Phrase head, std::span<const std::string> vars) {
  return applied(std::move(head), mapped(vars, name));
}

std::string line_in(const pm::Graph& graph, core::Position position) {
  const bool elsewhere = position.file != nullptr && graph.position.file != nullptr &&
                         position.file->path != graph.position.file->path;
  return elsewhere ? file_and_line(position) : fmt::format("line {}", position.line);
}

Entry entry_of(pm::Graph& graph, pm::NodeId node) {
  const core::Position position = pm::node_of(graph, node).text.position;
  return {with_names(instance(node, {}, {&graph}), pm::node_of(graph, node).context),
          line_in(graph, position), meaning_of(graph, node) + call_path(position)};
}

void add_legend(pm::Graph& graph, Sheet& sheet) {
  Phrase all = all_tokens(sheet);
  std::map<pm::NodeId, Entry> entries;
  std::vector<pm::NodeId> nodes;
  // A footprint or a definition may name more run-time integers.
  while ((nodes = named_nodes(graph, all)).size() > entries.size()) {
    for (const pm::NodeId node : nodes) {
      if (!entries.contains(node)) all += (entries[node] = entry_of(graph, node)).meaning;
    }
  }
  for (const pm::NodeId node : nodes) sheet.legend.push_back(std::move(entries[node]));
  tell_arguments_apart(graph, nodes, std::span(sheet.legend).last(nodes.size()));
  note_entry_values(graph, all, sheet);
  if (Phrase note = rounding_note(all); !note.empty()) sheet.notes.push_back(std::move(note));
  note_options(graph, sheet);
}

}  // namespace pmsc::report
