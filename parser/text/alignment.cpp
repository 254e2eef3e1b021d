#include "parser/text/alignment.hpp"

#include <algorithm>
#include <span>

#include "core/text/characters.hpp"
#include "parser/text/lines.hpp"

namespace pmsc::parser {
namespace {

struct LineToken {
  std::u32string_view text;
  std::size_t offset = 0;
};

/// Words and single other characters.
std::vector<LineToken> line_tokens(std::u32string_view line) {
  std::vector<LineToken> tokens;
  for (std::size_t start = skip_blanks(line); start < line.size();) {
    std::size_t end = start + 1;
    while (is_word_character(line[start]) && end < line.size() && is_word_character(line[end]))
      ++end;
    tokens.push_back({line.substr(start, end - start), start});
    start = skip_blanks(line, end);
  }
  return tokens;
}

/// Entry (i, j) weighs the best common subsequence of `a` from i and `b` from j on. A word weighs
/// more than punctuation, as it is the words whose positions get reported.
class CommonTokens {
 public:
  CommonTokens(std::span<const LineToken> a, std::span<const LineToken> b)
      : width_(b.size() + 1), weights_((a.size() + 1) * width_) {
    for (std::size_t i = a.size(); i-- > 0;) {
      for (std::size_t j = b.size(); j-- > 0;) {
        const int weight = is_word_character(a[i].text.front()) ? 3 : 1;
        weights_[(i * width_) + j] = a[i].text == b[j].text ? at(i + 1, j + 1) + weight
                                                            : std::max(at(i + 1, j), at(i, j + 1));
      }
    }
  }

  [[nodiscard]] int at(std::size_t i, std::size_t j) const { return weights_[(i * width_) + j]; }

 private:
  std::size_t width_;
  std::vector<int> weights_;
};

}  // namespace

std::vector<int> original_columns(std::u32string_view expanded, std::u32string_view original) {
  // The table is quadratic. Tokens past this many get the column of the last one that is matched.
  constexpr std::size_t most_tokens = 1000;
  auto ours = line_tokens(expanded);
  auto theirs = line_tokens(original);
  ours.resize(std::min(ours.size(), most_tokens));
  theirs.resize(std::min(theirs.size(), most_tokens));
  const CommonTokens common(ours, theirs);

  std::vector<int> columns(expanded.size(), 1);
  std::size_t macro = 0;  // The first of their tokens since the last match.
  for (std::size_t i = 0, j = 0; i < ours.size() && !theirs.empty(); ++i) {
    const auto matches = [&] { return j < theirs.size() && ours[i].text == theirs[j].text; };
    while (j < theirs.size() && !matches() && common.at(i, j + 1) > common.at(i + 1, j)) ++j;
    if (matches()) {
      for (std::size_t k = 0; k < ours[i].text.size(); ++k) {
        columns[ours[i].offset + k] = static_cast<int>(theirs[j].offset + k) + 1;
      }
      macro = ++j;
    } else {
      columns[ours[i].offset] =
          static_cast<int>(theirs[std::min(macro, theirs.size() - 1)].offset) + 1;
    }
  }
  for (std::size_t k = 1; k < columns.size(); ++k)
    columns[k] = std::max(columns[k], columns[k - 1]);
  return columns;
}

}  // namespace pmsc::parser
