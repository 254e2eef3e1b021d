#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "pm/file/read_formula.hpp"
#include "pm/file/read_nodes.hpp"
#include "pm/tidy/logic.hpp"

namespace pmsc::pm {
namespace {

bool is_single_predicate(Tree condition) {
  const auto literal = as_literal(condition);
  return literal && literal->test->kind == TestKind::predicate;
}

void expect_name(Scanner in, std::string_view name) {
  if (!in.accept_name(name)) in.fail(fmt::format("expected '{}'", name));
  in.expect_end();
}

class NodeDefiner {
 public:
  NodeDefiner(const RoutineSketch& routine, const Glossary& glossary, UseGraph& uses)
      : routine_(&routine), glossary_(&glossary), uses_(&uses), graph_(uses.graph) {}

  void run(const std::vector<NodeId>& ids) {
    // The contexts of the domains take in the facts, so those come first.
    for (std::size_t n = 0; n < ids.size(); ++n) define_knowledge(routine_->nodes[n], ids[n]);
    for (std::size_t n = 0; n < routine_->loops.size(); ++n) {
      define_loop(routine_->loops[n], graph_->loops[n]);
    }
    for (const DomainSketch& sketch : routine_->domains) {
      const NamedDomain domain = read_domain(sketch);
      if (!named_.emplace(Scanner(sketch.heading.name).name(), domain).second) {
        sketch.heading.name.fail("another domain has this name");
      }
    }
    for (std::size_t n = 0; n < ids.size(); ++n) define_node(routine_->nodes[n], ids[n]);
  }

 private:
  struct NamedDomain {
    const Domain* domain = nullptr;
    std::size_t indices = 0;  ///< How many its conditions need.
  };

  void define_knowledge(const NodeSketch& sketch, NodeId id) {
    Node& node = stored_node(*uses_, id);
    TreeReader trees(*glossary_, node.context);
    node.footprint = sketch.footprint;
    if (sketch.footprint_cells) node.footprint.cells = trees.read_at(*sketch.footprint_cells, {});
    const bool integer = node.kind == NodeKind::integer || node.kind == NodeKind::trip;
    if (sketch.definition) {
      node.definition = trees.read_at(*sketch.definition, {.tuple_size = 1, .products = true});
      const auto has_product = [](const Test* test) { return is_symbolic(test); };
      if (!integer || node.definition->partial ||
          std::ranges::any_of(tests_of(node.definition), has_product)) {
        sketch.definition->fail("expected the value of a run-time integer, under affine tests");
      }
    }
    if (!sketch.facts) return;
    const Tree facts = trees.read_at(*sketch.facts, {.predicates = !integer});
    if (!integer && !has_predicate(facts)) return;  // --set has made its two sides alike.
    if (!integer && (facts->test->node != id || has_predicate(facts->then) ||
                     has_predicate(facts->otherwise))) {
      sketch.facts->fail("expected a test of this predicate, over affine tests");
    }
    set_facts(graph_->forest, id, node.facts = facts);
  }

  void define_loop(const LoopSketch& sketch, Loop& loop) {
    const Scanner& where = sketch.heading.name;
    const std::span<const std::string> indices = sketch.heading.indices;
    TreeReader outside(*glossary_, indices.first(indices.size() - 1));
    if (sketch.first.has_value() == (loop.kind == LoopKind::cells)) {
      where.fail("a loop has '(first' unless it is over cells");
    }
    if (sketch.first) loop.first = outside.read_at(*sketch.first, {.tuple_size = 1});
    if (sketch.bounds) loop.bounds = TreeReader(*glossary_, indices).read_at(*sketch.bounds, {});
    if (sketch.step) {
      const Tree step = outside.read_at(*sketch.step, {.tuple_size = 1});
      const bool usable = step->kind == VertexKind::value &&
                          (sketch.trip || (step->args[0].is_constant() && step->args[0] != 0));
      if (!usable) sketch.step->fail("expected one expression; without '(trip', a number but 0");
      loop.step = step->args[0];
    }
    if (!sketch.trip) return;
    loop.trip = look_up_at(*sketch.trip, glossary_->nodes, "node");
    const Node& trip = node_of(*uses_, loop.trip);
    if (trip.kind != NodeKind::trip || !sketch.first || !trips_.insert(loop.trip).second ||
        !std::ranges::equal(trip.context, indices.first(indices.size() - 1))) {
      sketch.trip->fail("expected a trip node of this loop alone, just outside it");
    }
  }

