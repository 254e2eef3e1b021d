// Reductions, matrix products and inquiries about shapes, as loops.

#include <memory>
#include <utility>

#include "parser/names/intrinsics.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

using names::Intrinsic;

Expr accumulator(Builder& builder, const char* name, Expr start) {
  Expr total = builder.reference(builder.hidden(start.type, name));
  builder.assign(total, std::move(start));
  return total;
}

Expr unary(Op op, Expr operand) {
  const Type type = operand.type;
  return operation(op, type, {std::move(operand)});
}

Expr starting_value(const Term& term) {
  switch (term.intrinsic) {
    case Intrinsic::product:
      return number(1, term.type);
    case Intrinsic::iall:
      return number(-1, term.type);
    case Intrinsic::minval:
      return constant(names::largest_value(term.type, *term.node), term.type);
    case Intrinsic::maxval: {
      const Value largest = names::largest_value(term.type, *term.node);
      return term.is(Category::integer) ? constant(-std::get<std::int64_t>(largest) - 1, term.type)
                                        : constant(-std::get<double>(largest), term.type);
    }
    default:
      return term.is(Category::logical) ? constant(term.intrinsic == Intrinsic::all, term.type)
                                        : number(0, term.type);
  }
}

Expr combined(Builder& builder, const Term& term, const Expr& total, Expr element) {
  switch (term.intrinsic) {
    case Intrinsic::product:
      return total * std::move(element);
    case Intrinsic::maxval:
      return binary(Op::max, total, std::move(element));
    case Intrinsic::minval:
      return binary(Op::min, total, std::move(element));
    case Intrinsic::all:
      return binary(Op::logical_and, total, std::move(element));
    case Intrinsic::iall:
      return binary(Op::iand, total, std::move(element));
    case Intrinsic::iany:
      return binary(Op::ior, total, std::move(element));
    case Intrinsic::iparity:
      return binary(Op::ieor, total, std::move(element));
    case Intrinsic::parity:
      return binary(Op::not_equivalent, total, std::move(element));
    case Intrinsic::count:
      return total + operation(Op::merge, term.type,
                               {number(1, term.type), number(0, term.type), std::move(element)});
    case Intrinsic::norm2: {
      const Expr value = builder.once(std::move(element));
      return total + value * value;
    }
    default:
      return binary(term.is(Category::logical) ? Op::logical_or : Op::add, total,
                    std::move(element));
  }
}

/// The elements that one element of a reduction's result is made of.
struct Fibre {
  View array;
  std::optional<View> mask;
  std::optional<std::size_t> dimension;  ///< None for the whole array.
  std::optional<Expr> back;
  std::optional<Expr> sought;  ///< By FINDLOC.

  /// Gives `work` each element, with the indices that are reduced.
  void each(Builder& builder, Indices outer, const std::function<void(Expr, Indices)>& work) const {
    sweep(builder, dimension ? std::vector{array.axes[*dimension]} : array.axes,
          [&](Indices inner) {
            std::vector<Index> at(outer.begin(), outer.end());
            at.insert(at.begin() + static_cast<std::ptrdiff_t>(dimension.value_or(0)),
                      inner.begin(), inner.end());
            masked(builder, mask ? &*mask : nullptr, at, [&] { work(array.element(at), inner); });
          });
  }
};

/// Where the first or the last element that is sought or extreme is, in each dimension that is
/// reduced.
std::vector<Expr> locate(Builder& builder, const Term& term, const Fibre& fibre, Indices outer) {
  using Kind = Condition::Kind;
  std::vector<Expr> place(fibre.dimension ? 1 : fibre.array.axes.size());
  for (Expr& coordinate : place) coordinate = accumulator(builder, "place", number(0, term.type));
  const Expr best =
      fibre.sought ? *fibre.sought : accumulator(builder, "best", number(0, fibre.array.type));
  fibre.each(builder, outer, [&](Expr element, Indices at) {
    const Expr value = builder.once(std::move(element));
    const Op same = value.type.category == Category::logical ? Op::equivalent : Op::equal;
    const Condition equal = test_of(binary(same, value, best));
    Condition wins = test_of(binary(Op::equal, place[0], integer(0)));
    if (fibre.sought) {
      if (fibre.back) wins = {Kind::any, {test_of(*fibre.back), wins}};
      wins = {Kind::all, {equal, wins}};
    } else {
      const Op better = term.intrinsic == Intrinsic::maxloc ? Op::greater : Op::less;
      wins = {Kind::any, {wins, test_of(binary(better, value, best))}};
      if (fibre.back) wins.operands.push_back({Kind::all, {test_of(*fibre.back), equal}});
    }
    builder.when(std::move(wins), [&] {
      if (!fibre.sought) builder.assign(best, value);
      for (std::size_t d = 0; d < place.size(); ++d) builder.assign(place[d], ordinal(at[d]));
    });
  });
  return place;
}

