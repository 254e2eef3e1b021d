#include "validate/direct/notation.hpp"

#include <fmt/format.h>

namespace pmsc::validate {

std::string instance_text(const std::string& name, core::Cell at) {
  return at.empty() ? name : fmt::format("{}({})", name, fmt::join(at, ","));
}

std::string producer_text(const Producer& producer, const core::Routine& routine) {
  if (producer.kind == SourceKind::none) return "none";
  if (producer.kind == SourceKind::write) {
    return instance_text(fmt::format("S{}", producer.id), view(producer.at));
  }
  return (producer.kind == SourceKind::input ? "input " : "undefined ") +
         instance_text(routine.variables[producer.id].name, view(producer.at));
}

std::string text_line(const core::Routine& routine, const Survey& survey, int read, core::Cell at,
                      const Producer& source) {
  const auto& [position, text] = survey.reads[read].source;
  const auto written = source.kind == SourceKind::write
                           ? fmt::format(", line {}", survey.writes[source.id].line)
                           : "";
  return fmt::format("{:<12} line {:<4} {:<12} <- {}{}\n",
                     instance_text(fmt::format("R{}", read), at), position.line, text,
                     producer_text(source, routine), written);
}

// Fortran's names need no escaping.
std::string json_line(const core::Routine& routine, const Survey& survey, int read, core::Cell at,
                      const Producer& source, bool named) {
  std::string who = R"("kind": "none")";
  if (source.kind == SourceKind::write) {
    who = fmt::format(R"("kind": "write", "line": {})", survey.writes[source.id].line);
  } else if (source.kind != SourceKind::none) {
    who = fmt::format(R"("kind": "{}", "name": "{}")",
                      source.kind == SourceKind::input ? "input" : "undefined",
                      routine.variables[source.id].name);
  }
  const auto& position = survey.reads[read].source.position;
  return fmt::format(
      R"({{{}"read": {{"line": {}, "column": {}, "at": [{}]}}, "source": {{{}, "at": [{}]}}}})"
      "\n",
      named ? fmt::format(R"("routine": "{}", )", routine.name) : "", position.line,
      position.column, fmt::join(at, ", "), who, fmt::join(source.at, ", "));
}

}  // namespace pmsc::validate
