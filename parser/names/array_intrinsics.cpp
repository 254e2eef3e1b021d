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

constexpr std::array<ArrayFunction, 20> array_functions{{
    {"sum", Intrinsic::sum, "array:irz dim:i? mask:l?"},
    {"product", Intrinsic::product, "array:irz dim:i? mask:l?"},
    {"maxval", Intrinsic::maxval, "array:ir dim:i? mask:l?"},
    {"minval", Intrinsic::minval, "array:ir dim:i? mask:l?"},
    {"maxloc", Intrinsic::maxloc, "array:ir dim:i? mask:l? back:l? kind"},
    {"minloc", Intrinsic::minloc, "array:ir dim:i? mask:l? back:l? kind"},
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
}};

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

void refuse_arguments_from(Term& term, std::size_t count) {
  for (std::size_t i = count; i < term.operands.size(); ++i) {
    if (term[i].present()) unsupported(*term[i].node, "this optional argument is not supported");
  }
  term.operands.resize(count);
}

void type_reduction(Term& term, const IntrinsicCall& call) {
  refuse_arguments_from(term, 3);
  const int rank = term[0].rank;
  require_rank(term[0], 1, rank);
  check_dim(term[1], rank);
  if (term[2].rank != 0) require_rank(term[2], rank, rank);
  const bool locates = term.intrinsic == Intrinsic::maxloc || term.intrinsic == Intrinsic::minloc;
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
  term.operands.resize(2);
  require_rank(term[0], 1, term[0].rank);
  check_dim(term[1], term[0].rank);
  term.type = call.typed(default_integer);
  term.rank = term[1].present() || term.intrinsic == Intrinsic::size ? 0 : 1;
  const bool whole =
      term[0].is(Term::Kind::variable) && term[0].operands.empty() && !term[0].parenthesized;
  const std::optional<Array> shape = whole ? constant_shape(*term[0].symbol) : std::nullopt;
  if (!shape) return term;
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

void type_reshape(Term& term) {
  refuse_arguments_from(term, 2);
  require_rank(term[0], 1, term[0].rank);
  require_rank(term[1], 1, 1);
  const bool listed = term[1].is(Term::Kind::constructor) &&
                      std::all_of(term[1].operands.begin(), term[1].operands.end(),
                                  [](const Term& extent) { return extent.rank == 0; });
  if (!listed) {
    const std::optional<Array> shape = evaluate(term[1]);
    if (!shape) unsupported(*term[1].node, "expected a constant shape, or one such as [m, n]");
    Term extents{Term::Kind::constructor, term[1].node, term[1].type, 1};
    for (const Value& extent : shape->values) {
      extents.operands.push_back(constant_term(extent, extents.type, *extents.node));
    }
    term.operands[1] = std::move(extents);
  }
  if (term[1].operands.empty() || term[1].operands.size() > max_rank) {
    invalid(*term[1].node, fmt::format("expected from 1 to {} extents", max_rank));
  }
  term.rank = static_cast<int>(term[1].operands.size());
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
  switch (term.intrinsic) {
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
