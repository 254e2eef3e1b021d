#include "cli/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <sstream>

#include "cli/command.hpp"
#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/help.hpp"
#include "core/budget.hpp"
#include "core/memory.hpp"
#include "core/tuning.hpp"
#include "query/mapped.hpp"
#include "query/spelling.hpp"

namespace pmsc::cli {
namespace {

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

const Command& command_named(const std::string& name) {
  const auto found = std::ranges::find(commands(), name, &Command::name);
  if (found != commands().end()) return *found;
  const bool is_path = name.find_first_of("./") != std::string::npos;
  usage_error(fmt::format("unknown command '{}'", name),
              is_path ? "A command comes before the file, as in 'pmsc source FILE'."
                      : query::suggestion(name, mapped(commands(), &Command::name), "commands"));
}

/// The files and folders that the command line gives as inputs.
std::vector<std::string> named_inputs(const Command& command, const Arguments& arguments) {
  std::vector<std::string> paths = arguments.all("--library");
  if (command.operands != Operands::word) {
    paths.insert(paths.end(), arguments.operands().begin(), arguments.operands().end());
  }
  if (arguments.has("--data")) paths.push_back(arguments.text("--data"));
  std::istringstream analyser(arguments.text("--against"));
  for (std::string word; analyser >> word;) {
    std::error_code absent;
    if (std::filesystem::is_regular_file(word, absent)) paths.push_back(word);
  }
  return paths;
}

Status execute(const Command& command, std::span<const std::string> words, const Streams& streams) {
  if (std::any_of(words.begin(), std::ranges::find(words, "--"), asks_for_help)) {
    streams.write_output(help(command));
    return Status::done;
  }
  Status status = Status::done;
  core::run_on_deep_stack([&] {
    const Arguments arguments = parse_arguments(command, words);
    Console console(streams, arguments.text("--output"));
    console.protect(named_inputs(command, arguments));
    core::set_memory_limit(arguments.bytes("--memory", core::default_memory_limit()));
    status = command.run(arguments, console);
    console.finish();
  });
  return status;
}

Status dispatch(std::span<const std::string> words, const Streams& streams) {
  if (words.empty()) {
    streams.write_error(help(commands()));
    return Status::invalid;
  }
  if (words[0] == "--version") {
    streams.write_output("pmsc " PMSC_VERSION "\n");
  } else if (words[0] == "help" || asks_for_help(words[0])) {
    streams.write_output(words.size() > 1 ? help(command_named(words[1])) : help(commands()));
  } else {
    return execute(command_named(words[0]), words.subspan(1), streams);
  }
  return Status::done;
}

}  // namespace

int run_pmsc(std::span<const std::string> words, const Streams& streams) {
  try {
    if (const char* settings = std::getenv("PMSC_TUNING")) core::tune(settings);
    return static_cast<int>(dispatch(words, streams));
  } catch (const std::exception&) {
    const Result failure = current_failure();
    streams.write_error(failure.text);
    return static_cast<int>(failure.status);
  }
}

}  // namespace pmsc::cli
