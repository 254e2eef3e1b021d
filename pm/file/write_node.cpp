#include "pm/file/write_node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "core/inline/inline.hpp"
#include "pm/file/words.hpp"
#include "pm/file/write_formula.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

constexpr int clause_indent = 4;
constexpr int port_indent = 6;

bool is_hidden_write(const Node& node) { return node.kind == NodeKind::write && node.number == 0; }

std::string comment_on(const core::Snippet& snippet) {
  if (snippet.text.empty()) return "";
  std::string text = fmt::format("  ; line {}: {}", snippet.position.line, snippet.text);
  std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' '; }, ' ');
  return text;
}

/// A conjunction becomes one condition for each literal, as in the paper.
void write_conjuncts(std::string& out, Forest& forest, Tree condition, TreeWriter& writer) {
  while (condition != forest.yes()) {
    out += ' ';
    if (is_leaf(condition) || !(is_none(condition->then) || is_none(condition->otherwise))) {
      writer.write(condition, port_indent);
      return;
    }
    const bool holds = is_none(condition->otherwise);
    writer.write(forest.boolean({condition->test, holds}), port_indent);
    condition = holds ? condition->then : condition->otherwise;
  }
}

}  // namespace

std::string heading(const std::string& name, std::span<const std::string> indices) {
  std::string text = "(" + name;
  for (const std::string& index : indices) text += " " + index;
  return text + ")";
}

NodeWriter::NodeWriter(std::string& out, const UseGraph& uses, const Storing* storing)
    : out_(&out), uses_(&uses), storing_(storing), labels_(uses.nodes.size()) {
  for (const NodeId id : uses.order) labels_[static_cast<std::size_t>(id)] = name_of(uses, id);
  if (storing == nullptr) return;
  // A hidden write is named after its id, which in a stored graph is its position.
  const std::vector<NodeId>& order = uses.graph->order;
  for (std::size_t position = 0; position < order.size(); ++position) {
    if (is_hidden_write(node_of(uses, order[position]))) {
      labels_[static_cast<std::size_t>(order[position])] = "T" + std::to_string(position);
    }
  }
}

void NodeWriter::write(NodeId id) {
  core::check_budget();
  const Node& node = node_of(*uses_, id);
  const Domain* domain = storing_ != nullptr ? node.domain : use_of(*uses_, id).domain;
  define(named_part(domain), node);
  const std::vector<std::string> indices = source_context(*uses_, id);
  TreeWriter writer = trees(indices);
  *out_ += "(node " + heading(label(id), node.context);
  if (storing_ == nullptr) *out_ += comment_on(node.text);
  *out_ += "\n  (dom";
  conditions_of(domain, writer);
  *out_ += ')';
  ports(id, writer);
  body(id, writer);
  if (storing_ != nullptr) details(id, writer);
  *out_ += ")\n";
}

void NodeWriter::place(const core::Snippet& snippet) {
  const core::Position& where = snippet.position;
  if (where.line == 0 && snippet.text.empty()) return;
  *out_ += fmt::format(" (at {} {} {}", where.line, where.column, quoted_bytes(snippet.text));
  if (where.file != nullptr && where.file != uses_->graph->position.file) {
    *out_ += " " + quoted_bytes(where.file->path);
  }
  for (const core::SourceFile* inlined : core::calls_to(where)) {
    *out_ +=
        fmt::format(" (call-of {} {} {} {})", quoted_bytes(inlined->callee), inlined->call.line,
                    inlined->call.column, quoted_bytes(inlined->call.file->path));
  }
  *out_ += ')';
}

int NodeWriter::depth_of(const Domain* domain) {
  if (domain->outer == nullptr) return 0;
  if (const auto found = depths_.find(domain); found != depths_.end()) return found->second;
  core::check_budget();
  const int depth = depth_of(domain->outer) + 1;
  return depths_[domain] = depth;
}

/// The nearest domain outside this one that has a name, or else the root.
const Domain* NodeWriter::named_part(const Domain* domain) {
  for (int depth = depth_of(domain); depth > 0;) {
    domain = domain->outer;
    if (--depth % *tuning::spelled == 0) break;
  }
  return domain;
}

void NodeWriter::define(const Domain* domain, const Node& user) {
  if (domain->outer == nullptr || domain_names_.contains(domain)) return;
  core::check_budget();
  define(named_part(domain), user);
  const std::string name = "D" + std::to_string(domain_names_.size() + 1);
  TreeWriter writer = trees(user.context);
  *out_ += "(domain " + heading(name, user.context);
  conditions_of(domain, writer);
  *out_ += ")\n";
  domain_names_.emplace(domain, name);
}

void NodeWriter::conditions_of(const Domain* domain, TreeWriter& writer) {
  const Domain* named = named_part(domain);
  if (named->outer != nullptr) *out_ += " " + domain_names_.at(named);
  std::vector<Tree> rest;
  for (; domain != named; domain = domain->outer) rest.push_back(domain->condition);
  std::ranges::reverse(rest);
  for (const Tree condition : rest) write_conjuncts(*out_, uses_->graph->forest, condition, writer);
}

