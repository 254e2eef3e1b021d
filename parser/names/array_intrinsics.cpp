// The types and ranks of the intrinsics that work on whole arrays.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/names/constants.hpp"
#include "parser/names/intrinsics.hpp"

namespace pmsc::parser::names {
namespace {

struct ArrayFunction {
  std::string_view name;
  Intrinsic intrinsic;
  std::string_view signature;
};

constexpr auto array_functions = std::to_array<ArrayFunction>({
    {"sum", Intrinsic::sum, "array:irz dim:i? mask:l?"},
    {"product", Intrinsic::product, "array:irz dim:i? mask:l?"},
    {"maxval", Intrinsic::maxval, "array:irc dim:i? mask:l?"},
    {"minval", Intrinsic::minval, "array:irc dim:i? mask:l?"},
    {"maxloc", Intrinsic::maxloc, "array:irc dim:i? mask:l? back:l? kind"},
    {"minloc", Intrinsic::minloc, "array:irc dim:i? mask:l? back:l? kind"},
    {"any", Intrinsic::any, "mask:l dim:i?"},
    {"all", Intrinsic::all, "mask:l dim:i?"},
    {"count", Intrinsic::count, "mask:l dim:i? kind"},
    {"norm2", Intrinsic::norm2, "x:r dim:i?"},
    {"dot_product", Intrinsic::dot_product, "vector_a:irzl vector_b:irzl"},
    {"matmul", Intrinsic::matmul, "matrix_a:irzl matrix_b:irzl"},
    {"transpose", Intrinsic::transpose, "matrix:irzlc"},
    {"spread", Intrinsic::spread, "source:irzlc dim:i ncopies:i"},
    {"size", Intrinsic::size, "array:irzlc dim:i? kind"},
    {"lbound", Intrinsic::lbound, "array:irzlc dim:i? kind"},
    {"ubound", Intrinsic::ubound, "array:irzlc dim:i? kind"},
    {"shape", Intrinsic::shape, "source:irzlc kind"},
    {"reshape", Intrinsic::reshape, "source:irzlc shape:i pad:irzlc? order:i?"},
    {"transfer", Intrinsic::transfer, "source:irzlc mold:irzlc size:i?"},
    {"findloc", Intrinsic::findloc, "array:irzlc value:irzlc dim:i? mask:l? back:l? kind"},
    {"iall", Intrinsic::iall, "array:i dim:i? mask:l?"},
    {"iany", Intrinsic::iany, "array:i dim:i? mask:l?"},
    {"iparity", Intrinsic::iparity, "array:i dim:i? mask:l?"},
    {"parity", Intrinsic::parity, "mask:l dim:i?"},
    {"pack", Intrinsic::pack, "array:irzlc mask:l vector:irzlc?"},
    {"unpack", Intrinsic::unpack, "vector:irzlc mask:l field:irzlc"},
    {"cshift", Intrinsic::cshift, "array:irzlc shift:i dim:i?"},
    {"eoshift", Intrinsic::eoshift, "array:irzlc shift:i boundary:irzlc? dim:i?"},
    {"sizeof", Intrinsic::size, "x:irzlc"},
    {"c_sizeof", Intrinsic::size, "x:irzlc"},
});

const ArrayFunction* array_function(std::string_view name) {
  const auto* found = std::find_if(array_functions.begin(), array_functions.end(),
                                   [&](const ArrayFunction& row) { return row.name == name; });
  return found == array_functions.end() ? nullptr : found;
}

void require_rank(const Term& term, int least, int most) {
  if (term.rank >= least && term.rank <= most) return;
  invalid(*term.node, fmt::format("an argument of rank {} does not fit here", term.rank));
}

void check_dim(const Term& dim, int rank) {
  if (!dim.present()) return;
  const std::optional<std::int64_t> value = integer_value(dim);
  if (!value) unsupported(*dim.node, "a DIM argument that is not a constant is not supported");
  if (*value < 1 || *value > rank)
    invalid(*dim.node, fmt::format("expected a DIM from 1 to {}", rank));
}

/// An optional argument that is absent, or a scalar, or has this rank.
void require_scalar_or(const Term& term, int rank) {
  if (term.rank != 0) require_rank(term, rank, rank);
}

/// Makes `other`, if it is given, an array or a scalar of the elements of the result.
void match_elements(const Term& result, Term& other) {
  if (!other.present()) return;
  require(other, result.type.category);
  other = converted(std::move(other), result.type);
}

/// Moves the VALUE of FINDLOC to the end, and gives it the type in which it is compared.
void place_sought_value(Term& term) {
  std::rotate(term.operands.begin() + 1, term.operands.begin() + 2, term.operands.end());
  Term& value = term.operands.back();
  require_rank(value, 0, 0);
  if (term[0].is(Category::logical) || term[0].is(Category::character)) {
    return require(value, term[0].type.category);
  }
  const Type type = common_type(term[0].type, value.type);
  value = converted(std::move(value), type);
  term.operands[0] = converted(std::move(term.operands[0]), type);
}

void type_reduction(Term& term, const IntrinsicCall& call) {
  if (term.intrinsic == Intrinsic::findloc) {
    place_sought_value(term);
  } else if (term[0].is(Category::character)) {
    unsupported(*term.node, "the extremes of an array of texts are not supported");
  }
  term.operands.resize(5);
  require_rank(term[3], 0, 0);
  const int rank = term[0].rank;
  require_rank(term[0], 1, rank);
  check_dim(term[1], rank);
  require_scalar_or(term[2], rank);
  const bool locates = term.intrinsic >= Intrinsic::maxloc && term.intrinsic <= Intrinsic::findloc;
  if (locates || term.intrinsic == Intrinsic::count) term.type = call.typed(default_integer);
  term.rank = term[1].present() ? rank - 1 : (locates ? 1 : 0);
}

void type_product(Term& term) {
  const bool matrices = term.intrinsic == Intrinsic::matmul;
  require_rank(term[0], 1, matrices ? 2 : 1);
  require_rank(term[1], matrices ? 3 - term[0].rank : 1, matrices ? 2 : 1);
  term.rank = term[0].rank + term[1].rank - 2;
  term.type = common_type(term[0].type, term[1].type);
  for (Term& factor : term.operands) factor = converted(std::move(factor), term.type);
}

/// SIZE, LBOUND, UBOUND and SHAPE are constants for a whole array of constant bounds.
Term bound_inquiry(Term term, const IntrinsicCall& call) {
  if (term.intrinsic == Intrinsic::shape && term[0].rank == 0) {
    return {Term::Kind::constructor, term.node, call.typed(default_integer), 1};
  }
  term.operands.resize(2);
  require_rank(term[0], 1, term[0].rank);
  const bool chosen_later = term[1].present() && !integer_value(term[1]);
  require_rank(term[1], 0, 0);
  if (!chosen_later) check_dim(term[1], term[0].rank);
  term.type = call.typed(default_integer);
  term.rank = term[1].present() || term.intrinsic == Intrinsic::size ? 0 : 1;
  const bool whole =
      term[0].is(Term::Kind::variable) && term[0].operands.empty() && !term[0].parenthesized;
  const std::optional<Array> shape = whole ? constant_shape(*term[0].symbol) : std::nullopt;
  if (!shape || chosen_later) return term;
  Term answers{Term::Kind::constructor, term.node, term.type, 1};
  for (std::size_t d = 0; d < shape->extent.size(); ++d) {
    std::int64_t answer = shape->extent[d];
    const std::int64_t lower = answer == 0 ? 1 : shape->lower[d];
    if (term.intrinsic == Intrinsic::lbound) answer = lower;
    if (term.intrinsic == Intrinsic::ubound) answer = lower + (answer - 1);
    answers.operands.push_back(constant_term(answer, term.type, *term.node));
  }
  if (term.rank == 1) return answers;
  if (const auto dim = integer_value(term[1])) return answers[static_cast<std::size_t>(*dim - 1)];
  return constant_term(element_count(*shape), term.type, *term.node);
}

/// SIZEOF is the bytes of an element times SIZE.
Term storage_bytes(Term term, const IntrinsicCall& call) {
  constexpr Type size_type{Category::integer, 8};
  const Node& node = *term.node;
  const Type type = term[0].type;
  if (type.kind == unknown_kind)
    throw_absence(node, "this needs a kind from a module that was not found");
  Term bytes = constant_term(cell_bytes(type), size_type, node);
  if (type.length < 0) bytes = converted(length_term(term[0], node), size_type);
  if (term[0].rank == 0) return bytes;
  Term count = converted(bound_inquiry(std::move(term), call), size_type);
  return operation_term(Op::multiply, size_type, terms(std::move(bytes), std::move(count)), node);
}

/// How many elements a vector has, if its text tells.
std::optional<std::int64_t> known_size(const Term& vector) {
  if (vector.rank == 0) return 1;
  if (vector.is(Term::Kind::variable)) {
    const std::optional<Array> shape = constant_shape(*vector.symbol);
    const std::optional<Array> cells = shape ? constant_offsets(vector, *shape) : std::nullopt;
    return cells ? std::optional(element_count(*cells)) : std::nullopt;
  }
  if (vector.is(Term::Kind::intrinsic)) {
    const bool bounds =
        vector.intrinsic >= Intrinsic::lbound && vector.intrinsic <= Intrinsic::shape;
    return bounds ? std::optional<std::int64_t>(vector[0].rank) : std::nullopt;
  }
  std::int64_t total = 0;
  for (const Term& part : vector.operands) {
    const std::optional<std::int64_t> size = known_size(part);
    if (vector.is(Term::Kind::operation) && part.rank > 0 && size) return size;
    if (vector.is(Term::Kind::constructor) && !size) return std::nullopt;
    total += size.value_or(0);
  }
  return vector.is(Term::Kind::constructor) ? std::optional(total) : std::nullopt;
}

/// Makes a constant vector a list of its values. Gives false for any other.
bool list_constants(Term& vector) {
  const std::optional<Array> known = evaluate(vector);
  if (!known) return false;
  Term list{Term::Kind::constructor, vector.node, vector.type, 1};
  for (const Value& value : known->values) {
    list.operands.push_back(constant_term(value, list.type, *list.node));
  }
  vector = std::move(list);
  return true;
}

void type_reshape(Term& term) {
  require_rank(term[0], 1, term[0].rank);
  require_rank(term[1], 1, 1);
  list_constants(term.operands[1]);
  const std::optional<std::int64_t> rank = known_size(term[1]);
  if (!rank) unsupported(*term[1].node, "a shape whose size is not a constant is not supported");
  if (*rank < 1 || std::cmp_greater(*rank, max_rank)) {
    invalid(*term[1].node, fmt::format("expected from 1 to {} extents", max_rank));
  }
  term.rank = static_cast<int>(*rank);
  if (term[2].present()) require_rank(term[2], 1, max_rank);
  match_elements(term, term.operands[2]);
  if (!term[3].present()) return;
  require_rank(term[3], 1, 1);
  if (!list_constants(term.operands[3])) return;
  for (std::int64_t d = 1; d <= *rank; ++d) {
    if (std::ssize(term[3].operands) != *rank ||
        std::ranges::count(term[3].operands, d, integer_value) != 1) {
      invalid(*term[3].node,
              fmt::format("expected the numbers from 1 to {}, in some order", *rank));
    }
  }
}

void type_packing(Term& term) {
  match_elements(term, term.operands[2]);
  if (term.intrinsic == Intrinsic::pack) {
    require_rank(term[0], 1, max_rank);
    require_scalar_or(term[1], term[0].rank);
    if (term[2].present()) require_rank(term[2], 1, 1);
    term.rank = 1;
  } else {
    require_rank(term[0], 1, 1);
    require_rank(term[1], 1, max_rank);
    require_scalar_or(term[2], term[1].rank);
    term.rank = term[1].rank;
  }
}

void type_shift(Term& term) {
  if (term.intrinsic == Intrinsic::cshift) term.operands.emplace(term.operands.begin() + 2);
  require_rank(term[0], 1, max_rank);
  term.rank = term[0].rank;
  require_scalar_or(term[1], term.rank - 1);
  require_scalar_or(term[2], term.rank - 1);
  match_elements(term, term.operands[2]);
  check_dim(term[3], term.rank);
  if (term.intrinsic == Intrinsic::eoshift && !term[2].present() && term.type.length < 0) {
    unsupported(*term.node, "the length of this array is not a constant");
  }
}

}  // namespace

bool is_array_intrinsic(std::string_view name) { return array_function(name) != nullptr; }

std::optional<Term> analyse_array_intrinsic(const Node& apply, const Scope& scope,
                                            std::string_view name) {
  const ArrayFunction* function = array_function(name);
  if (function == nullptr) return std::nullopt;
  IntrinsicCall call = match_arguments(apply, scope, name, function->signature);
  Term term{Term::Kind::intrinsic, &apply, call.arguments[0].type, 0, std::move(call.arguments)};
  term.intrinsic = function->intrinsic;
  if (name.ends_with("sizeof")) return storage_bytes(std::move(term), call);
  switch (term.intrinsic) {
    case Intrinsic::pack:
    case Intrinsic::unpack:
      type_packing(term);
      break;
    case Intrinsic::cshift:
    case Intrinsic::eoshift:
      type_shift(term);
      break;
    case Intrinsic::dot_product:
    case Intrinsic::matmul:
      type_product(term);
      break;
    case Intrinsic::transpose:
      require_rank(term[0], 2, 2);
      term.rank = 2;
      break;
    case Intrinsic::spread:
      term.rank = term[0].rank + 1;
      check_dim(term[1], term.rank);
      require_rank(term[2], 0, 0);
      break;
    case Intrinsic::size:
    case Intrinsic::lbound:
    case Intrinsic::ubound:
    case Intrinsic::shape:
      return bound_inquiry(std::move(term), call);
    case Intrinsic::reshape:
      type_reshape(term);
      break;
    case Intrinsic::transfer:
      require_rank(term[2], 0, 0);
      term.type = term[1].type;
      term.rank = term[1].rank > 0 || term[2].present() ? 1 : 0;
      term.operands.erase(term.operands.begin() + 1);
      break;
    default:
      type_reduction(term, call);
  }
  return term;
}

}  // namespace pmsc::parser::names
