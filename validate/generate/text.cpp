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

/// A name that a program may use. Any other is a local integer. A global name begins with `@`,
/// which stands for the program's name, so that many programs can share a file.
struct Entity {
  enum class Role : std::uint8_t { argument, local, other };
  std::string_view name;
  std::string_view type;  ///< Empty for a variable of the module.
  Role role = Role::other;
  int rank = 0;
  std::string_view specification;  ///< Statements to follow the declarations, split by `;`.
  std::string_view definition;     ///< Likewise, a program unit to follow the routine.
  std::string_view bounds;         ///< Of an array, unless they are from `-ub` to `ub`.
};

constexpr auto argument_role = Entity::Role::argument;
constexpr auto local_role = Entity::Role::local;

constexpr std::array entities{
    Entity{"n", "integer", argument_role},
    Entity{"m", "integer", argument_role},
    Entity{"inc", "integer", argument_role},
    Entity{bound_name, "integer", argument_role},
    Entity{"incx", "integer", argument_role},
    Entity{"lda", "integer", argument_role},
    Entity{"kept", "integer", argument_role},
    Entity{"p", "integer", argument_role, 1},
    Entity{"a", "real(8)", argument_role, 1},
    Entity{"b", "real(8)", argument_role, 1},
    Entity{"c", "real(8)", argument_role, 2},
    Entity{"x", "real(8)", argument_role, 1},
    Entity{.name = "mat", .type = "real(8)", .role = argument_role, .rank = 2, .bounds = "lda, *"},
    Entity{.name = "tile", .type = "real(8)", .role = argument_role, .rank = 2, .bounds = "6, 6"},
    Entity{.name = "work", .type = "real(8)", .role = argument_role, .rank = 1, .bounds = "6*ub"},
    Entity{"uplo", "character", argument_role},
    Entity{"s", "real(8)", argument_role},
    Entity{"r", "real(8)", argument_role},
    Entity{"title", "character(*)", argument_role},
    Entity{"own", "real(8)", local_role},
    Entity{"w", "real(8)", local_role, 1},
    Entity{"t", "real(8)", local_role},
    Entity{"u", "real(8)", local_role},
    Entity{"flag", "logical", local_role},
    Entity{"single", "real", local_role},
    Entity{"pair", "complex(8)", local_role},
    Entity{"word", "character(4)", local_role},
    Entity{.name = "g", .type = "real(8)", .specification = "common /shared/ g"},
    Entity{"g1", "real(8)"},
    Entity{.name = "gv", .type = "real(8)", .specification = "common /parts/ g1, gv(3)"},
    Entity{"o"},
    Entity{"ov"},
    Entity{.name = "v", .type = "real(8)", .specification = "save v;data v /1.5d0/"},
    Entity{"y", "real(8)"},
    Entity{"z", "real(8)"},
    Entity{"q", "integer"},
    Entity{.name = "fog", .type = "real(8)", .specification = "external fog"},
    Entity{.name = "@pick",
           .type = "integer",
           .specification = "external @pick",
           .definition = "integer function @pick(q);integer q;@pick = mod(q*q, 3)"},
    Entity{.name = "@twice",
           .type = "real(8)",
           .specification = "external @twice",
           .definition = "real(8) function @twice(y);real(8) y;@twice = 2*y"},
    Entity{.name = "@total",
           .type = "real(8)",
           .specification = "external @total",
           .definition = "real(8) function @total(n, y);integer n;real(8) y(n);@total = sum(y)"},
    // Statement functions must follow all other specifications.
    Entity{.name = "blend", .type = "real(8)", .specification = "blend(y, z) = y - 0.5d0*z + y*s"},
    Entity{.name = "next", .type = "integer", .specification = "next(q) = 2*q - 1"},
};

/// The entities that the statements use, and those that these need.
std::vector<Entity> entities_of(ExpressionWriter& writer) {
  const auto& names = writer.names();
  for (const auto& entity : entities) {
    if (entity.rank > 0 && names.contains(entity.name)) writer.name(bound_name);
  }
  if (names.contains("g1") || names.contains("gv")) writer.name_variables_in("g1, gv");
  if (names.contains("mat")) writer.name("lda");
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

void add_statements(std::string_view statements, std::vector<Line>& lines, int indent = 1) {
  std::ranges::move(split_lines(statements, indent), std::back_inserter(lines));
}

void add_heading(const std::vector<Entity>& used, const std::string& name, const UnitParts& parts,
                 std::vector<Line>& lines) {
  std::vector<std::string_view> arguments;
  for (const auto& entity : used) {
    if (entity.role == argument_role) arguments.push_back(entity.name);
  }
  lines.push_back({fmt::format("subroutine {}({})", name, fmt::join(arguments, ", ")), 0});
  if (parts.uses_module) lines.push_back({"use @m"});
  for (const std::string_view type : {"integer", "real(8)", "logical", "real", "complex(8)",
                                      "character", "character(4)", "character(*)"}) {
    std::vector<std::string> declared;
    for (const auto& entity : used) {
      if (entity.type != type) continue;
      const std::vector bounds(entity.rank, fmt::format("-{0}:{0}", bound_name));
      declared.emplace_back(entity.name);
      if (!entity.bounds.empty()) {
        declared.back() += fmt::format("({})", entity.bounds);
      } else if (entity.rank > 0) {
        declared.back() += fmt::format("({})", fmt::join(bounds, ", "));
      }
    }
    if (!declared.empty()) lines.push_back({fmt::format("{} {}", type, fmt::join(declared, ", "))});
  }
  add_statements(parts.declarations, lines);
  for (const auto& entity : used) add_statements(entity.specification, lines);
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
    add_statements(fmt::format("{};end function", entity.definition), lines, 0);
  }
}

std::vector<Line> module_lines(const Additions& added) {
  return split_lines(
      fmt::format("module @m;real(8) :: o = 1, ov(3) = 2;{}{}{}end module",
                  added.module_declarations, added.module_procedures.empty() ? "" : "contains;",
                  added.module_procedures),
      0);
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
  Additions added;
  const auto body = statement_lines(sketch, writer, added);
  UnitParts& routine = added.routine;
  writer.name_variables_in(routine.declarations + routine.contained);
  const auto used = entities_of(writer);
  routine.uses_module |= writer.names().contains("o") || writer.names().contains("ov");
  const bool has_module = routine.uses_module || !added.module_procedures.empty() ||
                          (routine.contained + added.externals).find("@m") != std::string::npos;
  auto lines = has_module ? module_lines(added) : std::vector<Line>();
  add_heading(used, name, routine, lines);
  if (sketch.initialised) add_initial_values(used, lines);
  lines.insert(lines.end(), body.begin(), body.end());
  if (!routine.contained.empty()) add_statements("contains;" + routine.contained, lines);
  lines.push_back({"end", 0});
  add_callees(used, lines);
  add_statements(added.externals, lines, 0);
  std::string text;
  for (auto& line : lines) {
    for (auto at = line.text.find('@'); at != std::string::npos; at = line.text.find('@', at + 1)) {
      line.text.replace(at, 1, name + "_");
    }
    text += sketch.fixed_form ? fixed_form(line) : free_form(line);
  }
  return text;
}

}  // namespace pmsc::validate
