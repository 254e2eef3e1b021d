#include "pm/model.hpp"

#include "pm/source/states.hpp"

namespace pmsc::pm {

std::unique_ptr<Program> build_model(const core::Routine& routine, const Options& options) {
  std::unique_ptr<Program> program = lower(routine, options);
  program->graph.resolver = [states = std::make_shared<States>(*program)](NodeId node, int port) {
    return states->resolve(node, port);
  };
  return program;
}

}  // namespace pmsc::pm
