#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "core/diagnostic.hpp"

namespace pmsc::core {

/// Replaces a file whole or not at all, keeping its permissions and following symbolic links.
/// Devices and pipes are written in place, and "-" is standard output, which is not buffered here.
/// Throws `Error`, naming the file and the cause.
void write_file(const std::string& path, std::string_view contents);

/// What `write_file` throws if the reader of a pipe has left, as `head` does.
class ClosedPipe : public Error {
 public:
  using Error::Error;
};

/// Finds out whether an output is one of the inputs, under whatever name or link. While it lives,
/// it sees every file that `read_bytes` reads, on any thread. There is at most one at a time.
class OutputGuard {
 public:
  /// "-" is standard output. Only a regular file that exists can be lost.
  explicit OutputGuard(std::string output);
  ~OutputGuard();
  OutputGuard(const OutputGuard&) = delete;
  OutputGuard& operator=(const OutputGuard&) = delete;

  [[nodiscard]] bool has_something_to_lose() const { return identity_.has_value(); }
  /// "-" is standard input.
  static void note_input(const std::string& path);
  /// Throws an `Error` if the output has been an input. Call it before each write.
  void check() const;

 private:
  std::string output_;
  std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_;  ///< Device and inode.
  mutable std::mutex mutex_;
  std::optional<std::string> input_;  ///< The first name under which it was one.
};

/// A fresh private folder, removed with all its contents when the object dies.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace pmsc::core
