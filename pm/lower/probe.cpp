#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/budget.hpp"
#include "core/designator.hpp"
#include "core/inline/inline.hpp"
#include "pm/lower/lowering.hpp"
#include "pm/lower/queried.hpp"
#include "pm/lower/reader.hpp"

namespace pmsc::pm::lowering {
namespace {

int line_of(const core::Statement& statement) { return statement.source.position.line; }

bool starts_at(const core::Block& block, int line) {
  return !block.empty() && line_of(block.front()) == line;
}

/// The block of a construct that holds the point just before `line`; null if it is before it all.
const core::Block* block_holding(const core::Statement& statement, int line) {
  const bool inside = line > line_of(statement);
  if (const auto* branch = std::get_if<core::If>(&statement.node)) {
    if (!inside) return nullptr;
    const bool in_else = (statement.else_line != 0 && line > statement.else_line) ||
                         starts_at(branch->else_block, line);
    return in_else ? &branch->else_block : &branch->then_block;
  }
  if (const auto* counted = std::get_if<core::Do>(&statement.node)) {
    return inside && !counted->hidden ? &counted->body : nullptr;
  }
  if (const auto* repeat = std::get_if<core::While>(&statement.node)) {
    // The loop of a backward jump has no line of its own.
    return inside || starts_at(repeat->body, line_of(statement)) ? &repeat->body : nullptr;
  }
  return nullptr;
}

Site site_before(const core::Block& block, const core::SourceFile* file, int line) {
  core::check_budget();
  bool at_label = false;
  for (std::size_t position = 0; position < block.size(); ++position) {
    const core::Statement& statement = block[position];
    if (const core::Position own = statement.source.position; own.file != file) {
      const core::Position call = core::outermost_place(own);
      if (call.file == file && call.line >= line) return {&block, position};
      continue;
    }
    if (const auto* label = std::get_if<core::Label>(&statement.node)) {
      if (label->label == core::stop_label) return {&block, position};
      // The point is after the label of its own line, where the jumps to it arrive.
      if (label->label < 0 || line_of(statement) < line) continue;
      if (at_label) return {&block, position};
      at_label = true;
    } else if (std::max(line_of(statement), statement.end_line) >= line) {
      const core::Block* inner = block_holding(statement, line);
      return inner == nullptr ? Site{&block, position} : site_before(*inner, file, line);
    }
  }
  return {&block, block.size()};
}

[[noreturn]] void reject_probe(core::Position where, const std::string& fault,
                               const std::string& advice) {
  throw core::Error(core::Fault::invalid, where, fault, advice);
}

VariableId probed_variable(const Lowering& lowering, const Probe& probe) {
  const auto found = lowering.names.find(probe.variable);
  if (found == lowering.names.end()) {
    reject_probe(lowering.routine.position,
                 fmt::format("{} has no variable '{}'", lowering.routine.name, probe.variable),
                 "'pmsc list' shows what the routine reads and writes");
  }
  const core::Variable& variable = variable_of(lowering.graph, found->second);
  const std::size_t rank = variable.dimensions.size();
  if (!probe.subscripts.empty() && probe.subscripts.size() != rank) {
    reject_probe(variable.position,
                 fmt::format("'{}' has {} subscript{}, but the query gives {}", variable.name, rank,
                             rank == 1 ? "" : "s", probe.subscripts.size()),
                 rank == 0 ? "ask for it without parentheses" : "give one for each dimension");
  }
  return found->second;
}

/// The value that the program gives a name at the probe; null if the name is free.
Tree bound_value(const Lowering& lowering, const Probe& probe, const Flow& flow,
                 const std::string& name) {
  for (const LoopId id : lowering.loops) {
    const Loop& loop = loop_of(lowering.graph, id);
    if (loop.variable == name) return lowering.forest.value({lowering.forest.index(loop.depth)});
  }
  const auto found = lowering.names.find(name);
  if (found == lowering.names.end()) return nullptr;
  const core::Variable& variable = variable_of(lowering.graph, found->second);
  if (variable.type.category != core::Category::integer) return nullptr;
  const bool has_value =
      comes_from_outside(variable) || (probe.line && lowering.assigned.contains(found->second));
  const Tree value = has_value ? flow.scalars.get(found->second) : nullptr;
  return flow.region->dead && !is_affine(value) ? nullptr : value;
}

CellLoops probed_cell(Lowering& lowering, const Probe& probe, const Flow& flow,
                      const core::Snippet& text) {
  const Pieces pieces = pieces_in(lowering, flow.region);
  std::vector<std::string> symbols;
  const Tree cell = queried_tuple(pieces, probe.subscripts, text.position, [&](const auto& name) {
    if (const Tree value = bound_value(lowering, probe, flow, name)) return value;
    return pieces.of(lowering.forest.index(flow.region->loops + position_among(symbols, name)));
  });
  return {over_cells(lowering, flow.region, symbols, text).body, cell};
}

/// Inside a loop, its variable has the value that the loop wrote at the start of the iteration.
void write_counter(Lowering& lowering, const Flow& flow, VariableId counter, core::Position where) {
  const core::Variable& variable = variable_of(lowering.graph, counter);
  const core::Statement& loop = *lowering.probed_loop;
  const auto& header = std::get<core::Do>(loop.node);
  if (header.write == 0 && header.unread_write == 0) {
    reject_probe(where, fmt::format("'{}' is an index of the construct here", variable.name),
                 "no write gives it its value: ask before or after the construct");
  }
  emit(lowering, flow.region,
       {.number = std::max(header.write, header.unread_write),
        .text = loop.source,
        .formula = {.kind = Formula::Kind::affine,
                    .type = variable.type,
                    .affine = flow.scalars.get(counter)},
        .variable = counter,
        .cell = lowering.forest.yes()});
}

}  // namespace

Site locate_probe(const core::Routine& routine, const Probe& probe) {
  if (!probe.line) return site_before(routine.body, routine.position.file, routine.end_line + 1);
  if (*probe.line < routine.position.line || *probe.line > routine.end_line) {
    reject_probe(routine.position, fmt::format("line {} is not in {}", *probe.line, routine.name),
                 fmt::format("give a line from {} to {}, or 'end'", routine.position.line,
                             routine.end_line));
  }
  return site_before(routine.body, routine.position.file, *probe.line);
}

void place_probe(Lowering& lowering, const Probe& probe, const Flows& flows) {
  const VariableId variable = probed_variable(lowering, probe);
  const bool all_cells = probe.subscripts.empty();
  std::vector<std::string> subscripts;
  if (all_cells) subscripts = subscript_names(lowering, variable);
  for (const OpenExpr& subscript : probe.subscripts) subscripts.push_back(subscript.text);
  const core::Snippet text{
      {lowering.routine.position.file, probe.line.value_or(lowering.routine.end_line), 1},
      designator_text(variable_of(lowering.graph, variable), subscripts, ",")};
  Flow flow = look_at(lowering, flows, text);
  recover(lowering, flow, text.position);
  if (lowering.counters.contains(variable)) write_counter(lowering, flow, variable, text.position);
  const CellLoops loops = all_cells ? over_cells(lowering, flow.region, subscripts, text)
                                    : probed_cell(lowering, probe, flow, text);
  lowering.program.probe.node =
      emit(lowering, loops.body,
           {.kind = NodeKind::use, .text = text, .ports = {{0, text, variable, loops.cell}}});
}

}  // namespace pmsc::pm::lowering
