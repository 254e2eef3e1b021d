// The elemental intrinsics, and the matching of arguments for all intrinsics.

#include "parser/names/intrinsics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "parser/names/constants.hpp"

namespace pmsc::parser::names {
namespace {

enum class Result : std::uint8_t {
  common,  ///< The arguments are converted to one type, which the result has.
  first,   ///< The type of the first argument, or its KIND.
  second,  ///< The type of the second argument.
  part,    ///< The type of the first, but real if that is complex.
  integer,
  real,  ///< Default real, unless the argument is complex.
  double_real,
  logical,
  letter,
  text,  ///< Of no constant length.
};

struct Elemental {
  std::string_view names;
  Op op;
  std::string_view signature;
  Result result = Result::common;
};

// clang-format off
constexpr std::array elementals{
    Elemental{"abs iabs dabs cabs cdabs zabs", Op::abs, "a:irz", Result::part},
    Elemental{"aimag imag dimag imagpart", Op::aimag, "z:z", Result::part},
    Elemental{"conjg dconjg", Op::conjg, "z:z"},
    Elemental{"mod amod dmod", Op::mod, "a:ir p:ir"},
    Elemental{"modulo", Op::modulo, "a:ir p:ir"},
    Elemental{"sign isign dsign", Op::sign, "a:ir b:ir"},
    Elemental{"ieee_copy_sign", Op::sign, "x:r y:r", Result::first},
    Elemental{"dim idim ddim", Op::dim, "x:ir y:ir"},
    Elemental{"int ifix idint", Op::convert, "a:irz kind", Result::integer},
    Elemental{"real realpart", Op::convert, "a:irz kind", Result::real},
    Elemental{"float sngl", Op::convert, "a:ir", Result::real},
    Elemental{"dble dfloat dreal", Op::convert, "a:irz", Result::double_real},
    Elemental{"logical", Op::convert, "l:l kind", Result::logical},
    Elemental{"nint idnint", Op::nint, "a:r kind", Result::integer},
    Elemental{"floor", Op::floor, "a:r kind", Result::integer},
    Elemental{"ceiling", Op::ceiling, "a:r kind", Result::integer},
    Elemental{"aint dint", Op::aint, "a:r kind", Result::first},
    Elemental{"anint dnint", Op::anint, "a:r kind", Result::first},
    Elemental{"sqrt dsqrt csqrt zsqrt cdsqrt", Op::sqrt, "x:rz"},
    Elemental{"exp dexp cexp zexp cdexp", Op::exp, "x:rz"},
    Elemental{"log alog dlog clog zlog cdlog", Op::log, "x:rz"},
    Elemental{"log10 alog10 dlog10", Op::log10, "x:r"},
    Elemental{"sin dsin csin zsin cdsin", Op::sin, "x:rz"},
    Elemental{"cos dcos ccos zcos cdcos", Op::cos, "x:rz"},
    Elemental{"tan dtan", Op::tan, "x:rz"},
    Elemental{"asin dasin", Op::asin, "x:rz"},
    Elemental{"acos dacos", Op::acos, "x:rz"},
    Elemental{"atan datan", Op::atan, "x:rz"},
    Elemental{"atan2 datan2", Op::atan2, "y:r x:r"},
    Elemental{"sinh dsinh", Op::sinh, "x:rz"},
    Elemental{"cosh dcosh", Op::cosh, "x:rz"},
    Elemental{"tanh dtanh", Op::tanh, "x:rz"},
    Elemental{"asinh dasinh", Op::asinh, "x:rz"},
    Elemental{"acosh dacosh", Op::acosh, "x:rz"},
    Elemental{"atanh datanh", Op::atanh, "x:rz"},
    Elemental{"hypot", Op::hypot, "x:r y:r"},
    Elemental{"erf derf", Op::erf, "x:r"},
    Elemental{"erfc derfc", Op::erfc, "x:r"},
    Elemental{"gamma dgamma", Op::gamma, "x:r"},
    Elemental{"log_gamma lgamma algama dlgama", Op::log_gamma, "x:r"},
    Elemental{"isnan ieee_is_nan", Op::isnan, "x:r", Result::logical},
    Elemental{"exponent", Op::exponent, "x:r", Result::integer},
    Elemental{"fraction", Op::fraction, "x:r"},
    Elemental{"scale", Op::scale, "x:r i:i", Result::first},
    Elemental{"spacing", Op::spacing, "x:r"},
    Elemental{"nearest", Op::nearest, "x:r s:r", Result::first},
    Elemental{"iand", Op::iand, "i:i j:i"},
    Elemental{"ior", Op::ior, "i:i j:i"},
    Elemental{"ieor", Op::ieor, "i:i j:i"},
    Elemental{"not", Op::bit_not, "i:i"},
    Elemental{"ishft shiftl lshift", Op::ishft, "i:i shift:i", Result::first},
    Elemental{"btest", Op::btest, "i:i pos:i", Result::logical},
    Elemental{"ibset", Op::ibset, "i:i pos:i", Result::first},
    Elemental{"ibclr", Op::ibclr, "i:i pos:i", Result::first},
    Elemental{"ibits", Op::ibits, "i:i pos:i len:i", Result::first},
    Elemental{"ishftc", Op::ishftc, "i:i shift:i size:i?", Result::first},
    Elemental{"shifta rshift", Op::shifta, "i:i shift:i", Result::first},
    Elemental{"dshiftl", Op::dshiftl, "i:i j:i shift:i", Result::first},
    Elemental{"merge_bits", Op::merge_bits, "i:i j:i mask:i"},
    Elemental{"scan", Op::scan, "string:c set:c back:l? kind", Result::integer},
    Elemental{"verify", Op::verify, "string:c set:c back:l? kind", Result::integer},
    Elemental{"repeat", Op::repeat, "string:c ncopies:i", Result::text},
    Elemental{"len_trim lnblnk", Op::len_trim, "string:c kind", Result::integer},
    Elemental{"trim", Op::trim, "string:c", Result::text},
    Elemental{"adjustl", Op::adjustl, "string:c", Result::first},
    Elemental{"adjustr", Op::adjustr, "string:c", Result::first},
    Elemental{"index", Op::index, "string:c substring:c back:l? kind", Result::integer},
    Elemental{"ichar iachar", Op::ichar, "c:c kind", Result::integer},
    Elemental{"char achar", Op::character, "i:i kind", Result::letter},
    Elemental{"llt", Op::less, "string_a:c string_b:c", Result::logical},
    Elemental{"lle", Op::less_equal, "string_a:c string_b:c", Result::logical},
    Elemental{"lgt", Op::greater, "string_a:c string_b:c", Result::logical},
    Elemental{"lge", Op::greater_equal, "string_a:c string_b:c", Result::logical},
};

/// Pure, but never computed: a reference is a call of a function that reads its arguments.
constexpr std::array uncomputed{
    Elemental{"iargc command_argument_count", Op::add, "", Result::integer},
    Elemental{"compiler_version compiler_options", Op::add, "", Result::text},
    Elemental{"ieee_is_normal ieee_is_negative", Op::add, "x:r", Result::logical},
    Elemental{"ieee_unordered", Op::add, "x:r y:r", Result::logical},
    Elemental{"ieee_next_after ieee_rem atan2d", Op::add, "x:r y:r", Result::first},
    Elemental{"bessel_j0 bessel_j1 bessel_y0 bessel_y1 erfc_scaled rrspacing ieee_logb ieee_rint "
              "besj0 besj1 besy0 besy1 dbesj0 dbesj1 dbesy0 dbesy1 cotan dcotan cotand "
              "sind cosd tand asind acosd atand dsind dcosd dtand dasind dacosd datand",
              Op::add, "x:r", Result::first},
    Elemental{"bessel_jn bessel_yn besjn besyn dbesjn dbesyn", Op::add, "n:i x:r", Result::second},
    Elemental{"set_exponent ieee_scalb", Op::add, "x:r i:i", Result::first},
};
// clang-format on

constexpr std::string_view extremes =
    "max max0 amax1 dmax1 amax0 max1 min min0 amin1 dmin1 amin0 min1";
constexpr std::string_view irregular =
    "cmplx dcmplx complex merge dprod len present allocated associated";
constexpr std::string_view refused =
    "null same_type_as extends_type_of reduce this_image num_images "
    "image_index lcobound ucobound coshape out_of_range";

template <const auto& table>
const Elemental* find_in(std::string_view name) {
  static const auto by_name = [] {
    std::map<std::string_view, const Elemental*> rows;
    for (const Elemental& row : table) {
      for (const std::string_view alias : words_of(row.names)) rows.emplace(alias, &row);
    }
    return rows;
  }();
  const auto found = by_name.find(name);
  return found == by_name.end() ? nullptr : found->second;
}

void check_argument(const Term& argument, std::string_view dummy, const IntrinsicCall& call) {
  const std::string_view name = dummy.substr(0, dummy.find(':'));
  if (!argument.present()) {
    if (dummy.ends_with('?') || dummy == "kind") return;
    invalid(call.node, fmt::format("expected the argument '{}' of '{}'", name, call.name));
  }
  const std::string_view letters = dummy == "kind" ? "i" : dummy.substr(name.size());
  if (letters.find("irzlc"[static_cast<int>(argument.type.category)]) == std::string_view::npos) {
    invalid(*argument.node, fmt::format("the argument '{}' of '{}' cannot be {}", name, call.name,
                                        type_name(argument.type)));
  }
}

/// A BOZ constant has the kind of the result of INT, or of the other operand of IAND and the like.
void type_bit_patterns(IntrinsicCall& call) {
  for (std::size_t i = 0; i < std::min<std::size_t>(call.arguments.size(), 2); ++i) {
    Term& pattern = call.arguments[i];
    if (!pattern.present() || !pattern.node->is(Tag::boz)) continue;
    const Term& other = call.arguments[call.arguments.size() > 1 ? 1 - i : i];
    const bool paired = other.present() && other.is(Category::integer) && !other.node->is(Tag::boz);
    if (call.name == "int" || paired) {
      const Type type = paired ? other.type : call.typed(default_integer);
      pattern = converted(std::move(pattern), type);
    }
  }
}

Type unify(std::span<Term> arguments) {
  Type type = arguments.front().type;
  for (const Term& argument : arguments) type = common_type(type, argument.type);
  for (Term& argument : arguments) argument = converted(std::move(argument), type);
  return type;
}

Type elemental_type(IntrinsicCall& call, Result result) {
  const Type first = call.arguments.empty() ? default_integer : call.arguments[0].type;
  const bool complex = first.category == Category::complex;
  switch (result) {
    case Result::common:
      return unify(call.arguments);
    case Result::first:
      return call.typed(first);
    case Result::second:
      return call.arguments[1].type;
    case Result::part:
      return complex ? Type{Category::real, first.kind} : first;
    case Result::integer:
      return call.typed(default_integer);
    case Result::real:
      return call.typed({Category::real, complex ? first.kind : 4});
    case Result::double_real:
      return {Category::real, 8};
    case Result::logical:
      return call.typed(default_logical);
    case Result::letter:
      return call.typed({Category::character, 1, 1});
    case Result::text:
      break;
  }
  return {Category::character, 1, -1};
}

Term elemental_term(IntrinsicCall call, const Elemental& row, bool computed) {
  const Type type = elemental_type(call, row.result);
  std::erase_if(call.arguments, [](const Term& argument) { return !argument.present(); });
  if (!computed) {
    return uncomputed_term(std::string(call.name), type, std::move(call.arguments), call.node);
  }
  if (row.op == Op::convert && call.arguments[0].type == type) {
    call.arguments[0].parenthesized = true;
    if (call.arguments[0].node->is(Tag::boz)) call.arguments[0].node = &call.node;  // Now typed.
    return std::move(call.arguments[0]);
  }
  return operation_term(row.op, type, std::move(call.arguments), call.node);
}

Term extreme_term(const Node& node, const Scope& scope, std::string_view name) {
  std::vector<Term> arguments;
  for (const Node& item : node[1].children) {
    const Term& argument =
        arguments.emplace_back(analyse(item.is(Tag::keyword) ? item[1] : item, scope));
    check_argument(argument, arguments[0].is(Category::character) ? "a:c" : "a:ir", {node, name});
  }
  if (arguments.size() < 2) invalid(node, fmt::format("'{}' takes two or more arguments", name));
  const Type type = unify(arguments);
  const Op op = name.find("max") != std::string_view::npos ? Op::max : Op::min;
  // Pairs of neighbours are joined, so that a long list makes a shallow tree.
  for (std::size_t width = 1; width < arguments.size(); width *= 2) {
    for (std::size_t i = 0; i + width < arguments.size(); i += 2 * width) {
      arguments[i] = operation_term(
          op, type, terms(std::move(arguments[i]), std::move(arguments[i + width])), node);
    }
  }
  if (is_among(name, "amax0 amin0")) return converted(std::move(arguments[0]), default_real);
  if (is_among(name, "max1 min1")) return converted(std::move(arguments[0]), default_integer);
  return std::move(arguments[0]);
}

Term complex_term(IntrinsicCall call) {
  Type type = call.typed({Category::complex, call.name == "dcmplx" ? 8 : 4});
  std::vector<Term>& parts = call.arguments;
  if (!parts[1].present())
    return operation_term(Op::convert, type, terms(std::move(parts[0])), call.node);
  if (call.name == "complex") type = common_type(common_type(type, parts[0].type), parts[1].type);
  for (Term& part : parts) part = converted(std::move(part), {Category::real, type.kind});
  return operation_term(Op::make_complex, type, std::move(parts), call.node);
}

Term irregular_term(const Node& node, const Scope& scope, std::string_view name) {
  const auto match = [&](std::string_view signature) {
    return match_arguments(node, scope, name, signature);
  };
  if (name == "present") {
    if (node[1].children.size() != 1) invalid(node, "'present' takes one argument");
    return uncomputed_term(squeezed(node), default_logical, {}, node);
  }
  if (name == "allocated" || name == "associated") return status_term(node, scope);
  if (name == "len") {
    IntrinsicCall call = match("string:c kind");
    return converted(length_term(std::move(call.arguments[0]), node), call.typed(default_integer));
  }
  if (name == "merge") {
    std::vector<Term> operands = match("tsource:irzlc fsource:irzlc mask:l").arguments;
    require(operands[1], operands[0].type.category);
    const Type type = unify(std::span(operands).first(2));
    return operation_term(Op::merge, type, std::move(operands), node);
  }
  if (name == "dprod") {
    std::vector<Term> factors = match("x:r y:r").arguments;
    for (Term& factor : factors) factor = converted(std::move(factor), {Category::real, 8});
    return operation_term(Op::multiply, {Category::real, 8}, std::move(factors), node);
  }
  return complex_term(match("x:irz y:ir? kind"));
}

}  // namespace

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty()) {
    words.push_back(text.substr(0, text.find(' ')));
    text.remove_prefix(std::min(text.size(), words.back().size() + 1));
  }
  return words;
}

