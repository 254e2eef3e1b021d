#include "cli/commands/commands.hpp"

namespace pmsc::cli {

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      // Questions about reads.
      list_command(),

      // The model as a whole.
      uses_command(),
      graph_command(),
      verify_command(),

      // Runs.

      // Validation.

      // Documents.
      manual_command(),
  };
  return all;
}

}  // namespace pmsc::cli
