#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace pmsc::core {

/// Replaces a file whole or not at all, keeping its permissions and following symbolic links.
/// Devices and pipes are written in place, and "-" is standard output, which is not buffered here.
/// Throws `Error`, naming the file and the cause.
void write_file(const std::string& path, std::string_view contents);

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
