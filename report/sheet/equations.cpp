#include "report/sheet/equations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "query/mapped.hpp"
#include "report/notation/formula.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/legend.hpp"
#include "report/sheet/printable.hpp"

namespace pmsc::report {
namespace {

class EquationWriter {
 public:
  explicit EquationWriter(pm::Graph& graph) : graph_(&graph) {}

  void add(pm::NodeId id) {
    const pm::Node& node = pm::node_of(*graph_, id);
    if (!has_equation(node) || node.domain->context == nullptr) return;
    const pm::Names names{graph_, node.context};
    const Conditions domain = simplified(graph_->forest, pm::conditions(node.domain), root());
    Definition equation{with_names(instance(id, {}, names), node.context), spell(domain, names)};
    if (node.kind == pm::NodeKind::blender || node.kind == pm::NodeKind::output) {
      equation.rows = rows(pm::source_of(*graph_, id, 0), node.domain->context, node.context);
    } else if (node.kind == pm::NodeKind::join) {
      equation.rows = {{truth(pm::source_of(*graph_, id, 0), node.domain->context, names)}};
    } else if (node.kind == pm::NodeKind::trip) {
      equation.rows = {{trip_count(id)}};
    } else {
      equation.rows = {{formula_phrase(node.formula, [&](const pm::Formula& operand) {
        return operand.kind == pm::Formula::Kind::port ? port({id, operand.number}, equation.domain)
                                                       : affine(operand.affine, node);
      })}};
    }
    definitions_.push_back(std::move(equation));
  }

  std::vector<Definition> finish() {
    for (std::size_t n = 0; n < shared_.size(); ++n) {
      const supercompiler::Function part = shared_[n];
      definitions_.push_back({.head = with_names(id(function_name(static_cast<int>(n))), part.vars),
                              .rows = rows(part.tree, root(), part.vars)});
    }
    return std::move(definitions_);
  }

 private:
  [[nodiscard]] pm::Context root() const { return graph_->domains.front().context; }

  std::vector<Row> rows(pm::Tree tree, pm::Context context, const std::vector<std::string>& vars) {
    const pm::Names names{graph_, vars};
    std::vector<Row> result;
    tree = outline(graph_->forest, tree, vars, shared_);
    for (const Alternative& alternative : alternatives(graph_->forest, tree, context, names)) {
      const pm::Tree leaf = alternative.leaf;
      Phrase term;
      if (leaf->kind == pm::VertexKind::value) {
        term = joined(alternative.arguments, symbol(", "));
      } else if (leaf->kind == pm::VertexKind::node) {
        term = applied(instance(leaf->target, {}, names), alternative.arguments);
      } else {
        term = source_phrase(*graph_, leaf, alternative.arguments);
      }
      result.push_back({std::move(term), case_condition(alternative, result.empty(), names)});
    }
    if (result.empty()) result.push_back({words("none")});
    return result;
  }

  /// A port with one source is that term; any other gets an equation of its own.
  Phrase port(pm::PortId port, const Phrase& domain) {
    const pm::Node& node = pm::node_of(*graph_, port.node);
    std::vector<Row> cases =
        rows(pm::source_of(*graph_, port.node, port.port), node.domain->context, node.context);
    if (cases.size() == 1) return cases.front().result;
    Phrase head = with_names(id(port_name(*graph_, port)), node.context);
    definitions_.push_back({head, domain, std::move(cases)});
    return head;
  }

  Phrase affine(pm::Tree value, const pm::Node& node) {
    const std::vector<Row> cases = rows(value, node.domain->context, node.context);
    if (cases.size() == 1) return cases.front().result;
    const auto parts =
        mapped(cases, [](const Row& row) { return row.result + words(" ") + row.condition; });
    return words("(") + joined(parts, words("; ")) + words(")");
  }

  Phrase truth(pm::Tree boolean, pm::Context context, const pm::Names& names) {
    const Phrase condition = spell(simplified(graph_->forest, {&boolean, 1}, context), names);
    return condition.empty() ? words("true") : condition;
  }

  Phrase trip_count(pm::NodeId trip) {
    const pm::Node& node = pm::node_of(*graph_, trip);
    const auto loop = std::ranges::find(graph_->loops, trip, &pm::Loop::trip);
    std::vector<std::string> vars = node.context;
    vars.push_back(loop == graph_->loops.end() ? "it" : loop->variable);
    return words("the first ") + name(vars.back()) + words(" of its loop that fails ") +
           truth(pm::source_of(*graph_, trip, 0), node.domain->context, {graph_, vars});
  }

  pm::Graph* graph_;
  std::vector<Definition> definitions_;
  std::vector<supercompiler::Function> shared_;
};

}  // namespace

std::string port_name(const pm::Graph& graph, pm::PortId port) {
  const int read = pm::node_of(graph, port.node).ports[static_cast<std::size_t>(port.port)].read;
  if (read != 0) return fmt::format("R{}", read);
  return fmt::format("{}.{}", pm::name_of(graph, port.node), port.port + 1);
}

bool has_equation(const pm::Node& node) {
  return node.kind != pm::NodeKind::input && node.kind != pm::NodeKind::undefined &&
         node.kind != pm::NodeKind::use;
}

Sheet equation_sheet(pm::Graph& graph) {
  EquationWriter writer(graph);
  for (const pm::NodeId node : graph.order) writer.add(node);
  Sheet sheet{.subject = code(graph.routine),
              .heading = words("the recurrence equations of " + file_and_line(graph.position)),
              .definitions = writer.finish()};
  add_legend(graph, sheet);
  return sheet;
}

}  // namespace pmsc::report