View listed_view(Builder& builder, Type type, std::vector<Expr> values) {
  const VariableId array = builder.hidden(type, "items", 1);
  std::int64_t count = 0;
  for (Expr& value : values)
    builder.assign(builder.reference(array, {integer(++count)}), std::move(value));
  return hidden_view(builder, array, {{integer(1), integer(count)}});
}

View reduction_view(Builder& builder, const Term& term) {
  auto fibre = std::make_shared<Fibre>(Fibre{view_of(builder, term[0]), {}, {}});
  if (term[2].present()) {
    fibre->mask = view_of(builder, term[2]);
    check_conformance(fibre->array, *fibre->mask, *term.node);
  }
  if (term[3].present()) fibre->back = builder.once(scalar(builder, term[3]));
  if (term[4].present()) fibre->sought = builder.once(scalar(builder, term[4]));
  const bool locates = term.intrinsic >= Intrinsic::maxloc && term.intrinsic <= Intrinsic::findloc;
  std::vector<Axis> axes;
  if (const std::optional<std::int64_t> dim = integer_value(term[1])) {
    fibre->dimension = static_cast<std::size_t>(*dim - 1);
    axes = fibre->array.axes;
    axes.erase(axes.begin() + (*dim - 1));
  } else if (locates) {
    return listed_view(builder, term.type, locate(builder, term, *fibre, {}));
  }
  return {std::move(axes), term.type, [&builder, &term, fibre, locates](Indices at) {
            if (locates) return locate(builder, term, *fibre, at).front();
            Expr total = accumulator(builder, "total", starting_value(term));
            fibre->each(builder, at, [&](Expr element, Indices) {
              builder.assign(total, combined(builder, term, total, std::move(element)));
            });
            return term.intrinsic == Intrinsic::norm2 ? unary(Op::sqrt, total) : total;
          }};
}

/// DOT_PRODUCT and MATMUL sum over the last axis of one factor and the first of the other.
View product_view(Builder& builder, const Term& term) {
  const auto left = std::make_shared<View>(view_of(builder, term[0]));
  const auto right = std::make_shared<View>(view_of(builder, term[1]));
  check_conformance({{left->axes.back()}}, {{right->axes.front()}}, *term.node);
  std::vector<Axis> axes(left->axes.begin(), left->axes.end() - 1);
  axes.insert(axes.end(), right->axes.begin() + 1, right->axes.end());
  return {std::move(axes), term.type, [&builder, &term, left, right](Indices at) {
            Expr total = accumulator(builder, "total", starting_value(term));
            sweep(builder, {left->axes.back()}, [&](Indices inner) {
              Expr a = left->element(left->axes.size() == 1 ? std::vector{inner[0]}
                                                            : std::vector{at.front(), inner[0]});
              Expr b = right->element(right->axes.size() == 1 ? std::vector{inner[0]}
                                                              : std::vector{inner[0], at.back()});
              if (term.intrinsic == Intrinsic::dot_product && term.is(Category::complex))
                a = unary(Op::conjg, std::move(a));
              const Op times = term.is(Category::logical) ? Op::logical_and : Op::multiply;
              builder.assign(
                  total, combined(builder, term, total, binary(times, std::move(a), std::move(b))));
            });
            return total;
          }};
}

