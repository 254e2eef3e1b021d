#include "report/format/call_path.hpp"

#include <nlohmann/json.hpp>

#include "core/inline/inline.hpp"

namespace pmsc::report {

void add_call_path(Json& json, core::Position position) {
  for (const core::SourceFile* inlined : core::calls_to(position)) {
    json["file"] = position.file->path;
    json["calls"].push_back({{"callee", inlined->callee},
                             {"file", inlined->call.file->path},
                             {"line", inlined->call.line},
                             {"column", inlined->call.column}});
  }
}

}  // namespace pmsc::report
