// Enters declarations into a scope.

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/gaps.hpp"
#include "parser/names/libraries.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

using Role = Symbol::Role;

Bounds declared_bounds(const Node& item) {
  const auto given = [](const Node& bound) {
    return bound.present() && !bound.is(Tag::star) ? &bound : nullptr;
  };
  if (!item.is(Tag::range)) return {nullptr, given(item)};
  if (item[2].present()) invalid(item[2], "expected no stride in the bounds of an array");
  return {given(item[0]), given(item[1]), !item[1].present()};
}

/// Does `node` name `array`, or another array of its scope whose bounds lead to it?
bool leads_to(const Node& node, const Symbol& array, std::set<const Symbol*>& seen) {
  check_budget();
  const auto leads = [&](const Node* part) {
    return part != nullptr && leads_to(*part, array, seen);
  };
  if (node.is(Tag::keyword)) return leads(&node[1]);
  if (node.is(Tag::component)) return leads(&node[0]);
  if (!node.is(Tag::name)) {
    return std::ranges::any_of(node.children, [&](const Node& child) { return leads(&child); });
  }
  const Symbol* named = lookup(*array.scope, node.text);
  if (named == &array) return true;
  return named != nullptr && named->scope == array.scope && seen.insert(named).second &&
         std::ranges::any_of(named->bounds, [&](const Bounds& bounds) {
           return leads(bounds.lower) || leads(bounds.upper);
         });
}

void set_bounds(Symbol& symbol, const Node& list) {
  if (!list.present()) return;
  if (list.children.empty() || list.children.size() > max_rank) {
    invalid(list, fmt::format("expected from 1 to {} dimensions", max_rank));
  }
  if (std::set<const Symbol*> seen; leads_to(list, symbol, seen)) {
    invalid(list, fmt::format("the bounds of '{}' cannot depend on itself", symbol.name));
  }
  symbol.bounds.clear();
  for (const Node& item : list.children) {
    if (item.is(Tag::word)) refuse(symbol, item, "has an assumed rank, which is not supported");
    symbol.bounds.push_back(declared_bounds(item));
  }
}

class Declarer {
 public:
  Declarer(Scope& scope, Surroundings& around) : scope_(scope), around_(around) {}

  void read(const std::vector<syntax::Item>& items) {
    // A component may be of a type that is defined further down.
    for (const syntax::Item& item : items) {
      if (item.node.is(Tag::type_definition)) types_[&item] = &declare_type(item.node, scope_);
    }
    bool executing = false;
    for (const syntax::Item& item : items) {
      check_budget();
      const Node& node = item.node;
      if (node.is(Tag::ignored)) enumerator_ = 0;
      if (!executing && defines_statement_function(node)) {
        statement_function(node);
      } else if (is_specification(node, scope_)) {
        if (executing) require_allowed_late(node);
        read_tolerantly(node, scope_, around_, [&] { specification(item); });
      } else if (!node.is(Tag::unsupported)) {
        executing = true;
        read_construct(item);
      }
    }
    for (const auto& [symbol, name] : interfaces_named_) link_interface(*symbol, *name);
    for (const auto& [symbol, name] : specifics_named_) link_specific(*symbol, *name);
    for (const auto& [generic, outer] : generics_extended_) extend(*generic, *outer);
    if (scope_.saves_all) find_automatic_variables();
    for (const auto& [member, entity] : common_members_) {
      if (member->derived == nullptr && !member->pointer) continue;
      refuse(*member, *entity, "is a pointer or a structure in COMMON, which is not supported");
      member->type.reset();
    }
    for (const auto& [name, members] : commons_) lay_out(name, members);
    for (const auto& [name, values] : old_style_values_) read_data({name, 1}, *values, scope_);
  }

 private:
  void find_automatic_variables() {
    for (Symbol& symbol : scope_.symbols) {
      or_refuse(symbol, [&] {
        symbol.automatic =
            symbol.length != nullptr || (!symbol.allocatable && !constant_shape(symbol));
      });
    }
  }

  /// DATA may stand inside a construct too. A BLOCK has a scope of its own, and is read later.
  void read_construct(const syntax::Item& construct) {
    check_budget();
    if (construct.node.is(Tag::block)) return;
    const auto read_body = [&](const std::vector<syntax::Item>& body) {
      for (const syntax::Item& item : body) {
        if (is_specification(item.node, scope_)) {
          require_allowed_late(item.node);
          specification(item);
        } else {
          read_construct(item);
        }
      }
    };
    read_body(construct.body);
    for (const syntax::Arm& arm : construct.arms) read_body(arm.body);
  }

