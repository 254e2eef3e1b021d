#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "pm/file/model_file.hpp"
#include "pm/file/words.hpp"
#include "pm/file/write_formula.hpp"
#include "pm/file/write_node.hpp"

namespace pmsc::pm {
namespace {

/// The indices of each loop that has a node in it or a trip node, its own variable last.
std::map<LoopId, std::vector<std::string>> loop_contexts(const Graph& graph) {
  std::map<LoopId, std::vector<std::string>> contexts;
  for (const NodeId id : graph.order) {
    const Node& node = node_of(graph, id);
    auto end = node.context.begin();
    for (const LoopId loop : node.loops) contexts.try_emplace(loop, node.context.begin(), ++end);
  }
  for (LoopId id = 0; std::cmp_less(id, graph.loops.size()); ++id) {
    const Loop& loop = loop_of(graph, id);
    if (loop.trip == no_node || node_of(graph, loop.trip).domain == nullptr) continue;
    contexts[id] = node_of(graph, loop.trip).context;
    contexts[id].push_back(loop.variable);
  }
  return contexts;
}

/// What a listing and a model file both say before the nodes.
void write_premises(std::string& out, const Graph& graph, const NodeWriter& nodes) {
  out += "(parameters";
  for (const VariableId parameter : graph.parameters)
    out += " " + variable_of(graph, parameter).name;
  out += ")\n";
  for (const auto& [name, value] : graph.settings) {
    if (std::ranges::count(graph.variables, name, &core::Variable::name) > 0) {
      const auto* text = std::get_if<std::string>(&value);
      out += fmt::format("(set {} {})\n", name,
                         text != nullptr ? quoted_bytes(*text) : core::setting_literal(value));
    }
  }
  for (const Tree assumption : conditions(&graph.domains.front())) {
    out += "(assume ";
    nodes.trees({}).write(assumption, 2);
    out += ")\n";
  }
}

void write_purity(std::string& out, const Graph& graph) {
  std::map<AssumedPure, std::pair<std::string, std::string>> lists;
  for (const auto& [read, functions] : graph.purity.reads) {
    for (const AssumedPure& function : functions) lists[function].first += fmt::format(" {}", read);
  }
  for (const auto& [output, functions] : graph.purity.outputs) {
    for (const AssumedPure& function : functions) {
      lists[function].second += " " + variable_of(graph, output).name;
    }
  }
  for (const auto& [function, list] : lists) {
    out += fmt::format("(assumes-pure {}{} (reads{}) (outputs{}))\n", quoted_bytes(function.name),
                       function.are_callees ? " (callees)" : "", list.first, list.second);
  }
}

class RoutineWriter {
 public:
  explicit RoutineWriter(const UseGraph& uses)
      : uses_(&uses), graph_(uses.graph), nodes_(out_, uses, &storing_) {
    for (const auto& variable : graph_->variables)
      variables_.push_back({variable.name, variable.type});
  }

  std::string text(bool inverted) && {
    const core::Position& where = graph_->position;
    out_ += fmt::format("(routine {} {} {} {} {}\n", quoted_bytes(graph_->routine),
                        quoted_bytes(where.file == nullptr ? "" : where.file->path), where.line,
                        where.column, inverted ? "source-and-use" : "source");
    for (const core::Variable& declared : graph_->variables) variable(declared);
    write_premises(out_, *graph_, nodes_);
    write_purity(out_, *graph_);
    for (const auto& [id, context] : loop_contexts(*graph_)) {
      storing_.loops[id] = "L" + std::to_string(storing_.loops.size() + 1);
      loop(id, context);
    }
    for (const NodeId id : uses_->order) nodes_.write(id);
    return std::move(out_ += ")\n");
  }

 private:
  void variable(const core::Variable& variable) {
    out_ += fmt::format("(variable {} {} {}", variable.name, type_word(variable.type),
                        word_for(variable.storage, storage_words));
    if (variable.intent != core::Intent::unknown) {
      out_ += fmt::format(" (intent {})", word_for(variable.intent, intent_words));
    }
    if (variable.written) out_ += " (written)";
    if (variable.parameter) out_ += " (parameter)";
    if (variable.output) out_ += " (output)";
    for (const core::Dimension& dimension : variable.dimensions) {
      out_ += " (dimension";
      formula(formula_of_bound(dimension.lower));
      if (dimension.upper) formula(formula_of_bound(*dimension.upper));
      out_ += ')';
    }
    if (variable.extent_of) {
      out_ +=
          fmt::format(" (extent-of {} {})", variable_of(*graph_, variable.extent_of->array).name,
                      variable.extent_of->dimension);
    }
    if (variable.loops_around > 0) out_ += fmt::format(" (loops-around {})", variable.loops_around);
    part(variable);
    if (!variable.initial.empty()) initial(variable);
    nodes_.place({variable.position, {}});
    out_ += ")\n";
  }

