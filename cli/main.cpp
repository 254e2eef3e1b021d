#include <csignal>
#include <new>
#include <string>
#include <vector>

#include "cli/program.hpp"
#include "core/attempt.hpp"

int main(int argc, char** argv) {
  // A closed pipe or a file past its size limit then fails a write, and temporary files are
  // removed.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::set_new_handler([] {
    pmsc::core::Attempt::note_out_of_memory();
    throw std::bad_alloc();
  });
  const std::vector<std::string> words(argv + 1, argv + argc);
  return pmsc::cli::run_pmsc(words, pmsc::cli::standard_streams());
}
