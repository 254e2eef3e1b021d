#include "cli/commands/commands.hpp"

namespace pmsc::cli {

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      // Questions about reads.
      list_command(),
      source_command(),

      // The model as a whole.
      uses_command(),
      graph_command(),
      sre_command(),
      verify_command(),

      // Runs.
      run_command(),
      trace_command(),

      // Validation.
      check_command(),
      fuzz_command(),

      // Faults and parallelism.
      lint_command(),

      // Documents.
      report_command(),
      manual_command(),
  };
  return all;
}

}  // namespace pmsc::cli
