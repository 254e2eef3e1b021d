#include "pm/use/unite.hpp"

#include <map>

#include "core/budget.hpp"

namespace pmsc::pm {
namespace {

/// The members that begin with one test, or with one `@` vertex.
struct Group {
  Tree first = nullptr;
  std::vector<Tree> then;
  std::vector<Tree> otherwise;
};

}  // namespace

Tree union_of(Forest& forest, std::span<const Tree> members) {
  if (members.size() <= 1) return members.empty() ? forest.none() : members.front();
  const std::size_t half = members.size() / 2;
  const Tree first = union_of(forest, members.first(half));
  return forest.both(first, union_of(forest, members.subspan(half)));
}

Tree unite(Forest& forest, const std::vector<Tree>& members) {
  if (members.size() == 1) return members.front();
  core::check_budget();
  std::vector<Group> groups;
  std::map<const void*, std::size_t> positions;
  for (const Tree member : members) {
    if (is_none(member)) continue;
    const void* key = member;
    if (member->kind == VertexKind::branch) key = member->test;
    if (member->kind == VertexKind::each)
      key = forest.each(member->target, member->args, forest.yes());
    const auto [entry, is_new] = positions.try_emplace(key, groups.size());
    if (is_new) groups.push_back({.first = member});
    if (member->then != nullptr) groups[entry->second].then.push_back(member->then);
    if (member->otherwise != nullptr) groups[entry->second].otherwise.push_back(member->otherwise);
  }
  std::vector<Tree> united;
  united.reserve(groups.size());
  for (const auto& [first, then, otherwise] : groups) {
    if (first->kind == VertexKind::branch) {
      const Tree if_true = unite(forest, then);
      united.push_back(forest.branch(first->test, if_true, unite(forest, otherwise)));
    } else if (first->kind == VertexKind::each) {
      united.push_back(forest.each(first->target, first->args, unite(forest, then)));
    } else {
      united.push_back(first);
    }
  }
  return union_of(forest, united);
}

}  // namespace pmsc::pm
