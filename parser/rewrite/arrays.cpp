// Array-valued expressions, as functions from indices to elements.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {
namespace {

bool same_scalar(const Expr& a, const Expr& b) {
  const auto* first = std::get_if<Reference>(&a.node);
  const auto* second = std::get_if<Reference>(&b.node);
  return first != nullptr && second != nullptr && first->variable == second->variable;
}

Expr steps_taken(const Index& index) {
  return (index.value - index.axis.first) / integer(index.axis.step);
}

/// The subscript on `own` that is as far along as `index` is on its axis.
Expr along(const Index& index, const Axis& own) {
  if (own.step != index.axis.step) return own.first + steps_taken(index) * integer(own.step);
  if (same_scalar(own.first, index.axis.first)) return index.value;
  return index.value + (own.first - index.axis.first);
}

View triplet_view(Builder& builder, VariableId array, std::size_t dimension, const Term& triplet,
                  const Node& use, std::span<const Expr> outer) {
  const auto part = [&](std::size_t k) -> std::optional<Expr> {
    if (!triplet.present() || !triplet[k].present()) return std::nullopt;
    return builder.once(scalar(builder, triplet[k]));
  };
  const std::optional<Expr> first = part(0);
  const std::optional<Expr> last = part(1);
  const Expr step = part(2).value_or(integer(1));
  Axis axis =
      first && last ? Axis{*first, *last} : builder.whole_axis(array, dimension, use, !last, outer);
  if (first) axis.first = *first;
  if (last) axis.last = *last;
  if (const std::optional<std::int64_t> fixed = integer_of(step)) {
    if (*fixed == 0) invalid(use, "the stride of a section cannot be zero");
    axis.step = *fixed;
    return {{axis}, axis.first.type, [axis](Indices at) { return along(at[0], axis); }};
  }
  Axis counted{integer(1), builder.once((axis.last - axis.first + step) / step)};
  return {{std::move(counted)}, axis.first.type, [axis, step](Indices at) {
            return axis.first + steps_taken(at[0]) * step;
          }};
}

View operation_view(Builder& builder, const Term& term) {
  View result{{}, term.type, {}};
  std::vector<View> operands;
  for (const Term& operand : term.operands) {
    const View& view = operands.emplace_back(view_of(builder, operand));
    check_conformance(result, view, *term.node);
    if (result.axes.empty()) result.axes = view.axes;
  }
  result.element = [&term,
                    parts = std::make_shared<std::vector<View>>(std::move(operands))](Indices at) {
    check_budget();
    Operation applied{term.op};
    for (const View& part : *parts) applied.operands.push_back(part.element(at));
    return Expr{std::move(applied), term.type, snippet(*term.node)};
  };
  return result;
}

/// Fills a hidden array with the items of a constructor.
class Filler {
 public:
  Filler(Builder& builder, Type type)
      : builder_(builder), array_(builder.hidden(type, "items", 1)) {}

  View fill(const Term& constructor) {
    append(constructor.operands);
    return hidden_view(builder_, array_, {{integer(1), builder_.once(count_)}});
  }

 private:
  void append(std::span<const Term> items) {
    for (const Term& item : items) {
      if (item.is(Term::Kind::implied_do)) {
        append_loop(item);
      } else if (item.rank == 0) {
        append_value(scalar(builder_, item));
      } else {
        const View view = view_of(builder_, item);
        count_at_run_time();
        sweep(builder_, view.axes, [&](Indices at) { append_value(view.element(at)); });
      }
    }
  }

  void append_loop(const Term& loop) {
    Do header{0, scalar(builder_, loop[0]), scalar(builder_, loop[1])};
    if (loop[2].present()) header.step = scalar(builder_, loop[2]);
    header.variable = builder_.bind_index(*loop.symbol);
    header.hidden = true;
    count_at_run_time();
    builder_.loop(std::move(header), [&] { append(std::span(loop.operands).subspan(3)); });
    builder_.unbind_index(*loop.symbol);
  }

  void append_value(Expr value) {
    if (integer_of(count_)) {
      count_ = count_ + integer(1);
    } else {
      builder_.assign(count_, count_ + integer(1));
    }
    builder_.assign(builder_.reference(array_, {count_}), std::move(value));
  }

  void count_at_run_time() {
    if (!integer_of(count_)) return;
    Expr counter = builder_.reference(builder_.hidden(names::default_integer, "filled"));
    builder_.assign(counter, count_);
    count_ = std::move(counter);
  }

  Builder& builder_;
  VariableId array_;
  Expr count_ = integer(0);  ///< A constant for as long as that is possible.
};

void sweep_from(Builder& builder, std::vector<Index>& indices, std::size_t rank,
                const std::function<void(Indices)>& work) {
  if (rank == 0) return work(indices);
  builder.loop_over(indices[rank - 1].axis, [&](Expr variable) {
    indices[rank - 1].value = std::move(variable);
    sweep_from(builder, indices, rank - 1, work);
  });
}

}  // namespace

