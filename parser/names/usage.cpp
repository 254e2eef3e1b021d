// One pass over the untyped statements of a unit. It needs no types, so that it gives a safe
// account even of a routine that is refused.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/designated.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

constexpr Access only_reads{true, false};
constexpr Access only_writes{false, true};
constexpr Access reads_and_writes{true, true};
constexpr Access does_anything{true, true, true};

bool is_defined_operator(const Node& node) {
  return node.is(Tag::word) && node.text.starts_with('.') &&
         !is_among(node.text,
                   ".. .not. .and. .or. .eqv. .neqv. .xor. .eq. .ne. .lt. .le. .gt. .ge.");
}

bool is_never(const Halting& halting) {
  return halting.kind == Halting::Kind::any && halting.parts.empty();
}

/// Whatever is not mentioned here counts as untouched, so a statement or an operator that is not
/// understood must lead to `anything`.
class Scanner {
 public:
  Scanner(Scope& unit, Surroundings& around)
      : unit_(unit),
        around_(around),
        procedure_(unit.procedure != nullptr ? *unit.procedure : of_module_),
        scope_(&unit),
        touched_(procedure_.dummies.size()),
        straight_(unit.unit->contained.empty()) {}

  void run() {
    std::set<const Derived*> types;
    add_operator_types(unit_, types);
    has_operator_types_ = !types.empty();
    declarations();
    if (const Node& heading = unit_.unit->heading; heading.is(Tag::procedure)) {
      for (const Node& prefix : heading[0].children) {
        if (prefix.is(Tag::type) && prefix[0].text == "character") read(prefix);
      }
    }
    procedure_.halting = items(unit_.unit->body, true);
  }

 private:
  /// Bounds are read on entry.
  void declarations() {
    // By index, since a name in a bound may add a symbol.
    for (std::size_t i = 0, count = scope_->symbols.size(); i < count; ++i) {
      const Symbol& symbol = scope_->symbols[i];
      for (const Bounds& bounds : symbol.bounds) {
        if (bounds.lower != nullptr) read(*bounds.lower);
        if (bounds.upper != nullptr) read(*bounds.upper);
      }
      if (symbol.definition != nullptr) statement_function(symbol);
      if (symbol.dummy < 0 || symbol.intent == Intent::out) finalise(symbol.derived);
    }
  }

  void finalise(const Derived* type) {
    if (type == nullptr) return;
    for (Callee& procedure : final_procedures(*type)) add_site({std::move(procedure), {}});
  }

  /// It may be the host's, and then reads the host's variables on behalf of this unit.
  void statement_function(const Symbol& function) {
    if (!formals_seen_.insert(function.formals.get()).second) return;
    Scope* const outer = std::exchange(scope_, function.formals.get());
    read((*function.definition)[1]);
    scope_ = outer;
  }

  Halting items(const std::vector<syntax::Item>& list, bool outermost) {
    Halting sequence;
    const int jumps_before = jumps_;
    for (const syntax::Item& item : list) {
      check_budget();
      if (is_specification(item.node, *scope_)) {
        specification(item.node);
        continue;
      }
      if (unit_.unit->kind == syntax::Unit::Kind::module) {
        invalid(item.node, "expected a declaration: a module has no executable statements");
      }
      const bool surely_reached = jumps_ == jumps_before;
      Halting halting = item.node.is(Tag::block) ? block(item) : executable(item, outermost);
      if (surely_reached && !is_never(halting)) sequence.parts.push_back(std::move(halting));
    }
    return sequence;
  }

