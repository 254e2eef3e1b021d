#include "core/inline/views.hpp"

#include <algorithm>
#include <utility>

#include "core/inline/sums.hpp"
#include "core/rewriting.hpp"

namespace pmsc::core::inlining {
namespace {

using rewriting::integer;

/// The dimensions that `View::start` is about.
std::vector<Span> spans_below(const View& view) {
  if (view.section.empty()) return view.under->shape;
  std::vector<Span> spans;
  for (const Range& range : view.section) {
    if (range.count) spans.push_back({range.first, range.count});
  }
  return spans;
}

bool have_one_extent(const Span& a, const Span& b) {
  return a.count && b.count && are_one_extent(*a.count, *b.count);
}

/// `within`: the step is known to be less than the extent.
void move_on(Distance& distance, const Expr& step, bool within) {
  if (is_zero(step)) return;
  distance = {sum_of(distance.steps, step), within && is_zero(distance.steps)};
}

std::vector<Distance> distances_to(const View& view, const std::vector<Expr>& subscripts) {
  const std::vector<Span> below = spans_below(view);
  std::vector<Distance> distances = view.start;
  const auto along = [&](std::size_t d) {
    return difference_of(subscripts[d], view.shape[d].lower);
  };
  const std::size_t last = view.shape.size() - 1;
  std::size_t shared = 0;
  for (; shared < std::min(last, below.size() - 1); ++shared) {
    if (!have_one_extent(view.shape[shared], below[shared])) break;
    move_on(distances[shared], along(shared), true);
  }
  Expr offset = along(last);
  for (std::size_t d = last; d-- > shared;) {
    offset = sum_of(along(d), product_of(*view.shape[d].count, offset));
  }
  move_on(distances[shared], offset,
          shared == last && have_one_extent(view.shape[last], below[last]));
  return distances;
}

/// The subscripts of `under` at those distances.
std::vector<Expr> subscripts_at(const View& view, const std::vector<Distance>& distances) {
  const std::vector<Span> below = spans_below(view);
  std::vector<Expr> steps;
  Expr carry = integer(0);
  for (std::size_t d = 0; d < below.size(); ++d) {
    const Expr total = sum_of(distances[d].steps, carry);
    const bool carries = d + 1 < below.size() && !(distances[d].inside && is_zero(carry));
    steps.push_back(carries ? divided(Op::modulo, total, *below[d].count) : total);
    carry = carries ? divided(Op::divide, total, *below[d].count) : integer(0);
  }
  std::vector<Expr> subscripts;
  auto next = steps.begin();
  if (view.section.empty()) {
    for (const Span& span : below) subscripts.push_back(sum_of(span.lower, *next++));
  }
  for (const Range& range : view.section) {
    subscripts.push_back(range.count ? sum_of(range.first, product_of(range.step, *next++))
                                     : range.first);
  }
  return subscripts;
}

/// None if the last extent is open.
std::optional<std::vector<Range>> all_of_shape(const std::vector<Span>& shape) {
  if (shape.empty() || !shape.back().count) return std::nullopt;
  std::vector<Range> ranges;
  ranges.reserve(shape.size());
  for (const Span& span : shape) ranges.push_back({span.lower, integer(1), span.count});
  return ranges;
}

/// Does each dimension of the view run along just one dimension below it?
bool is_aligned(const View& view) {
  const std::vector<Span> below = spans_below(view);
  if (view.shape.size() > below.size()) return false;
  for (std::size_t d = 0; d < view.shape.size() && d + 1 < below.size(); ++d) {
    if (!have_one_extent(view.shape[d], below[d]) || !is_zero(view.start[d].steps)) return false;
  }
  return true;
}

/// A section of a view as a section of its variable.
std::optional<std::vector<Range>> section_of_base(const View& view, std::vector<Range> ranges) {
  if (view.under == nullptr) return ranges;
  if (!is_aligned(view)) return std::nullopt;
  std::vector<Expr> firsts;
  firsts.reserve(ranges.size());
  for (const Range& range : ranges) firsts.push_back(range.first);
  std::vector<Range> below;
  auto own = ranges.begin();
  for (Expr& first : subscripts_at(view, distances_to(view, firsts))) {
    const Range* through = view.section.empty() ? nullptr : &view.section[below.size()];
    Range& range = below.emplace_back(Range{std::move(first), integer(1), std::nullopt});
    if (own == ranges.end() || (through != nullptr && !through->count)) continue;
    range.step = through != nullptr ? product_of(through->step, own->step) : own->step;
    range.count = (own++)->count;
  }
  return section_of_base(*view.under, std::move(below));
}

bool is_block(const std::vector<Range>& section) {
  return std::ranges::all_of(section, [](const Range& range) {
    return range.count && rewriting::integer_of(range.step) == 1;
  });
}

}  // namespace

std::vector<Expr> cell_of(const View& view, std::vector<Expr> subscripts) {
  if (view.under == nullptr) return subscripts;
  return cell_of(*view.under, subscripts_at(view, distances_to(view, subscripts)));
}

std::optional<View> passed_cells(const std::shared_ptr<const View>& array,
                                 std::vector<Range> section, const std::vector<Expr>& element) {
  if (section.empty() && array->under != nullptr) {
    View passed = *array;
    if (element.empty()) return passed;
    passed.start = distances_to(*array, element);
    passed.shape.clear();
    return passed;
  }
  View passed{.base = array->base,
              .unbounded = array->unbounded,
              .under = array,
              .section = std::move(section)};
  const std::vector<Span> below = spans_below(passed);
  if (below.empty()) return std::nullopt;
  if (element.empty()) passed.shape = below;
  if (!element.empty() && (element.size() != below.size() || !is_block(passed.section)))
    return std::nullopt;
  for (std::size_t d = 0; d < below.size(); ++d) {
    passed.start.push_back(
        {element.empty() ? integer(0) : difference_of(element[d], below[d].lower)});
  }
  return passed;
}

std::optional<Designator> designator_of(const View& passed, bool with_shape) {
  const auto as_section = [](std::optional<std::vector<Range>> ranges) {
    return ranges ? std::optional(Designator{.section = *std::move(ranges)}) : std::nullopt;
  };
  const bool from_first =
      std::ranges::all_of(passed.start, [](const Distance& start) { return is_zero(start.steps); });
  if (with_shape) {
    auto all = all_of_shape(passed.shape);
    return as_section(all ? section_of_base(passed, *std::move(all)) : std::nullopt);
  }
  if (!passed.section.empty() && from_first)
    return as_section(section_of_base(*passed.under, passed.section));
  if (passed.under->under != nullptr || !is_block(passed.section)) return std::nullopt;
  Designator designator{.section = passed.section};
  if (!from_first) designator.element = subscripts_at(passed, passed.start);
  if (passed.section.empty() && passed.unbounded) {
    auto all = all_of_shape(passed.under->shape);
    if (!all) return std::nullopt;
    designator.section = *std::move(all);
  }
  return designator;
}

}  // namespace pmsc::core::inlining
