#include "core/designator.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace pmsc::core {

std::vector<NamePiece> pieces_of_name(const Variable& variable) {
  std::vector<NamePiece> pieces(1);
  std::size_t left = variable.dimensions.size();
  std::size_t step = 0;
  for (const char letter : variable.name) {
    if (letter == '%' && variable.part && step < variable.part->steps.size()) {
      const auto rank = std::min(left, static_cast<std::size_t>(variable.part->steps[step++].rank));
      pieces.back().subscripts = rank;
      left -= rank;
      if (rank > 0) pieces.emplace_back();
    }
    pieces.back().text += letter;
  }
  pieces.back().subscripts = left;
  return pieces;
}

std::string designator_text(const Variable& variable, std::span<const std::string> subscripts,
                            const char* separator) {
  std::string text;
  for (const auto& [piece, count] : pieces_of_name(variable)) {
    text += piece;
    const std::size_t taken = std::min(count, subscripts.size());
    if (taken > 0) text += fmt::format("({})", fmt::join(subscripts.first(taken), separator));
    subscripts = subscripts.subspan(taken);
  }
  return text;
}

}  // namespace pmsc::core
