#include "parser/text/file_store.hpp"

#include <memory>

#include "core/text/characters.hpp"
#include "core/text/encoding.hpp"

namespace pmsc::parser {

const SourceFile& FileStore::load(const std::string& path,
                                  const std::optional<std::string>& bytes) {
  if (const auto found = indices_.find(path); found != indices_.end())
    return *sources_[found->second];
  const std::string shown = path == "-" ? "<stdin>" : path;
  const std::string text =
      bytes ? decode_text(*bytes, shown) : decode_text(read_bytes(path), shown);
  indices_.emplace(path, sources_.size());
  sources_.push_back(std::make_shared<const SourceFile>(SourceFile{shown, split_lines(text)}));
  return *sources_.back();
}

}  // namespace pmsc::parser
