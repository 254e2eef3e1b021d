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
#include <optional>
#include <thread>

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

/// Runs after `fork` in a process with threads, so it must not allocate. Returns on failure only.
void become(const Command& command, char* const* arguments, const std::array<int, 3>& streams) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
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

/// A started program, the leader of its own process group. It never outlives this object.
class Child {
 public:
  explicit Child(pid_t id) : id_(id) {}
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ <= 0) return;
    kill(-id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  /// Nothing while it is running.
  std::optional<int> status() {
    int status = 0;
    if (waitpid(id_, &status, WNOHANG) == 0) return std::nullopt;
    id_ = 0;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  }

 private:
  pid_t id_;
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

Completion await_completion(const Command& command, Child& child, std::array<pollfd, 2> streams) {
  const auto start = std::chrono::steady_clock::now();
  const auto exceeded = [&](const std::string& what) {
    return Error(Fault::limit, {},
                 fmt::format("'{}' exceeded its limit of {}", command.arguments.front(), what));
  };
  Completion completion;
  while (true) {
    check_budget_now();
    if (std::chrono::steady_clock::now() - start > std::chrono::duration<double>(command.seconds)) {
      throw exceeded(fmt::format("{} seconds", command.seconds));
    }
    if (completion.output.size() + completion.errors.size() > command.output_limit) {
      throw exceeded(fmt::format("{} bytes of output", command.output_limit));
    }
    if (streams[0].fd >= 0 || streams[1].fd >= 0) {
      if (poll(streams.data(), streams.size(), 20) <= 0) continue;
      drain(streams[0], completion.output);
      drain(streams[1], completion.errors);
    } else if (const auto status = child.status()) {
      completion.status = *status;
      return completion;
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }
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
  const pid_t id = fork();
  if (id < 0) cannot_run(command, errno);
  if (id == 0) {
    become(command, arguments.data(),
           {input.number(), output.writer.number(), errors.writer.number()});
    const char code = static_cast<char>(errno);
    _exit(failure.writer.write({&code, 1}) ? 127 : 126);
  }
  Child child(id);
  for (Pipe* pipe : {&output, &errors, &failure}) pipe->writer.close();
  unsigned char code = 0;
  while (read(failure.reader.number(), &code, 1) < 0 && errno == EINTR) {
  }
  if (code != 0) cannot_run(command, code);
  return await_completion(
      command, child, {{{output.reader.number(), POLLIN, 0}, {errors.reader.number(), POLLIN, 0}}});
}

}  // namespace pmsc::core
