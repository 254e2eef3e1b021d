#include "tests/support/isl_flow.hpp"

#include <isl/flow.h>
#include <isl/schedule.h>

#include <algorithm>
#include <optional>
#include <sstream>
#include <utility>

#include "pm/isl/bridge.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

bool is_guard_condition(Tree condition) { return has_predicate(condition); }

/// The sets and maps of one node's instances, with named tuples and true isl parameters.
class InstanceSpace {
 public:
  InstanceSpace(Graph& graph, NodeId id)
      : graph_(graph), node_(node_of(graph, id)), name_(name_of(graph, id)), space_(make_space()) {}

  [[nodiscard]] isl::set instances() const { return tuples(graph_.forest.value({}), {}).domain(); }

  /// Each instance with the leaf that the tree gives it, which `name` names.
  template <typename Name>
  [[nodiscard]] isl::union_map leaves(Tree tree, const Name& name) const {
    Forest& forest = graph_.forest;
    isl::union_map all = isl::union_map::empty(isl_context());
    for (Tree leaf : vertices(tree)) {
      if (!is_leaf(leaf) || is_none(leaf)) continue;
      Tree where = map_leaves(forest, tree, [&](Tree t) { return t == leaf ? t : forest.none(); });
      all = all.unite(tuples(where, leaf->args).set_range_tuple(name(leaf)).coalesce());
    }
    return all;
  }

  [[nodiscard]] isl::union_map accesses(VariableId variable, Tree cell) const {
    return leaves(cell, [&](Tree) { return variable_of(graph_, variable).name + "_in"; });
  }

 private:
  [[nodiscard]] IslSpace make_space() const {
    std::vector<Var> dimensions;
    for (const VariableId id : graph_.parameters) dimensions.push_back(graph_.forest.parameter(id));
    for (int j = 0; std::cmp_less(j, node_.context.size()); ++j) {
      dimensions.push_back(graph_.forest.index(j));
    }
    return {graph_.forest, std::move(dimensions)};
  }

  [[nodiscard]] isl::map tuples(Tree where, const Linears& tuple) const {
    isl::set domain = space_.to_isl(where);
    for (Tree condition : conditions(node_.domain)) {
      if (!is_guard_condition(condition)) domain = domain.intersect(space_.to_isl(condition));
    }
    isl_map* map = isl_map_from_domain(domain.coalesce().release());
    for (const Linear& one : tuple) {
      map = isl_map_flat_range_product(map, isl_map_from_aff(space_.to_isl(one).release()));
    }
    unsigned count = 0;
    for (const VariableId id : graph_.parameters) {
      const std::string& name = variable_of(graph_, id).name;
      map = isl_map_set_dim_name(map, isl_dim_in, count++, name.c_str());
    }
    map = isl_map_move_dims(map, isl_dim_param, 0, isl_dim_in, 0, count);
    return isl::manage(map).set_domain_tuple(name_);
  }

  Graph& graph_;
  const Node& node_;
  std::string name_;
  IslSpace space_;
};

/// Halving keeps the cost of isl's pairwise sequence from growing with the square of the length.
isl::schedule sequence_of(std::span<const isl::schedule> parts) {
  if (parts.size() == 1) return parts.front();
  const std::size_t half = parts.size() / 2;
  return isl::manage(isl_schedule_sequence(sequence_of(parts.first(half)).release(),
                                           sequence_of(parts.subspan(half)).release()));
}

isl::schedule band_around(const isl::schedule& body, const Loop& loop) {
  isl::union_pw_aff time = isl::manage(isl_union_pw_aff_empty(body.domain().space().release()));
  body.domain().foreach_set([&](const isl::set& statement) {
    const isl::aff index = isl::multi_aff::identity_on_domain(statement.space()).at(loop.depth);
    time = time.union_add(loop.step.constant() < 0 ? index.neg() : index);
  });
  return isl::manage(isl_schedule_insert_partial_schedule(
      body.copy(), isl_multi_union_pw_aff_from_union_pw_aff(time.release())));
}

}  // namespace

struct IslFlow::State {
  Graph& graph;
  isl::union_map reads = isl::union_map::empty(isl_context());
  isl::union_map must_writes = reads;
  isl::union_map may_writes = reads;
  bool affine = true;
  std::optional<isl::union_access_info> input;
  std::optional<isl::union_flow> flow;

  void add_block(const Block& block, std::vector<isl::schedule>& parts) {
    for (const Statement& statement : block) {
      if (const auto* compute = std::get_if<Compute>(&statement.node)) {
        add_statement(compute->node, parts);
      } else if (const auto* branch = std::get_if<If>(&statement.node)) {
        add_block(branch->then_block, parts);
        add_block(branch->else_block, parts);
      } else if (const auto* repeat = std::get_if<Repeat>(&statement.node)) {
        std::vector<isl::schedule> body;
        add_block(repeat->body, body);
        if (!body.empty())
          parts.push_back(band_around(sequence_of(body), loop_of(graph, repeat->loop)));
      }
    }
  }

