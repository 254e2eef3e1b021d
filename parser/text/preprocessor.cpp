#include "parser/text/preprocessor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <utility>

#include "core/budget.hpp"
#include "core/process.hpp"
#include "core/text/characters.hpp"
#include "parser/text/alignment.hpp"

namespace pmsc::parser {
namespace {

constexpr double cpp_seconds = 5;
constexpr std::size_t cpp_output_limit = std::size_t{32} << 20U;
constexpr std::size_t cpp_memory_limit = std::size_t{512} << 20U;

std::string macro_name(const std::string& definition) {
  std::string name = definition.substr(0, definition.find_first_of("=("));
  const auto in_word = [](char c) { return is_word_character(c); };
  if (name.empty() || is_ascii_digit(name.front()) || !std::ranges::all_of(name, in_word)) {
    throw Error(Fault::invalid, {},
                fmt::format("-D expects NAME or NAME=VALUE, not '{}'", definition));
  }
  return name;
}

bool cpp_could_change(const SourceFile& file, const ReadOptions& options) {
  std::vector<std::string> triggers{"/*", "__", "_LANGUAGE_FORTRAN"};
  for (const std::string& definition : options.defines) triggers.push_back(macro_name(definition));
  return std::ranges::any_of(file.lines, [&](const std::string& line) {
    return line.starts_with('#') || line.ends_with('\\') ||
           std::ranges::any_of(triggers, [&](const std::string& trigger) {
             return line.find(trigger) != std::string::npos;
           });
  });
}

/// Removes a number from the front of `text`; 0 if there is none.
int take_number(std::string_view& text) {
  int number = 0;
  const char* end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return std::clamp(number, 0, 1'000'000'000);
}

/// The file name of a line marker, which cpp writes as a C string.
std::string marked_name(std::string_view marker) {
  std::string name;
  for (std::size_t i = marker.find('"') + 1; i < marker.size() && marker[i] != '"'; ++i) {
    if (marker[i] == '\\' && i + 1 < marker.size()) ++i;
    name += marker[i];
  }
  return name;
}

/// One run of cpp. It gets the decoded text on standard input, and works in the file's folder so
/// that `#include "x"` looks there first.
class Preprocessing {
 public:
  Preprocessing(const SourceFile& file, const ReadOptions& options, FileStore& store)
      : file_(file),
        options_(options),
        store_(store),
        folder_(std::filesystem::path(file.path).parent_path()) {}

  std::vector<SourceLine> run() {
    Completion completion;
    try {
      completion = run_program(command());
    } catch (const Error& error) {
      throw Error(error.diagnostic().fault, {&file_}, error.what(), error.diagnostic().advice);
    }
    if (completion.status != 0) fail(completion.errors);
    return located_lines(completion.output);
  }

 private:
  [[nodiscard]] Command command() const {
    std::error_code error;
    Command cpp{.arguments = {"cpp", "-traditional-cpp", "-undef", "-nostdinc", "-w",
                              "-Wfatal-errors", "-D__GFORTRAN__=1", "-D_LANGUAGE_FORTRAN=1"},
                .package = "cpp",
                .directory = std::filesystem::is_directory(folder_, error) ? folder_.string() : "",
                .seconds = cpp_seconds,
                .output_limit = cpp_output_limit,
                .memory_limit = cpp_memory_limit};
    for (const std::string& folder : options_.include_dirs)
      cpp.arguments.push_back("-I" + absolute_folder(folder));
    for (const std::string& definition : options_.defines)
      cpp.arguments.push_back("-D" + definition);
    cpp.arguments.insert(cpp.arguments.end(), {"-I.", "-"});
    // The file's own line markers would lead positions away from it.
    for (const std::string& line : file_.lines)
      cpp.input += (is_line_marker(line) ? "" : line) + '\n';
    return cpp;
  }

  /// Ends with a slash.
  static std::string absolute_folder(const std::string& folder) {
    std::error_code error;
    return (std::filesystem::current_path(error) / folder / "").string();
  }

  /// The file that cpp calls `name`, under the path that the user would give it.
  const SourceFile& file_named(const std::string& name) {
    if (name.starts_with('<')) return file_;
    std::filesystem::path path = folder_ / (name.starts_with("./") ? name.substr(2) : name);
    for (const std::string& folder : options_.include_dirs) {
      const std::string prefix = absolute_folder(folder);
      if (name.starts_with(prefix))
        path = std::filesystem::path(folder) / name.substr(prefix.size());
    }
    std::error_code error;
    if (std::filesystem::is_regular_file(path, error)) return store_.load(path);
    return store_.load(path, "");  // A `#line` in a header may name any file.
  }

  Position position_of_message(const std::string& line, bool missing_header) {
    const std::size_t colon = line.find(':');
    std::string_view rest = std::string_view(line).substr(colon + 1);
    const int number = take_number(rest);
    if (number == 0) return {&file_};
    // In traditional mode cpp has gone on to the next line by the time that it opens a header.
    return {&file_named(line.substr(0, colon)), missing_header ? std::max(number - 1, 1) : number,
            1};
  }

  /// Restates cpp's first `file:line:column: error: message`.
  [[noreturn]] void fail(const std::string& errors) {
    for (const std::string& line : split_lines(to_utf8(errors))) {
      if (line.starts_with("cc1: out of memory") || line.starts_with("virtual memory exhausted")) {
        throw Error(Fault::limit, {&file_},
                    fmt::format("the preprocessor exceeded its memory limit of {} MiB",
                                cpp_memory_limit >> 20U));
      }
      constexpr std::string_view tag = "error: ";
      constexpr std::string_view not_found = "No such file or directory";
      const std::size_t mark = line.find(tag);
      if (mark == std::string::npos) continue;
      const std::string message = line.substr(mark + tag.size());
      throw Error(message.starts_with("#include nested") ? Fault::limit : Fault::invalid,
                  position_of_message(line, message.ends_with(not_found)),
                  "in the preprocessor: " + message.substr(0, message.find(" (use -f")),
                  message.ends_with(not_found) ? "Name the folder that holds it with -I DIR." : "");
    }
    throw Error(Fault::invalid, {&file_}, "the preprocessor failed: " + to_utf8(errors));
  }

  std::vector<SourceLine> located_lines(const std::string& output) {
    std::vector<SourceLine> lines;
    const SourceFile* file = &file_;
    int number = 1;
    for (const std::string& text : split_lines(output)) {
      check_budget();
      if (text.starts_with("# ") && is_line_marker(text)) {
        std::string_view marker = std::string_view(text).substr(2);
        number = take_number(marker);
        file = &file_named(marked_name(marker));
        continue;
      }
      if (!text.empty() && !text.starts_with('#'))
        lines.push_back(located_line(text, *file, number));
      ++number;
    }
    return lines;
  }

  static SourceLine located_line(const std::string& text, const SourceFile& file, int number) {
    SourceLine line{code_points(text), &file, number};
    if (number < 1 || std::cmp_greater(number, file.lines.size())) return line;
    const std::string& original = file.lines[static_cast<std::size_t>(number) - 1];
    if (text != original) line.columns = original_columns(line.text, code_points(original));
    return line;
  }

  const SourceFile& file_;
  const ReadOptions& options_;
  FileStore& store_;
  std::filesystem::path folder_;
};

}  // namespace

std::vector<SourceLine> preprocess(const SourceFile& file, const ReadOptions& options,
                                   FileStore& store) {
  return cpp_could_change(file, options) ? Preprocessing(file, options, store).run()
                                         : lines_of(file);
}

}  // namespace pmsc::parser
