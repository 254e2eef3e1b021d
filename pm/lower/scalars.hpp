#pragma once

#include <memory>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::pm::lowering {

/// Is the variable an integer or logical scalar, whose value the lowering follows?
bool is_followed(const core::Variable& variable);

/// What is known of the scalars at one point: a value tree for an integer, a Boolean tree for a
/// logical, or null. Copies share their storage, so a branch costs only what it changes.
class Scalars {
 public:
  [[nodiscard]] Tree get(VariableId variable) const;
  void set(VariableId variable, Tree value);
  /// The variables whose values differ in `other`.
  [[nodiscard]] std::vector<VariableId> differences(const Scalars& other) const;

 private:
  /// A binary trie. The path to variable v is the bits of v + 1, lowest first, without the highest.
  struct Trie;
  using Link = std::shared_ptr<const Trie>;
  static Link with(const Link& trie, unsigned path, Tree value);
  static void compare(const Trie* a, const Trie* b, unsigned path, unsigned bit,
                      std::vector<VariableId>& found);

  Link root_;
};

}  // namespace pmsc::pm::lowering
