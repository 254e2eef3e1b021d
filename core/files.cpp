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
  throw Error(Fault::invalid, {}, fmt::format("cannot write {}: {}", what, system_message(code)),
              advice);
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
