#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/budget.hpp"
#include "parser/parser.hpp"
#include "pm/lower/affine.hpp"
#include "pm/lower/lowering.hpp"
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
    if (statement.source.position.file != file) continue;
    if (const auto* label = std::get_if<core::Label>(&statement.node)) {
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
  std::vector<std::string> names;
  std::vector<core::Expr> expressions;
  expressions.reserve(probe.subscripts.size());
  for (const std::string& subscript : probe.subscripts) {
    expressions.push_back(parser::parse_integer_expression(subscript, names));
  }
  const Pieces pieces = pieces_in(lowering, flow.region);
  Scalars scalars;
  std::vector<std::string> symbols;
  VariableId position = 0;
  for (const std::string& name : names) {
    Tree value = bound_value(lowering, probe, flow, name);
    if (value == nullptr) {
      value =
          pieces.of(lowering.forest.index(flow.region->loops + static_cast<int>(symbols.size())));
      symbols.push_back(name);
    }
    scalars.set(position++, value);
  }
  std::vector<Tree> subscripts;
  for (const core::Expr& expression : expressions) {
    const Tree value = affine_value(pieces, scalars, expression);
    if (value == nullptr || expression.type.category != core::Category::integer) {
      reject_probe(text.position,
                   fmt::format("the subscript '{}' of the query is not an affine integer",
                               probe.subscripts[subscripts.size()]),
                   "multiply and divide only by constants, or use a new name for the subscript");
    }
    subscripts.push_back(value);
  }
  return {over_cells(lowering, flow.region, symbols, text).body, tuple_of(pieces, subscripts)};
}

}  // namespace

Site locate_probe(const core::Routine& routine, const Probe& probe) {
  if (!probe.line) return {&routine.body, routine.body.size()};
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
  const std::vector<std::string> subscripts =
      all_cells ? subscript_names(lowering, variable) : probe.subscripts;
  const core::Snippet text{
      {lowering.routine.position.file, probe.line.value_or(lowering.routine.end_line), 1},
      subscripts.empty() ? probe.variable
                         : fmt::format("{}({})", probe.variable, fmt::join(subscripts, ","))};
  Flow flow = look_at(lowering, flows, text);
  recover(lowering, flow, text.position);
  const CellLoops loops = all_cells ? over_cells(lowering, flow.region, subscripts, text)
                                    : probed_cell(lowering, probe, flow, text);
  lowering.program.probe.node =
      emit(lowering, loops.body,
           {.kind = NodeKind::use, .text = text, .ports = {{0, text, variable, loops.cell}}});
}

}  // namespace pmsc::pm::lowering