  NamedDomain read_domain(const DomainSketch& sketch) {
    NamedDomain result{&graph_->domains.front(), 0};
    TreeReader trees(*glossary_, sketch.heading.indices);
    for (const Scanner& where : sketch.conditions) {
      if (&where == sketch.conditions.data() && Scanner(where).sees("D")) {
        result = look_up_at(where, named_, "earlier domain");
        if (result.indices > sketch.heading.indices.size()) where.fail("this needs more indices");
        continue;
      }
      const Tree condition = trees.read_at(where, {.predicates = true});
      if (has_predicate(condition) && !is_single_predicate(condition)) {
        where.fail("a condition of a domain is affine, or one predicate");
      }
      const auto [entry, is_new] = domains_.try_emplace({result.domain, condition}, nullptr);
      if (is_new) entry->second = add_domain(*graph_, result.domain, condition);
      result.domain = entry->second;
    }
    result.indices = std::max(result.indices, trees.indices_used());
    return result;
  }

  void define_node(const NodeSketch& sketch, NodeId id) {
    Node& node = stored_node(*uses_, id);
    UseNode& use = use_of(*uses_, id);
    const Scanner& where = sketch.domain.heading.name;
    if (node.kind == NodeKind::trip && !trips_.contains(id))
      where.fail("no loop has this trip node");
    use.domain = node.domain = read_domain(sketch.domain).domain;
    const std::vector<std::string> indices = source_context(*uses_, id);
    TreeReader trees(*glossary_, node.context);
    TreeReader sources(*glossary_, indices);
    for (std::size_t n = 0; n < node.ports.size(); ++n) {
      const PortSketch& given = sketch.ports[n];
      Port& port = node.ports[n];
      port.cell = given.cell ? read_cell(*given.cell, port.variable, trees) : graph_->forest.yes();
      use.sources[n] = port.source = read_source(given.source, {id, static_cast<int>(n)}, sources);
    }
    read_filtered(sketch, id, sources);
    if (sketch.cell) node.cell = read_cell(*sketch.cell, node.variable, trees);
    if (sketch.gate) {
      const Tree gate = trees.read_at(*sketch.gate, {.predicates = true});
      if (!is_single_predicate(gate)) sketch.gate->fail("a gate is one predicate");
      use.gate = *as_literal(gate);
    }
    if (routine_->inverted) use.destination = graph_->forest.none();
    if (sketch.body) {
      read_value(sketch.body->formula, id, trees);
      read_destination(sketch.body->destination, id, trees);
    }
  }

  Tree read_cell(const CellSketch& cell, VariableId variable, TreeReader& trees) const {
    return trees.read_at(cell.subscripts,
                         {.tuple_size = variable_of(*graph_, variable).dimensions.size()});
  }

  Tree read_source(const Scanner& where, PortId port, TreeReader& trees) const {
    const Node& node = node_of(*uses_, port.node);
    if (node.kind == NodeKind::filter) return read_token_source(where, port, trees);
    if (node.kind == NodeKind::join || node.kind == NodeKind::trip) {
      return trees.read_at(where, {.predicates = true});
    }
    const VariableId variable = node.ports[static_cast<std::size_t>(port.port)].variable;
    const auto objection = [&](PortId source) {
      const Node& written = node_of(*uses_, source.node);
      if (written.variable == variable && written.kind != NodeKind::output) return std::string();
      return fmt::format("{} is not a write, blender or input of '{}'",
                         name_of(*uses_, source.node), variable_of(*graph_, variable).name);
    };
    const Tree source = trees.read_at(where, {.leaves = TreeShape::Leaves::sources,
                                              .predicates = node.kind == NodeKind::blender,
                                              .objection = objection});
    if (has_predicate(source) &&
        (has_predicate(source->then) || has_predicate(source->otherwise))) {
      where.fail("a blender tests one predicate, at the root of its tree");
    }
    return source;
  }

