// What can be settled only once the whole routine is rewritten.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "parser/rewrite/objects.hpp"
#include "parser/rewrite/passing.hpp"
#include "parser/tuning.hpp"

namespace pmsc::parser::rewrite {
namespace {

VariableId variable_in(const Expr& reference) {
  return std::get<Reference>(reference.node).variable;
}

class Finisher {
 public:
  explicit Finisher(Builder& builder) : builder_(builder), body_(std::move(builder.entry)) {
    std::move(builder.body.begin(), builder.body.end(), std::back_inserter(body_));
  }

  void finish(Routine& routine) {
    keep_aliases_apart(builder_);
    pass_globals();
    require_separate_storage(builder_, body_);
    settle_lifetimes(builder_, body_);
    drop_needless_jumps();
    classify();
    inline_fixed_values();
    find_reads();
    number(routine);
    link_descriptors(builder_);
    routine.variables = final_variables();
    routine.body = std::move(body_);
    for (Builder::Site& site : builder_.sites) routine.links.push_back(std::move(site.link));
  }

 private:
  Variable& variable(VariableId id) { return builder_.slot(id).variable; }

  void drop_needless_jumps() {
    std::set<int> targets;
    Visitor jumps;
    jumps.block = [&](Block& block) {
      std::set<int> ahead;  // The labels that follow at once.
      for (auto at = block.rbegin(); at != block.rend(); ++at) {
        const auto* jump = std::get_if<Goto>(&at->node);
        if (jump != nullptr && ahead.contains(jump->label)) {
          at->node = Label{0};
        } else if (const auto* label = std::get_if<Label>(&at->node)) {
          if (label->label != stop_label) ahead.insert(label->label);
        } else {
          ahead.clear();
          if (jump != nullptr) targets.insert(jump->label);
        }
      }
      std::erase_if(block, [&](const Statement& statement) {
        const auto* label = std::get_if<Label>(&statement.node);
        return label != nullptr && !targets.contains(label->label) && !statement.stops;
      });
    };
    walk(body_, jumps);
  }

  /// What a call with these effects may do to a variable that it is not given.
  [[nodiscard]] names::Access access_to(const Slot& slot, const names::Effects& effects) const {
    const Symbol& symbol = *slot.symbol;
    const names::Procedure& self = *builder_.unit.procedure;
    const Storage storage = storage_of(symbol, builder_.unit);
    if (effects.any_host && (storage == Storage::global || !self.internal))
      return {true, true, true};
    names::Access access;
    const bool of_module = unit_scope(*symbol.scope).procedure == nullptr;
    if (symbol.common || of_module || symbol.target ||
        (storage == Storage::saved && self.recursive)) {
      access = effects.any_global;
    }
    if (symbol.target) {
      access |= symbol.holds == Holds::values
                    ? effects.targets
                    : names::Access{effects.targets != names::Access{}, effects.targets.allocates};
    }
    if (symbol.holds == Holds::size) access.writes = false;
    if (symbol.owner != nullptr) {
      access |= access_by_name(symbol, effects);
      return access;
    }
    const names::Identity identity = identity_of(symbol);
    auto use = effects.outside.lower_bound({identity.name, 0, 0});
    for (; use != effects.outside.end() && use->first.name == identity.name; ++use) {
      if (overlap(use->first, identity)) access |= use->second;
    }
    return access;
  }

  void add_globals(int site_number, std::vector<Argument>& arguments, const Visitor& place) {
    const Builder::Site& site = builder_.sites[static_cast<std::size_t>(site_number - 1)];
    for (const VariableId id : shared_) {
      const Slot& slot = builder_.slot(id);
      if (site_number < slot.first_site || site_number > slot.last_site) continue;
      names::Access access = access_to(slot, site.effects);
      access.writes =
          access.writes && slot.variable.intent != Intent::in && !place.controls_loop(id);
      if (!access.reads && !access.writes) continue;
      const bool is_descriptor = slot.symbol->holds != Holds::values;
      if (is_descriptor && access.writes &&
          storage_of(*slot.symbol, builder_.unit) == Storage::local) {
        const std::string identity = identity_of(*slot.symbol->owner).name;
        if (!builder_.allocations.empty()) builder_.foresight.reused.insert(identity);
      }
      arguments.push_back({builder_.reference(id), !slot.variable.dimensions.empty(), access.reads,
                           access.writes ? Writes::maybe : Writes::never,
                           access.writes && !is_descriptor ? site.order : 0, true});
    }
  }

  /// Each call gets the variables that its callee may reach without being given them.
  void pass_globals() {
    for (VariableId id = 0; std::cmp_less(id, builder_.slots.size()); ++id) {
      const Slot& slot = builder_.slot(id);
      if (slot.symbol == nullptr || slot.symbol->derived != nullptr || slot.symbol->temporary)
        continue;
      const Storage storage = storage_of(*slot.symbol, builder_.unit);
      if (slot.symbol->role == Symbol::Role::variable &&
          (storage == Storage::global || storage == Storage::saved || slot.symbol->target ||
           !builder_.unit.contained.empty())) {
        shared_.push_back(id);
      }
    }
    if (shared_.empty()) return;
    Visitor calls;
    calls.expression = [&](Expr& expr, bool) {
      if (auto* call = std::get_if<FunctionCall>(&expr.node))
        add_globals(call->site, call->arguments, calls);
    };
    calls.statement = [&](Statement& statement) {
      if (auto* call = std::get_if<Call>(&statement.node))
        add_globals(call->site, call->arguments, calls);
    };
    walk(body_, calls);
  }