  void specification(const syntax::Item& item) {
    const Node& node = item.node;
    switch (node.tag) {
      case Tag::use:
        return use_module(node, scope_, around_.find_module);
      case Tag::implicit_none:
        if (squeezed(node) != "implicitnone(external)") scope_.implicit.fill(std::nullopt);
        return;
      case Tag::declaration:
        for (const Node& entity : node[2].children) {
          declaration(declare(scope_, entity[0]), node, entity);
          note_visibility(entity[0], node[1]);
        }
        return;
      case Tag::attribute_statement:
        return attribute_statement(node);
      case Tag::interface:
        return interface_block(item);
      case Tag::type_definition:
        note_visibility(node[1], node[0]);
        return define_type(*types_.at(&item), item, scope_,
                           [&](Symbol& component, const Node& statement, const Node& entity) {
                             declaration(component, statement, entity);
                           });
      case Tag::namelist:
      case Tag::equivalence:
        return;  // They may name what is declared only later.
      default:
        for (const Node& part : node.children) list_item(node, part);
    }
  }

  void list_item(const Node& statement, const Node& part) {
    if (statement.is(Tag::implicit)) {
      implicit_rule(part[0], part[1]);
    } else if (statement.is(Tag::parameter)) {
      Symbol& symbol = declare(scope_, part[0]);
      or_refuse(symbol, [&] { set_value(symbol, part[1], true); });
    } else if (statement.is(Tag::data)) {
      for (Symbol* symbol : data_objects(part[0].children, scope_)) symbol->saved = true;
    } else if (statement.is(Tag::common)) {
      for (const Node& entity : part[1].children) {
        Symbol& symbol = declare(scope_, entity[0]);
        set_bounds(symbol, entity[1]);
        commons_[std::string(part[0].text)].push_back(&symbol);
        common_members_.emplace_back(&symbol, &entity);
      }
    }
  }

  void implicit_rule(const Node& type, const Node& letters) {
    if (type[0].text == "type" || type[0].text == "class") {
      scope_.missing_module = diagnose(Fault::unsupported, position(type),
                                       "IMPLICIT of a derived type is not supported");
      return scope_.implicit.fill(std::nullopt);
    }
    for (const Node& span : letters.children) {
      const std::string text = squeezed(span);
      const bool valid = (text.size() == 1 || (text.size() == 3 && text[1] == '-')) &&
                         text.front() >= 'a' && text.front() <= text.back() && text.back() <= 'z';
      if (!valid) invalid(span, "expected a letter, or a range of letters such as a-h");
      std::fill(scope_.implicit.begin() + (text.front() - 'a'),
                scope_.implicit.begin() + (text.back() - 'a' + 1), declared_type(type, scope_));
    }
  }

  void note_visibility(const Node& name, const Node& attributes) {
    for (const Node& attribute : attributes.children) {
      const std::string_view word = attribute[0].text;
      if (word == "public" || word == "private") {
        scope_.exported[std::string(name.text)] = word == "public";
      }
    }
  }

  void declaration(Symbol& symbol, const Node& statement, const Node& entity) {
    const Node& type = statement[0];
    if (symbol.type) invalid(entity, fmt::format("'{}' already has a type", symbol.name));
    bool constant = type[0].text == "enumerator";
    for (const Node& attribute : statement[1].children) {
      constant = constant || attribute[0].text == "parameter";
      apply_attribute(symbol, attribute);
    }
    set_bounds(symbol, entity[1]);
    if (type[0].text == "enumerator" && !symbol.bounds.empty()) {
      invalid(entity, "an enumerator cannot be an array");
    }
    if (type[0].text == "procedure") {
      symbol.role = Role::procedure;
      for (const Node& name : type[1].children) interfaces_named_.emplace_back(&symbol, &name);
      return;
    }
    or_refuse(symbol, [&] {
      set_type(symbol, type, entity[2].present() ? &entity[2] : nullptr);
      initialise(symbol, entity, constant);
      if (type[0].text == "enumerator") enumerate(symbol);
    });
    if (constant && symbol.role != Role::constant && !symbol.refusal && !symbol.unknown_value) {
      invalid(entity, fmt::format("expected a value for the constant '{}'", symbol.name));
    }
  }

  void initialise(Symbol& symbol, const Node& entity, bool constant) {
    if (!entity[3].present()) return;
    symbol.saved = true;
    if (symbol.pointer) {
      if (!is_null(entity[3], scope_)) unsupported(entity[3], "an initial target is not supported");
    } else if (symbol.derived != nullptr) {
      set_start(symbol, entity[3], constant);
    } else if (entity[3].is(Tag::list)) {
      if (lookup(scope_, symbol.name) != &symbol) {
        unsupported(entity[3], "a component's value between slashes is not supported");
      }
      old_style_values_.emplace_back(&entity[0], &entity[3]);
    } else {
      set_value(symbol, entity[3], constant);
    }
  }

