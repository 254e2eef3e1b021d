#include "validate/generate/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <iterator>
#include <string_view>
#include <vector>

#include "validate/generate/write_statements.hpp"

namespace pmsc::validate {
namespace {

/// A name that a program may use. Any other is a local integer.
struct Entity {
  enum class Role : std::uint8_t { argument, local, other };
  std::string_view name;
  std::string_view type;  ///< Empty for a subroutine.
  Role role = Role::other;
  int rank = 0;
  std::string_view specification;  ///< Statements to follow the declarations, split by `;`.
  std::string_view definition;     ///< Likewise, a program unit to follow the routine.
};

constexpr auto argument_role = Entity::Role::argument;
constexpr auto local_role = Entity::Role::local;

constexpr std::array entities{
    Entity{"n", "integer", argument_role},
    Entity{"m", "integer", argument_role},
    Entity{"inc", "integer", argument_role},
    Entity{bound_name, "integer", argument_role},
    Entity{"kept", "integer", argument_role},
    Entity{"p", "integer", argument_role, 1},
    Entity{"a", "real(8)", argument_role, 1},
    Entity{"b", "real(8)", argument_role, 1},
    Entity{"c", "real(8)", argument_role, 2},
    Entity{"x", "real(8)", argument_role, 1},
    Entity{"s", "real(8)", argument_role},
    Entity{"r", "real(8)", argument_role},
    Entity{"w", "real(8)", local_role, 1},
    Entity{"t", "real(8)", local_role},
    Entity{"u", "real(8)", local_role},
    Entity{"flag", "logical", local_role},
    Entity{"single", "real", local_role},
    Entity{"pair", "complex(8)", local_role},
    Entity{"word", "character(4)", local_role},
    Entity{.name = "g", .type = "real(8)", .specification = "common /shared/ g"},
    Entity{.name = "v", .type = "real(8)", .specification = "save v;data v /1.5d0/"},
    Entity{"y", "real(8)"},
    Entity{"z", "real(8)"},
    Entity{"q", "integer"},
    Entity{.name = "blend", .type = "real(8)", .specification = "blend(y, z) = y - 0.5d0*z + y*s"},
    Entity{.name = "next", .type = "integer", .specification = "next(q) = 2*q - 1"},
    Entity{"fog", "real(8)"},
    Entity{"mist"},
    Entity{.name = "pick",
           .type = "integer",
           .definition = "integer function pick(q);integer q;pick = mod(q*q, 3)"},
    Entity{.name = "twice",
           .type = "real(8)",
           .definition = "real(8) function twice(y);real(8) y;twice = 2*y"},
    Entity{.name = "total",
           .type = "real(8)",
           .definition = "real(8) function total(n, y);integer n;real(8) y(n);total = sum(y)"},
    Entity{.name = "assign", .definition = "subroutine assign(y, z);real(8) y, z;y = z"},
    Entity{.name = "add", .definition = "subroutine add(y, z);real(8) y, z;y = y + z"},
    Entity{.name = "raise", .definition = "subroutine raise(y, z);real(8) y, z;if (z > y) y = z"},
    Entity{.name = "fill", .definition = "subroutine fill(n, y);integer n;real(8) y(n);y = 1"},
};

/// The entities that the statements use, and those that these need.
std::vector<Entity> entities_of(ExpressionWriter& writer) {
  const auto& names = writer.names();
  for (const auto& entity : entities) {
    if (entity.rank > 0 && names.contains(entity.name)) writer.name(bound_name);
  }
  if (names.contains("next")) writer.name("q");
  if (names.contains("blend")) {
    for (const auto* name : {"y", "z", "s"}) writer.name(name);
  }
  std::vector<Entity> used;
  std::ranges::copy_if(entities, std::back_inserter(used),
                       [&](const Entity& entity) { return names.contains(entity.name); });
  for (const auto& name : names) {
    if (std::ranges::find(entities, name, &Entity::name) != entities.end()) continue;
    used.push_back({name, "integer", local_role});
  }
  return used;
}

void add_statements(std::string_view statements, std::vector<Line>& lines) {
  std::ranges::move(split_lines(statements), std::back_inserter(lines));
}

std::vector<Line> heading(const std::vector<Entity>& used, const std::string& name) {
  std::vector<std::string_view> arguments;
  for (const auto& entity : used) {
    if (entity.role == argument_role) arguments.push_back(entity.name);
  }
  std::vector<Line> lines{{fmt::format("subroutine {}({})", name, fmt::join(arguments, ", ")), 0}};
  for (const std::string_view type :
       {"integer", "real(8)", "logical", "real", "complex(8)", "character(4)"}) {
    std::vector<std::string> declared;
    for (const auto& entity : used) {
      if (entity.type != type) continue;
      const std::vector bounds(entity.rank, fmt::format("-{0}:{0}", bound_name));
      declared.emplace_back(entity.name);
      if (entity.rank > 0) declared.back() += fmt::format("({})", fmt::join(bounds, ", "));
    }
    if (!declared.empty()) lines.push_back({fmt::format("{} {}", type, fmt::join(declared, ", "))});
  }
  for (const auto& entity : used) add_statements(entity.specification, lines);
  return lines;
}

void add_initial_values(const std::vector<Entity>& used, std::vector<Line>& lines) {
  for (const auto& entity : used) {
    if (entity.role != local_role) continue;
    const char* value = entity.type == "logical" ? ".true." : "1";
    if (entity.type.starts_with("character")) value = "'AB'";
    lines.push_back({fmt::format("{} = {}", entity.name, value)});
  }
}

void add_callees(const std::vector<Entity>& used, std::vector<Line>& lines) {
  for (const auto& entity : used) {
    if (entity.definition.empty()) continue;
    const auto first = lines.size();
    add_statements(entity.definition, lines);
    lines[first].indent = 0;
    lines.push_back({"end", 0});
  }
}

std::string free_form(const Line& line) {
  constexpr std::size_t width = 96;
  std::string rest = line.label == 0 ? "" : fmt::format("{} ", line.label);
  rest.resize(std::max<std::size_t>(rest.size(), 2 * static_cast<std::size_t>(line.indent)), ' ');
  rest += line.text;
  std::string text;
  while (rest.size() > width) {
    text.append(rest, 0, width).append("&\n");
    rest.replace(0, width, "    &");
  }
  return text + rest + "\n";
}

std::string fixed_form(const Line& line) {
  constexpr std::size_t width = 66;
  std::string rest = std::string(std::min<std::size_t>(line.indent, 10), ' ') + line.text;
  for (char& letter : rest) letter = static_cast<char>(std::toupper(letter));
  std::string text = line.label == 0 ? "      " : fmt::format("{:>5} ", line.label);
  for (; rest.size() > width; rest.erase(0, width)) text.append(rest, 0, width).append("\n     &");
  return text + rest + "\n";
}

}  // namespace

std::string fortran_text(const Sketch& sketch, const std::string& name) {
  ExpressionWriter writer(sketch.fixed_form);
  const auto body = statement_lines(sketch.body, writer);
  const auto used = entities_of(writer);
  auto lines = heading(used, name);
  if (sketch.initialised) add_initial_values(used, lines);
  lines.insert(lines.end(), body.begin(), body.end());
  lines.push_back({"end", 0});
  add_callees(used, lines);
  std::string text;
  for (const auto& line : lines) text += sketch.fixed_form ? fixed_form(line) : free_form(line);
  return text;
}

}  // namespace pmsc::validate