  Halting executable(const syntax::Item& item, bool outermost) {
    const Node& node = item.node;
    if (node.is(Tag::call)) return call(node[0], false);
    if (node.is(Tag::associate) || node.is(Tag::select_type)) return association(item);
    statement(node, outermost);
    Halting branches{Halting::Kind::all};
    if (node.is(Tag::stop)) return branches;
    Halting body = items(item.body, false);
    if (node.is(Tag::if_then)) branches.parts.push_back(std::move(body));
    bool exhaustive = false;
    for (const syntax::Arm& arm : item.arms) {
      if (!arm.head.is(Tag::else_arm)) read(arm.head[0]);
      exhaustive = exhaustive || arm.head.is(Tag::else_arm) ||
                   (arm.head.is(Tag::case_arm) && !arm.head[0].present());
      branches.parts.push_back(items(arm.body, false));
    }
    if (!exhaustive || std::ranges::any_of(branches.parts, is_never)) return {};
    return branches;
  }

  Halting association(const syntax::Item& item) {
    std::vector<std::pair<const Node*, Designated>> names;
    for (const Node& pair : item.node[1].children) {
      Designated selector = variable_of(pair[1]);
      inquire_about(selector);
      selector.whole = false;
      if (selector.symbol == nullptr) selector.polymorphic = true;
      if (pair[0].present() || pair[1].is(Tag::name)) {
        names.emplace_back(pair[0].present() ? pair.children.data() : &pair[1], selector);
      }
    }
    const auto body = [&](const std::vector<syntax::Item>& list, const Derived* type, bool exact) {
      Scope& inner = *unit_.others.emplace_back(std::make_unique<Scope>());
      nest(inner, *scope_);
      for (const auto& [name, selector] : names) {
        Symbol& symbol = declare(inner, *name);
        symbol.associated = true;
        refuse(symbol, *name, "is an associate name, which is not supported in a declaration");
        Designated& alias = aliases_[&symbol] = selector;
        if (type != nullptr) alias.type = type;
        if (exact) alias.polymorphic = false;
      }
      Scope* const outer = std::exchange(scope_, &inner);
      Halting halting = items(list, false);
      scope_ = outer;
      return halting;
    };
    if (item.node.is(Tag::associate)) return body(item.body, nullptr, false);
    for (const syntax::Arm& arm : item.arms) {
      body(arm.body, named_type(arm.head[1], *scope_), arm.head[0].text.starts_with("type"));
    }
    return {};
  }

  /// Later statements may do anything to the target through the pointer.
  void point(const Node& node) {
    const Designated pointer = variable_of(node[0]);
    if (pointer.symbol != nullptr && !pointer.partial &&
        pointer.last->role != Symbol::Role::procedure) {
      CallSite::Actual place = place_of(pointer);
      place.derived = false;
      note_access(procedure_.direct, place, {false, true, true});
    }
    if (is_null(node[1], *scope_)) return;
    const CallSite::Actual target = actual(node[1]);
    note_access(procedure_.direct, target,
                {true, target.writable, target.writable && target.derived});
  }

  void assignment(const Node& node, bool unconditional) {
    const std::vector<Callee> defined =
        operator_procedures(*scope_, assignment_name, may_involve_objects(node[0], *scope_));
    if (!defined.empty()) {
      const std::vector<CallSite::Actual> sides{actual(node[0]), actual(node[1])};
      for (const Callee& callee : defined) add_site({callee, sides});
    }
    read(node[1]);
    if (unconditional && straight_) note_set_first(node[0]);
    designator(node[0], only_writes);
  }

  /// Gives false if no procedure can stand for the operator.
  bool defined_operator(const Node& node) {
    const Node& word = node[node.is(Tag::unary) ? 0 : 1];
    if (!has_operator_types_ && lookup(*scope_, operator_name(word.text)) == nullptr) return false;
    const std::vector<Callee> callees =
        operator_procedures(*scope_, operator_name(word.text), may_involve_objects(node, *scope_));
    if (callees.empty()) return false;
    std::vector<CallSite::Actual> operands;
    for (const Node& operand : node.children) {
      if (&operand == &word) continue;
      note_access(procedure_.direct, operands.emplace_back(actual(operand)), only_reads);
    }
    for (const Callee& callee : callees) add_site({callee, operands});
    return true;
  }

