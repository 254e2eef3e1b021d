#pragma once

#include <unordered_map>
#include <utility>

#include "parser/budget.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tree/context.hpp"

namespace pmsc::pm {

/// Lets one walk over a DAG visit a shared subtree once for each context. Small subtrees are
/// cheaper to walk again than to look up.
class TreeMemo {
 public:
  template <typename Compute>
  Tree operator()(Tree tree, Context context, const Compute& compute) {
    if (tree->size < smallest_remembered) return compute();
    if (const auto found = known_.find({tree, context}); found != known_.end())
      return found->second;
    parser::check_budget();
    Tree result = compute();
    known_.emplace(Key{tree, context}, result);
    return result;
  }

 private:
  static constexpr std::uint32_t smallest_remembered = 12;
  using Key = std::pair<Tree, Context>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const noexcept {
      return hash_combine(std::hash<Context>{}(key.second), key.first->id);
    }
  };
  std::unordered_map<Key, Tree, KeyHash> known_;
};

}  // namespace pmsc::pm
