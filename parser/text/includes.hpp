#pragma once

#include <functional>
#include <vector>

#include "parser/text/file_store.hpp"
#include "parser/text/statements.hpp"

namespace pmsc::parser {

using ScanIncluded = std::function<std::vector<StatementText>(const SourceFile&)>;

/// Replaces each INCLUDE line by the statements of its file. That is sought beside the including
/// file, then beside the first file of `store`, then in `folders`.
std::vector<StatementText> expand_includes(std::vector<StatementText> statements,
                                           const std::vector<std::string>& folders,
                                           FileStore& store, const ScanIncluded& scan);

}  // namespace pmsc::parser
