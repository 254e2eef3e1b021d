#include "report/picture/answer_graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "report/picture/graphviz.hpp"
#include "report/sheet/answer_sheet.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/legend.hpp"
#include "report/sheet/printable.hpp"
#include "report/sheet/rows.hpp"

namespace pmsc::report {
namespace {

constexpr const char* read_look = R"(shape=box, style="rounded,bold")";
constexpr const char* affine_look = "shape=ellipse";
constexpr const char* predicate_look =
    R"(shape=hexagon, style=filled, fillcolor="#fff3c4", margin=0.02)";
constexpr const char* blender_look =
    R"(shape=invtrapezium, style=filled, fillcolor="#cfe3fb", margin=0.02)";
constexpr const char* search_look = R"(shape=box, style="rounded,filled", fillcolor="#cfe3fb")";
constexpr const char* write_look = R"(shape=box, style=filled, fillcolor="#dcf3dc")";
constexpr const char* outside_look = R"(shape=box, style=filled, fillcolor="#eeeeee")";
constexpr const char* true_look =
    R"(style=dotted, penwidth=1.6, color="#1a7f37", fontcolor="#1a7f37")";
constexpr const char* false_look = R"(style=dashed, color="#cf222e", fontcolor="#cf222e")";
constexpr const char* plain_look = "style=solid";

class AnswerPainter {
 public:
  explicit AnswerPainter(const query::Reply& reply)
      : graph_(reply.graph.get()),
        answer_(printable(*graph_, reply.answer)),
        prefix_(fmt::format("{}:{}:R{}:", graph_->routine, graph_->position.line,
                            query::read_of(reply).read)) {
    node("read", plain(subject_of(reply)) + "\n" + read_text(reply), read_look);
    edge("read", answer_.tree, main_scope, "", plain_look);
    for (int n = 0; std::cmp_less(n, answer_.functions.size()); ++n) {
      const auto& function = answer_.functions[static_cast<std::size_t>(n)];
      node(function_name(n), plain(with_names(id(function_name(n)), function.vars)), blender_look);
      edge(function_name(n), function.tree, n, "", plain_look);
    }
    for (int n = 0; std::cmp_less(n, answer_.searches.size()); ++n) search(n);
  }

  std::string dot() && { return std::move(dot_); }

 private:
  static constexpr int main_scope = -1;  ///< Any other scope is a function.

  [[nodiscard]] pm::Names names(int scope) const {
    return {graph_, scope == main_scope ? answer_.question.vars
                                        : answer_.functions[static_cast<std::size_t>(scope)].vars};
  }

  void node(const std::string& name, const std::string& label, const char* look) {
    dot_ +=
        fmt::format("  {} [label={}, {}];\n", dot_string(prefix_ + name), dot_string(label), look);
  }

  void arrow(const std::string& from, const std::string& to, const std::string& label,
             const char* look) {
    dot_ += fmt::format("  {} -> {} [label={}, {}];\n", dot_string(prefix_ + from),
                        dot_string(prefix_ + to),
                        dot_string(label.empty() ? "" : " " + label + " "), look);
  }

  /// A call is an edge to its function, which it names with its arguments.
  void edge(const std::string& from, pm::Tree to, int scope, std::string label, const char* look) {
    if (to->kind == pm::VertexKind::call) {
      label += (label.empty() ? "" : ": ") + leaf_label(to, names(scope));
      arrow(from, function_name(to->target), label, look);
    } else {
      arrow(from, to->kind == pm::VertexKind::search ? search_name(to->target) : vertex(to, scope),
            label, look);
    }
  }

  [[nodiscard]] std::string leaf_label(pm::Tree tree, const pm::Names& scope) const {
    return plain(source_phrase(*graph_, tree, expressions(tree->args, scope)));
  }

  /// The line and text of a node, to go under its name.
  [[nodiscard]] std::string caption(pm::NodeId id) const {
    constexpr std::size_t longest = 48;
    const Entry entry = entry_of(*graph_, id);
    std::string text = plain(entry.meaning);
    if (text.size() > longest) text = text.substr(0, text.find_last_of(" ,(", longest)) + " ...";
    return fmt::format("\n{}: {}", entry.place, text);
  }

  void leaf(const std::string& name, pm::Tree tree, const pm::Names& scope) {
    const std::string label = leaf_label(tree, scope);
    if (std::ranges::count(answer_.cuts, tree) > 0) {
      node(name, "cut at " + label, blender_look);
    } else if (!pm::is_none(tree) &&
               pm::node_of(*graph_, tree->target).kind == pm::NodeKind::write) {
      node(name, label + caption(tree->target), write_look);
    } else {
      node(name, label, outside_look);
    }
  }

  std::string vertex(pm::Tree tree, int scope) {
    core::check_budget();
    const auto [known, fresh] =
        drawn_.try_emplace({scope, tree->id}, std::to_string(drawn_.size()));
    std::string name = known->second;
    if (!fresh) return name;
    if (pm::is_leaf(tree)) {
      leaf(name, tree, names(scope));
      return name;
    }
    const pm::Literal test{tree->test, true};
    const bool predicate = tree->test->kind == pm::TestKind::predicate;
    node(
        name,
        plain(conjunction({&test, 1}, names(scope))) + (predicate ? caption(tree->test->node) : ""),
        predicate ? predicate_look : affine_look);
    edge(name, tree->then, scope, "yes", true_look);
    edge(name, tree->otherwise, scope, "no", false_look);
    return name;
  }

  void search(int number) {
    const supercompiler::Search& search = answer_.searches[static_cast<std::size_t>(number)];
    const pm::Names scope{graph_, answer_.question.vars, search.vars};
    const std::string name = search_name(number);
    const bool single = search.candidates.size() == 1;
    if (!single) node(name, "the last to run", search_look);
    for (const supercompiler::Candidate& candidate : search.candidates) {
      const std::string which = plain(candidate_phrase(*graph_, candidate, scope));
      const std::string write = fmt::format("{}.{}", name, &candidate - search.candidates.data());
      if (single) node(name, which, search_look);
      leaf(write, graph_->forest.node(candidate.write, candidate.args), scope);
      arrow(name, write, single ? "found" : which, true_look);
    }
    if (!pm::is_none(search.otherwise))
      edge(name, search.otherwise, main_scope, "none", false_look);
  }

  pm::Graph* graph_;
  supercompiler::Answer answer_;
  std::string prefix_;
  std::string dot_;
  std::map<std::pair<int, int>, std::string> drawn_;  ///< By scope and vertex.
};

}  // namespace

std::string answer_dot(const query::Reply& reply) { return AnswerPainter(reply).dot(); }

}  // namespace pmsc::report
