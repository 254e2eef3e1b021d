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

bool is_directive(const SourceLine& line) { return line.text.starts_with('#'); }

/// As for gfortran. A file whose name says nothing, such as standard input, is judged by its text.
bool needs_preprocessor(const SourceFile& file, const std::string& extension,
                        const ReadOptions& options) {
  if (!options.defines.empty()) return true;
  if (form_by_extension(extension) == SourceForm::automatic) {
    return std::ranges::any_of(file.lines,
                               [](const std::string& line) { return line.starts_with('#'); });
  }
  return extension[1] == 'F' || extension == ".fpp";
}

std::vector<StatementText> scan_lines(const std::vector<SourceLine>& lines, SourceForm form) {
  // Skipping a directive, as gfortran does, would run both branches of an #if.
  if (const auto line = std::ranges::find_if(lines, is_directive); line != lines.end()) {
    throw Error(Fault::invalid, position_in(*line, 0), "this directive needs the C preprocessor",
                "It runs on files named .F or .F90, on what they #include, and with any -D NAME.");
  }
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
                      const ReadOptions& options) {
  FileStore store;
  const SourceFile& file = store.load(path, bytes);
  const std::string extension = std::filesystem::path(path).extension();
  const auto lines = needs_preprocessor(file, extension, options) ? preprocess(file, options, store)
                                                                  : lines_of(file);

  SourceForm form =
      options.form == SourceForm::automatic ? form_by_extension(extension) : options.form;
  if (form == SourceForm::automatic)
    form = could_be_fixed_form(lines) ? SourceForm::fixed : SourceForm::free;

  auto statements = expand_includes(
      scan_lines(lines, form), options.include_dirs, store,
      [&](const SourceFile& included) { return scan_lines(lines_of(included), form); });
  return {store.sources(), std::move(statements)};
}

}  // namespace pmsc::parser
