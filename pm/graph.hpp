#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/routine.hpp"
#include "core/values/data.hpp"
#include "pm/purity.hpp"
#include "pm/tree/context.hpp"
#include "pm/tree/evaluate.hpp"
#include "pm/tree/tree.hpp"

namespace pmsc::pm {

using core::VariableId;
using LoopId = int;  ///< An index into `Graph::loops`.

/// What a node computes from its ports.
struct Formula {
  enum class Kind : std::uint8_t {
    constant,     ///< `constant`.
    port,         ///< The value at port `number`.
    affine,       ///< The value tree `affine`: loop variables and parameters as numbers.
    operation,    ///< `op` on `operands`.
    function,     ///< `core::function_value` of `name` on `operands`.
    call_value,   ///< `core::call_value` for `site` and argument `number` of `name`.
    call_writes,  ///< `core::call_writes`, likewise.
  };
  Kind kind = Kind::constant;
  core::Type type;
  core::Value constant;
  int number = 0;
  Tree affine = nullptr;
  core::Op op = core::Op::add;
  std::vector<Formula> operands;
  std::string name;
  int site = 0;
  /// Of a call: this many of the node's last indices are the cell; the rest are the iteration.
  int cell_rank = 0;
  /// The function, or one that the callee calls, is only assumed to be pure.
  bool assumed = false;
};

/// A conjunction, as a list from the innermost condition outwards. Nodes share their outer parts.
/// A condition may be evaluated only where those outside it hold.
struct Domain {
  const Domain* outer = nullptr;  ///< Null for the root, whose condition is `--assume`.
  Tree condition = nullptr;       ///< A Boolean tree: affine, or a single predicate (a *guard*).
  Context context = nullptr;      ///< What it and the outer ones imply; null if they never hold.
};

enum class LoopKind : std::uint8_t {
  counted,  ///< DO.
  repeat,   ///< WHILE, or a backward jump: it counts from 1.
  cells,    ///< Over all integers: one subscript of a whole array, or a free symbol of a query.
};

/// Its variable is `index(depth)`.
struct Loop {
  LoopKind kind = LoopKind::counted;
  std::string variable;  ///< Unique among the loops around it and the parameters.
  core::Snippet source;
  bool hidden = false;  ///< The user did not write it as a loop.
  int depth = 0;
  Tree first = nullptr;   ///< A value tree. Null for `cells`.
  Linear step = 1;        ///< Not 0. It need not be a constant.
  Tree bounds = nullptr;  ///< A Boolean tree: the variable is between the first and last values.
  /// The `trip` node, if the loop can be left early or its step is not a constant. `bounds` and
  /// the domains inside then allow more iterations than run.
  NodeId trip = no_node;
};

enum class NodeKind : std::uint8_t {
  write,      ///< Sn. With number 0 it writes a hidden variable, and is never a visible source.
  predicate,  ///< Pn: a test of the program, or "the call writes this cell".
  /// Jn: a predicate that stands for "control reached here". The source of its one port is a
  /// Boolean tree of earlier predicates, and answers show that tree instead.
  join,
  integer,  ///< Vn: a run-time integer.
  /// Vn: the value of a loop's variable when the loop is left. The source of its one port is a
  /// Boolean tree, with that variable as one more index: "this iteration runs to its end".
  trip,
  use,        ///< Un: only reads, as a loop bound or a call does.
  blender,    ///< Bn: copies its one port.
  input,      ///< The cells of a variable that comes from outside.
  undefined,  ///< The cells of any other variable, before they are written.
  output,     ///< The cells of a variable on return. It copies its one port.
  filter,     ///< Fn: only in a graph made ready for inversion.
  start,      ///< Likewise: the source of the tokens of nodes that read nothing.
};

struct Port {
  int read = 0;  ///< The n of Rn; 0 if the user did not write this read.
  core::Snippet text;
  VariableId variable = -1;
  Tree cell = nullptr;    ///< A value tree: the subscripts.
  Tree source = nullptr;  ///< Null until it is resolved: use `source_of`.
};

/// What is known of the cells that a call writes through one argument, or reads through it.
struct Footprint {
  enum class Kind : std::uint8_t {
    none,    ///< Any cell. `remark` may say why nothing more is known.
    within,  ///< Some of the `cells`.
    all,     ///< All the `cells`, unless the `remark` holds.
  };
  Kind kind = Kind::none;
  Tree cells = nullptr;  ///< A Boolean tree in the node's indices. Its domain implies it.
  std::string remark;
};

/// The paper's graph node. In its trees, `index(0)`, `index(1)`, ... are the names in `context`.
struct Node {
  NodeKind kind = NodeKind::write;
  int number = 0;  ///< Among its kind, from 1. Blenders get theirs from `complete`.
  /// A write's statement, a predicate's test, or the expression whose value a run-time integer is
  /// at that line. A blender has that of its IF or loop.
  core::Snippet text;
  /// The names of its indices: the variables of `loops`, then, for a blender, input or output,
  /// subscripts of the cell.
  std::vector<std::string> context;
  std::vector<LoopId> loops;  ///< Outermost first.
  const Domain* domain = nullptr;
  /// Its position in the text. Two instances run in the order of the loops that they share, and
  /// within one iteration of those in the order of their ranks.
  int rank = 0;
  std::vector<Port> ports;  ///< In the order in which they are read.
  Formula formula;
  VariableId variable = -1;  ///< What a write, blender, input or output is a value of.
  Tree cell = nullptr;       ///< A value tree: which cell of it.
  /// Of a run-time integer that is a stride or a step: a value tree that equals it. It may have
  /// products, and the integer itself where nothing else is known.
  Tree definition = nullptr;
  Tree facts = nullptr;  ///< Of a predicate or a run-time integer: see `set_facts`.
  Footprint footprint;
};

/// The S-graph of a routine. It is lazy: `source_of` resolves a port when it is first asked for,
/// and that may append blenders to `nodes`.
struct Graph {
  Forest forest;
  std::string routine;
  core::Position position;
  core::Sources sources;
  std::vector<core::Variable> variables;
  /// The variables whose entry values trees may use: the structure parameters that `settings`
  /// leaves open, and any written integer from outside whose entry value is needed.
  std::vector<VariableId> parameters;
  core::Settings settings;  ///< Each is a `core::fitted_setting`.
  Purity purity;
  /// For runs that are compared with the graph. It refers to the routine; a model file has none.
  std::shared_ptr<const core::Footprints> footprints;
  std::vector<Loop> loops;
  std::deque<Node> nodes;
  std::deque<Domain> domains;  ///< The first is the root.
  /// The nodes that belong to the graph, in order of rank. Until `complete` has run, those of the
  /// program's own statements only.
  std::vector<NodeId> order;
  bool completed = false;
  std::function<Tree(NodeId, int port)> resolver;  ///< Empty if all ports are resolved.
};

inline const Node& node_of(const Graph& graph, NodeId id) {
  return graph.nodes[static_cast<std::size_t>(id)];
}
inline Node& node_of(Graph& graph, NodeId id) { return graph.nodes[static_cast<std::size_t>(id)]; }
inline const Loop& loop_of(const Graph& graph, LoopId id) {
  return graph.loops[static_cast<std::size_t>(id)];
}
inline const core::Variable& variable_of(const Graph& graph, VariableId id) {
  return graph.variables[static_cast<std::size_t>(id)];
}

NodeId add_node(Graph& graph, Node node);

/// `outer` and one more condition. With no `outer`, the root.
const Domain* add_domain(Graph& graph, const Domain* outer, Tree condition);

/// The conditions of a domain that are not plainly true, outermost first.
std::vector<Tree> conditions(const Domain* domain);

/// The S-tree of a port. Its leaves are writes, blenders, inputs and undefined cells, and it is
/// right throughout the node's domain. Only a blender's may have a predicate, at its root.
Tree source_of(Graph& graph, NodeId node, int port);

/// Resolves all ports, adds to `order` the outputs and the inputs and blenders that a port
/// reaches, and numbers the blenders.
void complete(Graph& graph);

/// `S2`, `P1`, `B3`, `x_in`, `r_out`. A hidden write is `T` and its node id.
std::string name_of(const Graph& graph, NodeId node, const Node& named);
inline std::string name_of(const Graph& graph, NodeId node) {
  return name_of(graph, node, node_of(graph, node));
}

struct PortId {
  NodeId node = no_node;
  int port = 0;
  bool operator==(const PortId&) const = default;
};

inline const Port& port_of(const Graph& graph, PortId id) {
  return node_of(graph, id.node).ports[static_cast<std::size_t>(id.port)];
}

/// The ports of R1, R2 and so on. Each has exactly one, also if it can never run.
std::vector<PortId> reads_of(const Graph& graph);

/// Where the routine returns to its caller. An output has its value after a STOP too, so its own
/// domain is the root. A routine that may stop has a `use` without ports at its point of return.
const Domain* returning_domain(const Graph& graph);

bool has_loop_over_cells(const Graph& graph, std::span<const LoopId> loops);

/// Is it a finite system over affine sets? That is: no run-time integer, no loop over all cells.
bool is_static(const Graph& graph);

/// The values of `Valuation::parameters` in a run.
std::vector<std::int64_t> parameter_values(const Graph& graph, const core::Data& data);

}  // namespace pmsc::pm
