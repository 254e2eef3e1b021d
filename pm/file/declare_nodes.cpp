#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <memory>
#include <utility>

#include "pm/file/read_nodes.hpp"
#include "pm/file/words.hpp"

namespace pmsc::pm {
namespace {

bool is_added(NodeKind kind) { return kind == NodeKind::filter || kind == NodeKind::start; }

bool is_at_boundary(NodeKind kind) {
  return kind == NodeKind::input || kind == NodeKind::undefined || kind == NodeKind::output;
}

/// The n of `Sn` and its kin; 0 for a name of another form.
int number_after(std::string_view name, std::string_view letters) {
  int number = 0;
  if (letters.find(name.front()) == std::string_view::npos) return 0;
  const char* end = name.data() + name.size();
  return std::from_chars(name.data() + 1, end, number).ptr == end ? number : 0;
}

std::optional<std::size_t> fixed_ports(NodeKind kind) {
  switch (kind) {
    case NodeKind::input:
    case NodeKind::undefined:
    case NodeKind::start:
      return 0;
    case NodeKind::join:
    case NodeKind::trip:
    case NodeKind::blender:
    case NodeKind::output:
      return 1;
    case NodeKind::filter:
      return 2;
    default:
      return std::nullopt;
  }
}

class NodeDeclarer {
 public:
  NodeDeclarer(const RoutineSketch& routine, const NameTable<int>& variables, StoredFiles& files,
               UseGraph& uses)
      : routine_(&routine), variables_(&variables), files_(&files), uses_(&uses) {}

  std::vector<NodeId> run() {
    declare_loops();
    std::vector<NodeId> ids(routine_->nodes.size());
    for (const bool added : {false, true}) {
      for (std::size_t n = 0; n < ids.size(); ++n) {
        if (is_added(routine_->nodes[n].kind) == added) ids[n] = declare(routine_->nodes[n]);
      }
    }
    require_all_reads();
    require_all_outputs();
    return ids;
  }

 private:
  void declare_loops() {
    for (const LoopSketch& sketch : routine_->loops) {
      Scanner name = sketch.heading.name;
      if (sketch.heading.indices.empty()) name.fail("a loop has at least its own index");
      if (!loops_.emplace(name.name(), loops_.size()).second) {
        sketch.heading.name.fail("another loop has this name");
      }
      uses_->graph->loops.push_back({.kind = sketch.kind,
                                     .variable = sketch.heading.indices.back(),
                                     .source = files_->snippet(sketch.place),
                                     .hidden = sketch.hidden,
                                     .depth = static_cast<int>(sketch.heading.indices.size()) - 1});
    }
  }

  NodeId declare(const NodeSketch& sketch) {
    const Scanner& where = sketch.domain.heading.name;
    const std::string_view name = Scanner(where).name();
    // If a later initialiser of an aggregate throws, GCC 12 destroys its nested aggregates twice.
    const VariableId variable = variable_in(sketch.cell);
    Node node{.kind = sketch.kind,
              .number = is_at_boundary(sketch.kind) ? 0 : number_after(name, "SPJVUBF"),
              .text = files_->snippet(sketch.place),
              .context = sketch.domain.heading.indices,
              .rank = sketch.rank,
              .variable = variable};
    if (sketch.body) node.formula.type = sketch.body->type;
    if (node.kind == NodeKind::start) node.formula.constant = name == "Start";
    place_in_loops(sketch, node);
    for (const PortSketch& port : sketch.ports) {
      node.ports.push_back({.read = number_after(Scanner(port.name).name(), "R"),
                            .text = files_->snippet(port.place),
                            .variable = variable_in(port.cell)});
      if (node.ports.back().read > 0) reads_.emplace_back(node.ports.back().read, port.name);
    }
    check_parts(sketch, node);
    check_indices(where, node);
    const NodeId id = add(std::move(node));
    check_names_and_types(sketch, id);
    return id;
  }

