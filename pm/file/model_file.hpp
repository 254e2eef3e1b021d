#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pm/program.hpp"
#include "pm/use/use_graph.hpp"

// The paper's `(node ...)` syntax. docs/model-file.md defines it.
//
// A node may name later ones, so `read_model` goes over a routine three times: `sketch` finds its
// items, `declare_nodes` gives the nodes their ids, indices and types, and `define_nodes` reads
// their trees and formulas.

namespace pmsc::pm {

/// The nodes of a U-graph, or of `sources_only`, for people to read.
std::string listing(const UseGraph& uses);

/// The `model_text` of each routine, under a header with the lowest version that can hold them.
std::string model_file(const std::string& routines);

/// All of a graph, and its U-graph unless that is null. Completes the graph.
std::string model_text(Graph& graph, const UseGraph* uses);

struct StoredModel {
  std::unique_ptr<Program> program;  ///< Its graph is complete and its body is empty.
  std::optional<UseGraph> uses;
  /// Reads this routine again, with other options, into a graph of its own.
  std::function<StoredModel(const Options&)> read_again;
  bool sound = false;  ///< Its user has called `require_sound`.
};

/// Do the bytes look like a model file or a listing, rather than Fortran?
bool is_model_file(std::string_view bytes);

/// The routines of a model file, with the settings and assumptions of `options` applied; a probe
/// is refused. Their structure and types are checked, but not what `verify` proves. Throws a
/// located `core::Error`.
std::vector<StoredModel> read_models(const std::string& path, const std::string& bytes,
                                     const Options& options = {});

}  // namespace pmsc::pm