Term uncomputed_term(std::string name, Type type, std::vector<Term> arguments, const Node& node) {
  static const Procedure reads_only{
      .function = true, .elemental = true, .pure = true, .summary = Effects{}};
  Term term{Term::Kind::call, &node, type, 0, std::move(arguments)};
  for (const Term& argument : term.operands) term.rank = std::max(term.rank, argument.rank);
  term.callee =
      std::make_shared<const Callee>(Callee{std::move(name), &reads_only, false, true, true});
  return term;
}

std::optional<Term> unseen_actual(const Node& actual, const Symbol* callee, const Scope& scope) {
  // It may be a variable that the callee writes, so no two such calls are alike or independent.
  static const Procedure varying{.function = true, .summary = Effects{.visible = true}};
  const Symbol* symbol = actual.is(Tag::name) ? lookup(scope, actual.text) : nullptr;
  if (symbol == nullptr || !symbol->refusal || !symbol->refusal->absence || symbol->type ||
      symbol->allocatable || symbol->role != Symbol::Role::variable ||
      (callee != nullptr && (callee->procedure != nullptr || !callee->specifics.empty()))) {
    return std::nullopt;
  }
  Term term{Term::Kind::call, &actual, default_integer};
  term.callee = std::make_shared<const Callee>(Callee{symbol->name, &varying, false, true, true});
  return term;
}

