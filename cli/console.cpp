#include "cli/console.hpp"

#include <unistd.h>

#include <tuple>
#include <utility>

#include "core/descriptor.hpp"
#include "core/diagnostic.hpp"
#include "core/files.hpp"
#include "core/text/encoding.hpp"
#include "parser/parser.hpp"

namespace pmsc::cli {
namespace {

/// If even this fails, there is no one to tell.
void write_standard_error(std::string_view text) {
  std::ignore = core::Descriptor(dup(STDERR_FILENO)).write(text);
}

}  // namespace

Streams standard_streams() {
  return {.read_input =
              [] {
                if (isatty(STDIN_FILENO) != 0) {
                  write_standard_error("pmsc: reading standard input; end it with Ctrl-D\n");
                }
                return core::read_bytes("-");
              },
          .write_output = [](std::string_view text) { core::write_file("-", text); },
          .write_error = write_standard_error,
          .error_is_terminal = isatty(STDERR_FILENO) != 0};
}

Console::Console(Streams streams, std::string output)
    : streams_(std::move(streams)),
      output_(output == "-" ? "" : std::move(output)),
      guard_(output_.empty() ? "-" : output_) {}

void Console::print(std::string_view result) {
  constexpr std::size_t batch = 65'536;
  printed_ = true;
  pending_ += result;
  if (pending_.size() >= batch || is_terminal()) flush();
}

void Console::complain(std::string_view text) {
  flush();
  streams_.write_error(text);
}

std::string Console::read(const std::string& path) {
  if (path != "-") return core::read_bytes(path);
  if (std::exchange(input_read_, true)) {
    throw core::Error(core::Fault::invalid, {}, "standard input cannot be read twice",
                      "Put the program or the data in a file.");
  }
  return streams_.read_input();
}

void Console::protect(const std::vector<std::string>& paths) {
  if (!guard_.has_something_to_lose()) return;
  for (const std::string& file : parser::fortran_files(paths)) core::OutputGuard::note_input(file);
  guard_.check();
}

void Console::finish() {
  flush();
  guard_.check();
  if (!output_.empty() && printed_) core::write_file(output_, pending_);
}

void Console::flush() {
  if (!output_.empty() || pending_.empty()) return;
  try {
    guard_.check();
    streams_.write_output(std::exchange(pending_, {}));
  } catch (const core::ClosedPipe&) {
    throw OutputFailure("");
  } catch (const core::Error& error) {
    throw OutputFailure(core::render(error.diagnostic()));
  }
}

}  // namespace pmsc::cli