  void specification(const Node& node) {
    if (node.is(Tag::declaration)) lengths(node);
    if (!node.is(Tag::attribute_statement) || node[0][0].text != "asynchronous") return;
    for (const Node& entity : node[1].children) {
      if (!entity.is(Tag::entity)) continue;
      const Symbol& symbol = named(entity[0]);
      // A module's variable is a global already, and other threads may be reading its symbol.
      if (unit_scope(*symbol.scope).procedure != nullptr) const_cast<Symbol&>(symbol).target = true;
    }
  }

  void lengths(const Node& declaration) {
    if (declaration[0][0].text != "character") return;
    read(declaration[0]);
    for (const Node& entity : declaration[2].children) read(entity[2]);
  }

  Halting block(const syntax::Item& item) {
    Scope& inner = *(unit_.blocks[&item] = std::make_unique<Scope>());
    nest(inner, *scope_);
    inner.path = fmt::format("{}{}.", unit_.path, unit_.blocks.size());
    read_declarations(item.body, inner, around_);
    Scope* const outer = std::exchange(scope_, &inner);
    declarations();
    Halting halting = items(item.body, false);
    scope_ = outer;
    return halting;
  }

  void statement(const Node& node, bool unconditional) {
    switch (node.tag) {
      case Tag::assignment:
        return assignment(node, unconditional);
      case Tag::point:
        return point(node);
      case Tag::if_statement:
      case Tag::where_statement:
      case Tag::forall_statement:
        read(node[0]);
        return statement(node[1], false);
      case Tag::do_loop:
        if (node[2].is(Tag::do_range)) designator(node[2][0], only_writes);
        return read_children(node[2], node[2].is(Tag::do_range) ? 1 : 0);
      case Tag::if_then:
      case Tag::select_case:
      case Tag::where:
      case Tag::forall:
        return read(node[1]);
      case Tag::call:
        call(node[0], false);
        return;
      case Tag::io:
        return io(node);
      case Tag::allocate:
      case Tag::deallocate:
      case Tag::nullify:
        if (node[0].is(Tag::type) && node[0][0].text == "character") read(node[0]);
        for (const Node& object : node.children.back().children) {
          const bool given = object.is(Tag::keyword) && is_among(object[0].text, "source mold");
          designator(object.is(Tag::keyword) ? object[1] : object,
                     given ? only_reads : does_anything);
        }
        return;
      case Tag::unsupported:
        ++jumps_;
        return anything();
      case Tag::other_construct:
        return anything();
      case Tag::stop:
        straight_ = false;
        procedure_.direct.visible = true;
        return read_children(node, 0);
      case Tag::exit:
      case Tag::cycle:
        straight_ = false;
        if (node[0].present()) ++jumps_;  // Otherwise it goes no further than the end of its loop.
        return;
      case Tag::continue_statement:
        return;
      default:
        straight_ = false;
        ++jumps_;
        read_children(node, 0);
    }
  }

  void note_set_first(const Node& target) {
    const Symbol* symbol = target.is(Tag::name) ? lookup(*scope_, target.text) : nullptr;
    if (symbol == nullptr || own_dummy(*symbol) < 0 || !symbol->bounds.empty() || symbol->refusal ||
        symbol->derived != nullptr || symbol->pointer)
      return;
    const auto index = static_cast<std::size_t>(symbol->dummy);
    if (!touched_[index]) procedure_.dummies[index].set_first = true;
  }

  void anything() {
    straight_ = false;
    for (Access& access : procedure_.direct.dummies) access = does_anything;
    for (Dummy& dummy : procedure_.dummies) dummy.set_first = false;
    procedure_.direct.any_global = procedure_.direct.targets = reads_and_writes;
    procedure_.direct.any_host = procedure_.internal;
    procedure_.direct.visible = true;
  }