Expr ordinal(const Index& index) { return along(index, {integer(1), integer(1)}); }

View section_of(Builder& builder, const Term& variable) {
  const VariableId array = builder.variable_of(*variable.symbol, *variable.node);
  View result{{}, variable.type, {}};
  std::vector<View> subscripts;
  std::vector<Expr> outer;  // The subscripts before the first range.
  for (std::size_t d = 0; d < variable.symbol->bounds.size(); ++d) {
    static const Term all;
    const Term& subscript = variable.operands.empty() ? all : variable[d];
    const bool regular = !subscript.present() || subscript.is(Term::Kind::triplet);
    View view = regular ? triplet_view(builder, array, d, subscript, *variable.node, outer)
                        : view_of(builder, subscript);
    if (!regular && subscript.rank > 0 &&
        contains(subscript, [&](const Term& part) { return part.symbol == variable.symbol; })) {
      view = stored(builder, view);
    }
    result.axes.insert(result.axes.end(), view.axes.begin(), view.axes.end());
    if (result.axes.empty()) outer.push_back(view.element({}));
    subscripts.push_back(std::move(view));
  }
  result.element = [&variable, array, parts = std::move(subscripts)](Indices at) {
    Reference reference{array};
    for (const View& subscript : parts) {
      reference.subscripts.push_back(subscript.element(at.first(subscript.axes.size())));
      at = at.subspan(subscript.axes.size());
    }
    Snippet text = snippet(*variable.node);
    text.text += variable.suffix;
    return Expr{std::move(reference), variable.type, std::move(text)};
  };
  return result;
}

View view_of(Builder& builder, const Term& term) {
  check_budget();
  if (term.rank == 0) {
    return {
        {}, term.type, [value = builder.once(scalar(builder, term))](Indices) { return value; }};
  }
  if (term.derived != nullptr && !term.is(Term::Kind::variable)) {
    unsupported(*term.node, "a value of derived type is not supported here");
  }
  switch (term.kind) {
    case Term::Kind::variable: {
      View view = section_of(builder, term);
      view.element = [&builder, &term, cell = std::move(view.element)](Indices at) {
        return contents_of(builder, as_read(cell(at), term));
      };
      return view;
    }
    case Term::Kind::operation:
      return operation_view(builder, term);
    case Term::Kind::constructor:
      return Filler(builder, term.type).fill(term);
    case Term::Kind::call:
      return is_elemental(term) ? elemental_call(builder, term) : array_result(builder, term);
    default:
      return intrinsic_view(builder, term);
  }
}

void sweep(Builder& builder, const std::vector<Axis>& axes,
           const std::function<void(Indices)>& work) {
  std::vector<Index> indices;
  indices.reserve(axes.size());
  for (const Axis& axis : axes) indices.push_back({{}, axis});
  sweep_from(builder, indices, axes.size(), work);
}

void masked(Builder& builder, const View* mask, Indices indices,
            const std::function<void()>& work) {
  if (mask == nullptr) return work();
  builder.when(test_of(mask->element(indices)), work);
}

void check_conformance(const View& a, const View& b, const Node& where) {
  if (a.axes.empty() || b.axes.empty()) return;
  if (a.axes.size() != b.axes.size()) {
    invalid(where,
            fmt::format("arrays of ranks {} and {} do not conform", a.axes.size(), b.axes.size()));
  }
  for (std::size_t d = 0; d < a.axes.size(); ++d) {
    const auto first = integer_of(binary(Op::max, extent(a.axes[d]), integer(0)));
    const auto second = integer_of(binary(Op::max, extent(b.axes[d]), integer(0)));
    if (first && second && first != second) {
      invalid(where, fmt::format("arrays of extents {} and {} in dimension {} do not conform",
                                 *first, *second, d + 1));
    }
  }
}

View hidden_view(Builder& builder, VariableId array, std::vector<Axis> axes,
                 std::vector<Expr> outer) {
  const std::size_t rank = axes.size();
  return {std::move(axes), builder.slot(array).variable.type,
          [&builder, array, rank, last = std::move(outer)](Indices at) {
            std::vector<Expr> subscripts;
            for (const Index& index : at.first(rank)) subscripts.push_back(ordinal(index));
            subscripts.insert(subscripts.end(), last.begin(), last.end());
            return builder.reference(array, std::move(subscripts));
          }};
}

VariableId stored_array(Builder& builder, const View& view, const View* mask) {
  const VariableId array = builder.hidden(view.type, "tmp", static_cast<int>(view.axes.size()));
  const View copy = hidden_view(builder, array, view.axes);
  sweep(builder, view.axes, [&](Indices at) {
    masked(builder, mask, at, [&] { builder.assign(copy.element(at), view.element(at)); });
  });
  return array;
}

View stored(Builder& builder, const View& view, const View* mask) {
  return hidden_view(builder, stored_array(builder, view, mask), view.axes);
}

}  // namespace pmsc::parser::rewrite
