#include "validate/generate/write_expressions.hpp"

#include <fmt/format.h>

#include <array>
#include <cctype>
#include <utility>

namespace pmsc::validate {

Spot scalar_spot(Spot spot) {
  spot.length.reset();
  return spot;
}

Spot array_spot(Spot spot, const Term* length) {
  spot.length = length;
  return spot;
}

std::string index_name(std::size_t depth) {
  constexpr std::string_view first = "ijkl";
  return depth < first.size() ? std::string(1, first[depth]) : fmt::format("i{}", depth + 1);
}

void ExpressionWriter::name_variables_in(const std::string& statements) {
  static const UsedNames variables{"n",     "m",    "inc", "kept",   "p",    "a",    "b",   "c",
                                   "x",     "s",    "r",   "single", "pair", "word", "t",   "w",
                                   "g",     "v",    "g1",  "gv",     "o",    "ov",   "own", "title",
                                   "blend", "incx", "lda", "uplo",   "mat",  "work", "tile"};
  std::string word;
  for (const char letter : statements + ' ') {
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0) {
      word += letter;
    } else if (const auto found = variables.find(std::exchange(word, {}));
               found != variables.end()) {
      name(*found);
    }
  }
}

Term ExpressionWriter::as_element(const Term& term, bool writable) {
  const Term one{Shape::number, {}, 1};
  Term element = term.shape == Shape::element ? term : Term{Shape::element, {one, one}};
  if (writable && element.a == constant_array) element.a = 0;
  return element;
}

std::string ExpressionWriter::place(const Term& term, const Spot& spot) {
  if (term.shape == Shape::element) return text(as_element(term, true), spot);
  if (term.shape == Shape::scalar || term.shape == Shape::temporary ||
      term.shape == Shape::lookup) {
    return text(term, spot);
  }
  return name(sort_of(term.shape) == Sort::real ? scalar_names[0] : temporary_names[0]);
}

std::string ExpressionWriter::section(const Term& term, const Spot& spot, bool writable) {
  Term element = as_element(term, writable);
  if (element.b == 0) element.b = 1;
  return text(element, spot);
}

std::string ExpressionWriter::relation(int form, std::string_view left,
                                       std::string_view right) const {
  constexpr std::array modern{">", "<", ">=", "<=", "==", "/="};
  constexpr std::array old{".gt.", ".lt.", ".ge.", ".le.", ".eq.", ".ne."};
  return old_style_ ? fmt::format("{}{}{}", left, old.at(form), right)
                    : fmt::format("{} {} {}", left, modern.at(form), right);
}

std::string ExpressionWriter::operand(const Term& term, const Spot& spot, Binding least) {
  const Piece piece = write(term, spot);
  return piece.binding >= least ? piece.text : "(" + piece.text + ")";
}

ExpressionWriter::Piece ExpressionWriter::binary(const Term& term, const Spot& spot,
                                                 std::string_view op, Binding binding) {
  const auto tighter = static_cast<Binding>(static_cast<int>(binding) + 1);
  const auto left =
      operand(term.parts[0], spot, binding == Binding::connective ? tighter : binding);
  return {fmt::format("{}{}{}", left, op, operand(term.parts[1], spot, tighter)), binding};
}

ExpressionWriter::Piece ExpressionWriter::write(const Term& term, const Spot& spot) {
  const Sort sort = sort_of(term.shape);
  if (sort == Sort::integer) return write_integer(term, spot.length ? scalar_spot(spot) : spot);
  return sort == Sort::real ? write_real(term, spot) : write_test(term, spot);
}

ExpressionWriter::Piece ExpressionWriter::write_integer(const Term& term, const Spot& spot) {
  const auto part = [&](std::size_t n) { return text(term.parts[n], spot); };
  const auto depth = spot.indices.size();
  switch (term.shape) {
    case Shape::size:
      return {name(size_names.at(term.a))};
    case Shape::index:
      return {depth == 0 ? "1" : spot.indices[depth - 1 - (term.a % depth)]};
    case Shape::final_index:
      return {name(index_name(depth))};
    case Shape::temporary:
      return {name(temporary_names.at(term.a))};
    case Shape::plus:
      return binary(term, spot, " + ", Binding::sum);
    case Shape::minus:
      return binary(term, spot, " - ", Binding::sum);
    case Shape::product:
      return binary(term, spot, "*", Binding::product);
    case Shape::extreme:
      return {fmt::format("{}({}, {})", term.a == 0 ? "min" : "max", part(0), part(1))};
    case Shape::quotient:
      if (term.a != 0) {
        return {fmt::format("{}({}, {})", term.a == 1 ? "mod" : "modulo", part(0), term.b + 2)};
      }
      return {fmt::format("{}/{}", operand(term.parts[0], spot, Binding::product), term.b + 2),
              Binding::product};
    case Shape::magnitude:
      return {fmt::format("abs({})", part(0))};
    case Shape::lookup:
      return {fmt::format("{}({})", name("p"), part(0))};
    case Shape::truncation:
      return {fmt::format("int({})", part(0))};
    case Shape::integer_function:
      if (spot.pure) return write(term.parts[0], spot);
      return {fmt::format("{}({})", name(term.a == 0 ? "next" : "@pick"), part(0))};
    case Shape::location:
      return {write_reduction(term, spot)};
    default:
      return {fmt::to_string(term.a), term.a < 0 ? Binding::sum : Binding::primary};
  }
}

