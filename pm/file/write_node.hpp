#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "pm/file/write_tree.hpp"

namespace pmsc::pm {

/// What a model file has and a listing lacks.
struct Storing {
  std::map<LoopId, std::string> loops;  ///< The name of each loop that is stored.
};

/// Appends `(node ...)` items, and before them the `(domain ...)` items that keep them short.
class NodeWriter {
 public:
  /// With `storing`, writes a model file's nodes, else a listing's. All must outlive the writer.
  NodeWriter(std::string& out, const UseGraph& uses, const Storing* storing);

  void write(NodeId id);

  [[nodiscard]] TreeWriter trees(std::span<const std::string> indices) const {
    return {*out_, *uses_, labels_, indices};
  }
  [[nodiscard]] const std::string& label(NodeId id) const {
    return labels_[static_cast<std::size_t>(id)];
  }
  /// Appends ` (at line column "text")`.
  void place(const core::Snippet& snippet);

 private:
  int depth_of(const Domain* domain);
  const Domain* named_part(const Domain* domain);
  void define(const Domain* domain, const Node& user);
  void conditions_of(const Domain* domain, TreeWriter& writer);
  void ports(NodeId id, TreeWriter& writer);
  void body(NodeId id, TreeWriter& writer);
  void knowledge(const Node& node, TreeWriter& writer);
  void details(NodeId id, TreeWriter& writer);
  void tree(Tree tree, TreeWriter& writer, int indent);

  std::string* out_;
  const UseGraph* uses_;
  const Storing* storing_;
  std::vector<std::string> labels_;
  std::unordered_map<const Domain*, int> depths_;
  std::unordered_map<const Domain*, std::string> domain_names_;
};

/// `(S1 i j)`: a name and the names of some indices.
std::string heading(const std::string& name, std::span<const std::string> indices);

}  // namespace pmsc::pm
