#include "report/sheet/answer_sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "query/mapped.hpp"
#include "report/notation/math.hpp"
#include "report/notation/section.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/formulas.hpp"
#include "report/sheet/legend.hpp"
#include "report/sheet/printable.hpp"
#include "report/sheet/rows.hpp"

namespace pmsc::report {
namespace {

Phrase function_list(const pm::FunctionNames& functions) {
  return enumeration(mapped(functions, [](const pm::AssumedPure& function) {
    const auto& [are_callees, name] = function;
    return are_callees ? words("each function behind ") + code(name) : code(name);
  }));
}

void note_calls(const query::Reply& reply, std::vector<Phrase>& notes) {
  const auto& [callees, pure, separate] = reply.premises;
  std::map<std::string, pm::FunctionNames> by_reason;
  for (const auto& [callee, reason] : callees) by_reason[reason].insert({.name = callee});
  for (const auto& [reason, functions] : by_reason) {
    notes.push_back(words("This rests on what calls to ") + function_list(functions) +
                    words(" write; pmsc does not follow single cells into a callee" +
                          (reason.empty() ? "." : " if " + reason + ".")));
  }
  if (!pure.empty()) {
    notes.push_back(words("This assumes that ") + function_list(pure) +
                    words(pure.size() == 1 ? " is pure." : " are pure."));
  }
  for (std::size_t other = 1; other < separate.size(); ++other) {
    notes.push_back(words("This assumes that ") + code(separate[0]) + words(" does not overlap ") +
                    code(separate[other]) + words(", although Fortran lets such TARGETs do so."));
  }
}

void note_form(const query::Reply& reply, std::vector<Phrase>& notes) {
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

Phrase location_phrase(const query::Reply& reply) {
  const core::Position position = query::read_of(reply).text.position;
  if (!reply.probe) return words(" at " + file_and_line(position)) + call_path(position);
  if (reply.probe->moment == query::Query::Moment::end)
    return words(" on return from " + reply.graph->routine);
  return words(" just before " + file_and_line({reply.graph->position.file, reply.probe->line}));
}

/// Explains the `q` of `R1(i, q): a(i)`, where a callee is given the array that starts at `a(i)`.
void note_whole_array(const query::Reply& reply, Sheet& sheet) {
  pm::Graph& graph = *reply.graph;
  const pm::Node& reader = query::reader_of(reply);
  if (reply.probe || reader.kind != pm::NodeKind::use) return;
  std::vector<std::string> subscripts;
  for (const pm::LoopId id : reader.loops) {
    const pm::Loop& loop = pm::loop_of(graph, id);
    if (loop.kind == pm::LoopKind::cells) subscripts.push_back(loop.variable);
  }
  if (subscripts.empty()) return;
  const Phrase array = name(pm::variable_of(graph, query::read_of(reply).variable).name);
  if (reader.footprint.cells != nullptr) {
    sheet.notes.push_back(words("The call may read ") +
                          cells_phrase(graph, reader, query::read_of(reply).variable) +
                          words(", so the instance ends with the subscripts of a cell."));
    return;
  }
  sheet.notes.push_back(words("Any cell ") + with_names(array, subscripts) +
                        words(" may be read here, so the instance ends with its subscripts."));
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

std::string step_line(const supercompiler::Step& step) {
  constexpr int deepest = 20;
  return std::string(2 * static_cast<std::size_t>(std::min(step.depth, deepest)), ' ') + step.text;
}

/// A sheet with no cases and no legend yet.
Sheet heading_sheet(const query::Reply& reply) {
  Sheet sheet{.subject = subject_of(reply),
              .heading = code(read_text(reply)) + location_phrase(reply)};
  if (reply.from_run) {
    sheet.heading += words(", in this run");
  } else if (reply.reach.context != nullptr) {
    add_reach(*reply.graph, reply.reach, reply.answer.question.vars, sheet);
  }
  sheet.notes = notes_of(reply);
  sheet.steps = mapped(reply.answer.steps, step_line);
  return sheet;
}

}  // namespace

Phrase subject_of(const query::Reply& reply) {
  if (reply.probe) {
    const bool at_end = reply.probe->moment == query::Query::Moment::end;
    return code(read_text(reply) + "@" + (at_end ? "end" : std::to_string(reply.probe->line)));
  }
  const sre::Question& question = reply.answer.question;
  return applied(id(fmt::format("R{}", query::read_of(reply).read)),
                 expressions(question.at, {reply.graph.get(), question.vars}));
}

std::vector<Phrase> notes_of(const query::Reply& reply) {
  std::vector<Phrase> notes;
  note_form(reply, notes);
  note_calls(reply, notes);
  return notes;
}

Sheet answer_sheet(const query::Reply& reply) {
  pm::Graph& graph = *reply.graph;
  Sheet sheet = heading_sheet(reply);
  const pm::Context context = reply.reach.context;
  if (context != nullptr) {
    const supercompiler::Answer answer =
        printable(graph, with_formulas(graph, reply.answer, context), Ladders::kept);
    sheet.definitions = definitions_of(graph, answer, context);
    mark_cuts(answer, graph, sheet);
    note_whole_array(reply, sheet);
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
