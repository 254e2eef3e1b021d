#pragma once

#include <vector>

#include "parser/text/file_store.hpp"
#include "parser/text/includes.hpp"
#include "parser/text/lines.hpp"

namespace pmsc::parser {

/// The lines of a file after the C preprocessor, which is run as gfortran runs it, and only if it
/// could change something. Each line points into `file` or into a header, which joins `store`.
/// The `#include` of a header that is absent becomes an INCLUDE line.
std::vector<SourceLine> preprocess(const SourceFile& file, const std::vector<std::string>& defines,
                                   const IncludeSearch& search, FileStore& store);

}  // namespace pmsc::parser
