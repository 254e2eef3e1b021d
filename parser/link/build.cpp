#include "parser/link/build.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "core/text/encoding.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/text/statements.hpp"

namespace pmsc::parser {
namespace {

namespace fs = std::filesystem;

fs::path real_path(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : real;
}

/// Splits as a shell does, but expands nothing.
std::vector<std::string> command_words(std::string_view command) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char c = command[at];
    if (c == '\\' && quote != '\'' && at + 1 < command.size()) {
      words.back() += command[++at];
    } else if (c == quote || (quote == 0 && (c == '"' || c == '\''))) {
      quote = quote == 0 ? c : '\0';
    } else if (quote != 0 || (c != ' ' && c != '\t' && c != '\n')) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

/// The flags of gfortran, flang, ifort and nvfortran that bear on how a file is read.
ReadOptions options_of_command(const std::vector<std::string>& words, const fs::path& directory) {
  ReadOptions options;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const std::string& word = words[at];
    if (word.empty()) continue;
    if (names::is_among(word, "-cpp -fpp -Mpreprocess f95-cpp-input")) options.preprocess = true;
    if (names::is_among(word, "-ffree-form -free -FR -Mfree")) options.form = SourceForm::free;
    if (names::is_among(word, "-ffixed-form -fixed -FI -Mfixed")) options.form = SourceForm::fixed;
    const std::string flag = word.substr(0, word.starts_with("-isystem") ? 8 : 2);
    if (!names::is_among(flag, "-D -U -I -isystem")) continue;
    const std::string value =
        word == flag && at + 1 < words.size() ? words[++at] : word.substr(flag.size());
    if (flag == "-D") {
      options.defines.push_back(value);
    } else if (flag == "-U") {
      std::erase_if(options.defines, [&](const std::string& definition) {
        return definition.substr(0, definition.find_first_of("=(")) == value;
      });
    } else {
      options.include_dirs.push_back((directory / value).lexically_normal());
    }
  }
  return options;
}

[[noreturn]] void reject_database(const std::string& path, const std::string& text,
                                  std::size_t byte, const std::string& message) {
  const SourceFile file{path, split_lines(text)};
  const std::string before = text.substr(0, byte);
  const int line = static_cast<int>(std::ranges::count(before, '\n')) + 1;
  throw Error(Fault::invalid,
              {&file, line, count_characters(before.substr(before.rfind('\n') + 1)) + 1}, message,
              "Name another with --compile-commands FILE, or none with /dev/null.");
}

/// Adds the first command for each Fortran file. With `only_fortran`, a database that mentions none
/// is not parsed: it may be large, and is another language's.
void read_database(const std::string& path, bool only_fortran,
                   std::map<fs::path, ReadOptions>& commands) {
  const std::string text = decode_text(read_bytes(path), path);
  if (text.find_first_not_of(" \t\n") == std::string::npos) return;
  if (only_fortran && lower_case(text).find(".f") == std::string::npos) return;
  const std::string expected =
      R"(expected a list of objects with "directory", "file", and "command" or "arguments")";
  try {
    const nlohmann::json entries = nlohmann::json::parse(text);
    if (!entries.is_array()) reject_database(path, text, 0, expected);
    for (const nlohmann::json& entry : entries) {
      check_budget();
      const fs::path directory = fs::path(path).parent_path() / entry.value("directory", "");
      const fs::path file = directory / entry.at("file").get<std::string>();
      if (only_fortran && form_by_extension(file.extension()) == SourceForm::automatic) continue;
      const auto words = entry.contains("arguments")
                             ? entry["arguments"].get<std::vector<std::string>>()
                             : command_words(entry.at("command").get<std::string>());
      commands.emplace(real_path(file), options_of_command(words, directory));
    }
  } catch (const nlohmann::json::parse_error& error) {
    reject_database(path, text, std::max<std::size_t>(error.byte, 1) - 1, "this is not valid JSON");
  } catch (const nlohmann::json::exception&) {
    reject_database(path, text, 0, expected);
  }
}

}  // namespace

BuildCommands::BuildCommands(ReadOptions given) : given_(std::move(given)) {
  if (given_.compile_commands.empty()) return;
  fs::path path = given_.compile_commands;
  if (std::error_code error; fs::is_directory(path, error)) path /= "compile_commands.json";
  read_database(path, false, named_.emplace());
}

const BuildCommands::Database& BuildCommands::database_in(const fs::path& folder) {
  if (const auto known = found_.find(folder); known != found_.end()) return known->second;
  std::error_code error;
  std::vector<fs::path> places{folder};
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (entry->path().filename().string().starts_with("build")) places.push_back(entry->path());
  }
  std::ranges::sort(places);
  Database commands;
  for (const fs::path& place : places) {
    const fs::path path = place / "compile_commands.json";
    try {
      if (fs::is_regular_file(path, error)) read_database(path, true, commands);
    } catch (const Error& failure) {
      check_budget_now();
      // One that cannot even be opened was not asked for.
      if (failure.diagnostic().line > 0) throw;
    }
  }
  return found_.emplace(folder, std::move(commands)).first->second;
}

const ReadOptions* BuildCommands::command_for(const std::string& path) {
  if (path == "-") return nullptr;
  const fs::path file = real_path(path);
  std::error_code error;
  for (fs::path folder = file.parent_path();; folder = folder.parent_path()) {
    const Database& commands = named_ ? *named_ : database_in(folder);
    if (const auto found = commands.find(file); found != commands.end()) return &found->second;
    if (named_ || !folder.has_relative_path() || fs::exists(folder / ".git", error)) return nullptr;
  }
}

ReadOptions BuildCommands::options_for(const std::string& path) {
  const ReadOptions* built = command_for(path);
  ReadOptions options = given_;
  options.preprocess = given_.preprocess || !given_.defines.empty();
  if (built == nullptr) return options;
  if (options.form == SourceForm::automatic) options.form = built->form;
  options.preprocess = options.preprocess || built->preprocess;
  options.include_dirs.insert(options.include_dirs.end(), built->include_dirs.begin(),
                              built->include_dirs.end());
  options.defines.insert(options.defines.begin(), built->defines.begin(), built->defines.end());
  return options;
}

}  // namespace pmsc::parser
