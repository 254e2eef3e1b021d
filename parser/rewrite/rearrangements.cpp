// The intrinsics that move the elements of an array to other places.

#include <algorithm>
#include <memory>
#include <utility>

#include "parser/names/constants.hpp"
#include "parser/rewrite/links.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

Index counted_index(Expr place) { return {std::move(place), {integer(1), integer(1)}}; }

Expr element_total(Builder& builder, const std::vector<Axis>& axes) {
  Expr total = integer(1);
  for (const Axis& axis : axes) total = std::move(total) * builder.size_along(axis);
  return builder.once(std::move(total));
}

/// A place along one dimension, from 1, and how many there are.
struct Digit {
  Expr place;
  Expr base;
};

std::vector<Digit> digits_of(Indices indices, const std::vector<Axis>& axes) {
  std::vector<Digit> digits;
  for (std::size_t d = 0; d < axes.size(); ++d)
    digits.push_back({ordinal(indices[d]), extent(axes[d])});
  return digits;
}

/// The place of an element in storage order, from 1.
Expr storage_place(const std::vector<Digit>& digits) {
  Expr place = digits.back().place;
  for (std::size_t d = digits.size() - 1; d-- > 0;) {
    place = (std::move(place) - integer(1)) * digits[d].base + digits[d].place;
  }
  return place;
}

/// A hidden vector with the elements in storage order.
VariableId flattened(Builder& builder, const View& array) {
  const VariableId flat = builder.hidden(array.type, "items", 1);
  sweep(builder, array.axes, [&](Indices at) {
    builder.assign(builder.reference(flat, {storage_place(digits_of(at, array.axes))}),
                   array.element(at));
  });
  return flat;
}

/// The `count` elements of a SHAPE or an ORDER.
std::vector<Expr> elements_of(Builder& builder, const Term& vector, int count) {
  const bool listed =
      vector.is(Term::Kind::constructor) && std::ssize(vector.operands) == count &&
      std::ranges::all_of(vector.operands, [](const Term& item) { return item.rank == 0; });
  const View kept = listed ? View{} : stored(builder, view_of(builder, vector));
  std::vector<Expr> values;
  for (int d = 0; d < count; ++d) {
    values.push_back(builder.once(listed
                                      ? scalar(builder, vector[static_cast<std::size_t>(d)])
                                      : kept.element(std::vector{counted_index(integer(d + 1))})));
  }
  return values;
}

Expr fresh_counter(Builder& builder) {
  Expr counter = builder.reference(builder.hidden(names::default_integer, "filled"));
  builder.assign(counter, integer(0));
  return counter;
}

/// Each element of an argument is evaluated once, however often it is used.
View evaluated(Builder& builder, const Term& term) {
  View view = view_of(builder, term);
  return term.rank == 0 ? view : stored(builder, view);
}

Expr either(Expr test, Expr first, Expr second) {
  const Type type = names::common_type(first.type, second.type);
  return operation(
      Op::merge, type,
      {convert(std::move(first), type), convert(std::move(second), type), std::move(test)});
}

Digit chosen_digit(const std::vector<Digit>& digits, const Expr& dimension) {
  const std::int64_t fixed = integer_of(dimension).value_or(0);
  if (fixed >= 1 && fixed <= std::ssize(digits)) return digits[static_cast<std::size_t>(fixed - 1)];
  Digit chosen = digits.back();
  for (std::size_t d = digits.size() - 1; d-- > 0;) {
    const Expr test = binary(Op::equal, dimension, integer(static_cast<std::int64_t>(d) + 1));
    chosen = {either(test, digits[d].place, chosen.place),
              either(test, digits[d].base, chosen.base)};
  }
  return chosen;
}

