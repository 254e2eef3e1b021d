#include "parser/calls/file_index.hpp"

#include <algorithm>
#include <filesystem>
#include <set>
#include <string_view>
#include <system_error>

#include "core/budget.hpp"
#include "core/text/characters.hpp"
#include "core/text/encoding.hpp"
#include "parser/grammar/cursor.hpp"
#include "parser/parser.hpp"
#include "parser/text/statements.hpp"

namespace pmsc::parser {
namespace calls {
namespace {

/// In lower case, without blanks.
std::string folded(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c != ' ' && c != '\t') result += lower_case(c);
  }
  return result;
}

bool has_fortran_extension(const std::filesystem::path& path) {
  return form_by_extension(path.extension().string()) != SourceForm::automatic;
}

/// What an INCLUDE or `#include` of this file has among the headings.
std::string inclusion_of(std::string_view path) {
  return "include " + folded(path.substr(path.rfind('/') + 1));
}

/// The names after SUBROUTINE, FUNCTION or MODULE on any line, the `module:name` of a submodule,
/// and what is included. One too many costs only a parse.
std::set<std::string> headings_in(std::string_view text) {
  std::set<std::string> names;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (line.starts_with('*') || line.starts_with('!')) continue;
    if (line.find_first_of("uU") == std::string_view::npos) continue;  // Each keyword has one.
    const std::string code = folded(line.substr(0, line.find('!')));
    const auto name_at = [&](std::size_t at) {
      return code.substr(at, grammar::scan_name(std::string_view(code).substr(at)));
    };
    for (const std::string_view keyword : {"subroutine", "function", "module", "moduleprocedure"}) {
      const std::size_t at = code.find(keyword);
      if (at != std::string::npos) names.insert(name_at(at + keyword.size()));
    }
    if (code.starts_with("submodule(")) {
      names.insert(name_at(code.find('(') + 1) + ':' + name_at(code.find(')') + 1));
    } else if (code.starts_with("include") || code.starts_with("#include")) {
      const std::string file = code.substr(code.find_first_of("'\"<") + 1);
      names.insert(inclusion_of(file.substr(0, file.find_first_of("'\">"))));
    }
  }
  return names;
}

std::vector<std::string> files_below(const std::string& folder, bool only_fortran) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  std::error_code failure;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied,
                                         failure);
  for (; !failure && entry != fs::recursive_directory_iterator(); entry.increment(failure)) {
    std::error_code ignored;
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if ((!only_fortran || has_fortran_extension(entry->path())) &&
               entry->is_regular_file(ignored)) {
      files.push_back(entry->path().string());
    }
  }
  if (failure) {
    throw Error(
        Diagnostic{Fault::invalid, folder, 0, 0, "cannot list this folder: " + failure.message()});
  }
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace

const std::vector<std::string>& FileIndex::files() {
  if (files_) return *files_;
  std::vector<std::string> regular = fortran_files(paths_);
  // Standard input and pipes can be read only once.
  std::erase_if(regular, [](const std::string& path) {
    std::error_code ignored;
    return !std::filesystem::is_regular_file(path, ignored);
  });
  return files_.emplace(std::move(regular));
}

const std::vector<std::string>& FileIndex::named(const std::string& name) {
  if (!by_stem_) {
    Table table;
    for (const std::string& path : files()) {
      table[folded(std::filesystem::path(path).stem().string())].push_back(path);
    }
    by_stem_ = std::move(table);
  }
  return (*by_stem_)[name];
}

const std::vector<std::string>& FileIndex::mentioning(const std::string& name) {
  if (!by_heading_) {
    Table table;
    for (const std::string& path : files()) {
      check_budget_now();
      try {
        // Names are ASCII, so only the encodings with wide characters need decoding.
        std::string text = read_bytes(path);
        if (text.find('\0') != std::string::npos) text = decode_text(text, path);
        std::replace(text.begin(), text.end(), '\r', '\n');
        for (const std::string& heading : headings_in(text)) {
          table[heading].push_back(path);
        }
      } catch (const Error&) {
        check_budget_now();  // Otherwise the fault is the file's, which then defines nothing.
      }
    }
    by_heading_ = std::move(table);
  }
  return (*by_heading_)[name];
}

std::optional<std::string> FileIndex::included(const std::string& name, const std::string& user) {
  namespace fs = std::filesystem;
  if (!by_file_name_) {
    Table table;
    for (const std::string& folder : paths_) {
      if (std::error_code ignored; !fs::is_directory(folder, ignored)) continue;
      for (const std::string& path : files_below(folder, false)) {
        table[fs::path(path).filename()].push_back(path);
      }
    }
    by_file_name_ = std::move(table);
  }
  std::multimap<Distance, std::string> found;
  for (const std::string& path : (*by_file_name_)[fs::path(name).filename()]) {
    if (path.ends_with('/' + name)) found.emplace(distance(path, user), path);
  }
  if (found.empty()) return std::nullopt;
  const auto [first, end] = found.equal_range(found.begin()->first);
  const bool alike =
      std::all_of(std::next(first), end, [&, &path = first->second](const auto& other) {
        return read_bytes(other.second) == read_bytes(path);
      });
  return alike ? std::optional(first->second) : std::nullopt;
}

bool FileIndex::is_included(const std::string& path) {
  return !mentioning(inclusion_of(path)).empty();
}

FileIndex::Distance FileIndex::distance(const std::string& path, const std::string& user) const {
  const auto folder_of = [](const std::string& file) {
    std::error_code ignored;
    return std::filesystem::absolute(file, ignored).lexically_normal().parent_path();
  };
  const std::filesystem::path here = folder_of(user);
  const std::filesystem::path there = folder_of(path);
  const auto fork = std::mismatch(here.begin(), here.end(), there.begin(), there.end());
  const auto root = std::ranges::find_if(
      paths_, [&](const std::string& given) { return given != path && path.starts_with(given); });
  return {std::distance(fork.first, here.end()), root == paths_.end() ? 0 : root - paths_.begin(),
          std::distance(fork.second, there.end())};
}

}  // namespace calls

std::vector<std::string> fortran_files(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  std::set<std::filesystem::path> seen;
  for (const std::string& path : paths) {
    std::error_code ignored;
    const bool folder = std::filesystem::is_directory(path, ignored);
    for (std::string& file : folder ? calls::files_below(path, true) : std::vector{path}) {
      if (seen.insert(std::filesystem::absolute(file, ignored).lexically_normal()).second) {
        files.push_back(std::move(file));
      }
    }
  }
  return files;
}

}  // namespace pmsc::parser
