#include "pm/lower/queried.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pm/lower/affine.hpp"

namespace pmsc::pm::lowering {

Tree queried_tuple(const Pieces& pieces, std::span<const OpenExpr> parts, core::Position where,
                   const std::function<Tree(const std::string& name)>& meaning) {
  std::vector<Tree> values;
  for (const OpenExpr& part : parts) {
    const auto named = [&](VariableId n) {
      return meaning(part.names[static_cast<std::size_t>(n)]);
    };
    values.push_back(affine_value(pieces, named, part.expr));
    if (values.back() != nullptr && part.expr.type.category == core::Category::integer) continue;
    throw core::Error(core::Fault::invalid, where,
                      fmt::format("'{}' of the query is not an affine integer", part.text),
                      "multiply and divide only by constants, or use a new name in its place");
  }
  return tuple_of(pieces, values);
}

int position_among(std::vector<std::string>& symbols, const std::string& name) {
  auto found = std::ranges::find(symbols, name);
  if (found == symbols.end()) found = symbols.insert(found, name);
  return static_cast<int>(found - symbols.begin());
}

}  // namespace pmsc::pm::lowering