  [[nodiscard]] std::string token_objection(NodeId sender, PortId receiver) const {
    const NodeKind kind = node_of(*uses_, sender).kind;
    if (kind != NodeKind::output && kind != NodeKind::use &&
        value_type(*uses_, sender).category == port_type(*uses_, receiver).category) {
      return {};
    }
    return fmt::format("{} has no value of the type of port {} of {}", name_of(*uses_, sender),
                       port_name(*uses_, receiver), name_of(*uses_, receiver.node));
  }

  Tree read_token_source(const Scanner& where, PortId port, TreeReader& trees) const {
    const NodeKind kind = node_of(*uses_, port.node).kind;
    return trees.read_at(
        where, {.leaves = TreeShape::Leaves::sources,
                .predicates = kind == NodeKind::blender || kind == NodeKind::join,
                .objection = [&](PortId source) { return token_objection(source.node, port); }});
  }

  void read_filtered(const NodeSketch& sketch, NodeId id, TreeReader& trees) const {
    UseNode& use = use_of(*uses_, id);
    int port = 0;
    for (const auto& [name, tree] : sketch.filtered) {
      if (!routine_->inverted || sketch.kind == NodeKind::filter)
        name.fail("this cannot be filtered");
      const auto ports = static_cast<int>(use.sources.size());
      while (port < ports && port_name(*uses_, {id, port}) != Scanner(name).name()) ++port;
      if (port == ports) name.fail("expected the next of the node's ports");
      use.sources[static_cast<std::size_t>(port)] = read_token_source(tree, {id, port}, trees);
      ++port;
    }
    const bool needs_clause =
        sketch.kind == NodeKind::join || use.sources.size() > sketch.ports.size();
    if (routine_->inverted && needs_clause && sketch.filtered.empty()) {
      sketch.domain.heading.name.fail("this node needs '(filtered' to say where its token is from");
    }
  }

  void read_value(Scanner in, NodeId id, TreeReader& trees) const {
    Node& node = stored_node(*uses_, id);
    if (!has_formula(node.kind)) {
      expect_name(in, node.ports.empty() ? "IN" : port_name(*uses_, {id, 0}));
      if (!node.ports.empty() && node.kind != NodeKind::trip)
        node.formula.kind = Formula::Kind::port;
      return;
    }
    FormulaNames scope{.trees = &trees, .indices = static_cast<int>(node.context.size())};
    for (int port = 0; std::cmp_less(port, node.ports.size()); ++port) {
      scope.add({port_name(*uses_, {id, port}), port_type(*uses_, {id, port})});
    }
    const Scanner start = in;
    Formula formula = read_formula(in, scope);
    in.expect_end();
    if (formula.type.category != node.formula.type.category) {
      start.fail(fmt::format("this has type {}, not {}", type_word(formula.type),
                             type_word(node.formula.type)));
    }
    if (node.kind == NodeKind::start &&
        (formula.kind != Formula::Kind::constant ||
         !core::identical(formula.constant, node.formula.constant))) {
      start.fail("Start sends .true., and StartFalse sends .false.");
    }
    node.formula = std::move(formula);
  }

  void read_destination(const Scanner& where, NodeId id, TreeReader& trees) const {
    const bool output = node_of(*uses_, id).kind == NodeKind::output;
    if (output || !routine_->inverted) {
      expect_name(where, output ? "OUT" : "none");
      return;
    }
    use_of(*uses_, id).destination =
        trees.read_at(where, {.leaves = TreeShape::Leaves::ports,
                              .objection = [&](PortId port) { return token_objection(id, port); }});
  }

  const RoutineSketch* routine_;
  const Glossary* glossary_;
  UseGraph* uses_;
  Graph* graph_;
  NameTable<NamedDomain> named_;
  std::map<std::pair<const Domain*, Tree>, const Domain*> domains_;
  std::set<NodeId> trips_;
};

}  // namespace

void define_nodes(const RoutineSketch& sketch, const std::vector<NodeId>& ids,
                  const Glossary& glossary, UseGraph& uses) {
  NodeDefiner(sketch, glossary, uses).run(ids);
}

}  // namespace pmsc::pm
