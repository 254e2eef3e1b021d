#include "pm/lower/scalars.hpp"

#include <array>

namespace pmsc::pm::lowering {

bool is_followed(const core::Variable& variable) {
  return variable.dimensions.empty() && (variable.type.category == core::Category::integer ||
                                         variable.type.category == core::Category::logical);
}

struct Scalars::Trie {
  Tree value = nullptr;
  std::array<Link, 2> below;
};

Tree Scalars::get(VariableId variable) const {
  const Trie* trie = root_.get();
  for (auto path = static_cast<unsigned>(variable) + 1; trie != nullptr && path > 1; path /= 2) {
    trie = trie->below[path % 2].get();
  }
  return trie == nullptr ? nullptr : trie->value;
}

void Scalars::set(VariableId variable, Tree value) {
  if (get(variable) != value) root_ = with(root_, static_cast<unsigned>(variable) + 1, value);
}

std::vector<VariableId> Scalars::differences(const Scalars& other) const {
  std::vector<VariableId> found;
  compare(root_.get(), other.root_.get(), 0, 1, found);
  return found;
}

Scalars::Link Scalars::with(const Link& trie, unsigned path, Tree value) {
  Trie copy = trie == nullptr ? Trie{} : *trie;
  if (path == 1) {
    copy.value = value;
  } else {
    copy.below[path % 2] = with(copy.below[path % 2], path / 2, value);
  }
  return std::make_shared<const Trie>(std::move(copy));
}

void Scalars::compare(const Trie* a, const Trie* b, unsigned path, unsigned bit,
                      std::vector<VariableId>& found) {
  if (a == b) return;
  const Trie empty;
  const Trie& left = a == nullptr ? empty : *a;
  const Trie& right = b == nullptr ? empty : *b;
  if (left.value != right.value) found.push_back(static_cast<VariableId>(path + bit - 1));
  compare(left.below[0].get(), right.below[0].get(), path, 2 * bit, found);
  compare(left.below[1].get(), right.below[1].get(), path + bit, 2 * bit, found);
}

}  // namespace pmsc::pm::lowering
