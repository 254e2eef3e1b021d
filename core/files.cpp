#include "core/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>

#include "core/descriptor.hpp"
#include "core/diagnostic.hpp"

namespace pmsc::core {
namespace {

[[noreturn]] void cannot_write(const std::string& path, int code) {
  std::string advice;
  if (code == ENOSPC || code == EDQUOT) {
    advice = "The disk is full. Free some space, or write somewhere else.";
  } else if (code == ENOENT) {
    advice = "Its folder must exist.";
  }
  const std::string what = path == "-" ? "to standard output" : "'" + path + "'";
  const std::string message = fmt::format("cannot write {}: {}", what, system_message(code));
  if (code == EPIPE) throw ClosedPipe(Fault::invalid, {}, message);
  throw Error(Fault::invalid, {}, message, advice);
}

std::atomic<OutputGuard*> output_guard = nullptr;

/// Of a regular file. The path "-" stands for `stream`.
std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_of(const std::string& path,
                                                                   int stream) {
  struct stat file{};
  const int failed = path == "-" ? fstat(stream, &file) : stat(path.c_str(), &file);
  if (failed != 0 || !S_ISREG(file.st_mode)) return std::nullopt;
  return std::pair(file.st_dev, file.st_ino);
}

/// The standard stream that is open on a file, if any. The shell may have opened it for appending.
int standard_stream_on(const struct stat& file) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat other{};
    if (fstat(stream, &other) == 0 && other.st_dev == file.st_dev && other.st_ino == file.st_ino) {
      return stream;
    }
  }
  return -1;
}

void write_in_place(const std::string& path, Descriptor file, std::string_view contents) {
  if (!file.is_open() || !file.write(contents) || !file.close()) cannot_write(path, errno);
}

/// Where a chain of symbolic links ends. That file need not exist.
std::filesystem::path link_target(const std::string& path) {
  constexpr int longest_chain = 40;
  std::filesystem::path target = path;
  for (int links = 0; links < longest_chain; ++links) {
    std::error_code not_a_link;
    const auto next = std::filesystem::read_symlink(target, not_a_link);
    if (not_a_link) return target;
    target = target.parent_path() / next;
  }
  cannot_write(path, ELOOP);
}

void replace_file(const std::string& path, const struct stat* old, std::string_view contents) {
  static std::atomic<unsigned> serial{0};
  const auto target = link_target(path);
  const auto draft = target.parent_path() / fmt::format(".pmsc-{}-{}", getpid(), serial++);
  Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!file.is_open()) cannot_write(path, errno);
  if (old != nullptr) fchmod(file.number(), old->st_mode & 0777U);  // Not every disk has modes.
  if (!file.write(contents) || !file.close() || std::rename(draft.c_str(), target.c_str()) != 0) {
    const int code = errno;
    unlink(draft.c_str());
    cannot_write(path, code);
  }
}

}  // namespace

void write_file(const std::string& path, std::string_view contents) {
  struct stat old{};
  if (path == "-") {
    write_in_place(path, Descriptor(dup(STDOUT_FILENO)), contents);
  } else if (stat(path.c_str(), &old) != 0) {
    replace_file(path, nullptr, contents);
  } else if (const int stream = standard_stream_on(old); stream >= 0) {
    write_in_place(path, Descriptor(dup(stream)), contents);
  } else if (!S_ISREG(old.st_mode)) {
    write_in_place(path, Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC)), contents);
  } else if (access(path.c_str(), W_OK) != 0) {
    cannot_write(path, errno);
  } else {
    replace_file(path, &old, contents);
  }
}

OutputGuard::OutputGuard(std::string output)
    : output_(std::move(output)), identity_(identity_of(output_, STDOUT_FILENO)) {
  if (identity_) output_guard = this;
}

OutputGuard::~OutputGuard() { output_guard = nullptr; }

void OutputGuard::note_input(const std::string& path) {
  OutputGuard* const guard = output_guard;
  if (guard == nullptr || identity_of(path, STDIN_FILENO) != guard->identity_) return;
  const std::scoped_lock lock(guard->mutex_);
  if (!guard->input_) guard->input_ = path;
}

void OutputGuard::check() const {
  const std::scoped_lock lock(mutex_);
  if (!input_) return;
  throw Error(Fault::invalid, {},
              fmt::format("{} is also {}, so nothing is written to it",
                          output_ == "-" ? "standard output" : "the output '" + output_ + "'",
                          *input_ == "-" ? "standard input" : "the input '" + *input_ + "'"),
              "Write the result to another file.");
}

TemporaryFolder::TemporaryFolder() {
  std::error_code error;
  const auto parent = std::filesystem::temp_directory_path(error);
  std::string name = (error ? std::filesystem::path("/tmp") : parent) / "pmsc-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) cannot_write(name, errno);
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace pmsc::core
