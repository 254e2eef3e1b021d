#include "parser/grammar/syntax.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "core/text/characters.hpp"

namespace pmsc::parser::syntax {
namespace {

constexpr std::size_t max_snippet = 200;

std::size_t offset_in_line(const Node& node) {
  return static_cast<std::size_t>(node.text.data() - node.line->clean.text.data());
}

}  // namespace

std::string squeezed(const Node& node) {
  std::string text(node.text);
  std::erase(text, ' ');
  return text;
}

Position position(const Node& node) {
  const std::vector<Position>& positions = node.line->clean.positions;
  const std::size_t offset = offset_in_line(node);
  if (offset < positions.size()) return positions[offset];
  Position after = positions.back();
  ++after.column;
  return after;
}

Snippet snippet(const Node& node) {
  const std::vector<bool>& after_blank = node.line->clean.after_blank;
  const std::size_t start = offset_in_line(node);
  std::string text;
  for (std::size_t i = 0; i < node.text.size(); ++i) {
    if (text.size() + 8 > max_snippet && starts_character(node.text[i])) {
      text += "...";
      break;
    }
    if (i > 0 && node.line->clean.fixed_form && after_blank[start + i]) text += ' ';
    text += node.text[i];
  }
  return {position(node), std::move(text)};
}

int last_line(const Node& node) { return node.line->clean.positions.back().line; }

int source_order(const Node& node) {
  return node.line->offset + static_cast<int>(offset_in_line(node)) + 1;
}

bool is_hollerith(const Node& node) {
  if (!node.is(Tag::string)) return false;
  const Position where = position(node);
  if (where.line < 1 || std::cmp_greater(where.line, where.file->lines.size())) return false;
  const std::u32string line =
      code_points(where.file->lines[static_cast<std::size_t>(where.line) - 1]);
  return where.column > 0 && std::cmp_less_equal(where.column, line.size()) &&
         is_ascii_digit(line[static_cast<std::size_t>(where.column) - 1]) &&
         !is_ascii_digit(node.text[0]);
}

int label_value(const Node& node) {
  int label = 0;
  std::from_chars(node.text.data(), node.text.data() + node.text.size(), label);
  if (label < 1 || label > 99'999) invalid(node, "expected a label from 1 to 99999");
  return label;
}

const Node* base_name(const Node& node) {
  const Node* base = &node;
  while (base->is(Tag::apply) || base->is(Tag::component)) base = base->children.data();
  return base->is(Tag::name) ? base : nullptr;
}

std::size_t implied_do_control(const Node& group) {
  if (!group.is(Tag::group)) return 0;
  const auto& items = group.children;
  const auto control =
      std::find_if(items.begin(), items.end(), [](const Node& n) { return n.is(Tag::keyword); });
  if (control == items.end()) return 0;
  if (control == items.begin() || items.end() - control < 2 || items.end() - control > 3) {
    invalid(group, "expected an implied DO such as (a(i), i = 1, n)");
  }
  return static_cast<std::size_t>(control - items.begin());
}

void invalid(const Node& where, std::string message, std::string advice) {
  throw Error(Fault::invalid, position(where), std::move(message), std::move(advice));
}

void unsupported(const Node& where, std::string message, std::string advice) {
  throw Error(Fault::unsupported, position(where), std::move(message), std::move(advice));
}

}  // namespace pmsc::parser::syntax
