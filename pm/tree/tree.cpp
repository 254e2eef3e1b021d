#include "pm/tree/tree.hpp"

#include <algorithm>

#include "pm/arith/hash.hpp"
#include "pm/tree/intern_table.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tree/solver.hpp"

namespace pmsc::pm {
namespace {

/// Each kind of variable has its own bits of the mask, after the three flags.
std::uint64_t own_bit(AtomKind kind, int number) {
  const auto bit = [number](unsigned first, unsigned count) {
    return std::uint64_t{1} << (first + (static_cast<unsigned>(number) % count));
  };
  switch (kind) {
    case AtomKind::index:
      return bit(3, 12);
    case AtomKind::cell:
      return bit(15, 5);
    case AtomKind::local:
      return number < 0 ? bit(20, 2) : bit(22, 8);
    case AtomKind::parameter:
      return bit(30, 20);
    case AtomKind::invariant:
      return bit(22, 8) | symbolic_bit;
    case AtomKind::product:
    case AtomKind::remainder:
      return symbolic_bit;
    case AtomKind::runtime:
      return runtime_mask(number) | runtime_bit;
    case AtomKind::floor:
      break;
  }
  return floor_bit;
}

std::uint64_t hash_of_all(std::uint64_t hash, const Linears& expressions) {
  for (const Linear& expression : expressions) hash = hash_combine(hash, expression.hash());
  return hash;
}

std::uint64_t mask_of_all(const Linears& expressions) {
  std::uint64_t mask = 0;
  for (const Linear& expression : expressions) mask |= expression.mask();
  return mask;
}

Integer common_factor(const Linear& expression) {
  Integer divisor = 0;
  for (const Summand& summand : expression.summands()) {
    if (summand.factor == 1 || summand.factor == -1) return 1;
    divisor = gcd(divisor, summand.factor);
  }
  return divisor;
}

/// Divides every factor and the constant, rounding down.
Linear divided(const Linear& expression, const Integer& divisor) {
  Linear quotient = floor_div(expression.constant(), divisor);
  for (const Summand& summand : expression.summands()) {
    quotient.add(summand.var, floor_div(summand.factor, divisor));
  }
  return quotient;
}

/// Rewrites `floor(e/d) + f >= 0` as `e + d*f >= 0`, and `f - floor(e/d) >= 0` as
/// `d*f + d - 1 - e >= 0`. Only the last atom is tried: no other atom can contain it.
bool clear_quotient(Linear& expression) {
  const Summand last = expression.summands().back();
  if (last.var->kind != AtomKind::floor || abs(last.factor) != 1) return false;
  expression.add(last.var, -last.factor);
  expression = last.var->divisor * expression;
  expression.add(last.var->args[0], last.factor);
  if (last.factor < 0) expression += last.var->divisor - 1;
  return true;
}

}  // namespace

struct Forest::Tables {
  struct Form {
    std::span<const Summand> summands;
    int id = 0;
  };

  InternTable<Atom> atoms;
  InternTable<Test> tests;
  InternTable<Form> forms;
  InternTable<Vertex> vertices;
  Solver solver;
  Tree none = nullptr;
  Tree yes = nullptr;

  Var atom(AtomKind kind, int number, Linears args, const Integer& divisor) {
    const auto tag = static_cast<std::uint64_t>(kind);
    const std::uint64_t hash =
        hash_of_all(hash_combine(hash_combine(hash_combine(tag, 0), number), divisor.hash()), args);
    Var known = atoms.find(hash, [&](const Atom& a) {
      return a.kind == kind && a.number == number && a.divisor == divisor && a.args == args;
    });
    if (known != nullptr) return known;
    const bool function = kind >= AtomKind::product;
    const auto order = (tag << 32U) | static_cast<std::uint32_t>(function ? atoms.size() : number);
    const std::uint64_t mask = own_bit(kind, number) | mask_of_all(args);
    return atoms.insert(hash, {kind, number, std::move(args), divisor, order, mask});
  }

  const Test* affine_test(TestKind kind, Linear expression) {
    const std::uint64_t hash = hash_combine(expression.hash(), static_cast<int>(kind));
    const Test* known = tests.find(
        hash, [&](const Test& test) { return test.kind == kind && test.expression == expression; });
    if (known != nullptr) return known;
    const std::uint64_t mask = expression.mask();
    Test* test =
        tests.insert(hash, {kind, std::move(expression), no_node, {}, tests.size(), 0, mask});
    test->form = form(test->expression);
    return test;
  }

  /// `expression` must live as long as the forest.
  int form(const Linear& expression) {
    const std::uint64_t hash = (expression - expression.constant()).hash();
    const Form* known = forms.find(
        hash, [&](const Form& f) { return std::ranges::equal(f.summands, expression.summands()); });
    if (known == nullptr) known = forms.insert(hash, {expression.summands(), forms.size() + 1});
    return known->id;
  }