  void io(const Node& node) {
    procedure_.direct.visible = true;
    straight_ = false;
    for (std::size_t i = 0; i < node[1].children.size(); ++i) {
      const Node& control = node[1][i];
      if (is_io_branch(control)) ++jumps_;
      if (const Symbol* group = namelist_in(control, *scope_)) {
        for (const Node* member : group->members) {
          note_access(procedure_.direct, place_of(designated(*lookup(*group->scope, member->text))),
                      node[0].text == "read" ? only_writes : only_reads);
        }
        continue;
      }
      designator(control.is(Tag::keyword) ? control[1] : control,
                 io_sets(node, i, *scope_) ? reads_and_writes : only_reads);
    }
    // INQUIRE has items only to ask for their length.
    const Access access =
        node[0].text == "inquire" ? Access{} : (node[0].text == "read" ? only_writes : only_reads);
    for (const Node& item : node[2].children) io_item(item, access);
  }

  void io_item(const Node& item, Access access) {
    const std::size_t control = syntax::implied_do_control(item);
    if (control == 0) {
      if (may_involve_objects(item, *scope_) && has_defined_io(*scope_)) anything();
      return designator(item, access);
    }
    designator(item[control][0], only_writes);
    read_children(item, control);
    for (std::size_t i = 0; i < control; ++i) io_item(item[i], access);
  }

  void read_children(const Node& node, std::size_t first) {
    for (std::size_t i = first; i < node.children.size(); ++i) read(node[i]);
  }

  void read(const Node& node) {
    check_budget();
    if ((node.is(Tag::unary) || node.is(Tag::binary)) && defined_operator(node)) return;
    if (is_defined_operator(node)) return anything();
    if (base_name(node) != nullptr) return designator(node, only_reads);
    read_children(node, node.is(Tag::keyword) ? 1 : 0);
  }

  /// Reads the subscripts of a designator, and returns its variable; any other expression is read.
  Designated variable_of(const Node& node) {
    if (node.is(Tag::name)) {
      const Symbol& symbol = named(node);
      if (const auto alias = aliases_.find(&symbol); alias != aliases_.end()) return alias->second;
      if (&unit_scope(*symbol.scope) != &unit_) read_shape_in_host(symbol);
      return designated(symbol);
    }
    if (node.is(Tag::component)) return designated_component(variable_of(node[0]), node[1].text);
    if (!node.is(Tag::apply)) {
      read(node);
      return {};
    }
    if (node[0].is(Tag::component)) {
      const Designated object = variable_of(node[0][0]);
      const Designated part = designated_component(object, node[0][1].text);
      if (!part.partial) return with_subscripts(part, node);
      bound_call(object, node, true);
      return {};
    }
    switch (meaning_of(*scope_, node)) {
      case Applied::array:
      case Applied::substring:
        return with_subscripts(variable_of(node[0]), node);
      case Applied::function:
        call(node, true);
        return {};
      case Applied::intrinsic:
        if (is_inquiry(node[0].text) && !node[1].children.empty()) {
          inquire_about(variable_of(node[1][0].is(Tag::keyword) ? node[1][0][1] : node[1][0]));
          read_children(node[1], node[1][0].is(Tag::keyword) ? 0 : 1);
          return {};
        }
        break;
      case Applied::statement_function:
        statement_function(*lookup(*scope_, node[0].text));
        break;
    }
    read(node[1]);
    return {};
  }

  Designated with_subscripts(Designated variable, const Node& apply) {
    read(apply[1]);
    if (variable.symbol == nullptr) return variable;
    const bool text = variable.last->type && variable.last->type->category == Category::character;
    // An associate name may stand for an element or for an array.
    variable.partial =
        variable.partial || variable.last->bounds.empty() || (text && !variable.whole);
    variable.partial = variable.partial && variable.type == nullptr && (text || variable.whole);
    variable.whole = false;
    return variable;
  }