/// The place from 1 to `size` that is `shift` after `place`, going round. It is affine if the shift
/// is at most one round.
Expr rotated(Builder& builder, const Expr& place, Expr shift, const Expr& size) {
  const std::optional<std::int64_t> fixed = integer_of(shift);
  if (!fixed || *fixed < -1 || *fixed > 1) {
    const Expr given = builder.once(std::move(shift));
    shift = builder.reference(builder.hidden(names::common_type(given.type, size.type), "shift"));
    builder.assign(shift, given);
    builder.when({Condition::Kind::any,
                  {test_of(binary(Op::greater, given, size)),
                   test_of(binary(Op::less, given + size, integer(0)))}},
                 [&] { builder.assign(shift, binary(Op::modulo, given, size)); });
  }
  const Expr moved = place + shift;
  return either(binary(Op::greater, moved, size), moved - size,
                either(binary(Op::less, moved, integer(1)), moved + size, moved));
}

Expr blank_element(Type type) {
  if (type.category == Category::logical) return constant(false, type);
  if (type.category != Category::character) return number(0, type);
  return constant(std::make_shared<const std::string>(static_cast<std::size_t>(type.length), ' '),
                  type);
}

/// How many elements of the result it takes to hold the source of a TRANSFER.
Expr transferred_size(Builder& builder, const Term& term, const View& source) {
  if (term[1].present()) return builder.once(scalar(builder, term[1]));
  const bool text = term[0].rank == 0 && term[0].type.length < 0;
  const std::int64_t given = text ? 1 : names::cell_bytes(term[0].type);
  const std::int64_t wanted = names::cell_bytes(term.type);
  const bool doubtful = term.type != term[0].type && (term.type.kind == names::unknown_kind ||
                                                      term[0].type.kind == names::unknown_kind);
  if (given < 0 || wanted <= 0 || doubtful) {
    unsupported(*term.node, "pmsc cannot tell the size of this TRANSFER");
  }
  const Expr count = text ? operation(Op::len, names::default_integer, {source.element({})})
                          : element_total(builder, source.axes);
  if (given == wanted) return builder.once(count);
  return builder.once((count * integer(given) + integer(wanted - 1)) / integer(wanted));
}

}  // namespace

/// A TRANSFER reads all of its source. Its values are computed only between like types.
View transferred_view(Builder& builder, const Term& term) {
  const auto opaque = [&builder, &term](std::vector<Argument> arguments) {
    const bool repeatable = !arguments[0].whole;
    return Expr{FunctionCall{"transfer to " + names::type_name(term.type), std::move(arguments),
                             builder.new_site({}), false, repeatable},
                term.type};
  };
  if (term.rank == 0 && term[0].rank == 0) {
    return {
        {}, term.type, [value = opaque({{scalar(builder, term[0])}})](Indices) { return value; }};
  }
  const View source = view_of(builder, term[0]);
  const bool alike = term.type == source.type && term.type.length >= 0 && !term[1].present();
  Argument bytes;
  if (source.axes.empty()) {
    bytes.value = source.element({});
  } else if (!alike || term.rank == 0) {
    bytes = {builder.reference(stored_array(builder, source)), true};
    bytes.actual = {.is_variable = true, .section = whole_ranges(source.axes)};
    for (Range& range : bytes.actual.section) range.first = integer(1);
  } else {
    const VariableId flat = flattened(builder, source);
    return hidden_view(builder, flat, {{integer(1), transferred_size(builder, term, source)}});
  }
  std::vector<Axis> axes;
  if (term.rank > 0) axes.push_back({integer(1), transferred_size(builder, term, source)});
  return {std::move(axes), term.type, [opaque, bytes, scalar = term.rank == 0](Indices at) {
            return opaque({bytes, {scalar ? integer(1) : ordinal(at[0])}});
          }};
}

