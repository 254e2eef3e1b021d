#include "core/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>

#include "core/attempt.hpp"
#include "core/budget.hpp"
#include "core/descriptor.hpp"
#include "core/diagnostic.hpp"

namespace pmsc::core {
namespace {

[[noreturn]] void cannot_run(const Command& command, int code) {
  const bool missing = code == ENOENT;
  throw Error(Fault::invalid, {},
              fmt::format("cannot run '{}': {}", command.arguments.front(),
                          missing ? "it was not found" : system_message(code)),
              missing && !command.package.empty()
                  ? "Install it; on Debian and Ubuntu: sudo apt-get install " + command.package
                  : "");
}

struct Pipe {
  Descriptor reader;
  Descriptor writer;
};

Pipe open_pipe(const Command& command) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) cannot_run(command, errno);
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

/// A file rather than a pipe, so that a program that ignores its input cannot raise SIGPIPE here.
Descriptor open_input(const Command& command) {
  Descriptor file(memfd_create("input", MFD_CLOEXEC));
  if (!file.is_open() || !file.write(command.input) || lseek(file.number(), 0, SEEK_SET) != 0) {
    cannot_run(command, errno);
  }
  return file;
}

// The next three run after `fork` in a process with threads, so they must not allocate.

/// Returns on failure only.
void become(const Command& command, char* const* arguments, const std::array<int, 3>& streams) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int ignored : {SIGPIPE, SIGXFSZ}) std::signal(ignored, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  int number = 0;
  for (const int stream : streams) {
    if (dup2(stream, number) < 0 || fcntl(number++, F_SETFD, 0) < 0) return;
  }
  if (!command.directory.empty() && chdir(command.directory.c_str()) != 0) return;
  if (command.memory_limit != 0) {
    const rlimit limit{command.memory_limit, command.memory_limit};
    setrlimit(RLIMIT_AS, &limit);  // It fails only if a stricter limit is in force.
  }
  execvp(arguments[0], arguments);
}

[[noreturn]] void exit_with_byte(const Descriptor& pipe, int number) {
  const char byte = static_cast<char>(number);
  _exit(pipe.write({&byte, 1}) ? 0 : 1);
}

/// The process that uses this library may ignore SIGCHLD, or reap all its children itself, and the
/// status of our child is then lost. So our child only supervises: it starts the program, waits
/// for it, and writes its status to `report`. If it cannot be started, `failure` gets the `errno`.
[[noreturn]] void supervise(const Command& command, char* const* arguments,
                            const std::array<int, 3>& streams, const Descriptor& failure,
                            const Descriptor& report) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, nullptr);
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  struct sigaction usual{};
  usual.sa_handler = SIG_DFL;
  sigaction(SIGCHLD, &usual, nullptr);
  const pid_t program = vfork();  // A second copy of a large process would take long.
  if (program == 0) become(command, arguments, streams);
  if (program <= 0) exit_with_byte(failure, errno);
  // No pipe ends while a copy of it is open here, and some belong to other threads' programs.
  dup2(report.number(), 0);
  closefrom(1);
  int status = 0;
  if (waitpid(program, &status, 0) != program) _exit(1);
  exit_with_byte(Descriptor(0), WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
}

/// A supervisor, which leads a process group of its own. It never outlives this object.
class Child {
 public:
  explicit Child(pid_t id) : id_(id) {}
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (!has_ended_) kill(-id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  /// From now on its id may be another's.
  void note_end() { has_ended_ = true; }

 private:
  pid_t id_;
  bool has_ended_ = false;
};

/// Appends what has arrived on a stream, and takes the stream out of the poll at its end.
void drain(pollfd& stream, std::string& text) {
  if (stream.fd < 0 || stream.revents == 0) return;
  std::array<char, 16384> buffer{};
  const auto count = read(stream.fd, buffer.data(), buffer.size());
  if (count > 0) {
    text.append(buffer.data(), static_cast<std::size_t>(count));
  } else if (count == 0 || errno != EINTR) {
    stream.fd = -1;
  }
}

/// `streams` are the program's output and errors, and the supervisor's report.
Completion await_completion(const Command& command, std::array<pollfd, 3> streams) {
  const auto start = std::chrono::steady_clock::now();
  const auto exceeded = [&](const std::string& what) {
    return Error(Fault::limit, {},
                 fmt::format("'{}' exceeded its limit of {}", command.arguments.front(), what));
  };
  Completion completion;
  std::string report;
  while (std::ranges::any_of(streams, [](const pollfd& stream) { return stream.fd >= 0; })) {
    check_budget_now();
    if (std::chrono::steady_clock::now() - start > std::chrono::duration<double>(command.seconds)) {
      Attempt::note_out_of_time();
      throw exceeded(fmt::format("{} seconds", command.seconds));
    }
    if (completion.output.size() + completion.errors.size() > command.output_limit) {
      throw exceeded(fmt::format("{} bytes of output", command.output_limit));
    }
    if (poll(streams.data(), streams.size(), 20) <= 0) continue;
    drain(streams[0], completion.output);
    drain(streams[1], completion.errors);
    drain(streams[2], report);
  }
  // With no report, the supervisor was killed, and the program with it.
  completion.status = report.empty() ? 128 + SIGKILL : static_cast<unsigned char>(report[0]);
  return completion;
}

}  // namespace

Completion run_program(const Command& command) {
  if (command.arguments.empty()) throw Error(Fault::invalid, {}, "the command to run is empty");
  std::vector<std::string> words = command.arguments;
  std::vector<char*> arguments(words.size() + 1, nullptr);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

  const Descriptor input = open_input(command);
  Pipe output = open_pipe(command);
  Pipe errors = open_pipe(command);
  Pipe failure = open_pipe(command);  // A successful exec closes it; else it carries errno.
  Pipe report = open_pipe(command);
  const pid_t id = fork();
  if (id < 0) cannot_run(command, errno);
  if (id == 0) {
    supervise(command, arguments.data(),
              {input.number(), output.writer.number(), errors.writer.number()}, failure.writer,
              report.writer);
  }
  Child child(id);
  for (Pipe* pipe : {&output, &errors, &failure, &report}) pipe->writer.close();
  unsigned char code = 0;
  while (read(failure.reader.number(), &code, 1) < 0 && errno == EINTR) {
  }
  if (code != 0) cannot_run(command, code);
  const auto watched = [](const Pipe& pipe) { return pollfd{pipe.reader.number(), POLLIN, 0}; };
  Completion completion =
      await_completion(command, {watched(output), watched(errors), watched(report)});
  child.note_end();
  return completion;
}

}  // namespace pmsc::core
