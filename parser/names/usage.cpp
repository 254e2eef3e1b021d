// One pass over the untyped statements of a unit. It needs no types, so that it gives a safe
// account even of a routine that is refused.

#include <fmt/format.h>

#include <utility>

#include "core/budget.hpp"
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
    declarations();
    if (const Node& heading = unit_.unit->heading; heading.is(Tag::procedure)) {
      for (const Node& prefix : heading[0].children) {
        if (prefix.is(Tag::type) && prefix[0].text == "character") read(prefix);
      }
    }
    items(unit_.unit->body, true);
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
      if (symbol.definition != nullptr) {
        Scope* const outer = std::exchange(scope_, symbol.formals.get());
        read((*symbol.definition)[1]);
        scope_ = outer;
      }
    }
  }

  void items(const std::vector<syntax::Item>& list, bool outermost) {
    for (const syntax::Item& item : list) {
      check_budget();
      const Node& node = item.node;
      if (node.is(Tag::declaration)) lengths(node);
      if (node.is(Tag::namelist)) anything();
      if (is_specification(node, *scope_)) continue;
      if (unit_.unit->kind == syntax::Unit::Kind::module) {
        invalid(node, "expected a declaration: a module has no executable statements");
      }
      if (node.is(Tag::block)) {
        block(item);
        continue;
      }
      statement(node, outermost);
      items(item.body, false);
      for (const syntax::Arm& arm : item.arms) {
        if (!arm.head.is(Tag::else_arm)) read(arm.head[0]);
        items(arm.body, false);
      }
    }
  }

  void lengths(const Node& declaration) {
    if (declaration[0][0].text != "character") return;
    read(declaration[0]);
    for (const Node& entity : declaration[2].children) read(entity[2]);
  }

  void block(const syntax::Item& item) {
    Scope& inner = *(unit_.blocks[&item] = std::make_unique<Scope>());
    nest(inner, *scope_);
    inner.path = fmt::format("{}{}.", unit_.path, unit_.blocks.size());
    read_declarations(item.body, inner, around_);
    Scope* const outer = std::exchange(scope_, &inner);
    declarations();
    items(item.body, false);
    scope_ = outer;
  }

  void statement(const Node& node, bool unconditional) {
    switch (node.tag) {
      case Tag::assignment:
        read(node[1]);
        if (unconditional && straight_) note_set_first(node[0]);
        return designator(node[0], only_writes);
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
        return call(node[0], false);
      case Tag::io:
        return io(node);
      case Tag::allocate:
      case Tag::deallocate:
        for (const Node& object : node.children.back().children) {
          designator(object.is(Tag::keyword) ? object[1] : object, does_anything);
        }
        return;
      case Tag::other_construct:
      case Tag::unsupported:
        return anything();
      case Tag::continue_statement:
        return;
      default:
        straight_ = false;
        if (node.is(Tag::stop)) procedure_.direct.visible = true;
        if (!node.is(Tag::exit) && !node.is(Tag::cycle)) read_children(node, 0);
    }
  }

  void note_set_first(const Node& target) {
    const Symbol* symbol = target.is(Tag::name) ? lookup(*scope_, target.text) : nullptr;
    if (symbol == nullptr || own_dummy(*symbol) < 0 || !symbol->bounds.empty() || symbol->refusal)
      return;
    const auto index = static_cast<std::size_t>(symbol->dummy);
    if (!touched_[index]) procedure_.dummies[index].set_first = true;
  }

  void anything() {
    straight_ = false;
    for (Access& access : procedure_.direct.dummies) access = does_anything;
    for (Dummy& dummy : procedure_.dummies) dummy.set_first = false;
    procedure_.direct.any_global = reads_and_writes;
    procedure_.direct.any_host = procedure_.internal;
    procedure_.direct.visible = true;
  }

  void io(const Node& node) {
    procedure_.direct.visible = true;
    straight_ = false;
    for (std::size_t i = 0; i < node[1].children.size(); ++i) {
      const Node& control = node[1][i];
      designator(control.is(Tag::keyword) ? control[1] : control,
                 io_sets(node, i, *scope_) ? reads_and_writes : only_reads);
    }
    for (const Node& item : node[2].children) {
      io_item(item, node[0].text == "read" ? only_writes : only_reads);
    }
  }

  void io_item(const Node& item, Access access) {
    const std::size_t control = syntax::implied_do_control(item);
    if (control == 0) return designator(item, access);
    designator(item[control][0], only_writes);
    read_children(item, control);
    for (std::size_t i = 0; i < control; ++i) io_item(item[i], access);
  }

  void read_children(const Node& node, std::size_t first) {
    for (std::size_t i = first; i < node.children.size(); ++i) read(node[i]);
  }

  void read(const Node& node) {
    check_budget();
    if (is_defined_operator(node)) return anything();
    if (base_name(node) != nullptr) return designator(node, only_reads);
    read_children(node, node.is(Tag::keyword) ? 1 : 0);
  }

  /// Reads the subscripts of a designator, and returns its variable; any other expression is read.
  const Symbol* variable_of(const Node& node) {
    if (node.is(Tag::name)) return &named(node);
    if (node.is(Tag::component)) return variable_of(node[0]);
    if (!node.is(Tag::apply)) {
      read(node);
      return nullptr;
    }
    switch (meaning_of(*scope_, node)) {
      case Applied::array:
      case Applied::substring:
        read(node[1]);
        return variable_of(node[0]);
      case Applied::function:
        call(node, true);
        return nullptr;
      case Applied::intrinsic:
        if (is_inquiry(node[0].text) && !node[1].children.empty()) {
          variable_of(node[1][0]);
          read_children(node[1], 1);
          return nullptr;
        }
        break;
      case Applied::statement_function:
        break;
    }
    read(node[1]);
    return nullptr;
  }

  const Symbol& named(const Node& name) {
    if (const Symbol* symbol = lookup(*scope_, name.text)) return *symbol;
    Symbol& symbol = declare(unit_, name);
    symbol.refusal = scope_->missing_module;
    return symbol;
  }

  void designator(const Node& node, Access access) {
    const Symbol* symbol = variable_of(node);
    if (symbol == nullptr) return;
    if (node.is(Tag::name) && symbol->scope == &unit_) declare(unit_, node).used_as_value = true;
    if (is_part_of_cell(node)) access.reads = true;
    access.allocates =
        access.allocates || (access.writes && symbol->allocatable && node.is(Tag::name));
    const CallSite::Actual place = place_of(*symbol);
    Effects& direct = procedure_.direct;
    if (place.dummy >= 0) direct.dummies[static_cast<std::size_t>(place.dummy)] |= access;
    if (place.outside) direct.outside[*place.outside] |= access;
  }

  /// A substring, or `z%re`. Setting it keeps the rest of the cell, which takes a read.
  [[nodiscard]] bool is_part_of_cell(const Node& node) const {
    return node.is(Tag::component) ||
           (node.is(Tag::apply) && meaning_of(*scope_, node) == Applied::substring);
  }

  [[nodiscard]] int own_dummy(const Symbol& symbol) const {
    return symbol.scope == &unit_ ? symbol.dummy : -1;
  }

  CallSite::Actual place_of(const Symbol& symbol) {
    if (symbol.refusal) anything();
    CallSite::Actual place{{}, own_dummy(symbol), std::nullopt, symbol.intent != Intent::in};
    if (place.dummy >= 0) touched_[static_cast<std::size_t>(place.dummy)] = true;
    const bool outlives = &unit_scope(*symbol.scope) != &unit_ || symbol.common || is_saved(symbol);
    if (symbol.role == Symbol::Role::variable && outlives) place.outside = identity_of(symbol);
    return place;
  }

  void call(const Node& node, bool function) {
    const Node& name = node.is(Tag::apply) ? node[0] : node;
    if (!name.is(Tag::name)) return anything();
    const Symbol* symbol = lookup(*scope_, name.text);
    if (symbol != nullptr && symbol->refusal) anything();
    if (symbol != nullptr && symbol->role == Symbol::Role::variable && own_dummy(*symbol) >= 0 &&
        symbol->bounds.empty() && symbol->intent == Intent::unknown && !symbol->used_as_value) {
      declare(unit_, name).role = Symbol::Role::procedure;
    }
    CallSite site{callee_of(*scope_, name, function), {}};
    if (node.is(Tag::apply)) {
      for (const Node& item : node[1].children) site.actuals.push_back(actual(item));
    }
    if (symbol == nullptr || symbol->specifics.empty()) {
      procedure_.calls.push_back(std::move(site));
      return;
    }
    for (const Procedure* specific : symbol->specifics) {
      procedure_.calls.push_back({specific_callee(*specific), site.actuals});
    }
  }

  CallSite::Actual actual(const Node& item) {
    const Node& value = item.is(Tag::keyword) ? item[1] : item;
    if (value.is(Tag::star)) straight_ = false;
    const Symbol* symbol = variable_of(value);
    CallSite::Actual place = symbol != nullptr ? place_of(*symbol) : CallSite::Actual{};
    if (item.is(Tag::keyword)) place.keyword = item[0].text;
    if (symbol != nullptr && symbol->role == Symbol::Role::procedure) {
      const Callee passed = callee_of(*scope_, *base_name(value), true);
      if (passed.defined && passed.declared->internal) {
        outermost_procedure(unit_).lent.push_back(passed);
      }
      place.procedure = procedure_.calls.size();
      procedure_.calls.push_back({passed, {}});
    }
    if (symbol != nullptr && is_part_of_cell(value)) designator(*base_name(value), only_reads);
    return place;
  }

  Scope& unit_;
  Surroundings& around_;
  Procedure of_module_;
  Procedure& procedure_;
  Scope* scope_;
  std::vector<bool> touched_;  ///< For each dummy: has it been mentioned yet?
  bool straight_;              ///< Does every run get as far as this statement?
};

}  // namespace

void scan_statements(Scope& scope, Surroundings& around) { Scanner(scope, around).run(); }

bool io_sets(const Node& statement, std::size_t index, const Scope& scope) {
  const Node& control = statement[1][index];
  const std::string_view word = statement[0].text;
  const std::string_view keyword =
      control.is(Tag::keyword) ? control[0].text : (index == 0 ? "unit" : "fmt");
  if (word == "inquire") return !is_among(keyword, "unit file id err");
  if (keyword != "unit") return is_among(keyword, "iostat iomsg size newunit");
  const Node* name = base_name(control.is(Tag::keyword) ? control[1] : control);
  const Symbol* unit = name != nullptr ? lookup(scope, name->text) : nullptr;
  const std::optional<Type> type = unit != nullptr ? known_type(*unit) : std::nullopt;
  return word == "write" && type && type->category == Category::character;
}

}  // namespace pmsc::parser::names
