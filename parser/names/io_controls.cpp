// What the controls of an I/O statement, such as UNIT=, IOSTAT= and NML=, are for.

#include "parser/names/intrinsics.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {

std::string_view io_keyword(const Node& statement, std::size_t index) {
  const Node& control = statement[1][index];
  if (control.is(Tag::keyword)) return control[0].text;
  return index == 0 ? "unit" : "fmt";
}

bool is_io_branch(const Node& control) {
  return control.is(Tag::keyword) && is_among(control[0].text, "err end eor");
}

bool io_sets(const Node& statement, std::size_t index, const Scope& scope) {
  const Node& control = statement[1][index];
  const std::string_view word = statement[0].text;
  const std::string_view keyword = io_keyword(statement, index);
  if (word == "inquire") return !is_among(keyword, "unit file id err");
  if (keyword == "id") return word != "wait";
  if (keyword != "unit") return is_among(keyword, "iostat iomsg size newunit");
  const Node* name = base_name(control.is(Tag::keyword) ? control[1] : control);
  const Symbol* unit = name != nullptr ? lookup(scope, name->text) : nullptr;
  const std::optional<Type> type = unit != nullptr ? known_type(*unit) : std::nullopt;
  return word == "write" && type && type->category == Category::character;
}

void declare_namelists(const std::vector<syntax::Item>& items, Scope& scope) {
  for (const syntax::Item& item : items) {
    if (!item.node.is(Tag::namelist)) continue;
    for (const Node& group : item.node.children) {
      Symbol& symbol = declare(scope, group[0]);
      // Only an I/O statement may use it, and that looks at its members.
      refuse(symbol, group[0], "is a NAMELIST group, and has no value");
      for (const Node& member : group[1].children) {
        if (lookup(scope, member.text) == nullptr) {
          declare(scope, member).refusal = scope.missing_module;
        }
        symbol.members.push_back(&member);
      }
    }
  }
}

const Symbol* namelist_in(const Node& control, const Scope& scope) {
  const Node& value = control.is(Tag::keyword) ? control[1] : control;
  const Symbol* symbol = value.is(Tag::name) ? lookup(scope, value.text) : nullptr;
  return symbol != nullptr && !symbol->members.empty() ? symbol : nullptr;
}

}  // namespace pmsc::parser::names