View reshaped_view(Builder& builder, const Term& term) {
  const View source = view_of(builder, term[0]);
  const VariableId flat = flattened(builder, source);
  std::vector<Axis> axes;
  for (Expr& size : elements_of(builder, term[1], term.rank))
    axes.push_back({integer(1), std::move(size)});
  const auto order =
      term[3].present() ? elements_of(builder, term[3], term.rank) : std::vector<Expr>{};
  if (term[2].present()) {
    const View pad = view_of(builder, term[2]);
    const VariableId spare = flattened(builder, pad);
    const Expr given = element_total(builder, source.axes);
    const Expr period = element_total(builder, pad.axes);
    builder.loop_over({given + integer(1), element_total(builder, axes)}, [&](const Expr& place) {
      const Expr within = binary(Op::mod, place - given - integer(1), period) + integer(1);
      builder.assign(builder.reference(flat, {place}), builder.reference(spare, {within}));
    });
  }
  return {axes, term.type, [&builder, flat, axes, order](Indices at) {
            const std::vector<Digit> digits = digits_of(at, axes);
            std::vector<Digit> ordered = digits;
            for (std::size_t d = 0; d < order.size(); ++d)
              ordered[d] = chosen_digit(digits, order[d]);
            return builder.reference(flat, {storage_place(ordered)});
          }};
}

View packed_view(Builder& builder, const Term& term) {
  const View array = view_of(builder, term[0]);
  const View mask = view_of(builder, term[1]);
  check_conformance(array, mask, *term.node);
  const VariableId items = builder.hidden(term.type, "items", 1);
  const Expr count = fresh_counter(builder);
  sweep(builder, array.axes, [&](Indices at) {
    masked(builder, &mask, at, [&] {
      builder.assign(count, count + integer(1));
      builder.assign(builder.reference(items, {count}), array.element(at));
    });
  });
  if (!term[2].present()) return hidden_view(builder, items, {{integer(1), builder.once(count)}});
  const View rest = view_of(builder, term[2]);
  sweep(builder, rest.axes, [&](Indices at) {
    builder.when(test_of(binary(Op::greater, ordinal(at[0]), count)), [&] {
      builder.assign(builder.reference(items, {ordinal(at[0])}), rest.element(at));
    });
  });
  return hidden_view(builder, items, rest.axes);
}

View unpacked_view(Builder& builder, const Term& term) {
  const View vector = view_of(builder, term[0]);
  const View mask = view_of(builder, term[1]);
  const View field = view_of(builder, term[2]);
  check_conformance(mask, field, *term.node);
  View result = hidden_view(builder, builder.hidden(term.type, "items", term.rank), mask.axes);
  const Expr count = fresh_counter(builder);
  sweep(builder, mask.axes, [&](Indices at) {
    If choice{test_of(mask.element(at))};
    choice.then_block = builder.collect([&] {
      builder.assign(count, count + integer(1));
      builder.assign(result.element(at), vector.element(std::vector{counted_index(count)}));
    });
    choice.else_block =
        builder.collect([&] { builder.assign(result.element(at), field.element(at)); });
    builder.emit(std::move(choice));
  });
  return result;
}

View shifted_view(Builder& builder, const Term& term) {
  const auto array = std::make_shared<const View>(view_of(builder, term[0]));
  const View shift = evaluated(builder, term[1]);
  const View boundary = term[2].present() ? evaluated(builder, term[2]) : View{};
  const std::int64_t dimension = integer_value(term[3]).value_or(1) - 1;
  return {array->axes, term.type, [&builder, &term, array, shift, boundary, dimension](Indices at) {
            const auto d = static_cast<std::size_t>(dimension);
            std::vector<Index> from(at.begin(), at.end());
            std::vector<Index> others = from;
            others.erase(others.begin() + dimension);
            const Expr size = extent(array->axes[d]);
            if (term.intrinsic == names::Intrinsic::cshift) {
              from[d] =
                  counted_index(rotated(builder, ordinal(at[d]), shift.element(others), size));
              return array->element(from);
            }
            const Expr place = builder.once(ordinal(at[d]) + shift.element(others));
            from[d] = counted_index(place);
            Expr result = builder.reference(builder.hidden(term.type, "shifted"));
            builder.assign(result,
                           boundary.element ? boundary.element(others) : blank_element(term.type));
            builder.when({Condition::Kind::all,
                          {test_of(binary(Op::greater_equal, place, integer(1))),
                           test_of(binary(Op::less_equal, place, size))}},
                         [&] { builder.assign(result, array->element(from)); });
            return result;
          }};
}

}  // namespace pmsc::parser::rewrite
