#include "cli/commands/commands.hpp"
#include "cli/help.hpp"

namespace pmsc::cli {
namespace {

Status run_manual(const Arguments& arguments, Console& console) {
  const std::string kind = arguments.operands().empty() ? "man" : arguments.operands().front();
  if (kind == "man") {
    console.print(man_page(commands()));
  } else if (kind == "bash" || kind == "zsh") {
    console.print(kind == "bash" ? bash_completion(commands()) : zsh_completion(commands()));
  } else {
    usage_error("there is no manual of the kind '" + kind + "'", "Ask for man, bash or zsh.");
  }
  return Status::done;
}

}  // namespace

Command manual_command() {
  return {.name = "manual",
          .summary = "Print the man page, or the completions for bash or zsh",
          .operands = Operands::word,
          .example = "pmsc manual bash",
          .run = run_manual};
}

}  // namespace pmsc::cli