bool is_among(std::string_view name, std::string_view words) {
  for (std::size_t at = words.find(name); at != std::string_view::npos;
       at = words.find(name, at + 1)) {
    const std::size_t end = at + name.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' '))
      return true;
  }
  return false;
}

bool is_intrinsic_function(std::string_view name) {
  return find_in<elementals>(name) != nullptr || is_among(name, extremes) ||
         is_among(name, irregular) || is_composed_intrinsic(name) || is_array_intrinsic(name) ||
         is_type_inquiry(name) || find_in<uncomputed>(name) != nullptr || is_among(name, refused);
}

bool is_inquiry(std::string_view name) {
  return is_among(name,
                  "size lbound ubound shape len present sizeof c_sizeof rank is_contiguous "
                  "allocated associated") ||
         (is_type_inquiry(name) && !name.starts_with("selected"));
}

Type IntrinsicCall::typed(Type plain) const {
  return kind ? with_kind(plain.category, *kind, node) : plain;
}

IntrinsicCall match_arguments(const Node& apply, const Scope& scope, std::string_view name,
                              std::string_view signature) {
  const std::vector<std::string_view> dummies = words_of(signature);
  IntrinsicCall call{apply, name, std::vector<Term>(dummies.size())};
  const bool takes_objects = is_among(name, "size lbound ubound shape");
  std::size_t slot = 0;
  for (const Node& item : apply[1].children) {
    const Node& value = item.is(Tag::keyword) ? item[1] : item;
    if (item.is(Tag::keyword)) {
      slot = 0;
      while (slot < dummies.size() &&
             dummies[slot].substr(0, dummies[slot].find(':')) != item[0].text)
        ++slot;
    }
    const std::string_view dummy = slot < dummies.size() ? dummies[slot] : "";
    Term argument = dummy == "kind"
                        ? constant_term(kind_value(value, scope), default_integer, value)
                        : (takes_objects ? analyse_any : analyse)(value, scope);
    // As in SUM(a, mask).
    if (!item.is(Tag::keyword) && dummy == "dim:i?" && argument.is(Category::logical)) ++slot;
    if (slot >= dummies.size() || call.arguments[slot].present()) {
      invalid(item, fmt::format("'{}' has no dummy argument for this", name));
    }
    call.arguments[slot++] = std::move(argument);
  }
  for (std::size_t i = 0; i < dummies.size(); ++i)
    check_argument(call.arguments[i], dummies[i], call);
  if (signature.ends_with("kind")) {
    call.kind = integer_value(call.arguments.back());
    call.arguments.pop_back();
  }
  type_bit_patterns(call);
  return call;
}

