#pragma once

#include <string>

#include "validate/direct/survey.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// A `Source` that does not depend on a table of vectors.
struct Producer {
  SourceKind kind = SourceKind::none;
  int id = 0;
  Coordinates at;
  bool operator==(const Producer&) const = default;
};

inline Producer producer_of(const Source& source, const Vectors& vectors) {
  return {source.kind, source.id, vectors[source.at]};
}

/// `R1(3)`, or `S2` if there are no coordinates.
std::string instance_text(const std::string& name, core::Cell at);

/// `S2(3)`, `input x(3)`, `undefined t`.
std::string producer_text(const Producer& producer, const core::Routine& routine);

/// One line of a trace. In JSON, the routine is named if `named`.
std::string text_line(const core::Routine& routine, const Survey& survey, int read, core::Cell at,
                      const Producer& source);
std::string json_line(const core::Routine& routine, const Survey& survey, int read, core::Cell at,
                      const Producer& source, bool named);

}  // namespace pmsc::validate