View transposed_view(View matrix) {
  return {{matrix.axes[1], matrix.axes[0]},
          matrix.type,
          [element = std::move(matrix.element)](Indices at) {
            return element(std::vector{at[1], at[0]});
          }};
}

View spread_view(Builder& builder, const Term& term) {
  View view = view_of(builder, term[0]);
  const std::int64_t place = std::get<std::int64_t>(term[1].value) - 1;
  view.axes.insert(view.axes.begin() + place, {integer(1), builder.once(scalar(builder, term[2]))});
  view.element = [place, element = std::move(view.element)](Indices at) {
    std::vector<Index> others(at.begin(), at.end());
    others.erase(others.begin() + place);
    return element(others);
  };
  return view;
}

View inquiry_view(Builder& builder, const Term& term) {
  const Term& array = term[0];
  const std::int64_t dim = integer_value(term[1]).value_or(0);
  std::vector<Axis> axes;
  if (dim > 0 && array.is(Term::Kind::variable) && array.operands.empty()) {
    // The other dimensions may include an assumed size.
    const VariableId whole = builder.variable_of(*array.symbol, *array.node);
    const auto d = static_cast<std::size_t>(dim - 1);
    const bool open =
        term.intrinsic == Intrinsic::lbound && array.symbol->bounds[d].upper == nullptr;
    axes.assign(d + 1, builder.whole_axis(whole, d, *array.node, !open));
  } else {
    axes = view_of(builder, array).axes;
  }
  if (term.rank == 0) {
    return {{}, term.type, [value = convert(builder.inquire(term, axes, dim), term.type)](Indices) {
              return value;
            }};
  }
  std::vector<Expr> values;
  for (int d = 1; d <= array.rank; ++d) values.push_back(builder.inquire(term, axes, d));
  return listed_view(builder, term.type, std::move(values));
}

/// An inquiry whose DIM only the run knows chooses among the answers for each dimension.
View chosen_inquiry_view(Builder& builder, const Term& term) {
  const Expr dim = builder.once(scalar(builder, term[1]));
  const bool whole = term[0].is(Term::Kind::variable) && term[0].operands.empty();
  const std::vector<Axis> axes = whole ? std::vector<Axis>{} : view_of(builder, term[0]).axes;
  const bool open = whole && term.intrinsic != Intrinsic::lbound &&
                    term[0].symbol->bounds.back().upper == nullptr &&
                    !term[0].symbol->bounds.back().colon && term[0].rank > 1;
  std::optional<Expr> answer;
  for (std::int64_t d = term[0].rank - (open ? 1 : 0); d > 0; --d) {
    Term fixed = term;
    fixed.operands[1] = names::constant_term(d, names::default_integer, *term[1].node);
    Expr value = whole ? inquiry_view(builder, fixed).element({})
                       : convert(builder.inquire(term, axes, d), term.type);
    answer = !answer ? value
                     : operation(Op::merge, term.type,
                                 {value, *answer, binary(Op::equal, dim, integer(d))});
  }
  return {{}, term.type, [answer](Indices) { return *answer; }};
}

}  // namespace

View intrinsic_view(Builder& builder, const Term& term) {
  switch (term.intrinsic) {
    case Intrinsic::dot_product:
    case Intrinsic::matmul:
      return product_view(builder, term);
    case Intrinsic::transpose:
      return transposed_view(view_of(builder, term[0]));
    case Intrinsic::spread:
      return spread_view(builder, term);
    case Intrinsic::reshape:
      return reshaped_view(builder, term);
    case Intrinsic::size:
    case Intrinsic::lbound:
    case Intrinsic::ubound:
    case Intrinsic::shape:
      return term[1].present() && !integer_value(term[1]) ? chosen_inquiry_view(builder, term)
                                                          : inquiry_view(builder, term);
    case Intrinsic::pack:
      return packed_view(builder, term);
    case Intrinsic::unpack:
      return unpacked_view(builder, term);
    case Intrinsic::cshift:
    case Intrinsic::eoshift:
      return shifted_view(builder, term);
    case Intrinsic::transfer:
      return transferred_view(builder, term);
    default:
      return reduction_view(builder, term);
  }
}

}  // namespace pmsc::parser::rewrite
