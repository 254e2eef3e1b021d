#include <utility>

#include "api/state.hpp"
#include "core/budget.hpp"

namespace pmsc {

Error::Error(Kind kind, Location location, const std::string& message)
    : std::runtime_error(message), kind_(kind), location_(std::move(location)) {}

namespace api {
namespace {

Error::Kind kind_of(core::Fault fault) {
  if (fault == core::Fault::limit) return Error::Kind::limit;
  return fault == core::Fault::unsupported ? Error::Kind::unsupported : Error::Kind::invalid;
}

}  // namespace

Location location_of(core::Position position) {
  return {position.file == nullptr ? "" : position.file->path, position.line, position.column};
}

void run_guarded(double timeout, const std::function<void()>& work) {
  try {
    const core::TimeLimit limit(timeout);
    core::run_on_deep_stack(work);
  } catch (const core::Error& error) {
    const core::Diagnostic& diagnostic = error.diagnostic();
    throw Error(kind_of(diagnostic.fault), {diagnostic.path, diagnostic.line, diagnostic.column},
                core::render(diagnostic));
  }
}

}  // namespace api
}  // namespace pmsc