ExpressionWriter::Piece ExpressionWriter::write_real(const Term& term, const Spot& spot) {
  switch (term.shape) {
    case Shape::scalar:
      return {name(scalar_names.at(term.a))};
    case Shape::element:
      return {write_element(term, spot)};
    case Shape::arithmetic:
      return write_arithmetic(term, spot);
    case Shape::conversion:
      return {fmt::format("dble({})", text(term.parts[0], spot))};
    case Shape::merge:
      return {fmt::format("merge({}, {}, {})", text(term.parts[0], spot), text(term.parts[1], spot),
                          text(term.parts[2], spot))};
    case Shape::reduction:
      return {write_reduction(term, spot)};
    case Shape::function:
      return spot.pure ? write(term.parts[0], spot) : Piece{write_function(term, spot)};
    default:
      return {fmt::format("{}{}d0", term.a / 2, term.a % 2 == 0 ? "" : ".5")};
  }
}

ExpressionWriter::Piece ExpressionWriter::write_arithmetic(const Term& term, const Spot& spot) {
  constexpr std::array intrinsics{"max({}, {})", "min({}, {})", "dim({}, {})"};
  if (term.a == 0) return binary(term, spot, " + ", Binding::sum);
  if (term.a == 1) return binary(term, spot, " - ", Binding::sum);
  if (term.a == 2) return binary(term, spot, "*", Binding::product);
  const auto right = text(term.parts[1], spot);
  if (term.a == 3) {
    return {fmt::format("{}/(1 + abs({}))", operand(term.parts[0], spot, Binding::product), right),
            Binding::product};
  }
  return {fmt::format(fmt::runtime(intrinsics.at(term.a - 4)), text(term.parts[0], spot), right)};
}

std::string ExpressionWriter::write_element(const Term& term, const Spot& spot) {
  const int array = term.a == spot.shielded ? constant_array : term.a;
  const bool sliced = spot.length && term.b != 0;
  auto written = name(array_names.at(array));
  std::string first;
  if (!sliced) {
    first = text(term.parts[0], spot);
  } else if (*spot.length == nullptr) {
    if (array != matrix) return written;
    first = ":";
  } else {
    constexpr std::array strides{"", ":2", ":-1"};
    const Term& length = **spot.length;
    const Term span = term.b == 2 ? Term{Shape::product, {{Shape::number, {}, 2}, length}} : length;
    const Term last{term.b == 3 ? Shape::minus : Shape::plus, {term.parts[0], span}};
    first =
        fmt::format("{}:{}{}", text(term.parts[0], spot), text(last, spot), strides.at(term.b - 1));
  }
  if (array != matrix) return fmt::format("{}({})", written, first);
  auto second = text(term.parts[1], spot);
  if (sliced && term.b > 1) std::swap(first, second);
  return fmt::format("{}({}, {})", written, first, second);
}

std::string ExpressionWriter::write_function(const Term& term, const Spot& spot) {
  const auto part = [&](std::size_t n) { return text(term.parts[n], scalar_spot(spot)); };
  if (term.a == 0) return fmt::format("{}({}, {})", name("blend"), part(0), part(1));
  if (term.a == 1) return fmt::format("{}({})", name("@twice"), part(0));
  if (term.a == 3) return fmt::format("{}({})", name("fog"), part(0));
  return fmt::format("{}({}, {})", name("@total"), name(size_names[0]),
                     text(as_element(term.parts[0], false), scalar_spot(spot)));
}

std::string ExpressionWriter::write_reduction(const Term& term, const Spot& spot) {
  constexpr std::array<const char*, reduction_forms> reals{"sum({0})",
                                                           "sum({0}*{1})",
                                                           "max(maxval({0}), 0d0)",
                                                           "min(minval({0} - {1}), 2d0)",
                                                           "dot_product({0}, {2})",
                                                           "sum({0}, mask={0} > {1})"};
  constexpr std::array integers{"count({0} > {1})", "maxloc({0}, 1)"};
  constexpr std::array tests{"any({0} > {1})", "all({0} <= {1})"};
  const char* pattern = term.shape == Shape::reduction ? reals.at(term.a) : nullptr;
  if (pattern == nullptr) pattern = (term.shape == Shape::location ? integers : tests).at(term.a);
  const Spot inner = array_spot(spot, &term.parts[1]);
  const auto needs = [&](const char* field) {
    return std::string_view(pattern).find(field) != std::string_view::npos;
  };
  return fmt::format(fmt::runtime(pattern), section(term.parts[0], inner),
                     needs("{1}") ? operand(term.parts[2], inner, Binding::primary) : "",
                     needs("{2}") ? section(term.parts[2], inner) : "");
}

ExpressionWriter::Piece ExpressionWriter::write_test(const Term& term, const Spot& spot) {
  constexpr std::array connectives{" .and. ", " .or. ", " .eqv. ", " .neqv. "};
  switch (term.shape) {
    case Shape::negation:
      return {".not. " + operand(term.parts[0], spot, Binding::primary), Binding::negation};
    case Shape::connective:
      return binary(term, spot, connectives.at(term.a), Binding::connective);
    case Shape::flag:
      return {name("flag")};
    case Shape::quantifier:
      return {write_reduction(term, spot)};
    default:
      return {relation(term.a, text(term.parts[0], spot), text(term.parts[1], spot)),
              Binding::relation};
  }
}

}  // namespace pmsc::validate
