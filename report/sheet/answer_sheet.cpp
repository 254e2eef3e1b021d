#include "report/sheet/answer_sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/notation/math.hpp"
#include "report/query/printable.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/legend.hpp"
#include "report/sheet/reach.hpp"
#include "report/sheet/rows.hpp"
#include "sre/unfold.hpp"

namespace pmsc::report {
namespace {

void collect_assumed(const pm::Formula& formula, std::set<std::string>& functions) {
  if (formula.assumed) functions.insert(formula.name);
  for (const pm::Formula& operand : formula.operands) collect_assumed(operand, functions);
}

/// The unknown functions that may be given `variable`: they would be writers if they were not pure.
/// The arguments of a function are read by its own node, or by the `use` nodes just before that.
void collect_takers(const pm::Graph& graph, pm::VariableId variable,
                    std::set<std::string>& functions) {
  bool given = false;
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    given = given || std::ranges::count(node.ports, variable, &pm::Port::variable) > 0;
    if (given) collect_assumed(node.formula, functions);
    given = given && node.kind == pm::NodeKind::use;
  }
}

/// The answer's sources, and the predicates that decide on it or on reaching the read.
std::vector<pm::NodeId> nodes_behind(const Reply& reply) {
  std::vector<pm::Tree> trees = sre::conditions_of(*reply.graph, reply.answer.question);
  trees.push_back(reply.answer.tree);
  for (const auto& function : reply.answer.functions) trees.push_back(function.tree);
  for (const auto& search : reply.answer.searches) {
    trees.push_back(search.otherwise);
    for (const auto& candidate : search.candidates) {
      trees.insert(trees.end(), candidate.guards.begin(), candidate.guards.end());
    }
  }
  std::vector<pm::NodeId> nodes = sources_of(reply);
  for (const pm::Tree tree : trees) {
    for (const pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->test != nullptr && vertex->test->kind == pm::TestKind::predicate) {
        nodes.push_back(vertex->test->node);
      }
    }
  }
  return nodes;
}

void note_calls(const Reply& reply, std::vector<Phrase>& notes) {
  const pm::Graph& graph = *reply.graph;
  std::set<std::string> callees;
  std::set<std::string> pure;
  for (const pm::NodeId id : nodes_behind(reply)) {
    const pm::Node& node = pm::node_of(graph, id);
    const bool call_write = node.kind == pm::NodeKind::write && node.formula.number >= 0 &&
                            node.formula.kind == pm::Formula::Kind::call_value;
    if (call_write || node.formula.kind == pm::Formula::Kind::call_writes) {
      callees.insert(node.formula.name);
    }
    if (node.kind != pm::NodeKind::write) collect_assumed(node.formula, pure);
  }
  collect_takers(graph, read_of(reply).variable, pure);
  if (!callees.empty()) {
    notes.push_back(words("This rests on what calls to ") +
                    code(fmt::format("{}", fmt::join(callees, ", "))) +
                    words(" write; pmsc does not follow single cells into a callee."));
  }
  if (!pure.empty()) {
    notes.push_back(words("This assumes that ") + code(fmt::format("{}", fmt::join(pure, ", "))) +
                    words(pure.size() == 1 ? " is pure." : " are pure."));
  }
}

void note_form(const Reply& reply, std::vector<Phrase>& notes) {
  const supercompiler::Answer& answer = reply.answer;
  for (const std::string& remark : reply.remarks) notes.push_back(words(remark));
  if (reply.through_copies) notes.push_back(words("Plain copies are followed to their origin."));
  if (!answer.no_closed_form.empty()) {
    notes.push_back(
        words("There is no closed form, so this is the folded graph: " + answer.no_closed_form +
              (answer.no_closed_form.ends_with('.') ? "" : ".")));
  }
  if (answer.form == supercompiler::Form::tree && !reply.from_run) {
    notes.push_back(words(supercompiler::is_complete(answer)
                              ? "The tree is complete."
                              : "The tree is not complete: it is cut at --depth."));
  }
}

Phrase place_of(const Reply& reply) {
  if (!reply.probe) return words(" at " + file_and_line(read_of(reply).text.position));
  if (reply.probe->place == Query::Place::end)
    return words(" on return from " + reply.graph->routine);
  return words(" just before " + file_and_line({reply.graph->position.file, reply.probe->line}));
}

/// Marks the results that are not sources, but places where the unfolding stopped.
void mark_cuts(const supercompiler::Answer& answer, const pm::Graph& graph, Sheet& sheet) {
  std::set<std::string> cuts;
  const pm::Names names{&graph, answer.question.vars};
  for (const pm::Tree cut : answer.cuts)
    cuts.insert(plain(instance(cut->target, cut->args, names)));
  for (Definition& definition : sheet.definitions) {
    for (Row& row : definition.rows) {
      if (cuts.contains(plain(row.result))) row.result = words("cut at ") + row.result;
    }
  }
}

}  // namespace

std::string read_text(const Reply& reply) {
  if (!reply.probe || reader_of(reply).kind != pm::NodeKind::output)
    return read_of(reply).text.text;
  if (!reply.probe->arguments.empty()) return reference_text(*reply.probe);
  return reference_text({.head = reply.probe->head, .arguments = reply.answer.question.vars});
}

Phrase subject_of(const Reply& reply) {
  if (reply.probe) {
    const bool at_end = reply.probe->place == Query::Place::end;
    return code(read_text(reply) + "@" + (at_end ? "end" : std::to_string(reply.probe->line)));
  }
  const sre::Question& question = reply.answer.question;
  return applied(id(fmt::format("R{}", read_of(reply).read)),
                 expressions(question.at, {reply.graph.get(), question.vars}));
}

std::vector<Phrase> notes_of(const Reply& reply) {
  std::vector<Phrase> notes;
  note_form(reply, notes);
  note_calls(reply, notes);
  return notes;
}

Sheet heading_sheet(const Reply& reply) {
  Sheet sheet{.subject = subject_of(reply), .heading = code(read_text(reply)) + place_of(reply)};
  if (reply.from_run) {
    sheet.heading += words(", in this run");
  } else if (sre::context_of(*reply.graph, reply.answer.question) != nullptr) {
    const Reach reach = reach_of(*reply.graph, reply.answer.question);
    if (!reach.range.empty()) sheet.heading += words(", for ") + reach.range;
    if (!reach.guards.empty()) sheet.reached = words("reached if ") + reach.guards;
  }
  sheet.notes = notes_of(reply);
  for (const supercompiler::Step& step : reply.answer.steps)
    sheet.steps.push_back({step.depth, step.text});
  return sheet;
}

Sheet answer_sheet(const Reply& reply) {
  pm::Graph& graph = *reply.graph;
  Sheet sheet = heading_sheet(reply);
  const pm::Context context = sre::context_of(graph, reply.answer.question);
  if (context != nullptr) {
    const supercompiler::Answer answer = printable(graph, reply.answer);
    sheet.definitions = definitions_of(graph, answer, context);
    mark_cuts(answer, graph, sheet);
    if (const Phrase note = order_note(graph.forest, answer); !note.empty())
      sheet.notes.push_back(note);
  }
  if (sheet.definitions.empty() || sheet.definitions.front().rows.empty()) {
    const char* why = "this instance never runs";
    if (context != nullptr && reply.from_run) why = "this instance does not run with these data";
    sheet.definitions = {{.rows = {{words(std::string("no source: ") + why)}}}};
  }
  add_legend(graph, sheet);
  return sheet;
}

}  // namespace pmsc::report
