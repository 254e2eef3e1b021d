#include "tests/pm/invariants.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace pmsc::pm {
namespace {

struct Breaches {
  std::string subject;
  std::vector<std::string> all;

  void unless(bool holds, const char* invariant) {
    if (holds) return;
    std::string sentence = subject + invariant;
    if (std::ranges::find(all, sentence) == all.end()) all.push_back(std::move(sentence));
  }
};

void require_normal_quotient(const Atom& quotient, Breaches& broken) {
  const auto is_reduced = [&](const Integer& n) { return n >= 0 && n < quotient.divisor; };
  const Linear& dividend = quotient.args.front();
  broken.unless(!dividend.is_constant() && is_reduced(dividend.constant()) &&
                    std::ranges::all_of(dividend.summands(), is_reduced, &Summand::factor),
                "a quotient holds no whole multiple of its divisor");
}

void require_normal_test(const Test& test, Breaches& broken) {
  Integer divisor = 0;
  for (const Summand& summand : test.expression.summands()) divisor = gcd(divisor, summand.factor);
  broken.unless(divisor == 1 && test.expression.summands().front().factor > 0,
                "the factors of a test have no common divisor, and the first is positive");
}

void require_normal_vertex(Tree vertex, Breaches& broken) {
  const bool branch = vertex->kind == VertexKind::branch;
  broken.unless(branch == (vertex->test != nullptr), "a branch has a test, and nothing else has");
  broken.unless(!branch || vertex->then != vertex->otherwise, "the sides of a branch differ");
  broken.unless(!branch || vertex->args.empty(), "a branch has no arguments");
  std::vector<Var> atoms = own_atoms(vertex);
  for (const Linear& arg : vertex->args) collect_atoms(arg, atoms);  // Also a damaged branch's.
  std::uint64_t mask = 0;
  for (Var atom : atoms) {
    mask |= atom->mask;
    if (atom->kind == AtomKind::floor) require_normal_quotient(*atom, broken);
  }
  if (vertex->test != nullptr && vertex->test->kind == TestKind::predicate) {
    mask |= predicate_bit;
  } else if (vertex->test != nullptr) {
    require_normal_test(*vertex->test, broken);
  }
  std::uint32_t size = is_leaf(vertex) ? 1 : 0;
  bool partial = is_none(vertex);
  for (Tree child : {vertex->then, vertex->otherwise}) {
    if (child == nullptr) continue;
    broken.unless(branch || !is_none(child), "a union has no empty member");
    mask |= child->mask;
    size = std::min(size + child->size, std::uint32_t{1} << 30U);
    partial = partial || child->partial;
  }
  broken.unless(vertex->mask == mask && vertex->size == size && vertex->partial == partial,
                "a vertex's mask, size and partial flag sum up what is below it");
}

bool is_instance(const Graph& graph, NodeId id, const Linears& args,
                 std::initializer_list<NodeKind> kinds) {
  if (id < 0 || std::cmp_greater_equal(id, graph.nodes.size())) return false;
  const Node& node = node_of(graph, id);
  return std::ranges::count(kinds, node.kind) > 0 && args.size() == node.context.size();
}

/// A tree of a node that has so many `indices`. Only a destination may have `locals`.
void require_closed(const Graph& graph, Tree tree, std::size_t indices, bool locals,
                    Breaches& broken) {
  const auto is_known = [&](Var atom) {
    if (atom->kind == AtomKind::parameter)
      return std::ranges::count(graph.parameters, atom->number) > 0;
    if (atom->kind == AtomKind::index) return std::cmp_less(atom->number, indices);
    if (atom->kind == AtomKind::runtime)
      return is_instance(graph, atom->number, atom->args, {NodeKind::integer, NodeKind::trip});
    return atom->kind == AtomKind::floor || (locals && atom->kind == AtomKind::local);
  };
  for (Tree vertex : vertices(tree)) {
    require_normal_vertex(vertex, broken);
    broken.unless(std::ranges::all_of(own_atoms(vertex), is_known),
                  "a tree has only its node's indices, parameters and run-time integers");
    const Test* test = vertex->test;
    broken.unless(
        test == nullptr || test->kind != TestKind::predicate ||
            is_instance(graph, test->node, test->args, {NodeKind::predicate, NodeKind::join}),
        "a predicate names an instance of a predicate or a join");
  }
}

using GuardSet = std::set<std::pair<NodeId, bool>>;

GuardSet guards_in(const Domain* domain) {
  GuardSet guards;
  for (Tree condition : conditions(domain)) {
    if (const auto guard = as_literal(condition); guard && has_predicate(condition)) {
      guards.emplace(guard->test->node, guard->holds);
    }
  }
  return guards;
}

/// The tree of a port, or one side of a blender's. The `guards` hold wherever it is used.
void require_writes(const Graph& graph, Tree tree, VariableId variable, const GuardSet& guards,
                    Breaches& broken) {
  broken.unless(!has_predicate(tree), "only a blender's source has a predicate, at its root");
  for (Tree leaf : vertices(tree)) {
    if (!is_leaf(leaf) || is_none(leaf)) continue;
    const bool is_write =
        leaf->kind == VertexKind::node &&
        is_instance(graph, leaf->target, leaf->args,
                    {NodeKind::write, NodeKind::blender, NodeKind::input, NodeKind::undefined}) &&
        node_of(graph, leaf->target).variable == variable;
    broken.unless(is_write, "a source is an instance of a write to the variable that is read");
    // The paper's proposition 4, on which filters rest. In a loop that can be left early, the trip
    // value vouches for the guards of earlier iterations instead.
    const auto has_trip = [&](LoopId loop) { return loop_of(graph, loop).trip != no_node; };
    if (!is_write || std::ranges::any_of(node_of(graph, leaf->target).loops, has_trip)) continue;
    broken.unless(std::ranges::includes(guards, guards_in(node_of(graph, leaf->target).domain)),
                  "the guards of a source are among those of its reader");
  }
}

void require_sound_port(const Graph& graph, const Node& node, const Port& port, Breaches& broken) {
  Tree source = port.source;
  const std::size_t indices = node.context.size() + (node.kind == NodeKind::trip ? 1 : 0);
  require_closed(graph, source, indices, false, broken);
  if (node.kind == NodeKind::join || node.kind == NodeKind::trip) return;
  if (node.kind != NodeKind::blender || is_leaf(source) ||
      source->test->kind != TestKind::predicate) {
    require_writes(graph, source, port.variable, guards_in(node.domain), broken);
    return;
  }
  for (const bool holds : {true, false}) {
    GuardSet guards = guards_in(node.domain);
    guards.emplace(source->test->node, holds);
    require_writes(graph, holds ? source->then : source->otherwise, port.variable, guards, broken);
  }
}

}  // namespace

