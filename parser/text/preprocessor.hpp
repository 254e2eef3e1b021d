#pragma once

#include <vector>

#include "parser/text/file_store.hpp"
#include "parser/text/lines.hpp"
#include "parser/text/read_options.hpp"

namespace pmsc::parser {

/// The lines of a file after the C preprocessor, which is run as gfortran runs it, and only if it
/// could change something. Each line points into `file` or into a header, which joins `store`.
std::vector<SourceLine> preprocess(const SourceFile& file, const ReadOptions& options,
                                   FileStore& store);

}  // namespace pmsc::parser
