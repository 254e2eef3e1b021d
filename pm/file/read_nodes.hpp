#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "pm/file/read_tree.hpp"
#include "pm/file/sketch.hpp"

namespace pmsc::pm {

/// Stands for the user's files, of which a model keeps only the paths.
class StoredFiles {
 public:
  explicit StoredFiles(std::string main_path) : main_path_(std::move(main_path)) {}

  core::Snippet snippet(const SnippetSketch& place);
  [[nodiscard]] const core::Sources& sources() const { return sources_; }

 private:
  const core::SourceFile* file(const std::string& path, const std::string& callee,
                               core::Position call);

  std::string main_path_;
  /// By the path, the callee and the place of its call.
  std::map<std::tuple<std::string, std::string, const core::SourceFile*, int, int>,
           const core::SourceFile*>
      known_;
  core::Sources sources_;
};

/// Makes the nodes with all but their trees and formulas, in the file's order, filters and start
/// nodes last. The graph has its variables. Returns the id of each sketch.
std::vector<NodeId> declare_nodes(const RoutineSketch& sketch, const NameTable<int>& variables,
                                  StoredFiles& files, UseGraph& uses);

/// Reads the loops, domains, trees and formulas. The graph has its root domain.
void define_nodes(const RoutineSketch& sketch, const std::vector<NodeId>& ids,
                  const Glossary& glossary, UseGraph& uses);

/// The node itself, for the reader to fill in.
inline Node& stored_node(UseGraph& uses, NodeId id) {
  const auto own = static_cast<NodeId>(uses.graph->nodes.size());
  return id < own ? node_of(*uses.graph, id) : uses.added[static_cast<std::size_t>(id - own)];
}

}  // namespace pmsc::pm
