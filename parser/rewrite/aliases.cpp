// EQUIVALENCE matters only to a routine that can touch one piece of storage under two names.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {

void keep_aliases_apart(Builder& builder) {
  std::set<std::string> touched;
  const auto alias_touched = [&](const std::vector<std::string>& aliases) {
    return std::ranges::find_if(aliases, [&](const auto& name) { return touched.contains(name); });
  };
  for (const Builder::Site& site : builder.sites) {
    for (const auto& use : site.effects.outside) {
      if (!use.first.aliases.empty()) touched.insert(use.first.name);
    }
  }
  for (const Slot& slot : builder.slots) {
    if (slot.symbol == nullptr || slot.symbol->aliases.empty()) continue;
    const auto other = alias_touched(slot.symbol->aliases);
    if (other != slot.symbol->aliases.end()) {
      throw Error(Fault::unsupported, slot.variable.position,
                  fmt::format("'{}' and '{}' share storage through EQUIVALENCE, and both are used",
                              other->substr(other->rfind('.') + 1), slot.symbol->name));
    }
    touched.insert(identity_of(*slot.symbol).name);
  }
  // If only callees touch both names the model is exact, but a run would give each its own cells.
  for (Builder::Site& site : builder.sites) {
    for (const auto& use : site.effects.outside) {
      if (alias_touched(use.first.aliases) == use.first.aliases.end()) continue;
      site.link.callee = {Target::Kind::unknown};
    }
  }
}

}  // namespace pmsc::parser::rewrite