  void classify() {
    Visitor writes;
    writes.argument = [&](Argument& argument) {
      if (argument.writes != Writes::never) variable(variable_in(argument.value)).written = true;
    };
    writes.statement = [&](Statement& statement) {
      if (const auto* assign = std::get_if<Assign>(&statement.node))
        variable(variable_in(assign->target)).written = true;
      if (const auto* loop = std::get_if<Do>(&statement.node))
        variable(loop->variable).written = true;
    };
    walk(body_, writes);
    for (Slot& slot : builder_.slots) {
      Variable& v = slot.variable;
      v.parameter = comes_from_outside(v) && !v.written && v.dimensions.empty() &&
                    v.type.category == Category::integer;
      const bool copied =
          slot.symbol != nullptr && slot.symbol->by_value && v.storage == Storage::argument;
      v.output = v.written && !copied && (comes_from_outside(v) || v.storage == Storage::result);
    }
  }

  /// Is it a small integer expression in parameters and the variables of the loops around it?
  bool is_fixed(Expr& value, const Visitor& place) {
    bool fixed = true;
    int size = 0;
    Visitor parts;
    parts.expression = [&](Expr& part, bool) {
      const auto* scalar = std::get_if<Reference>(&part.node);
      fixed = fixed && ++size <= *tuning::repeated_bound &&
              part.type.category == Category::integer &&
              !std::holds_alternative<FunctionCall>(part.node) &&
              (scalar == nullptr || variable(scalar->variable).parameter ||
               place.controls_loop(scalar->variable));
    };
    walk(value, parts);
    return fixed;
  }

  /// A bound was kept in a hidden variable in case it reads something. Most read nothing.
  void inline_fixed_values() {
    std::map<VariableId, Expr> values;
    Visitor inliner;
    inliner.expression = [&](Expr& expr, bool read) {
      const auto* scalar = std::get_if<Reference>(&expr.node);
      const auto known = scalar != nullptr && read ? values.find(scalar->variable) : values.end();
      if (known != values.end()) expr = known->second;
    };
    inliner.statement = [&](Statement& statement) {
      auto* assign = std::get_if<Assign>(&statement.node);
      if (assign != nullptr && builder_.slot(variable_in(assign->target)).single_value &&
          is_fixed(assign->value, inliner)) {
        values.emplace(variable_in(assign->target), std::move(assign->value));
      }
    };
    inliner.block = [&](Block& block) {
      std::erase_if(block, [&](const Statement& statement) {
        const auto* assign = std::get_if<Assign>(&statement.node);
        return assign != nullptr && values.contains(variable_in(assign->target));
      });
    };
    walk(body_, inliner);
  }

  /// Takes the number from references that are no reads, and notes which variables are used.
  void find_reads() {
    used_.resize(builder_.slots.size());
    read_outside_loops_.resize(builder_.slots.size());
    Visitor reads;
    reads.expression = [&](Expr& expr, bool read) {
      if (expr.source.position.file == nullptr)
        expr.source.position = reads.current->source.position;
      auto* reference = std::get_if<Reference>(&expr.node);
      if (reference == nullptr) return;
      const VariableId id = reference->variable;
      used_[static_cast<std::size_t>(id)] = true;
      if (variable(id).parameter || reads.controls_loop(id)) {
        reference->read = 0;
      } else if (read) {
        read_outside_loops_[static_cast<std::size_t>(id)] = true;
      }
    };
    reads.statement = [&](Statement& statement) {
      if (const auto* loop = std::get_if<Do>(&statement.node))
        used_[static_cast<std::size_t>(loop->variable)] = true;
    };
    walk(body_, reads);
  }

  [[nodiscard]] bool outlives_loops(VariableId id) {
    return read_outside_loops_[static_cast<std::size_t>(id)] || variable(id).output;
  }

  static int renumber(std::vector<int*>& orders) {
    std::erase_if(orders, [](const int* order) { return *order == 0; });
    std::stable_sort(orders.begin(), orders.end(),
                     [](const int* a, const int* b) { return *a < *b; });
    int count = 0;
    for (int* order : orders) *order = ++count;
    return count;
  }

