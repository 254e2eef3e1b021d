#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "pm/binders.hpp"
#include "pm/use/use_graph.hpp"

namespace pmsc::pm {

/// Appends the trees of one node to a text.
class TreeWriter {
 public:
  /// `labels` has the name of each node, by id. All must outlive the writer.
  TreeWriter(std::string& out, const UseGraph& uses, std::span<const std::string> labels,
             std::span<const std::string> indices);

  /// A large tree takes several lines, each indented by at least `indent`.
  void write(Tree tree, int indent);
  /// The same, but its terms name ports.
  void write_destination(Tree tree, int indent);

 private:
  void subtree(Tree tree, int indent);
  void with_binders(Tree tree, int indent);
  void open(const Binder& binder);
  void branch(Tree tree, int indent);
  void members(Tree tree, bool on_new_lines, int indent);
  void each(Tree tree, int indent);
  void term(Tree tree);
  void literal(const Literal& literal);
  void tuple(std::span<const Linear> args);
  [[nodiscard]] std::string sum(const Linear& expression) const {
    return to_text(binders_.shortest(expression));
  }
  void separate(bool on_new_line, int indent);
  [[nodiscard]] bool is_shared(Tree tree) const { return in_each_ == 0 && shared_.contains(tree); }

  std::string* out_;
  const UseGraph* uses_;
  std::span<const std::string> labels_;
  Binders binders_;
  bool names_ports_ = false;
  int in_each_ = 0;
  std::unordered_set<Tree> shared_;
  std::unordered_map<Tree, std::size_t> written_;
};

/// Does it fit on the line where it starts?
inline bool is_short(Tree tree) {
  return tree->size <= 2 || (tree->size == 3 && (tree->partial || tree->kind == VertexKind::both));
}

}  // namespace pmsc::pm
