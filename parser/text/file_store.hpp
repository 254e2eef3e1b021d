#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "core/diagnostic.hpp"
#include "parser/vocabulary.hpp"

namespace pmsc::parser {

/// The files that one scan has read, each once.
class FileStore {
 public:
  /// If `bytes` is given it stands for the contents of `path`.
  const SourceFile& load(const std::string& path, const std::optional<std::string>& bytes = {});

  [[nodiscard]] const Sources& sources() const { return sources_; }

 private:
  Sources sources_;
  std::map<std::string, std::size_t> indices_;
};

}  // namespace pmsc::parser
