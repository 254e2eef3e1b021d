#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "pm/use/filters.hpp"
#include "query/mapped.hpp"
#include "report/graph/graph.hpp"
#include "report/graph/locals.hpp"
#include "report/notation/math.hpp"
#include "report/picture/graphviz.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/legend.hpp"

namespace pmsc::report {
namespace {

constexpr std::size_t widest_label = 36;

/// Breaks a long label at blanks, and cuts an endless one.
std::string folded_label(const std::string& text) {
  constexpr std::size_t most_lines = 6;
  std::string label = text;
  std::size_t lines = 1;
  for (std::size_t start = 0; label.size() - start > widest_label;) {
    std::size_t blank = label.rfind(" and ", start + widest_label);
    if (blank == std::string::npos || blank <= start) blank = label.find(' ', start + widest_label);
    if (blank == std::string::npos) break;
    if (++lines > most_lines) return label.substr(0, blank) + " ...";
    label[blank] = '\n';
    start = blank + 1;
  }
  return label;
}

std::string stacked(std::vector<std::string> lines) {
  std::erase(lines, "");
  return dot_string(fmt::to_string(fmt::join(mapped(lines, folded_label), "\n")));
}

const char* look_of(pm::NodeKind kind) {
  switch (kind) {
    case pm::NodeKind::blender:
      return R"(shape=trapezium, fillcolor="#b6d7ff", margin="0.02,0.02")";
    case pm::NodeKind::filter:
      return R"(shape=invtrapezium, fillcolor="#ffc680", margin="0.02,0.02")";
    case pm::NodeKind::predicate:
    case pm::NodeKind::join:
      return R"(shape=hexagon, fillcolor="#fff5c2", margin="0.02,0.02")";
    case pm::NodeKind::input:
    case pm::NodeKind::undefined:
    case pm::NodeKind::output:
    case pm::NodeKind::start:
      return R"(shape=ellipse, fillcolor="#e6e8eb")";
    default:
      return "shape=box, fillcolor=white";
  }
}

std::string outcome_look(std::optional<bool> outcome) {
  if (!outcome) return "";
  return *outcome ? R"(, style=dotted, penwidth=2, color="#1a7f37")"
                  : R"(, style=dashed, penwidth=1.3, color="#cf222e")";
}

class GraphPainter {
 public:
  explicit GraphPainter(const pm::UseGraph& uses) : uses_(&uses), forest_(&uses.graph->forest) {}

  std::string draw(bool inverted) && {
    out_ = dot_preamble(uses_->graph->routine) + "  newrank=true;\n  node [style=filled];\n";
    std::vector<pm::LoopId> open;
    for (const pm::NodeId id : uses_->order) {
      core::check_budget();
      enter_loops(open, pm::node_of(*uses_, id));
      shape(id);
    }
    out_.append(open.size(), '}');
    out_ += '\n';
    for (const pm::NodeId id : uses_->order) {
      if (pm::use_of(*uses_, id).domain->context == nullptr) continue;
      inverted ? destination_arrows(id) : source_arrows(id);
    }
    return std::move(out_ += "}\n");
  }

 private:
  /// Each loop is a group of nodes, under its bounds in braces.
  void enter_loops(std::vector<pm::LoopId>& open, const pm::Node& node) {
    const auto common = std::ranges::mismatch(open, node.loops).in1;
    out_.append(static_cast<std::size_t>(open.end() - common), '}');
    open.erase(common, open.end());
    while (open.size() < node.loops.size()) {
      open.push_back(node.loops[open.size()]);
      const pm::Loop& loop = pm::loop_of(*uses_->graph, open.back());
      std::string bounds;
      if (loop.bounds != nullptr)
        bounds = condition_text({loop.bounds}, pm::everywhere(*forest_), node);
      out_ += fmt::format(
          "  subgraph cluster_{} {{\n  label={}; labeljust=l; color=\"#afb8c1\"; style=rounded;\n",
          open.back(), stacked({"{" + (bounds.empty() ? loop.variable : bounds) + "}"}));
    }
  }

  std::string condition_text(const std::vector<pm::Tree>& booleans, pm::Context known,
                             const pm::Node& node) const {
    return plain(spell(simplified(*forest_, booleans, known), {uses_->graph, node.context}));
  }

  /// What the node's domain says beyond the bounds of its loops, with its innermost guard only.
  [[nodiscard]] std::string own_conditions(pm::NodeId id) const {
    const pm::UseNode& use = pm::use_of(*uses_, id);
    if (use.domain->context == nullptr) return "never runs";
    pm::Context known = uses_->graph->domains.front().context;
    for (const pm::LoopId loop : use.node->loops) {
      const pm::Tree bounds = pm::loop_of(*uses_->graph, loop).bounds;
      if (bounds != nullptr) known = pm::assume(*forest_, known, bounds);
    }
    if (known == nullptr) return "";
    std::vector<pm::Tree> rest;
    bool guarded = false;
    for (const pm::Domain* part = use.domain; part->outer != nullptr; part = part->outer) {
      const bool guard = pm::has_predicate(part->condition);
      if (!guard || !std::exchange(guarded, true)) rest.insert(rest.begin(), part->condition);
    }
    const std::string text = condition_text(rest, known, *use.node);
    return text.empty() ? text : "{" + text + "}";
  }