  void number(Routine& routine) {
    std::vector<int*> reads;
    std::vector<int*> writes;
    std::vector<int*> unread;
    Visitor gather;
    gather.expression = [&](Expr& expr, bool) {
      if (auto* reference = std::get_if<Reference>(&expr.node)) reads.push_back(&reference->read);
    };
    gather.argument = [&](Argument& argument) { writes.push_back(&argument.write); };
    gather.statement = [&](Statement& statement) {
      if (auto* assign = std::get_if<Assign>(&statement.node)) writes.push_back(&assign->write);
      auto* loop = std::get_if<Do>(&statement.node);
      if (loop == nullptr) return;
      if (!outlives_loops(loop->variable)) std::swap(loop->write, loop->unread_write);
      writes.push_back(&loop->write);
      unread.push_back(&loop->unread_write);
    };
    walk(body_, gather);
    routine.reads = renumber(reads);
    routine.writes = renumber(writes);
    renumber(unread);
    for (int* write : unread) *write += routine.writes;
  }

  /// The variable whose name an index may share, since it too only ever controls loops.
  std::optional<VariableId> twin_of(const Slot& index) {
    if (!index.index || index.shadows) return std::nullopt;
    for (VariableId id = 0; std::cmp_less(id, builder_.slots.size()); ++id) {
      const Slot& other = builder_.slot(id);
      if (other.symbol != nullptr && other.variable.name == index.variable.name &&
          other.variable.type == index.variable.type && other.variable.storage == Storage::local &&
          other.variable.dimensions.empty() && other.symbol->scope == &builder_.unit &&
          !outlives_loops(id)) {
        return id;
      }
    }
    return std::nullopt;
  }

  /// Drops the hidden variables that were inlined, and gives the new id of each variable.
  std::vector<VariableId> keep_variables(std::vector<Slot*>& kept) {
    std::vector<VariableId> ids(builder_.slots.size());
    std::map<std::size_t, VariableId> twins;
    std::set<VariableId> taken;
    for (std::size_t i = 0; i < ids.size(); ++i) {
      Slot& slot = builder_.slots[i];
      if (const auto twin = twin_of(slot); twin && taken.insert(*twin).second) {
        twins.emplace(i, *twin);
        variable(*twin).written = true;
      } else if (used_[i] || slot.variable.storage != Storage::hidden) {
        used_[i] = true;
        ids[i] = static_cast<VariableId>(kept.size());
        kept.push_back(&slot);
      }
    }
    for (const auto& [index, twin] : twins) ids[index] = ids[static_cast<std::size_t>(twin)];
    return ids;
  }

  /// The user's variables choose first. The others avoid every name that the routine can see.
  void make_names_unique(const std::vector<Slot*>& kept) const {
    std::set<std::string> taken;
    std::map<std::string, int> suffixes;
    for (const int turn : {0, 1, 2}) {
      for (Slot* slot : kept) {
        const bool is_users = slot->symbol != nullptr && !slot->symbol->temporary &&
                              slot->symbol->holds == Holds::values;
        if (turn != (is_users ? 0 : (slot->index ? 1 : 2))) continue;
        std::string& name = slot->variable.name;
        const std::string wanted = name;
        while (((turn == 2 || name != wanted) && lookup(builder_.unit, name) != nullptr) ||
               !taken.insert(name).second) {
          name = fmt::format("{}_{}", wanted, ++suffixes[wanted] + 1);
        }
      }
    }
  }

  std::vector<Variable> final_variables() {
    std::vector<Slot*> kept;
    const std::vector<VariableId> ids = keep_variables(kept);
    make_names_unique(kept);
    const auto rename = [&](VariableId& id) { id = ids[static_cast<std::size_t>(id)]; };
    Position declaration;
    Visitor renamer;
    renamer.expression = [&](Expr& expr, bool) {
      if (auto* reference = std::get_if<Reference>(&expr.node)) rename(reference->variable);
      if (expr.source.position.file == nullptr) expr.source.position = declaration;
      if (expr.type.kind == names::unknown_kind) expr.type.kind = 8;
    };
    renamer.statement = [&](Statement& statement) {
      if (auto* loop = std::get_if<Do>(&statement.node)) rename(loop->variable);
      if (auto* fresh = std::get_if<Undefine>(&statement.node)) rename(fresh->variable);
    };
    walk(body_, renamer);
    std::vector<Variable> variables;
    for (Slot* slot : kept) {
      Variable& v = variables.emplace_back(std::move(slot->variable));
      declaration = v.position;
      if (v.type.kind == names::unknown_kind) v.type.kind = 8;
      std::erase_if(v.descriptors,
                    [&](VariableId id) { return !used_[static_cast<std::size_t>(id)]; });
      std::ranges::for_each(v.descriptors, rename);
      if (v.extent_of) rename(v.extent_of->array);
      for (Dimension& dimension : v.dimensions) {
        walk(dimension.lower, renamer);
        if (dimension.upper) walk(*dimension.upper, renamer);
      }
    }
    return variables;
  }

  Builder& builder_;
  Block body_;
  std::vector<VariableId> shared_;  ///< Those that a callee might reach.
  std::vector<bool> used_;
  std::vector<bool> read_outside_loops_;
};

}  // namespace

void finish(Builder& builder, Routine& routine) {
  add_parts_that_callees_name(builder);
  Finisher(builder).finish(routine);
}

}  // namespace pmsc::parser::rewrite