  NodeId add(Node node) {
    const bool started = routine_->inverted && node.ports.empty() && !fixed_ports(node.kind);
    const std::size_t ports = started ? 1 : node.ports.size();
    NodeId id = no_node;
    if (is_added(node.kind)) {
      id = add_node(*uses_, std::move(node));
    } else {
      id = add_node(*uses_->graph, std::move(node));
      uses_->nodes.push_back({.node = &node_of(*uses_->graph, id)});
    }
    use_of(*uses_, id).sources.resize(ports);
    return id;
  }

  [[nodiscard]] VariableId variable_in(const std::optional<CellSketch>& cell) const {
    return cell ? look_up_at(cell->variable, *variables_, "variable") : -1;
  }

  void place_in_loops(const NodeSketch& sketch, Node& node) {
    for (const Scanner& where : sketch.loops) {
      const LoopId id = look_up_at(where, loops_, "loop");
      const Loop& loop = loop_of(*uses_->graph, id);
      const std::size_t depth = node.loops.size();
      const LoopId outer = node.loops.empty() ? -1 : node.loops.back();
      if (std::cmp_not_equal(loop.depth, depth) ||
          outer_loops_.try_emplace(id, outer).first->second != outer) {
        where.fail("elsewhere this loop has other loops around it");
      }
      if (depth >= node.context.size() || node.context[depth] != loop.variable) {
        where.fail(
            fmt::format("index {} of a node in this loop is '{}'", depth + 1, loop.variable));
      }
      node.loops.push_back(id);
    }
  }

  void check_parts(const NodeSketch& sketch, const Node& node) const {
    const auto require = [&](bool holds, const std::string& what) {
      if (holds) return;
      sketch.domain.heading.name.fail(
          fmt::format("a node of kind '{}' {}", word_for(node.kind, node_kind_words), what));
    };
    const auto clause = [&](bool present, bool wanted, std::string_view keyword) {
      require(present == wanted,
              fmt::format("{} '({}'", wanted ? "needs" : "cannot have", keyword));
    };
    const bool runtime = node.kind == NodeKind::integer || node.kind == NodeKind::trip;
    require(routine_->inverted ? !runtime : !is_added(node.kind),
            routine_->inverted ? "cannot be in a U-graph" : "can be only in a U-graph");
    const std::size_t ports = fixed_ports(node.kind).value_or(node.ports.size());
    require(node.ports.size() == ports, fmt::format("has {} port(s)", ports));
    const bool copies = node.kind == NodeKind::blender || node.kind == NodeKind::output;
    clause(sketch.body.has_value(), node.kind != NodeKind::use, "eval");
    clause(sketch.gate.has_value(), node.kind == NodeKind::filter, "gate");
    clause(sketch.cell.has_value(),
           node.kind == NodeKind::write || copies || is_at_boundary(node.kind), "holds");
    const bool reads =
        node.kind != NodeKind::join && node.kind != NodeKind::trip && !is_added(node.kind);
    for (const Port& port : node.ports) {
      clause(port.variable >= 0, reads, "reads");
      require(port.read == 0 || (reads && !copies), "has no read of the program");
      require(!copies || port.variable == node.variable, "reads the variable that it holds");
    }
    if (is_at_boundary(node.kind)) {
      const core::Variable& variable = variable_of(*uses_->graph, node.variable);
      require(node.kind == NodeKind::output
                  ? variable.output
                  : comes_from_outside(variable) == (node.kind == NodeKind::input),
              fmt::format("does not suit the declaration of '{}'", variable.name));
    }
  }

  void check_indices(const Scanner& where, const Node& node) const {
    if (node.kind == NodeKind::blender || node.kind == NodeKind::filter) return;
    const bool outside = is_at_boundary(node.kind) || node.kind == NodeKind::start;
    if (outside && !node.loops.empty()) where.fail("this kind of node is in no loop");
    const std::size_t wanted = is_at_boundary(node.kind)
                                   ? variable_of(*uses_->graph, node.variable).dimensions.size()
                                   : node.loops.size();
    if (node.context.size() != wanted) {
      where.fail(fmt::format("its loops or its variable give this node {} index(es), not {}",
                             wanted, node.context.size()));
    }
  }