  /// An internal procedure works out the bounds and the length of its host's variable again, from
  /// the arguments that they are made of.
  void read_shape_in_host(const Symbol& variable) {
    if (variable.length != nullptr) read_host_arguments(*variable.length, *variable.scope);
    for (const Bounds& bounds : variable.bounds) {
      if (bounds.lower != nullptr) read_host_arguments(*bounds.lower, *variable.scope);
      if (bounds.upper != nullptr) read_host_arguments(*bounds.upper, *variable.scope);
    }
  }

  void read_host_arguments(const Node& node, const Scope& host) {
    check_budget();
    const Symbol* symbol = node.is(Tag::name) ? lookup(host, node.text) : nullptr;
    if (symbol != nullptr && symbol->dummy >= 0 && symbol->bounds.empty() &&
        symbol->derived == nullptr) {
      procedure_.direct.outside[identity_of(*symbol)] |= only_reads;
    }
    for (const Node& child : node.children) read_host_arguments(child, host);
  }

  /// The bounds of an allocatable array are state too, although to ask for them reads no cell.
  void inquire_about(const Designated& variable) {
    if (variable.symbol == nullptr || variable.symbol->refusal) return;
    if (variable.symbol->derived == nullptr && !variable.symbol->allocatable) return;
    note_access(procedure_.direct, place_of(variable), {});
  }

  const Symbol& named(const Node& name) {
    if (const Symbol* symbol = lookup(*scope_, name.text)) return *symbol;
    Symbol& symbol = declare(unit_, name);
    symbol.refusal = scope_->missing_module;
    return symbol;
  }

  void designator(const Node& node, Access access) {
    const Designated variable = variable_of(node);
    if (variable.symbol == nullptr) return;
    if (node.is(Tag::name) && lookup(*scope_, node.text)->scope == &unit_) {
      declare(unit_, node).used_as_value = true;
    }
    if (variable.partial && access.writes) access.reads = true;
    access.allocates = access.allocates || (access.writes && may_reallocate(variable));
    if (access.writes) finalise(variable.type);
    note_access(procedure_.direct, place_of(variable), access);
  }

  [[nodiscard]] int own_dummy(const Symbol& symbol) const {
    return symbol.scope == &unit_ ? symbol.dummy : -1;
  }

  CallSite::Actual place_of(const Designated& variable) {
    const Symbol& symbol = *variable.symbol;
    if (symbol.refusal) anything();
    CallSite::Actual place{.dummy = own_dummy(symbol),
                           .writable = symbol.intent != Intent::in || variable.indirect,
                           .path = variable.path,
                           .derived = variable.type != nullptr,
                           .indirect = variable.indirect};
    if (place.dummy >= 0) touched_[static_cast<std::size_t>(place.dummy)] = true;
    if (outlives_call(symbol)) place.outside = identity_of(symbol);
    return place;
  }

  [[nodiscard]] bool outlives_call(const Symbol& symbol) const {
    return symbol.role == Symbol::Role::variable && !formals_seen_.contains(symbol.scope) &&
           (&unit_scope(*symbol.scope) != &unit_ || symbol.common || is_saved(symbol));
  }

