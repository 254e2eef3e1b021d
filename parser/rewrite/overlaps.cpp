// The model takes two variables to be two pieces of storage. This refuses a routine in which a
// pointer may make that false.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {
namespace {

constexpr const char* how_to_separate =
    "Pass them as plain arguments to a routine of their own, or make the pointer ALLOCATABLE.";

class OverlapFinder {
 public:
  OverlapFinder(Builder& builder, Block& body) : builder_(builder) {
    Visitor visitor;
    visitor.expression = [&](const Expr& expr, bool) {
      if (const auto* reference = std::get_if<Reference>(&expr.node)) {
        ++uses_[reference->variable].references;
        uses_[reference->variable].where = visitor.current->source.position;
      }
    };
    visitor.argument = [&](const Argument& argument) {
      if (argument.implied) --uses_[variable_at(argument.value)].references;
    };
    visitor.statement = [&](const Statement& statement) { note_writes(statement); };
    walk(body, visitor);
  }

  void run() const {
    for (const auto& [identity, name] : builder_.pointed_at) {
      if (!builder_.rebound.contains(identity) && !is_passed_.contains(identity)) continue;
      unsupported(*name,
                  fmt::format("'{}' stands for '{}', which may be given other storage meanwhile",
                              name->text, identity.substr(identity.rfind('.') + 1)));
    }
    for (const auto& [id, use] : uses_) {
      const Symbol* symbol = builder_.slot(id).symbol;
      if (symbol != nullptr && symbol->indirect) check_target(*symbol, use);
    }
  }

 private:
  struct Use {
    int references = 0;  ///< Not counting those that a call implies.
    Position where;
    std::optional<Position> written;  ///< Where a write may miss the other names of its storage.
  };

  static VariableId variable_at(const Expr& reference) {
    return std::get<Reference>(reference.node).variable;
  }

  void note_writes(const Statement& statement) {
    const Position where = statement.source.position;
    if (const auto* assign = std::get_if<Assign>(&statement.node))
      uses_[variable_at(assign->target)].written = where;
    if (const auto* loop = std::get_if<Do>(&statement.node)) uses_[loop->variable].written = where;
    const auto* call = std::get_if<Call>(&statement.node);
    if (call == nullptr) return;
    const names::Effects& effects =
        builder_.sites[static_cast<std::size_t>(call->site - 1)].effects;
    // Such a call is taken to write every pointer and target, so it misses none.
    const bool writes_all = effects.targets.writes || effects.any_global.writes;
    calls_may_point_ = calls_may_point_ || writes_all;
    for (const Argument& argument : call->arguments) {
      if (argument.writes == Writes::never) continue;
      const Symbol* symbol = builder_.slot(variable_at(argument.value)).symbol;
      if (symbol != nullptr && symbol->holds == Holds::status) {
        is_passed_.insert(identity_of(*symbol->owner).name);
      }
      if (!writes_all) uses_[variable_at(argument.value)].written = where;
    }
  }

  /// The nearest pointer on the way to a variable.
  static const Symbol* pointer_to(const Symbol& symbol) {
    const Symbol* step = symbol.holds == Holds::values ? &symbol : symbol.owner->owner;
    while (step != nullptr && !step->pointer) step = step->owner;
    return step;
  }

  /// No call can give a pointer in an INTENT(IN) argument another target, such as a local one.
  static bool is_fixed(const Symbol& symbol) {
    const Symbol* pointer = pointer_to(symbol);
    return pointer->intent == Intent::in &&
           (pointer->owner == nullptr || !pointer->owner->indirect);
  }

  /// A local pointer that only ALLOCATE sets has storage that nothing else can name.
  [[nodiscard]] bool has_unknown_target(const Symbol& symbol) const {
    const Storage storage = storage_of(symbol, builder_.unit);
    if (storage != Storage::local && storage != Storage::result) return true;
    return std::ranges::any_of(builder_.slots, [&](const Slot& slot) {
      return slot.symbol != nullptr && slot.symbol->holds == Holds::status &&
             slot.symbol->owner->pointer &&
             share_storage(*slot.symbol->owner,
                           symbol.holds == Holds::values ? symbol : *symbol.owner) &&
             is_passed_.contains(identity_of(*slot.symbol->owner).name);
    });
  }

  [[nodiscard]] bool may_be_target(const Symbol& pointed, const Symbol& other) const {
    if (!other.target || (pointer_to(other) == pointer_to(pointed))) return false;
    if (storage_of(other, builder_.unit) == Storage::local &&
        (!calls_may_point_ || is_fixed(pointed)))
      return false;
    if (!pointed.pointer) {
      // A component of the target is that same component of some other structure.
      const auto tail = [](const Symbol& part) {
        return part.name.substr(std::min(part.name.rfind('%'), part.name.size()));
      };
      return tail(pointed) == tail(other);
    }
    const Type a = *known_type(pointed);
    const Type b = *known_type(other);
    const bool is_half = a.category == Category::real && b.category == Category::complex;
    return other.holds == Holds::values && a.kind == b.kind &&
           (a.category == b.category || is_half);
  }

  void check_target(const Symbol& symbol, const Use& use) const {
    const std::string& name = symbol.name;
    for (const Symbol* step = pointer_to(symbol); step != nullptr && use.references > 0;
         step = step->owner) {
      const auto given = builder_.targets_given.find(identity_of(*step).name);
      if (given != builder_.targets_given.end()) refuse_pair(use.where, name, given->second);
    }
    if (!has_unknown_target(symbol)) return;
    if (use.written && pointer_to(symbol)->outer > 0)
      refuse_pair(*use.written, name, name + " of another element");
    for (const auto& [id, other_use] : uses_) {
      const Symbol* other = builder_.slot(id).symbol;
      if (other == nullptr || !(use.written || other_use.written) || !may_be_target(symbol, *other))
        continue;
      refuse_pair(use.written ? *use.written : *other_use.written, name, other->name);
    }
  }

  [[noreturn]] static void refuse_pair(Position where, const std::string& first,
                                       const std::string& second) {
    const auto quoted = [](const std::string& text) {
      const std::size_t end = std::min(text.find_first_of(": "), text.size());
      if (text.starts_with("the ")) return text;
      return fmt::format("'{}'{}", text.substr(0, end),
                         text.find(' ') == end ? text.substr(end) : "");
    };
    throw Error(Fault::unsupported, where,
                fmt::format("{} may overlap {} through a pointer", quoted(first), quoted(second)),
                how_to_separate);
  }

  Builder& builder_;
  std::map<VariableId, Use> uses_;
  std::set<std::string> is_passed_;  ///< The identities of what a call may give other storage.
  bool calls_may_point_ = false;
};

}  // namespace

void require_separate_storage(Builder& builder, Block& body) {
  const auto is_indirect = [](const Slot& slot) {
    return slot.symbol != nullptr && slot.symbol->indirect;
  };
  if (!builder.pointed_at.empty() || std::ranges::any_of(builder.slots, is_indirect))
    OverlapFinder(builder, body).run();
}

}  // namespace pmsc::parser::rewrite
