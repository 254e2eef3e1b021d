#include "cli/commands/commands.hpp"

namespace pmsc::cli {

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      // Questions about reads.

      // The model as a whole.

      // Runs.

      // Validation.

      // Documents.
  };
  return all;
}

}  // namespace pmsc::cli