std::vector<std::string> broken_invariants(Tree tree) {
  Breaches broken;
  for (Tree vertex : vertices(tree)) require_normal_vertex(vertex, broken);
  return broken.all;
}

std::vector<std::string> broken_invariants(const Graph& graph) {
  Breaches broken;
  broken.unless(
      std::ranges::is_sorted(graph.order, {}, [&](NodeId id) { return node_of(graph, id).rank; }),
      "the nodes are in order of rank");
  for (const NodeId id : graph.order) {
    const Node& node = node_of(graph, id);
    broken.subject = name_of(graph, id) + ": ";
    for (Tree condition : conditions(node.domain)) {
      require_closed(graph, condition, node.context.size(), false, broken);
      broken.unless(!has_predicate(condition) || as_literal(condition).has_value(),
                    "a condition of a domain is affine, or a single predicate");
    }
    for (const Port& port : node.ports) require_sound_port(graph, node, port, broken);
  }
  return broken.all;
}

std::vector<std::string> broken_invariants(const UseGraph& uses) {
  Breaches broken;
  const auto is_port = [&](Tree term) {
    return std::ranges::count(uses.order, term->target) > 0 &&
           std::cmp_less(term->port, use_of(uses, term->target).sources.size()) &&
           term->args.size() == node_of(uses, term->target).context.size();
  };
  for (const NodeId id : uses.order) {
    Tree destination = use_of(uses, id).destination;
    if (destination == nullptr) continue;
    broken.subject = name_of(uses, id) + ": ";
    require_closed(*uses.graph, destination, node_of(uses, id).context.size(), true, broken);
    broken.unless(!needs_the_run(destination), "a destination is affine");
    for (Tree vertex : vertices(destination)) {
      broken.unless(vertex->kind != VertexKind::node || is_port(vertex),
                    "a token goes to a port of an instance");
    }
  }
  return broken.all;
}

}  // namespace pmsc::pm
