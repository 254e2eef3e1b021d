// Works out which variables EQUIVALENCE makes overlap.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/budget.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

constexpr std::int64_t most_shared_bytes = std::int64_t{1} << 48;

/// Where a variable lies in the storage that it shares with others.
struct Placement {
  Symbol* symbol = nullptr;
  std::size_t storage = 0;
  std::int64_t begin = 0;
  std::int64_t bytes = 0;

  [[nodiscard]] bool overlaps(const Placement& other) const {
    return begin < other.begin + other.bytes && other.begin < begin + bytes;
  }
};

/// Gives false if there are values, and they do not fit the cells of `to` one for one.
bool copy_initial_values(const Placement& from, const Placement& to) {
  if (from.symbol->initial.empty() && !from.symbol->fill) return true;
  const std::optional<Type> type = known_type(*to.symbol);
  if (from.symbol->fill || !type || type != known_type(*from.symbol)) return false;
  const std::int64_t cell = cell_bytes(*type);
  if ((from.begin - to.begin) % cell != 0 || to.bytes / cell > max_constant_elements) return false;
  std::int64_t place = (from.begin - to.begin) / cell;
  for (const std::optional<Value>& value : from.symbol->initial) {
    if (value && place >= 0 && place < to.bytes / cell) {
      auto& values = to.symbol->initial;
      values.resize(std::max(values.size(), static_cast<std::size_t>(place) + 1));
      values[static_cast<std::size_t>(place)] = value;
    }
    ++place;
  }
  return true;
}

class SharedStorage {
 public:
  explicit SharedStorage(Scope& scope) : scope_(scope) {}

  /// Makes the objects of one `(a, b(2), ...)` begin at the same byte.
  void join(const Node& group) {
    std::optional<std::pair<std::size_t, std::int64_t>> first;
    for (const Node& object : group.children) {
      if (base_name(object) == nullptr) invalid(object, "expected a variable");
      const std::size_t member = member_for(*base_name(object));
      std::int64_t offset = 0;
      or_refuse(*members_[member].symbol, [&] { offset = measure(object, members_[member]); });
      if (!first) first = {member, offset};
      const Placement anchor = members_[first->first];
      const Placement moved = members_[member];
      for (Placement& other : members_) {
        check_budget();
        if (other.storage != moved.storage || moved.storage == anchor.storage) continue;
        other.storage = anchor.storage;
        other.begin += anchor.begin + first->second - (moved.begin + offset);
      }
    }
  }

  void settle() const {
    // Identities depend on whether a variable is saved, so that comes first.
    for_partners([](const Placement& one, const Placement& other) {
      Symbol& symbol = *one.symbol;
      const std::optional<Identity>& block = other.symbol->common;
      symbol.saved = symbol.saved || other.symbol->saved;
      if (!symbol.refusal) symbol.refusal = other.symbol->refusal;
      if (symbol.common || !block) return;
      const std::int64_t begin = block->begin + (one.begin - other.begin);
      symbol.common =
          block->end == INT64_MAX ? *block : Identity{block->name, begin, begin + one.bytes};
    });
    for_partners([](const Placement& one, const Placement& other) {
      if (one.symbol->common || !one.overlaps(other)) return;
      one.symbol->aliases.push_back(identity_of(*other.symbol).name);
    });
  }

  void share_initial_values() const {
    for_partners([](const Placement& one, const Placement& other) {
      if (!one.overlaps(other) || one.symbol->refusal || copy_initial_values(other, one)) return;
      one.symbol->refusal = diagnose(
          Fault::unsupported, one.symbol->position,
          fmt::format("'{}' gets its initial value from another type through EQUIVALENCE, which is "
                      "not supported",
                      one.symbol->name));
    });
  }

 private:
  std::size_t member_for(const Node& name) {
    Symbol* symbol = &declare(scope_, name);
    const auto [known, fresh] = places_.emplace(symbol, members_.size());
    if (fresh) members_.push_back({symbol, members_.size()});
    return known->second;
  }

  /// Sets the size of the variable, and gives the byte of it at which `object` begins.
  std::int64_t measure(const Node& object, Placement& member) {
    const Term whole = analyse(object, scope_);
    const bool part = whole.is(Term::Kind::operation) && whole.op == Op::substring;
    const Term& variable = part ? whole[0] : whole;
    const std::optional<Array> shape = constant_shape(*member.symbol);
    const std::int64_t cell = cell_bytes(variable.type);
    std::optional<std::int64_t> offset = part ? integer_value(whole[1]) : 1;
    const bool known = variable.is(Term::Kind::variable) && shape && offset && cell > 0 &&
                       *offset > 0 && *offset <= cell && variable.type.kind != unknown_kind &&
                       element_count(*shape) < most_shared_bytes / cell;
    std::optional<Array> element;
    if (known && !variable.operands.empty()) element = constant_offsets(variable, *shape);
    if (!known || (!variable.operands.empty() && (!element || element->values.size() != 1))) {
      unsupported(object, "pmsc cannot tell which storage this EQUIVALENCE means");
    }
    member.bytes = cell * element_count(*shape);
    return *offset - 1 + (element ? cell * std::get<std::int64_t>(element->values.front()) : 0);
  }

  template <class Work>
  void for_partners(const Work& work) const {
    for (const Placement& one : members_) {
      check_budget();
      for (const Placement& other : members_) {
        if (&one != &other && one.storage == other.storage) work(one, other);
      }
    }
  }

  Scope& scope_;
  std::vector<Placement> members_;
  std::map<const Symbol*, std::size_t> places_;
};

}  // namespace

void with_equivalences(Scope& scope, const std::function<void()>& read_statements) {
  SharedStorage storage(scope);
  for (const syntax::Item& item : scope.unit->body) {
    if (!item.node.is(Tag::equivalence)) continue;
    for (const Node& group : item.node.children) storage.join(group);
  }
  storage.settle();
  read_statements();
  storage.share_initial_values();
}

}  // namespace pmsc::parser::names