  const Test* predicate_test(NodeId node, Linears args) {
    const std::uint64_t hash = hash_of_all(hash_combine(0, node), args);
    const Test* known =
        tests.find(hash, [&](const Test& test) { return test.node == node && test.args == args; });
    if (known != nullptr) return known;
    const std::uint64_t mask = mask_of_all(args) | predicate_bit;
    return tests.insert(hash,
                        {TestKind::predicate, {}, node, std::move(args), tests.size(), 0, mask});
  }

  Tree vertex(Vertex made) {
    std::uint64_t hash = hash_combine(
        hash_combine(hash_combine(0, static_cast<int>(made.kind)), made.target), made.port);
    hash = hash_of_all(hash, made.args);
    if (made.test != nullptr) hash = hash_combine(hash, made.test->id);
    if (made.then != nullptr) hash = hash_combine(hash, made.then->id);
    if (made.otherwise != nullptr) hash = hash_combine(hash, made.otherwise->id);
    Tree known = vertices.find(hash, [&](const Vertex& v) {
      return v.kind == made.kind && v.test == made.test && v.then == made.then &&
             v.otherwise == made.otherwise && v.target == made.target && v.port == made.port &&
             v.args == made.args;
    });
    if (known != nullptr) return known;
    made.id = vertices.size();
    made.mask = mask_of_all(made.args) | (made.test == nullptr ? 0 : made.test->mask);
    made.partial = made.kind == VertexKind::none;
    made.size = is_leaf(&made) ? 1 : 0;
    for (Tree child : {made.then, made.otherwise}) {
      if (child == nullptr) continue;
      made.mask |= child->mask;
      made.partial = made.partial || child->partial;
      made.size = std::min(made.size + child->size, std::uint32_t{1} << 30U);
    }
    return vertices.insert(hash, std::move(made));
  }
};

Forest::Forest() : tables_(std::make_unique<Tables>()) {
  tables_->none = leaf(VertexKind::none, 0, {});
  tables_->yes = value({});
}

Forest::~Forest() = default;

Solver& Forest::solver() { return tables_->solver; }

Var Forest::variable_atom(AtomKind kind, int number) { return tables_->atom(kind, number, {}, 0); }

Var Forest::runtime(NodeId node, Linears args) {
  return tables_->atom(AtomKind::runtime, node, std::move(args), 0);
}

Linear Forest::product(const Linear& a, const Linear& b) {
  Linear result = (a.constant() * b) + (b.constant() * (a - a.constant()));
  for (const Summand& x : a.summands()) {
    for (const Summand& y : b.summands()) {
      Linears factors;
      for (const Var var : {x.var, y.var}) {
        if (var->kind != AtomKind::product) factors.emplace_back(var);
        if (var->kind == AtomKind::product) {
          factors.insert(factors.end(), var->args.begin(), var->args.end());
        }
      }
      std::ranges::sort(factors, {}, [](const Linear& factor) { return factor.as_var()->order; });
      result.add(tables_->atom(AtomKind::product, 0, std::move(factors), 0), x.factor * y.factor);
    }
  }
  return result;
}

Linear Forest::remainder(Linear dividend, const Linear& divisor) {
  if (divisor.is_constant()) {
    if (divisor.constant() == 0) return dividend;
    const Integer size = abs(divisor.constant());
    return dividend - (size * floor(dividend, size));
  }
  const Summand& first = divisor.summands().front();
  const Integer times = dividend.factor(first.var);
  if (floor_mod(times, abs(first.factor)) == 0) {
    dividend.add(divisor, -floor_div(times * first.factor.sign(), abs(first.factor)));
  }
  if (dividend == 0) return dividend;
  return tables_->atom(AtomKind::remainder, 0, {std::move(dividend), divisor}, 0);
}

Linear Forest::floor(const Linear& dividend, const Integer& divisor) {
  Linear whole = divided(dividend, divisor);
  Linear rest = dividend - (divisor * whole);
  if (rest.is_constant()) return whole;
  const Integer common = gcd(common_factor(rest), divisor);
  if (common != 1) return whole + floor(divided(rest, common), floor_div(divisor, common));
  // floor((floor(e/d) + f) / m) = floor((e + d*f) / (d*m))
  if (const Summand last = rest.summands().back();
      last.var->kind == AtomKind::floor && last.factor == 1) {
    clear_quotient(rest);
    return whole + floor(rest, last.var->divisor * divisor);
  }
  return whole + tables_->atom(AtomKind::floor, 0, {std::move(rest)}, divisor);
}

Linears Forest::indices(int count) {
  Linears all;
  all.reserve(static_cast<std::size_t>(count));
  for (int position = 0; position < count; ++position) all.emplace_back(index(position));
  return all;
}

Literal Forest::literal(TestKind kind, Linear expression) {
  const bool equality = kind == TestKind::zero;
  do {
    const int sign = expression.constant().sign();
    if (expression.is_constant()) return {nullptr, equality ? sign == 0 : sign >= 0};
    if (const Integer common = common_factor(expression); common != 1) {
      if (equality && floor_mod(expression.constant(), common) != 0) return {nullptr, false};
      expression = divided(expression, common);
    }
  } while (!equality && clear_quotient(expression));
  const bool positive = expression.summands().front().factor.sign() > 0;
  if (!positive) expression = Linear(equality ? 0 : -1) - expression;
  return {tables_->affine_test(kind, std::move(expression)), positive || equality};
}

Tree Forest::none() { return tables_->none; }

Tree Forest::yes() { return tables_->yes; }

Tree Forest::node(NodeId node, Linears args, int port) {
  return leaf(VertexKind::node, node, std::move(args), port);
}

Tree Forest::value(Linears tuple) { return leaf(VertexKind::value, 0, std::move(tuple)); }

Tree Forest::leaf(VertexKind kind, int target, Linears args, int port) {
  return tables_->vertex({.kind = kind, .target = target, .port = port, .args = std::move(args)});
}

Tree Forest::branch(const Test* test, Tree then, Tree otherwise) {
  tables_->solver.count_step();
  if (then == otherwise) return then;
  return tables_->vertex(
      {.kind = VertexKind::branch, .test = test, .then = then, .otherwise = otherwise});
}

Tree Forest::with_sides(Tree branch, Tree then, Tree otherwise) {
  if (then != branch->then || otherwise != branch->otherwise) {
    return this->branch(branch->test, then, otherwise);
  }
  tables_->solver.count_step();
  return branch;
}

Tree Forest::if_literal(Literal condition, Tree then, Tree otherwise) {
  if (!condition.holds) std::swap(then, otherwise);
  return condition.test == nullptr ? then : branch(condition.test, then, otherwise);
}

Tree Forest::if_zero(const Linear& expression, Tree then, Tree otherwise) {
  return if_literal(literal(TestKind::zero, expression), then, otherwise);
}

Tree Forest::if_nonnegative(const Linear& expression, Tree then, Tree otherwise) {
  return if_literal(literal(TestKind::nonnegative, expression), then, otherwise);
}

Tree Forest::if_predicate(NodeId node, Linears args, Tree then, Tree otherwise) {
  return branch(tables_->predicate_test(node, std::move(args)), then, otherwise);
}

Tree Forest::boolean(Literal literal) { return if_literal(literal, yes(), none()); }

Tree Forest::both(Tree first, Tree second) {
  if (is_none(first)) return second;
  if (is_none(second)) return first;
  return tables_->vertex({.kind = VertexKind::both, .then = first, .otherwise = second});
}

Tree Forest::each(int local, Linears bounds, Tree body) {
  if (is_none(body)) return body;
  return tables_->vertex(
      {.kind = VertexKind::each, .target = local, .args = std::move(bounds), .then = body});
}

std::optional<Literal> as_literal(Tree boolean) {
  if (boolean->kind != VertexKind::branch || boolean->size != 2 || !boolean->partial) {
    return std::nullopt;
  }
  return Literal{boolean->test, is_none(boolean->otherwise)};
}

std::vector<Tree> vertices(Tree tree) {
  if (is_leaf(tree)) return {tree};
  std::vector<Tree> found;
  found.reserve(std::min(std::size_t{2} * tree->size, std::size_t{32}));
  TreeMemo seen;
  for (boost::container::small_vector<Tree, 32> pending{tree}; !pending.empty();) {
    Tree vertex = pending.back();
    pending.pop_back();
    if (vertex == nullptr || seen.find(vertex, nullptr) != nullptr) continue;
    seen.add(vertex, nullptr, vertex);
    found.push_back(vertex);
    pending.push_back(vertex->otherwise);
    pending.push_back(vertex->then);
  }
  return found;
}

bool mentions(const Test& test, Var var) {
  if ((test.mask & var->mask) != var->mask) return false;
  return std::ranges::any_of(expressions_of(test),
                             [&](const Linear& e) { return mentions(e, var); });
}

bool mentions(Tree tree, Var var) {
  if ((tree->mask & var->mask) != var->mask) return false;
  return std::ranges::any_of(vertices(tree), [&](Tree vertex) {
    return std::ranges::any_of(own_expressions(vertex),
                               [&](const Linear& e) { return mentions(e, var); });
  });
}

}  // namespace pmsc::pm