  void check_names_and_types(const NodeSketch& sketch, NodeId id) const {
    const Scanner& where = sketch.domain.heading.name;
    const Node& node = node_of(*uses_, id);
    const std::string_view name = Scanner(where).name();
    const bool hidden = node.kind == NodeKind::write && name.front() == 'T';
    if (!hidden && name != name_of(*uses_, id)) {
      where.fail(fmt::format("'{}' is not a name for this kind of node", name),
                 "Names are like S1, T1, P1, J1, V1, U1, B1, F1, x_in, x_undefined, x_out, Start.");
    }
    for (int port = 0; std::cmp_less(port, sketch.ports.size()); ++port) {
      const PortSketch& given = sketch.ports[static_cast<std::size_t>(port)];
      const std::string wanted = port_name(*uses_, {id, port});
      const core::Type type = port_type(*uses_, {id, port});
      if (Scanner(given.name).name() != wanted || given.type != type) {
        given.name.fail(fmt::format("expected '{} {}'", wanted, type_word(type)));
      }
    }
    if (!sketch.body) return;
    core::Category category = value_type(*uses_, id).category;
    if (node.kind == NodeKind::write)
      category = variable_of(*uses_->graph, node.variable).type.category;
    if (node.kind == NodeKind::predicate || node.kind == NodeKind::start) {
      category = core::Category::logical;
    }
    if (node.kind == NodeKind::integer) category = core::Category::integer;
    if (sketch.body->type.category != category) {
      sketch.body->start.fail("this node cannot have a value of that type");
    }
  }

  void require_all_reads() {
    std::ranges::stable_sort(reads_, {}, &std::pair<int, Scanner>::first);
    int wanted = 0;
    for (const auto& [read, where] : reads_) {
      if (read == ++wanted) continue;
      where.fail(
          read < wanted ? "another port has this name" : fmt::format("no port is R{}", wanted),
          "Reads are numbered from R1, with no gap.");
    }
  }

  void require_all_outputs() const {
    std::vector<bool> present(routine_->variables.size());
    for (const Node& node : uses_->graph->nodes) {
      if (node.kind == NodeKind::output) present[static_cast<std::size_t>(node.variable)] = true;
    }
    for (std::size_t n = 0; n < present.size(); ++n) {
      const VariableSketch& sketch = routine_->variables[n];
      if (sketch.variable.output && !present[n]) {
        sketch.name.fail(fmt::format("this output has no node {}_out", sketch.variable.name));
      }
    }
  }

  const RoutineSketch* routine_;
  const NameTable<int>* variables_;
  StoredFiles* files_;
  UseGraph* uses_;
  NameTable<LoopId> loops_;
  std::map<LoopId, LoopId> outer_loops_;
  std::vector<std::pair<int, Scanner>> reads_;
};

}  // namespace

const core::SourceFile* StoredFiles::file(const std::string& path, const std::string& callee,
                                          core::Position call) {
  const auto [entry, is_new] =
      known_.try_emplace({path, callee, call.file, call.line, call.column}, nullptr);
  if (is_new) {
    sources_.push_back(
        std::make_shared<core::SourceFile>(core::SourceFile{path, {}, callee, call}));
    entry->second = sources_.back().get();
  }
  return entry->second;
}

core::Snippet StoredFiles::snippet(const SnippetSketch& place) {
  if (place.line == 0) return {{}, place.text};
  std::string callee;
  core::Position call;
  for (const SnippetSketch& inner : place.calls) {
    call = {file(inner.path.value_or(main_path_), callee, call), inner.line, inner.column};
    callee = inner.text;
  }
  return {{file(place.path.value_or(main_path_), callee, call), place.line, place.column},
          place.text};
}

std::vector<NodeId> declare_nodes(const RoutineSketch& sketch, const NameTable<int>& variables,
                                  StoredFiles& files, UseGraph& uses) {
  return NodeDeclarer(sketch, variables, files, uses).run();
}

}  // namespace pmsc::pm