  void shape(pm::NodeId id) {
    const pm::Node& node = pm::node_of(*uses_, id);
    std::string title = plain(with_names(report::id(pm::name_of(*uses_, id)), node.context));
    std::string text;
    if (node.kind == pm::NodeKind::blender) {
      title += ": " + pm::variable_of(*uses_->graph, node.variable).name;
    } else if (node.kind < pm::NodeKind::blender) {
      text = node.text.text;
    }
    const bool plain_domain =
        node.kind == pm::NodeKind::filter || node.kind == pm::NodeKind::output;
    out_ += fmt::format("  n{} [label={}, {}];\n", id,
                        stacked({title, text, plain_domain ? "" : own_conditions(id)}),
                        look_of(node.kind));
  }

  /// The condition, and the new context if it has changed.
  [[nodiscard]] std::string label(const pm::Node& from, pm::Route route, std::string port) const {
    const std::vector<std::string> locals = local_names(*uses_, route, from.context);
    const pm::Names names{uses_->graph, from.context, locals};
    std::erase_if(route.conditions,
                  [](pm::Literal l) { return l.test->kind == pm::TestKind::predicate; });
    const bool moved =
        !route.at.empty() && (route.at != forest_->indices(static_cast<int>(from.context.size())) ||
                              from.context != pm::node_of(*uses_, route.port.node).context);
    const std::string context = plain(joined(expressions(route.at, names), symbol(", ")));
    if (moved) port += (port.empty() ? "{" : " {") + context + "}";
    return stacked({plain(conjunction(route.conditions, names)), std::move(port)});
  }

  /// Ports are named where a node has several.
  [[nodiscard]] std::string port_label(pm::PortId port) const {
    const pm::Node& node = pm::node_of(*uses_, port.node);
    return node.ports.size() < 2 || node.kind == pm::NodeKind::filter ? ""
                                                                      : pm::port_name(*uses_, port);
  }

  /// Every arrow is laid out from the earlier node to the later, so both graphs read downwards.
  void arrow(pm::NodeId from, pm::NodeId to, const std::string& attributes) {
    const auto place = [&](pm::NodeId id) {
      const pm::Node& node = pm::node_of(*uses_, id);
      return std::tuple(node.kind != pm::NodeKind::start, node.rank,
                        node.kind != pm::NodeKind::filter, id);
    };
    const bool forward = place(from) <= place(to);
    out_ += fmt::format("  n{} -> n{} [{}{}];\n", forward ? from : to, forward ? to : from,
                        attributes, forward ? "" : ", dir=back");
  }

  void source_arrows(pm::NodeId id) {
    const pm::UseNode& use = pm::use_of(*uses_, id);
    const bool boolean =
        use.node->kind == pm::NodeKind::join || use.node->kind == pm::NodeKind::trip;
    std::vector<pm::NodeId> asked;
    for (int port = 0; std::cmp_less(port, use.sources.size()); ++port) {
      const pm::Tree source = use.sources[static_cast<std::size_t>(port)];
      note_questions(source, asked);
      if (boolean) continue;
      for (const pm::Route& route : pm::routes_of(*forest_, source, use.domain->context)) {
        const auto test = std::ranges::find(route.conditions, pm::TestKind::predicate,
                                            [](pm::Literal literal) { return literal.test->kind; });
        const auto outcome =
            test == route.conditions.end() ? std::nullopt : std::optional(test->holds);
        arrow(id, route.port.node,
              "label=" + label(*use.node, route, port_label({id, port})) + outcome_look(outcome));
      }
    }
    for (const pm::NodeId other : asked) arrow(id, other, R"(color="#9a6700")");
  }

  /// The predicates and run-time integers that a tree asks for.
  static void note_questions(pm::Tree tree, std::vector<pm::NodeId>& asked) {
    const auto note = [&](pm::NodeId node) {
      if (std::ranges::count(asked, node) == 0) asked.push_back(node);
    };
    for (const pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->test != nullptr && vertex->test->node != pm::no_node) note(vertex->test->node);
      for (const pm::Var atom : pm::own_atoms(vertex)) {
        if (atom->kind == pm::AtomKind::runtime) note(atom->number);
      }
    }
  }

  void destination_arrows(pm::NodeId id) {
    const pm::UseNode& use = pm::use_of(*uses_, id);
    const std::vector<pm::Literal> guards = pm::guards_of(use.domain);
    for (const pm::Route& route : pm::routes_of(*forest_, use.destination, use.domain->context)) {
      const pm::UseNode& receiver = pm::use_of(*uses_, route.port.node);
      std::string attributes = "label=" + label(*use.node, route, port_label(route.port));
      if (receiver.node->kind == pm::NodeKind::filter && route.port.port == pm::gate_port) {
        attributes += R"(, color="#9a6700")";
        if (!receiver.gate.holds) attributes += ", arrowhead=odotnormal";
      } else if (use.node->kind == pm::NodeKind::filter) {
        attributes += outcome_look(use.gate.holds);
      } else if (guards.size() > pm::guards_of(receiver.domain).size()) {
        attributes += outcome_look(guards.back().holds);
      }
      arrow(id, route.port.node, attributes);
    }
  }

  const pm::UseGraph* uses_;
  pm::Forest* forest_;
  std::string out_;
};

}  // namespace

std::string graph_dot(const pm::UseGraph& uses, bool inverted) {
  return GraphPainter(uses).draw(inverted);
}

}  // namespace pmsc::report