Term length_term(Term text, const Node& where) {
  if (text.type.length >= 0)
    return constant_term(std::int64_t{text.type.length}, default_integer, where);
  if (text.rank > 0 && !text.is(Term::Kind::variable)) {
    unsupported(where, "the length of this array is not a constant");
  }
  Term length = operation_term(Op::len, default_integer, terms(std::move(text)), where);
  length.rank = 0;
  return length;
}

Term analyse_intrinsic(const Node& apply, const Scope& scope) {
  const Symbol* symbol = lookup(scope, apply[0].text);
  std::string_view name = symbol != nullptr ? symbol->name : apply[0].text;
  if (name == "atan" && apply[1].children.size() == 2) name = "atan2";
  if (name.starts_with("bessel") && apply[1].children.size() == 3) {
    unsupported(apply, "Bessel functions of a range of orders are not supported");
  }
  if (is_composed_intrinsic(name)) return analyse_composed_intrinsic(apply, scope, name);
  if (const Elemental* row = find_in<elementals>(name)) {
    return elemental_term(match_arguments(apply, scope, name, row->signature), *row, true);
  }
  if (const Elemental* row = find_in<uncomputed>(name)) {
    return elemental_term(match_arguments(apply, scope, name, row->signature), *row, false);
  }
  if (is_among(name, extremes)) return extreme_term(apply, scope, name);
  if (is_among(name, irregular)) return irregular_term(apply, scope, name);
  if (auto term = analyse_array_intrinsic(apply, scope, name)) return std::move(*term);
  if (auto term = analyse_type_inquiry(apply, scope, name)) return std::move(*term);
  unsupported(apply, fmt::format("the intrinsic '{}' is not supported", name));
}

}  // namespace pmsc::parser::names