  void add_statement(NodeId id, std::vector<isl::schedule>& parts) {
    const Node& node = node_of(graph, id);
    const InstanceSpace space(graph, id);
    const isl::set instances = space.instances();
    if (node.kind == NodeKind::join || instances.is_empty()) return;
    parts.push_back(isl::schedule::from_domain(instances));
    const bool guarded = std::ranges::any_of(conditions(node.domain), is_guard_condition);
    affine = affine && !guarded;
    for (const Port& port : node.ports)
      reads = reads.unite(space.accesses(port.variable, port.cell));
    if (node.kind != NodeKind::write) return;
    isl::union_map& writes = guarded ? may_writes : must_writes;
    writes = writes.unite(space.accesses(node.variable, node.cell));
  }

  /// From the reader's instances to writes, and to the cells that may have had none.
  [[nodiscard]] isl::union_map sources(NodeId id, const Port& port) const {
    const isl::union_map cells = InstanceSpace(graph, id).accesses(port.variable, port.cell);
    if (!flow) return cells;
    const isl::union_map written =
        flow->full_may_dependence().intersect_range(cells.wrap()).range_factor_domain().reverse();
    isl::union_map all = flow->may_no_source().intersect(cells);
    // The last write to a BLOCK's variable counts only if the BLOCK has not been entered again.
    written.foreach_map([&](const isl::map& pairs) {
      isl::map alive = pairs;
      for (int depth = 0; depth < variable_of(graph, port.variable).loops_around; ++depth) {
        alive = isl::manage(isl_map_equate(alive.release(), isl_dim_in, depth, isl_dim_out, depth));
      }
      all = all.unite(alive).unite(cells.intersect_domain(pairs.subtract(alive).domain()));
    });
    return all;
  }
};

IslFlow::IslFlow(Program& program) {
  Graph& graph = program.graph;
  if (!is_static(graph)) {
    throw core::Error(core::Fault::unsupported, graph.position,
                      "isl cannot analyse '" + graph.routine + "': its control is not affine");
  }
  with_isl([&] {
    state_ = std::make_unique<State>(State{graph});
    std::vector<isl::schedule> parts;
    state_->add_block(program.body, parts);
    if (parts.empty()) return;
    state_->input = isl::union_access_info(state_->reads.coalesce())
                        .set_must_source(state_->must_writes)
                        .set_may_source(state_->may_writes)
                        .set_schedule(sequence_of(parts));
  });
}

IslFlow::~IslFlow() = default;

void IslFlow::compute() {
  with_isl([&] {
    if (state_->input) state_->flow = state_->input->compute_flow();
  });
}

bool IslFlow::is_affine() const { return state_->affine; }

std::string IslFlow::relation() const {
  Graph& graph = state_->graph;
  return with_isl([&] {
    isl::union_map all = isl::union_map::empty(isl_context());
    for (const PortId read : reads_of(graph)) {
      const Port& port = port_of(graph, read);
      const core::Variable& variable = variable_of(graph, port.variable);
      state_->sources(read.node, port).foreach_map([&](isl::map pairs) {
        if (!comes_from_outside(variable) &&
            pairs.range_tuple_id().name() == variable.name + "_in") {
          pairs = pairs.set_range_tuple(variable.name + "_undefined");
        }
        all = all.unite(pairs.set_domain_tuple("R" + std::to_string(port.read)));
      });
    }
    std::ostringstream text;
    text << all.coalesce();
    return text.str();
  });
}

std::string IslFlow::differences() const {
  Graph& graph = state_->graph;
  const auto name = [&](Tree leaf) {
    const Node& source = node_of(graph, leaf->target);
    return source.kind == NodeKind::undefined ? variable_of(graph, source.variable).name + "_in"
                                              : name_of(graph, leaf->target);
  };
  return with_isl([&] {
    std::ostringstream text;
    for (const PortId read : reads_of(graph)) {
      const Port& port = port_of(graph, read);
      const isl::union_map theirs = state_->sources(read.node, port);
      const isl::union_map ours =
          InstanceSpace(graph, read.node).leaves(source_of(graph, read.node, read.port), name);
      if (ours.is_equal(theirs)) continue;
      text << "R" << port.read << "\n  pmsc: " << ours << "\n  isl:  " << theirs << "\n";
    }
    return text.str();
  });
}

}  // namespace pmsc::pm