  Halting call(const Node& node, bool function) {
    const Node& name = node.is(Tag::apply) ? node[0] : node;
    if (!name.is(Tag::name)) {
      bound_call(name.is(Tag::component) ? variable_of(name[0]) : Designated{}, node, function);
      return {};
    }
    const Symbol* symbol = lookup(*scope_, name.text);
    if (symbol != nullptr && symbol->refusal) anything();
    if (symbol != nullptr && symbol->role == Symbol::Role::variable && own_dummy(*symbol) >= 0 &&
        symbol->bounds.empty() && symbol->intent == Intent::unknown && !symbol->used_as_value) {
      declare(unit_, name).role = Symbol::Role::procedure;
      procedure_.dummies[static_cast<std::size_t>(symbol->dummy)].is_procedure = true;
    }
    CallSite site{callee_of(*scope_, name, function), {}};
    if (node.is(Tag::apply)) {
      for (const Node& item : node[1].children) site.actuals.push_back(actual(item));
    }
    const bool constructs = symbol != nullptr && symbol->defines != nullptr;
    if (!constructs && (symbol == nullptr || symbol->specifics.empty()))
      return add_site(std::move(site));
    Halting choices{Halting::Kind::all};
    for (const Symbol* specific : symbol->specifics) {
      choices.parts.push_back(add_site({callee_of(*specific, function), site.actuals}));
    }
    // No specific may suit. The call is then of the intrinsic, or of one that pmsc does not know.
    if (constructs || is_intrinsic_function(name.text)) {
      for (const CallSite::Actual& place : site.actuals)
        note_access(procedure_.direct, place, only_reads);
    }
    return symbol->refusal || constructs ? Halting{} : choices;
  }

  /// `node` is `object%name`, with or without arguments.
  void bound_call(const Designated& object, const Node& node, bool function) {
    std::vector<CallSite::Actual> actuals;
    if (node.is(Tag::apply)) {
      for (const Node& item : node[1].children) actuals.push_back(actual(item));
    }
    const Node& selection = node.is(Tag::apply) ? node[0] : node;
    const auto bindings = object.type != nullptr && object.symbol != nullptr
                              ? bindings_named(*object.type, selection[1].text)
                              : std::vector<const Binding*>{};
    if (bindings.empty()) return anything();
    for (const Binding* binding : bindings) {
      CallSite site{bound_callee(*binding, squeezed(selection), object.polymorphic, function),
                    actuals};
      if (binding->passes_object) {
        // The interface may not have been read yet, so the place of a named dummy is not known.
        CallSite::Actual place = place_of(object);
        place.keyword = binding->passed_as;
        place.passed_object = true;
        site.actuals.insert(site.actuals.begin(), std::move(place));
      }
      add_site(std::move(site));
    }
  }

  Halting add_site(CallSite site) {
    procedure_.calls.push_back(std::move(site));
    return {Halting::Kind::call, {}, procedure_.calls.size() - 1};
  }

  CallSite::Actual actual(const Node& item) {
    const Node& value = item.is(Tag::keyword) ? item[1] : item;
    if (value.is(Tag::star)) {
      straight_ = false;
      ++jumps_;
    }
    const Designated variable = variable_of(value);
    const Symbol* symbol = variable.symbol;
    CallSite::Actual place = symbol != nullptr ? place_of(variable) : CallSite::Actual{};
    if (item.is(Tag::keyword)) place.keyword = item[0].text;
    if (symbol != nullptr && symbol->role == Symbol::Role::procedure) {
      const Callee passed = callee_of(*scope_, *base_name(value), true);
      if (passed.defined && passed.declared->internal) {
        outermost_procedure(unit_).lent.push_back(passed);
      }
      place.procedure = procedure_.calls.size();
      procedure_.calls.push_back({passed, {}});
    }
    if (symbol != nullptr && variable.partial) note_access(procedure_.direct, place, only_reads);
    return place;
  }

  Scope& unit_;
  Surroundings& around_;
  Procedure of_module_;
  Procedure& procedure_;
  Scope* scope_;
  std::vector<bool> touched_;  ///< For each dummy: has it been mentioned yet?
  bool straight_;              ///< Does every run get as far as this statement?
  int jumps_ = 0;  ///< How many statements so far may skip those after them, and not stop.
  std::map<const Symbol*, Designated> aliases_;  ///< What each associate name stands for.
  bool has_operator_types_ = false;
  std::set<const Scope*> formals_seen_;  ///< Of the statement functions that have been read.
};

}  // namespace

void scan_statements(Scope& scope, Surroundings& around) { Scanner(scope, around).run(); }

}  // namespace pmsc::parser::names
