#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "pm/file/scanner.hpp"
#include "pm/use/use_graph.hpp"

namespace pmsc::pm {

template <typename Meaning>
using NameTable = std::map<std::string, Meaning, std::less<>>;

/// Reads a name and gives its meaning.
template <typename Meaning>
const Meaning& look_up(Scanner& in, const NameTable<Meaning>& table, std::string_view what) {
  const Scanner start = in.here();
  const std::string_view name = in.name();
  const auto found = table.find(name);
  if (found == table.end())
    start.fail("there is no " + std::string(what) + " '" + std::string(name) + "'");
  return found->second;
}

/// The same for a name that was passed.
template <typename Meaning>
Meaning look_up_at(Scanner in, const NameTable<Meaning>& table, std::string_view what) {
  Meaning meaning = look_up(in, table, what);
  in.expect_end();
  return meaning;
}

/// What all the trees of a routine may name.
struct Glossary {
  const UseGraph* uses = nullptr;  ///< Its nodes have their kinds, contexts, types and ports.
  NameTable<NodeId> nodes;
  NameTable<Linear> parameters;
};

/// What a tree may be, where it stands.
struct TreeShape {
  enum class Leaves : std::uint8_t { tuples, sources, ports };
  Leaves leaves = Leaves::tuples;
  std::size_t tuple_size = 0;  ///< 0 for a Boolean tree.
  bool predicates = false;
  bool products = false;
  /// Says why a term cannot name that node or port; empty if it can.
  std::function<std::string(PortId)> objection;
};

/// Reads the trees of one node, loop or domain.
class TreeReader {
 public:
  TreeReader(const Glossary& glossary, std::span<const std::string> indices);

  Tree read(Scanner& in, const TreeShape& shape);
  /// Reads a tree that was passed.
  Tree read_at(Scanner in, const TreeShape& shape);

  /// How many of the first indices the trees so far need.
  [[nodiscard]] std::size_t indices_used() const { return indices_used_; }

 private:
  Tree tree(Scanner& in);
  Tree shared(Scanner& in);
  Tree compound(Scanner& in);
  Tree members(Scanner& in);
  Tree each(Scanner& in);
  Tree let(Scanner& in);
  Tree division(Scanner& in);
  Tree branch(Scanner& in);
  Tree leaf(Scanner& in);
  /// The tree after `->`, with some more names in scope.
  Tree body(Scanner& in, const std::vector<std::pair<std::string_view, Linear>>& names);
  Literal literal(Scanner& in);
  Linears arguments(Scanner& in, std::size_t count);
  Linears arguments_of(Scanner& in, NodeId node);
  Linear linear(Scanner& in);
  Linear variable(Scanner& in);
  std::size_t weight_of(const Linear& expression);
  Linear weighed(const Scanner& where, Linear expression);
  void require_destination(const Scanner& where) const;

  const Glossary* glossary_;
  Forest* forest_;
  const TreeShape* shape_ = nullptr;
  std::unordered_map<std::string_view, int> indices_;
  std::unordered_map<std::string_view, std::vector<Linear>> bound_;
  std::unordered_map<Var, std::size_t> weights_;
  std::map<int, Tree> shared_;
  int locals_ = 0;
  std::size_t indices_used_ = 0;
};

}  // namespace pmsc::pm
