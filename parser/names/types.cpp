// Types, literals and conversions.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "parser/names/constants.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/term.hpp"

namespace pmsc::parser::names {
namespace {

constexpr std::int64_t max_text_length = 1'000'000;

std::string_view category_name(Category category) {
  constexpr std::array<std::string_view, 5> spellings{"integer", "real", "complex", "logical",
                                                      "character"};
  return spellings.at(static_cast<std::size_t>(category));
}

bool is_numeric(Type type) { return type.category <= Category::complex; }

/// The type that `kind`, a piece of the literal `node`, asks for.
Type stated_type(const Node& node, std::string_view kind, Category category, const Scope& scope) {
  const Node piece{kind[0] <= '9' ? Tag::number : Tag::name, kind, node.line, {}};
  return with_kind(category, kind_value(piece, scope), piece);
}

/// The type of a literal that may end in `_kind`.
Type literal_type(const Node& node, Type plain, const Scope& scope) {
  const std::size_t mark = node.text.find('_');
  if (mark == std::string_view::npos) return plain;
  return stated_type(node, node.text.substr(mark + 1), plain.category, scope);
}

Term integer_literal(const Node& node, std::string_view digits, Type type) {
  std::int64_t value = 0;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (result.ec != std::errc() || (type.kind < 8 && value >> (8 * type.kind - 1) != 0)) {
    invalid(node, fmt::format("this number is too large for {}", type_name(type)),
            type.kind < 8 ? "Give it a larger kind, as in 3000000000_8." : "");
  }
  return constant_term(value, type, node);
}

template <class Real>
double real_value(const Node& node, const std::string& digits, Type type) {
  Real value = 0;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (result.ec == std::errc() || digits.find("e-") != std::string::npos) return value;
  if (type.kind > 8) {
    unsupported(
        node, fmt::format("this number is too large for {}, which is computed in double precision",
                          type_name(type)));
  }
  invalid(node, fmt::format("this number is too large for {}", type_name(type)));
}

Term number_literal(const Node& node, const Scope& scope) {
  std::string digits(node.text.substr(0, node.text.find('_')));
  if (digits.find_first_of(".edq") == std::string::npos) {
    return integer_literal(node, digits,
                           literal_type(node, {Category::integer, scope.literal_kind}, scope));
  }
  Type plain = default_real;
  if (const std::size_t letter = digits.find_first_of("dq"); letter != std::string::npos) {
    plain.kind = digits[letter] == 'd' ? 8 : 16;
    digits[letter] = 'e';
  }
  const Type type = literal_type(node, plain, scope);
  return constant_term(type.kind == 4 ? real_value<float>(node, digits, type)
                                      : real_value<double>(node, digits, type),
                       type, node);
}

Term boz_literal(const Node& node) {
  const int base = node.text[0] == 'b' ? 2 : (node.text[0] == 'o' ? 8 : 16);
  const char* last = node.text.data() + node.text.size() - 1;
  std::uint64_t bits = 0;
  const auto result = std::from_chars(node.text.data() + 2, last, bits, base);
  if (result.ec != std::errc() || result.ptr != last) {
    invalid(node, fmt::format("expected at most 64 bits, in digits of base {}", base));
  }
  const int kind = bits > std::numeric_limits<std::int32_t>::max() ? 8 : 4;
  return constant_term(static_cast<std::int64_t>(bits), {Category::integer, kind}, node);
}

Term string_literal(const Node& node, const Scope& scope) {
  const std::size_t quote = node.text.find_first_of("'\"");
  Type type{Category::character, 1};
  if (quote > 0) type = stated_type(node, node.text.substr(0, quote - 1), type.category, scope);
  std::string text;
  for (std::size_t i = quote + 1; i + 1 < node.text.size(); ++i) {
    text += node.text[i];
    if (node.text[i] == node.text[quote]) ++i;
  }
  type.length = static_cast<int>(text.size());
  return constant_term(std::make_shared<const std::string>(std::move(text)), type, node);
}

int text_length(const Node& length, const Scope& scope) {
  if (length.is(Tag::star) || length.is(Tag::range)) return -1;
  const std::optional<std::int64_t> value = integer_if_constant(length, scope);
  if (value > max_text_length) {
    throw Error(Fault::limit, position(length),
                fmt::format("this length is above the limit of {} characters", max_text_length));
  }
  return value ? static_cast<int>(std::max<std::int64_t>(*value, 0)) : -1;
}

Type character_type(const Node* selector, const Scope& scope) {
  const Node* length = selector != nullptr ? stated_length(*selector) : nullptr;
  if (selector != nullptr && selector->is(Tag::list)) {
    for (const Node& item : selector->children) {
      const Node& value = item.is(Tag::keyword) ? item[1] : item;
      if (&value != length) with_kind(Category::character, kind_value(value, scope), value);
    }
  }
  return {Category::character, 1, length != nullptr ? text_length(*length, scope) : 1};
}

/// `*n` counts all the bytes, and `(n)` those of one part.
Type sized_type(Category category, const Node& selector, const Scope& scope) {
  if (!selector.is(Tag::list)) {
    const std::int64_t bytes = constant_integer(selector, scope);
    return with_kind(category, category == Category::complex ? bytes / 2 : bytes, selector);
  }
  if (selector.children.size() != 1) invalid(selector, "expected one kind");
  const Node& kind = selector[0].is(Tag::keyword) ? selector[0][1] : selector[0];
  return with_kind(category, kind_value(kind, scope), kind);
}

/// gfortran lets these mismatches pass, so they do not make a file invalid.
void refuse_loose_typing(const Term& term, Category wanted) {
  if (is_hollerith(*term.node)) {
    unsupported(*term.node, "text in a variable that is not of character type is not supported");
  }
  const bool to_logical = term.is(Category::integer) && wanted == Category::logical;
  if (to_logical || (term.is(Category::logical) && wanted == Category::integer)) {
    unsupported(*term.node, "a conversion between integer and logical is not supported");
  }
}

}  // namespace

const Node* stated_length(const Node& selector) {
  if (!selector.is(Tag::list)) return &selector;
  for (const Node& item : selector.children) {
    if (item.is(Tag::keyword) && item[0].text == "len") return &item[1];
  }
  return selector.children.empty() || selector[0].is(Tag::keyword) ? nullptr : &selector[0];
}

Type with_kind(Category category, std::int64_t kind, const Node& where) {
  if (kind == unknown_kind) {
    return category == Category::character ? Type{category, 1, 1} : Type{category, unknown_kind};
  }
  const bool floating = category == Category::real || category == Category::complex;
  if (category == Category::character ? kind == 4 : !floating && kind == 16) {
    unsupported(where,
                fmt::format("{} of kind {} is not supported", category_name(category), kind));
  }
  const bool exists = category == Category::character
                          ? kind == 1
                          : kind == 4 || kind == 8 ||
                                (floating ? kind == 10 || kind == 16 : kind == 1 || kind == 2);
  if (!exists) invalid(where, fmt::format("{} has no kind {}", category_name(category), kind));
  return {category, static_cast<int>(kind), category == Category::character ? 1 : 0};
}

Type declared_type(const Node& type, const Scope& scope, const Node* length) {
  const std::string word = type.is(Tag::type) ? squeezed(type[0]) : "type";
  if (word == "type" || word == "class") unsupported(type, "a derived type is not supported here");
  const Node* selector = type.children.size() > 1 ? &type[1] : nullptr;
  if (length != nullptr) selector = length;
  if (word == "character") return character_type(selector, scope);
  if (word == "doubleprecision") return {Category::real, 8};
  if (word == "doublecomplex") return {Category::complex, 8};
  if (word == "byte") return {Category::integer, 1};
  Category category = Category::integer;
  for (const Category other : {Category::real, Category::complex, Category::logical}) {
    if (word == category_name(other)) category = other;
  }
  return selector != nullptr ? sized_type(category, *selector, scope) : Type{category, 4};
}

void set_type(Symbol& symbol, const Node& type, const Node* length) {
  if (type[0].text == "type" || type[0].text == "class") return set_derived_type(symbol, type);
  symbol.type = declared_type(type, *symbol.scope, length);
  if (symbol.type->length >= 0) return;
  const Node* stated = stated_length(length != nullptr ? *length : type[1]);
  symbol.deferred = stated->is(Tag::range);
  if (!stated->is(Tag::star) && !symbol.deferred) symbol.length = stated;
}

Term analyse_literal(const Node& node, const Scope& scope) {
  if (node.is(Tag::number)) return number_literal(node, scope);
  if (node.is(Tag::boz)) return boz_literal(node);
  if (node.is(Tag::string)) return string_literal(node, scope);
  return constant_term(node.text.starts_with(".true."), literal_type(node, default_logical, scope),
                       node);
}

Term constant_term(Value value, Type type, const Node& node) {
  Term term{Term::Kind::constant, &node, type};
  term.value = std::move(value);
  return term;
}

Term operation_term(Op op, Type type, std::vector<Term> operands, const Node& node) {
  Term term{Term::Kind::operation, &node, type, 0, std::move(operands)};
  term.op = op;
  std::vector<Value> values;
  for (const Term& operand : term.operands) {
    if (operand.rank != 0 && term.rank != 0 && operand.rank != term.rank) {
      invalid(node, fmt::format("these operands have different ranks, {} and {}", term.rank,
                                operand.rank));
    }
    if (operand.node->is(Tag::boz) &&
        (type.category == Category::real || type.category == Category::complex)) {
      unsupported(*operand.node, "a BOZ constant as the bits of a real is not supported");
    }
    term.rank = std::max(term.rank, operand.rank);
    if (operand.is(Term::Kind::constant)) values.push_back(operand.value);
  }
  if (values.size() < term.operands.size()) return term;
  Value value = fold(op, type, values, node);
  if (const auto* text = std::get_if<Text>(&value)) type.length = static_cast<int>((*text)->size());
  return constant_term(std::move(value), type, node);
}

Term converted(Term term, Type type) {
  if (term.type == type) return term;
  const Node& node = *term.node;
  if (node.is(Tag::boz) && type.category == Category::integer) {
    // It is a pattern of bits, of which a shorter kind keeps the low ones.
    const int spare = 64 - (8 * std::min(type.kind, 8));
    return constant_term(
        static_cast<std::int64_t>(static_cast<std::uint64_t>(*integer_value(term)) << spare) >>
            spare,
        type, node);
  }
  if (!term.is(type.category) && !(is_numeric(term.type) && is_numeric(type))) {
    refuse_loose_typing(term, type.category);
    invalid(node, fmt::format("expected a value that converts to {}, but this is {}",
                              type_name(type), type_name(term.type)));
  }
  Term result = operation_term(Op::convert, type, terms(std::move(term)), node);
  result.type = type;
  return result;
}

Type common_type(Type a, Type b) {
  if (a.category != b.category && a.category == Category::integer) return b;
  if (a.category != b.category && b.category == Category::integer) return a;
  return {std::max(a.category, b.category), std::max(a.kind, b.kind),
          a.length == b.length ? a.length : -1};
}

std::string type_name(Type type) {
  if (type.category == Category::character || type.kind == unknown_kind) {
    return std::string(category_name(type.category));
  }
  return fmt::format("{}({})", category_name(type.category), type.kind);
}

void require(const Term& term, Category category) {
  if (term.is(category)) return;
  invalid(*term.node, fmt::format("expected a value of type {}, but this is {}",
                                  category_name(category), type_name(term.type)));
}

std::optional<std::int64_t> integer_value(const Term& term) {
  if (!term.is(Term::Kind::constant) || !term.is(Category::integer)) return std::nullopt;
  return std::get<std::int64_t>(term.value);
}

}  // namespace pmsc::parser::names