  void enumerate(Symbol& symbol) {
    if (symbol.unknown_value) return;
    if (symbol.role != Role::constant) symbol.value.values = {enumerator_};
    symbol.role = Role::constant;
    enumerator_ = std::get<std::int64_t>(symbol.value.values.at(0)) + 1;
  }

  static void apply_attribute(Symbol& symbol, const Node& attribute) {
    const std::string_view word = attribute[0].text;
    if (word == "dimension") set_bounds(symbol, attribute[1]);
    if (word == "save") symbol.saved = true;
    if (word == "external") symbol.role = Role::procedure;
    if (word == "intrinsic") symbol.role = Role::intrinsic;
    if (word == "optional") symbol.optional = true;
    if (word == "target" || word == "asynchronous") symbol.target = true;
    if (word == "value") symbol.by_value = true;
    if (word == "allocatable" || word == "pointer") symbol.allocatable = true;
    if (word == "pointer") symbol.pointer = symbol.indirect = symbol.target = true;
    if (word == "volatile") refuse(symbol, attribute, "is VOLATILE, which is not supported");
    if (word == "intent") {
      const std::string_view intent = attribute[1][0].text;
      symbol.intent = intent == "in" ? Intent::in : (intent == "out" ? Intent::out : Intent::inout);
    }
  }

  void attribute_statement(const Node& statement) {
    const std::string_view word = statement[0][0].text;
    const bool access = word == "public" || word == "private";
    if (statement[1].children.empty()) {
      if (!access && word != "save") invalid(statement, "expected a list of names");
      if (word == "save") scope_.saves_all = true;
      if (word == "private") scope_.exported_by_default = false;
    }
    for (const Node& entity : statement[1].children) {
      if (access) {
        scope_.exported[generic_name(entity.is(Tag::entity) ? entity[0] : entity)] =
            word == "public";
      }
      if (access || !entity.is(Tag::entity)) continue;
      // These two may be said of a host's or a module's variable, and declare no new one.
      if (word == "asynchronous") continue;  // See `scan_statements`.
      if (word == "volatile") hide_used_name(entity[0]);
      Symbol& symbol = declare(scope_, entity[0]);
      apply_attribute(symbol, statement[0]);
      set_bounds(symbol, entity[1]);
    }
  }

  void interface_block(const syntax::Item& block) {
    Symbol* generic = block.node[0].present() ? &generic_symbol(block.node[0]) : nullptr;
    for (const syntax::Unit& body : block.interfaces) {
      const auto& inner = scope_.others.emplace_back(open_unit(body, &scope_, around_));
      resolve_unit(*inner, around_, false);
      Symbol& symbol = declare(scope_, body.heading[2]);
      symbol.role = Role::procedure;
      if (symbol.procedure == nullptr) symbol.procedure = inner->procedure;
      if (generic != nullptr) generic->specifics.push_back(&symbol);
    }
    if (generic == nullptr) return;
    for (const syntax::Item& list : block.body) {
      for (const Node& name : list.node.children) specifics_named_.emplace_back(generic, &name);
    }
  }

  void hide_used_name(const Node& name) {
    const Symbol* earlier = lookup(scope_, name.text);
    if (earlier != nullptr && earlier->scope != &scope_)
      scope_.visible.erase(std::string(name.text));
  }

  static void extend(Symbol& generic, const Symbol& outer) {
    generic.extends = &outer;
    generic.specifics.insert(generic.specifics.end(), outer.specifics.begin(),
                             outer.specifics.end());
  }

  /// An interface block extends a generic name that is already visible.
  Symbol& generic_symbol(const Node& spelled) {
    const std::string text = generic_name(spelled);
    const Node name{Tag::name, text, spelled.line, {}};
    const Symbol* earlier = lookup(scope_, name.text);
    const bool of_host = earlier != nullptr && !scope_.visible.contains(name.text);
    hide_used_name(name);
    const Symbol*& entry = scope_.visible[text];
    if (entry == nullptr)
      entry = &scope_.symbols.emplace_back(Symbol{text, position(spelled), &scope_});
    Symbol& symbol = declare(scope_, name);
    if (earlier != nullptr && symbol.defines == nullptr) symbol.defines = earlier->defines;
    if (of_host) {
      generics_extended_.emplace_back(&symbol, earlier);
    } else if (earlier != nullptr && earlier != &symbol) {
      symbol.specifics = earlier->specifics;
    }
    symbol.role = Role::procedure;
    symbol.refusal.reset();
    return symbol;
  }

