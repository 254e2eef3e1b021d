#include "validate/generate/generator.hpp"

#include <rapidcheck/Random.h>
#include <rapidcheck/seq/Create.h>
#include <rapidcheck/seq/Transform.h>
#include <rapidcheck/shrinkable/Create.h>

#include <algorithm>
#include <ostream>
#include <utility>

#include "validate/generate/expand.hpp"
#include "validate/generate/grow.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::validate {
namespace {

/// Replaces the term that `path` leads to.
struct Edit {
  std::vector<std::size_t> path;
  Term replacement;
};

void add_nearest(const Term& term, Sort sort, std::vector<Term>& found) {
  for (const Term& part : term.parts) {
    if (sort_of(part.shape) == sort) {
      found.push_back(part);
    } else {
      add_nearest(part, sort, found);
    }
  }
}

/// A block without some statements, or with a construct replaced by one of its blocks.
std::vector<Term> smaller_blocks(const Term& block) {
  std::vector<Term> smaller;
  const auto splice = [&](std::ptrdiff_t from, std::ptrdiff_t to, const std::vector<Term>& inner) {
    auto& parts = smaller.emplace_back(block).parts;
    parts.insert(parts.erase(parts.begin() + from, parts.begin() + to), inner.begin(), inner.end());
  };
  const auto count = std::ssize(block.parts);
  if (count > 3) {
    splice(count / 2, count, {});
    splice(0, count / 2, {});
  }
  for (auto at = count; at-- > 0;) splice(at, at + 1, {});
  for (std::ptrdiff_t at = 0; at < count; ++at) {
    for (const Term& part : block.parts[at].parts) {
      if (part.shape == Shape::block && !part.parts.empty()) splice(at, at + 1, part.parts);
    }
  }
  return smaller;
}

/// Writing out the parts changes no text, but lets each shrink by itself. That ends, since a part
/// that fills no hole becomes the simplest at its first attempt.
std::vector<Term> smaller_choices(const Term& choice) {
  constexpr std::size_t most_holes = 8;
  if (choice.a == 0) return {};
  std::vector<Term> smaller{{Shape::choice}};
  if (!choice.parts.empty()) return smaller;
  auto& parts = smaller.emplace_back(choice).parts;
  for (std::size_t n = 0; n < most_holes; ++n) parts.push_back(part_of_choice(choice, n));
  return smaller;
}

/// Each has fewer nodes, an earlier shape or a number nearer to 0, so shrinking ends.
std::vector<Term> smaller_terms(const Term& term) {
  if (term.shape == Shape::block) return smaller_blocks(term);
  if (term.shape == Shape::choice) return smaller_choices(term);
  std::vector<Term> smaller;
  const Sort sort = sort_of(term.shape);
  if (sort == Sort::integer && term.shape != Shape::number) {
    smaller = {{Shape::number, {}, 1}, {Shape::number, {}, 2}};
    if (term.shape > Shape::size) smaller.push_back({Shape::size});
    if (term.shape > Shape::index) smaller.push_back({Shape::index});
  } else if (sort == Sort::real && term.shape != Shape::literal) {
    smaller.push_back({Shape::literal});
    if (term.shape != Shape::scalar) smaller.push_back({Shape::scalar});
  }
  if (sort != Sort::statement) add_nearest(term, sort, smaller);
  if (term.shape == Shape::number) {
    if (term.a != 1) smaller.push_back({Shape::number, {}, 1});
  } else if (term.a != 0) {
    smaller.emplace_back(term).a = 0;
  }
  if (term.b != 0) smaller.emplace_back(term).b = 0;
  return smaller;
}

void collect_edits(const Term& term, std::vector<std::size_t>& path, std::vector<Edit>& edits) {
  for (Term& smaller : smaller_terms(term)) edits.push_back({path, std::move(smaller)});
  for (std::size_t part = 0; part < term.parts.size(); ++part) {
    path.push_back(part);
    collect_edits(term.parts[part], path, edits);
    path.pop_back();
  }
}

rc::Seq<Sketch> smaller_sketches(const Sketch& sketch, bool stay_initialised) {
  std::vector<Sketch> plainer;
  if (sketch.fixed_form) plainer.emplace_back(sketch).fixed_form = false;
  if (sketch.initialised && !stay_initialised) plainer.emplace_back(sketch).initialised = false;
  std::vector<Edit> edits;
  std::vector<std::size_t> path;
  collect_edits(sketch.body, path, edits);
  // Whole statements first: they make the most progress for each run of the property.
  std::stable_partition(edits.begin(), edits.end(),
                        [](const Edit& edit) { return edit.replacement.shape == Shape::block; });
  const auto apply = [sketch](const Edit& edit) {
    Sketch edited = sketch;
    Term* term = &edited.body;
    for (const auto part : edit.path) term = &term->parts[part];
    *term = edit.replacement;
    return edited;
  };
  return rc::seq::concat(rc::seq::fromContainer(std::move(plainer)),
                         rc::seq::map(rc::seq::fromContainer(std::move(edits)), apply));
}

}  // namespace

rc::Gen<Sketch> programs(const GeneratorOptions& options) {
  return [options](const rc::Random& random, int /*size*/) {
    return rc::shrinkable::shrinkRecur(grow(options, rc::Random(random).next()),
                                       [stay = options.always_initialised](const Sketch& sketch) {
                                         return smaller_sketches(sketch, stay);
                                       });
  };
}

void showValue(const Sketch& sketch, std::ostream& out) {  // NOLINT(readability-identifier-naming)
  out << '\n' << fortran_text(sketch, "sample");
}

}  // namespace pmsc::validate
