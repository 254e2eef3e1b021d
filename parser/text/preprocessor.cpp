#include "parser/text/preprocessor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "core/files.hpp"
#include "core/process.hpp"
#include "core/text/characters.hpp"
#include "parser/text/alignment.hpp"

namespace pmsc::parser {
namespace {

constexpr double cpp_seconds = 5;
constexpr std::size_t cpp_output_limit = std::size_t{32} << 20U;
constexpr std::size_t cpp_memory_limit = std::size_t{512} << 20U;
constexpr std::size_t most_cpp_runs = 100;
constexpr std::string_view cpp_not_found = ": No such file or directory";

/// What gfortran 12 defines on x86-64 without options.
constexpr auto gfortran_macros = std::to_array<std::string_view>({
    // clang-format off
    "__GFORTRAN__=1", "_LANGUAGE_FORTRAN=1", "__STDC_HOSTED__=0", "__VERSION__=\"12.2.0\"",
    "__GNUC__=12", "__GNUC_MINOR__=2", "__GNUC_PATCHLEVEL__=0",
    "__GFC_INT_1__=1", "__GFC_INT_2__=1", "__GFC_INT_8__=1", "__GFC_INT_16__=1",
    "__GFC_REAL_10__=1", "__GFC_REAL_16__=1", "__FINITE_MATH_ONLY__=0", "__NO_MATH_ERRNO__=1",
    "_LP64=1", "__LP64__=1", "__CHAR_BIT__=8", "__BIGGEST_ALIGNMENT__=16",
    "__SIZEOF_SHORT__=2", "__SIZEOF_INT__=4", "__SIZEOF_LONG__=8", "__SIZEOF_LONG_LONG__=8",
    "__SIZEOF_FLOAT__=4", "__SIZEOF_DOUBLE__=8", "__SIZEOF_LONG_DOUBLE__=16",
    "__SIZEOF_POINTER__=8", "__SIZEOF_SIZE_T__=8",
    "__ORDER_LITTLE_ENDIAN__=1234", "__ORDER_BIG_ENDIAN__=4321", "__ORDER_PDP_ENDIAN__=3412",
    "__BYTE_ORDER__=__ORDER_LITTLE_ENDIAN__", "__FLOAT_WORD_ORDER__=__ORDER_LITTLE_ENDIAN__",
    "__ATOMIC_RELAXED=0", "__ATOMIC_CONSUME=1", "__ATOMIC_ACQUIRE=2", "__ATOMIC_RELEASE=3",
    "__ATOMIC_ACQ_REL=4", "__ATOMIC_SEQ_CST=5",
    // clang-format on
});

std::string macro_name(const std::string& definition) {
  std::string name = definition.substr(0, definition.find_first_of("=("));
  const auto in_word = [](char c) { return is_word_character(c); };
  if (name.empty() || is_ascii_digit(name.front()) || !std::ranges::all_of(name, in_word)) {
    throw Error(Fault::invalid, {},
                fmt::format("-D expects NAME or NAME=VALUE, not '{}'", definition));
  }
  return name;
}

bool cpp_could_change(const SourceFile& file, const std::vector<std::string>& defines) {
  std::vector<std::string> triggers{"/*", "__", "_LANGUAGE_FORTRAN", "_LP64"};
  for (const std::string& definition : defines) triggers.push_back(macro_name(definition));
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

/// The name in `#include "name"` or `#include <name>`; empty for any other line.
std::string header_named(std::string_view line) {
  if (!line.starts_with('#')) return {};
  line.remove_prefix(std::min(line.find_first_not_of(" \t", 1), line.size()));
  const std::size_t open = line.find_first_of("\"<");
  const std::size_t close = line.find_first_of("\">", open + 1);
  if (!line.starts_with("include") || open == std::string_view::npos ||
      close == std::string_view::npos) {
    return {};
  }
  return std::string(line.substr(open + 1, close - open - 1));
}

/// cpp gives up at a header that it cannot find. So each such header gets a stub, in a folder of
/// its own that cpp searches last. The stub includes the real header, or is empty if there is none.
class HeaderStubs {
 public:
  /// Gives false if `name` has a stub already, or cannot have one.
  bool add(const std::string& name, const std::optional<std::string>& header) {
    namespace fs = std::filesystem;
    const fs::path relative(name);
    if (relative.is_absolute() || !relative.has_filename() || folders_.contains(name)) return false;
    if (!home_) home_.emplace();
    fs::path folder = home_->path() / std::to_string(folders_.size());
    // The stub of `../a.h` must not lie outside the private folder.
    for (const fs::path& part : relative) {
      if (part == "..") folder /= "down";
    }
    const fs::path stub = folder / relative;
    std::error_code error;
    fs::create_directories(folder, error);
    fs::create_directories(stub.parent_path(), error);
    if (error || fs::is_directory(stub, error)) return false;
    const std::string target = header ? fs::absolute(*header).string() : "";
    write_file(stub, header ? fmt::format("#include \"{}\"\n", target) : "");
    folders_.emplace(name, folder);
    if (header) headers_.emplace(target, *header);
    absent_.emplace(stub, header ? "" : name);
    return true;
  }

  [[nodiscard]] const std::map<std::string, std::string>& folders() const { return folders_; }
  /// Is `path` a stub? Then the name of its header if that is absent, else an empty text.
  [[nodiscard]] const std::string* stub_at(const std::string& path) const {
    const auto found = absent_.find(path);
    return found == absent_.end() ? nullptr : &found->second;
  }
  /// The user's path for a file that cpp has reached through a stub.
  [[nodiscard]] std::optional<std::string> header_at(const std::string& path) const {
    const auto found = headers_.find(path);
    return found == headers_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  std::optional<TemporaryFolder> home_;
  std::map<std::string, std::string> folders_;  ///< By the header's name.
  std::map<std::string, std::string> headers_;
  std::map<std::string, std::string> absent_;
};

/// Runs cpp on one file. It gets the decoded text on standard input, and works in the file's folder
/// so that `#include "x"` looks there first.
class Preprocessing {
 public:
  Preprocessing(const SourceFile& file, const std::vector<std::string>& defines,
                const IncludeSearch& search, FileStore& store)
      : file_(file),
        defines_(defines),
        search_(search),
        store_(store),
        folder_(std::filesystem::path(file.path).parent_path()) {}

  std::vector<SourceLine> run() {
    // The file's own headers are seen to at once. Each that they lack in turn costs a run.
    for (const std::string& line : file_.lines) {
      const std::string name = header_named(line);
      if (!name.empty() && !search_.nearby(name, file_.path)) supply(name);
    }
    for (std::size_t runs = 1;; ++runs) {
      Completion completion;
      try {
        completion = run_program(command());
      } catch (const Error& error) {
        throw Error(error.diagnostic().fault, {&file_}, error.what(), error.diagnostic().advice);
      }
      if (completion.status == 0) return located_lines(completion.output);
      if (runs == most_cpp_runs || !supply(header_lacked(completion.errors))) {
        fail(completion.errors);
      }
    }
  }

 private:
  bool supply(const std::string& header) {
    return stubs_.add(header, search_.anywhere(header, file_.path));
  }

  static std::string header_lacked(const std::string& errors) {
    constexpr std::string_view tag = "fatal error: ";
    const std::size_t mark = errors.find(tag);
    const std::size_t end = errors.find(cpp_not_found, mark);
    return end == std::string::npos ? "" : errors.substr(0, end).substr(mark + tag.size());
  }

  [[nodiscard]] Command command() const {
    std::error_code error;
    Command cpp{
        .arguments = {"cpp", "-traditional-cpp", "-undef", "-nostdinc", "-w", "-Wfatal-errors"},
        .package = "cpp",
        .directory = std::filesystem::is_directory(folder_, error) ? folder_.string() : "",
        .seconds = cpp_seconds,
        .output_limit = cpp_output_limit,
        .memory_limit = cpp_memory_limit};
    for (const std::string_view macro : gfortran_macros)
      cpp.arguments.push_back(fmt::format("-D{}", macro));
    for (const std::string& definition : defines_) cpp.arguments.push_back("-D" + definition);
    for (const std::string& folder : search_.folders)
      cpp.arguments.push_back("-I" + absolute_folder(folder));
    cpp.arguments.emplace_back("-I.");
    for (const auto& stub : stubs_.folders()) cpp.arguments.push_back("-I" + stub.second);
    cpp.arguments.emplace_back("-");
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
    if (name.starts_with('<') || stubs_.stub_at(name) != nullptr) return file_;
    if (const auto header = stubs_.header_at(name)) return store_.load(*header);
    std::filesystem::path path = folder_ / (name.starts_with("./") ? name.substr(2) : name);
    for (const std::string& folder : search_.folders) {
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
      const std::size_t mark = line.find(tag);
      if (mark == std::string::npos) continue;
      const std::string message = line.substr(mark + tag.size());
      throw Error(
          message.starts_with("#include nested") ? Fault::limit : Fault::invalid,
          position_of_message(line, message.ends_with(cpp_not_found)),
          "in the preprocessor: " + message.substr(0, message.find(" (use -f")),
          message.ends_with(cpp_not_found) ? "Name the folder that holds it with -I DIR." : "");
    }
    throw Error(Fault::invalid, {&file_}, "the preprocessor failed: " + to_utf8(errors));
  }

  std::vector<SourceLine> located_lines(const std::string& output) {
    std::vector<SourceLine> lines;
    const SourceFile* file = &file_;
    int number = 1;
    const std::string* stub = nullptr;
    for (const std::string& text : split_lines(output)) {
      check_budget();
      if (text.starts_with("# ") && is_line_marker(text)) {
        std::string_view marker = std::string_view(text).substr(2);
        number = take_number(marker);
        const std::string name = marked_name(marker);
        file = &file_named(name);
        const std::string* left = std::exchange(stub, stubs_.stub_at(name));
        if (left != nullptr && left != stub && !left->empty()) {
          lines.push_back(include_line(*left, *file, number - 1));
        }
        continue;
      }
      if (!text.empty() && !text.starts_with('#'))
        lines.push_back(located_line(text, *file, number));
      ++number;
    }
    return lines;
  }

  /// It suits both source forms, and all of it stands where the `#` does.
  static SourceLine include_line(const std::string& name, const SourceFile& file, int number) {
    SourceLine line{code_points(fmt::format("      include \"{}\"", name)), &file, number};
    line.columns.assign(line.text.size(), 1);
    return line;
  }

  static SourceLine located_line(const std::string& text, const SourceFile& file, int number) {
    SourceLine line{code_points(text), &file, number};
    if (number < 1 || std::cmp_greater(number, file.lines.size())) return line;
    const std::string& original = file.lines[static_cast<std::size_t>(number) - 1];
    if (text != original) line.columns = original_columns(line.text, code_points(original));
    return line;
  }

  const SourceFile& file_;
  const std::vector<std::string>& defines_;
  const IncludeSearch& search_;
  FileStore& store_;
  std::filesystem::path folder_;
  HeaderStubs stubs_;
};

}  // namespace

std::vector<SourceLine> preprocess(const SourceFile& file, const std::vector<std::string>& defines,
                                   const IncludeSearch& search, FileStore& store) {
  return cpp_could_change(file, defines) ? Preprocessing(file, defines, search, store).run()
                                         : lines_of(file);
}

}  // namespace pmsc::parser
