#include <utility>

#include "api/state.hpp"
#include "parser/budget.hpp"

namespace pmsc {

Error::Error(Kind kind, Location location, const std::string& message)
    : std::runtime_error(message), kind_(kind), location_(std::move(location)) {}

namespace api {
namespace {

Error::Kind kind_of(parser::Fault fault) {
  if (fault == parser::Fault::limit) return Error::Kind::limit;
  return fault == parser::Fault::unsupported ? Error::Kind::unsupported : Error::Kind::invalid;
}

}  // namespace

Location location_of(parser::Position position) {
  return {position.file == nullptr ? "" : position.file->path, position.line, position.column};
}

void run_guarded(double timeout, const std::function<void()>& work) {
  try {
    const parser::TimeLimit limit(timeout);
    parser::run_on_deep_stack(work);
  } catch (const parser::Error& error) {
    const parser::Diagnostic& diagnostic = error.diagnostic();
    throw Error(kind_of(diagnostic.fault), {diagnostic.path, diagnostic.line, diagnostic.column},
                parser::render(diagnostic));
  }
}

}  // namespace api
}  // namespace pmsc