  /// In `procedure(f)`, `f` is an interface or a type.
  void link_interface(Symbol& symbol, const Node& name) {
    const Symbol* model = name.is(Tag::name) ? lookup(scope_, name.text) : nullptr;
    if (model == nullptr || model->procedure == nullptr) {
      refuse(symbol, name, "has an interface that pmsc does not know");
      return;
    }
    symbol.procedure = model->procedure;
  }

  void link_specific(Symbol& generic, const Node& name) {
    const Symbol* specific = lookup(scope_, name.text);
    if (specific == nullptr || specific->procedure == nullptr) {
      refuse(generic, name, "has a specific procedure that pmsc does not know");
      return;
    }
    generic.specifics.push_back(specific);
  }

  /// A member whose place is in doubt is taken to overlap the whole block.
  static void lay_out(const std::string& block, const std::vector<Symbol*>& members) {
    constexpr std::int64_t far = std::numeric_limits<std::int64_t>::max();
    std::int64_t offset = 0;
    for (Symbol* member : members) {
      std::optional<Array> shape;
      or_refuse(*member, [&] { shape = constant_shape(*member); });
      const std::optional<Type> type = known_type(*member);
      member->common = Identity{"/" + block + "/", 0, far};
      if (!shape || !type || type->length < 0 || type->kind == unknown_kind ||
          element_count(*shape) > far >> 32)
        offset = far;
      if (offset == far) continue;
      const std::int64_t part = type->kind == 10 ? 16 : type->kind;
      const std::int64_t parts = type->category == Category::character
                                     ? type->length
                                     : (type->category == Category::complex ? 2 : 1);
      member->common->begin = (offset + part - 1) / part * part;
      offset = member->common->begin + part * parts * element_count(*shape);
      member->common->end = offset;
    }
  }

  [[nodiscard]] bool defines_statement_function(const Node& statement) const {
    if (!statement.is(Tag::assignment)) return false;
    const Node& target = statement[0];
    if (!target.is(Tag::apply) || !target[0].is(Tag::name)) return false;
    const Symbol* symbol = lookup(scope_, target[0].text);
    const bool unclaimed = symbol == nullptr
                               ? !scope_.missing_module
                               : symbol->role == Role::variable && symbol->bounds.empty() &&
                                     symbol->dummy < 0 && !symbol->result && !symbol->refusal;
    return unclaimed && std::all_of(target[1].children.begin(), target[1].children.end(),
                                    [](const Node& formal) { return formal.is(Tag::name); });
  }

  void statement_function(const Node& statement) {
    Symbol& function = declare(scope_, statement[0][0]);
    function.role = Role::statement_function;
    function.definition = &statement;
    function.formals = std::make_shared<Scope>();
    nest(*function.formals, scope_);
    for (const Node& name : statement[0][1].children) {
      const Symbol* outer = lookup(scope_, name.text);
      declare(*function.formals, name).type = outer != nullptr ? outer->type : std::nullopt;
    }
  }

  static void require_allowed_late(const Node& statement) {
    if (statement.is(Tag::data) || statement.is(Tag::ignored)) return;
    invalid(statement, "expected an executable statement: declarations must come first");
  }

  Scope& scope_;
  Surroundings& around_;
  std::int64_t enumerator_ = 0;
  std::map<std::string, std::vector<Symbol*>> commons_;
  std::vector<std::pair<Symbol*, const Node*>> common_members_;
  std::map<const syntax::Item*, Derived*> types_;
  std::vector<std::pair<Symbol*, const Symbol*>> generics_extended_;
  // These may name what is declared only later.
  std::vector<std::pair<Symbol*, const Node*>> interfaces_named_;
  std::vector<std::pair<Symbol*, const Node*>> specifics_named_;
  std::vector<std::pair<const Node*, const Node*>> old_style_values_;
};

}  // namespace

bool is_specification(const Node& statement, const Scope& scope) {
  if (statement.is(Tag::assignment) && statement[0].is(Tag::apply)) {
    const Symbol* symbol = lookup(scope, statement[0][0].text);
    return symbol != nullptr && symbol->definition == &statement;
  }
  return (statement.tag >= Tag::declaration && statement.tag <= Tag::ignored) ||
         statement.is(Tag::interface) || statement.is(Tag::type_definition);
}

void read_declarations(const std::vector<syntax::Item>& items, Scope& scope, Surroundings& around) {
  Declarer(scope, around).read(items);
  declare_namelists(items, scope);
  declare_library_names(items, scope);
}

}  // namespace pmsc::parser::names