  /// What the data of a run and the notes on an answer need of `core::Part`.
  void part(const core::Variable& variable) {
    if (variable.may_overlap) out_ += " (may-overlap)";
    if (!variable.part || variable.storage == core::Storage::hidden) return;
    out_ += " (ranks";
    for (const core::Part::Step& step : variable.part->steps) out_ += fmt::format(" {}", step.rank);
    out_ += ')';
    if (!comes_from_outside(variable)) return;
    if (variable.reallocated) out_ += " (reallocated)";
    out_ += fmt::format(" (holds {} {}", word_for(variable.part->holds, holds_words),
                        variable.part->dimension);
    for (const core::VariableId id : variable.descriptors)
      out_ += ' ' + variable_of(*graph_, id).name;
    out_ += ')';
  }

  void initial(const core::Variable& variable) {
    out_ += " (initial";
    for (const auto& value : variable.initial) {
      if (value) {
        formula({.type = variable.type, .constant = *value});
      } else {
        out_ += " none";
      }
    }
    out_ += ')';
  }

  void formula(const Formula& formula) {
    TreeWriter trees = nodes_.trees({});
    out_ += ' ';
    write_formula(out_, formula, variables_, trees);
  }

  void loop(LoopId id, const std::vector<std::string>& context) {
    const Loop& stored = loop_of(*graph_, id);
    TreeWriter trees = nodes_.trees(context);
    const auto clause = [&](const std::string& name, Tree tree) {
      if (tree == nullptr) return;
      out_ += " (" + name + " ";
      trees.write(tree, 4);
      out_ += ')';
    };
    out_ += fmt::format("(loop {} {}", heading(storing_.loops.at(id), context),
                        word_for(stored.kind, loop_kind_words));
    if (stored.hidden) out_ += " (hidden)";
    clause("first", stored.first);
    clause("step", graph_->forest.value({stored.step}));
    clause("bounds", stored.bounds);
    if (stored.trip != no_node) out_ += " (trip " + nodes_.label(stored.trip) + ")";
    nodes_.place(stored.source);
    out_ += ")\n";
  }

  const UseGraph* uses_;
  Graph* graph_;
  std::string out_;
  Storing storing_;
  NodeWriter nodes_;
  std::vector<Operand> variables_;
};

bool sets_more_than_integers(const std::string& routines) {
  constexpr std::string_view start = "\n(set ";
  for (auto at = routines.find(start); at != std::string::npos; at = routines.find(start, at + 1)) {
    const char first = routines[routines.find(' ', at + start.size()) + 1];
    if (first == '"' || first == '.') return true;
  }
  return false;
}

}  // namespace

std::string listing(const UseGraph& uses) {
  std::string out;
  NodeWriter nodes(out, uses, nullptr);
  write_premises(out, *uses.graph, nodes);
  for (const NodeId id : uses.order) nodes.write(id);
  return out;
}

std::string model_file(const std::string& routines) {
  const auto has = [&](const char* addition) {
    return routines.find(addition) != std::string::npos;
  };
  const bool needs_second =
      std::ranges::any_of(std::array{"\n(assumes-pure ", " (loops-around ", "(resize"}, has);
  const bool needs_third =
      sets_more_than_integers(routines) ||
      std::ranges::any_of(
          std::array{"\n  (equals", "\n  (facts", "\n  (footprint ", " (call-of \""}, has);
  const int older = needs_second ? 2 : 1;
  return fmt::format("(pmsc-model {})\n{}", needs_third ? 3 : older, routines);
}

std::string model_text(Graph& graph, const UseGraph* uses) {
  if (uses != nullptr) return RoutineWriter(*uses).text(true);
  const UseGraph sources = sources_only(graph);
  return RoutineWriter(sources).text(false);
}

}  // namespace pmsc::pm