void NodeWriter::ports(NodeId id, TreeWriter& writer) {
  const UseNode& use = use_of(*uses_, id);
  const std::vector<Port>& own = use.node->ports;
  const std::size_t count = storing_ != nullptr ? own.size() : use.sources.size();
  *out_ += "\n  (ports";
  if (use.node->kind == NodeKind::input || use.node->kind == NodeKind::undefined) *out_ += " IN";
  for (std::size_t n = 0; n < count; ++n) {
    const PortId port{id, static_cast<int>(n)};
    const Tree source = storing_ != nullptr ? own[n].source : use.sources[n];
    *out_ += count == 1 && is_short(source) ? " (" : "\n    (";
    *out_ += port_name(*uses_, port) + " " + type_word(port_type(*uses_, port));
    tree(source, writer, port_indent);
    if (storing_ != nullptr && own[n].variable >= 0) {
      *out_ += " (reads " + variable_of(*uses_->graph, own[n].variable).name;
      if (own[n].cell != nullptr) tree(own[n].cell, writer, port_indent);
      *out_ += ')';
    }
    if (storing_ != nullptr) place(own[n].text);
    *out_ += ')';
  }
  *out_ += ')';
}

void NodeWriter::body(NodeId id, TreeWriter& writer) {
  const UseNode& use = use_of(*uses_, id);
  const Node& node = *use.node;
  std::vector<Operand> operands;
  for (int port = 0; std::cmp_less(port, node.ports.size()); ++port) {
    operands.push_back({port_name(*uses_, {id, port}), port_type(*uses_, {id, port})});
  }
  *out_ += "\n  (body";
  if (node.kind != NodeKind::use) {
    *out_ += " (eval ";
    *out_ += node.variable >= 0 ? variable_of(*uses_->graph, node.variable).name : label(id);
    *out_ += " " + type_word(value_type(*uses_, id)) + " ";
    if (has_formula(node.kind)) {
      write_formula(*out_, node.formula, operands, writer);
    } else {
      *out_ += operands.empty() ? "IN" : operands.front().name;
    }
    if (node.kind == NodeKind::output) {
      *out_ += " OUT";
    } else if (use.destination == nullptr) {
      *out_ += " none";
    } else {
      *out_ += is_short(use.destination) ? " " : "\n    ";
      writer.write_destination(use.destination, clause_indent);
    }
    *out_ += ')';
  }
  *out_ += ')';
  if (node.kind == NodeKind::filter) {
    *out_ += "\n  (gate";
    tree(uses_->graph->forest.boolean(use.gate), writer, clause_indent);
    *out_ += ')';
  }
}

void NodeWriter::details(NodeId id, TreeWriter& writer) {
  const UseNode& use = use_of(*uses_, id);
  const Node& node = *use.node;
  for (std::size_t n = 0; n < use.sources.size(); ++n) {
    if (n < node.ports.size() && use.sources[n] == node.ports[n].source) continue;
    *out_ += "\n  (filtered " + port_name(*uses_, {id, static_cast<int>(n)});
    tree(use.sources[n], writer, clause_indent);
    *out_ += ')';
  }
  *out_ += fmt::format("\n  (kind {}) (rank {})", word_for(node.kind, node_kind_words), node.rank);
  if (!node.loops.empty()) {
    *out_ += " (loops";
    for (const LoopId loop : node.loops) *out_ += " " + storing_->loops.at(loop);
    *out_ += ')';
  }
  if (node.variable >= 0) {
    *out_ += " (holds " + variable_of(*uses_->graph, node.variable).name;
    if (node.cell != nullptr) tree(node.cell, writer, clause_indent);
    *out_ += ')';
  }
  knowledge(node, writer);
  place(node.text);
}

void NodeWriter::knowledge(const Node& node, TreeWriter& writer) {
  for (const auto& [keyword, known] :
       {std::pair("equals", node.definition), {"facts", node.facts}}) {
    if (known == nullptr) continue;
    *out_ += fmt::format("\n  ({}", keyword);
    tree(known, writer, clause_indent);
    *out_ += ')';
  }
  const auto& [kind, cells, remark] = node.footprint;
  if (kind == Footprint::Kind::none && remark.empty()) return;
  *out_ +=
      fmt::format("\n  (footprint {} {}", word_for(kind, footprint_words), quoted_bytes(remark));
  if (cells != nullptr) tree(cells, writer, clause_indent);
  *out_ += ')';
}

void NodeWriter::tree(Tree tree, TreeWriter& writer, int indent) {
  *out_ += is_short(tree) ? " " : "\n" + std::string(static_cast<std::size_t>(indent), ' ');
  writer.write(tree, indent);
}

}  // namespace pmsc::pm
