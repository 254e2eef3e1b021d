#include "parser/text/statements.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/text/characters.hpp"
#include "parser/text/includes.hpp"
#include "parser/text/preprocessor.hpp"
#include "parser/text/source_forms.hpp"

namespace pmsc::parser {
namespace {

bool asks_for_its_place(std::string_view line) {
  const std::string_view code = line.substr(0, line.find('!'));
  return code.find("__FILE__") != std::string_view::npos ||
         code.find("__LINE__") != std::string_view::npos;
}

/// gfortran goes by the name alone. But a file with directives or `__LINE__` compiles as meant only
/// with `-cpp`, so that must be how it is built.
bool needs_preprocessor(const SourceFile& file, const std::string& extension,
                        const ReadOptions& options) {
  if (options.preprocess || has_directives(file) ||
      std::ranges::any_of(file.lines, asks_for_its_place))
    return true;
  return form_by_extension(extension) != SourceForm::automatic &&
         (extension[1] == 'F' || extension == ".fpp");
}

std::vector<StatementText> scan_lines(const std::vector<SourceLine>& lines, SourceForm form) {
  return form == SourceForm::fixed ? scan_fixed_form(lines) : scan_free_form(lines);
}

}  // namespace

SourceForm form_by_extension(const std::string& extension) {
  constexpr std::array<std::string_view, 5> fixed{".f", ".for", ".ftn", ".f77", ".fpp"};
  constexpr std::array<std::string_view, 6> free{".f90", ".f95", ".f03", ".f08", ".f18", ".f23"};
  const std::string name = lower_case(extension);
  if (std::ranges::count(fixed, name) != 0) return SourceForm::fixed;
  return std::ranges::count(free, name) != 0 ? SourceForm::free : SourceForm::automatic;
}

ScannedFile scan_file(const std::string& path, const std::optional<std::string>& bytes,
                      const ReadOptions& options, const IncludeFinder& find_elsewhere) {
  FileStore store;
  const SourceFile& file = store.load(path, bytes);
  const std::string extension = std::filesystem::path(path).extension();
  const IncludeSearch search{file.path, options.include_dirs, find_elsewhere};
  ScannedFile result{.preprocessed = needs_preprocessor(file, extension, options)};
  const auto lines =
      result.preprocessed ? preprocess(file, options.defines, search, store) : lines_of(file);

  SourceForm form =
      options.form == SourceForm::automatic ? form_by_extension(extension) : options.form;
  if (form == SourceForm::automatic)
    form = could_be_fixed_form(lines) ? SourceForm::fixed : SourceForm::free;

  expand_includes(
      scan_lines(lines, form), search, store,
      [&](const SourceFile& included) { return scan_lines(lines_of(included), form); }, result);
  result.sources = store.sources();
  return result;
}

}  // namespace pmsc::parser
