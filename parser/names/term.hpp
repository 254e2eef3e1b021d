#pragma once

// Expressions with names and types resolved and scalar constants folded. They may still be arrays.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "parser/names/scope.hpp"

namespace pmsc::parser::names {

constexpr Type default_integer{Category::integer, 4};
constexpr Type default_real{Category::real, 4};
constexpr Type default_logical{Category::logical, 4};

/// The kind of `real(wp)` if `wp` comes from an absent module. No source depends on it, and the
/// core has kind 8 in its place.
constexpr int unknown_kind = 1 << 20;

constexpr bool may_agree(Type a, Type b) {
  return a.kind == b.kind || a.kind == unknown_kind || b.kind == unknown_kind;
}

/// The intrinsic functions that are not elemental, with the order of their operands.
enum class Intrinsic : std::uint8_t {
  // clang-format off
  // These take array, dim?, mask?, back?, value?
  sum, product, maxval, minval, maxloc, minloc, findloc, any, all, count, norm2,
  iall, iany, iparity, parity,
  dot_product, matmul, transpose,
  spread,                // source, dim, ncopies
  size, lbound, ubound,  // array, dim?
  shape,
  reshape,               // source, shape, pad?, order?
  transfer,              // source, size?
  pack,                  // array, mask, vector?
  unpack,                // vector, mask, field
  cshift, eoshift,       // array, shift, boundary?, dim
  allocated,             // array; or ASSOCIATED of a pointer
  // clang-format on
};

struct Term {
  enum class Kind : std::uint8_t {
    absent,
    constant,   ///< The scalar `value`.
    variable,   ///< `symbol`, or a constant array, with no subscripts or one for each dimension.
    triplet,    ///< first?, last?, step?
    operation,  ///< `op`, applied to each element.
    intrinsic,
    call,                ///< `callee`
    statement_function,  ///< `symbol`
    procedure,           ///< `callee`, as an actual argument.
    constructor,
    implied_do,  ///< Over `symbol`: first, last, step?, then the items.
    structure,   ///< A value or nothing for each component of `derived`.
  };
  Kind kind = Kind::absent;
  const Node* node = nullptr;
  Type type;
  int rank = 0;
  std::vector<Term> operands;
  bool parenthesized = false;
  Op op = Op::add;
  Intrinsic intrinsic = Intrinsic::sum;
  int dummy = -1;  ///< Of an actual argument: the dummy that it goes to.
  Value value;
  const Symbol* symbol = nullptr;
  std::shared_ptr<const Callee> callee;
  std::shared_ptr<const Scope> own_scope;  ///< Holds the variable of an implied DO.
  const Derived* derived = nullptr;        ///< Its derived type. `type` then means nothing.
  bool polymorphic = false;
  bool whole = false;    ///< It has subscripts, but is a whole array such as `a(i)%b`.
  bool renamed = false;  ///< It is an associate name or a pointer that stands for `symbol`.
  std::string suffix;    ///< The components that the rewriting has added to what `node` spells.

  const Term& operator[](std::size_t index) const { return operands[index]; }
  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool present() const { return kind != Kind::absent; }
  [[nodiscard]] bool is(Category category) const { return type.category == category; }
};

/// These throw `Error` for an expression that is invalid or unsupported.
Term analyse(const Node& node, const Scope& scope);
/// Unlike the others, this may give a term of derived type.
Term analyse_any(const Node& node, const Scope& scope);
Term analyse_scalar(const Node& node, const Scope& scope, Category category);
Term analyse_call(const Node& designator, const Scope& scope, bool function);
Term analyse_literal(const Node& node, const Scope& scope);

/// The call that a defined operator or assignment stands for, if there is one for these operands.
std::optional<Term> defined_operation(const Node& node, const std::string& generic,
                                      const std::vector<Term>& operands, const Scope& scope);

// designators.cpp

/// A variable or a constant as a whole, or what an associate name stands for.
Term symbol_term(const Symbol& symbol, const Node& node);
/// `base%component`.
Term selected(Term base, const Symbol& component, const Node& node, const Scope& scope);
/// Gives a subscript to each dimension of a whole array, or of what an associate name stands for.
Term subscripted(Term array, std::vector<Term> subscripts, const Node& node);
/// `a%b`, `a%b(i)` or `a%f(x)`. Nothing if `node` is a substring of a component.
std::optional<Term> component_term(const Node& node, const Scope& scope);
std::vector<Term> subscript_terms(const Node& list, const Scope& scope);
/// `name(values)` for a derived type.
Term structure_term(const Derived& type, const Node& node, const Scope& scope);
/// ALLOCATED or ASSOCIATED.
Term status_term(const Node& node, const Scope& scope);
/// Is it a whole variable or a whole component, which has bounds of its own?
bool is_whole(const Term& term);
/// Is it `null()` or `null(mold)`?
bool is_null(const Node& node, const Scope& scope);

Term constant_term(Value value, Type type, const Node& node);

/// Checks that the operands conform, and folds scalar constants.
Term operation_term(Op op, Type type, std::vector<Term> operands, const Node& node);

/// Converts as assignment does.
Term converted(Term term, Type type);

/// The type in which an operator works on two numbers, logicals or texts.
Type common_type(Type a, Type b);

std::string type_name(Type type);
void require(const Term& term, Category category);
std::optional<std::int64_t> integer_value(const Term& term);

/// The type that a `type` node gives, with the `length` of an entity if there is one.
Type declared_type(const Node& type, const Scope& scope, const Node* length = nullptr);
/// The length in `*8`, `(8)` or `(kind=1, len=8)`; null if there is none.
const Node* stated_length(const Node& selector);
/// Gives a symbol that type, and notes a length that only the run knows.
void set_type(Symbol& symbol, const Node& type, const Node* length = nullptr);
Type with_kind(Category category, std::int64_t kind, const Node& where);

/// A scope within `outer` whose only symbol is the index of an implied DO or a FORALL.
std::shared_ptr<Scope> index_scope(const Node& name, const Scope& outer);

/// Does `term`, or any term within it, satisfy `test`?
template <class Test>
bool contains(const Term& term, const Test& test) {
  if (test(term)) return true;
  for (const Term& operand : term.operands) {
    if (contains(operand, test)) return true;
  }
  return false;
}

template <class... Terms>
std::vector<Term> terms(Terms... each) {
  std::vector<Term> all;
  all.reserve(sizeof...(each));
  (all.push_back(std::move(each)), ...);
  return all;
}

}  // namespace pmsc::parser::names
