#include "parser/text/includes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "parser/text/lines.hpp"

namespace pmsc::parser {
namespace {

constexpr std::size_t deepest_includes = 64;
constexpr std::size_t most_includes = 10'000;
constexpr std::size_t most_included_mebibytes = 32;

std::optional<std::string> included_name(std::string_view text) {
  constexpr std::string_view keyword = "include";
  if (!text.starts_with(keyword)) return std::nullopt;
  text.remove_prefix(keyword.size());
  if (text.starts_with(' ')) text.remove_prefix(1);
  if (!text.starts_with('\'') && !text.starts_with('"')) return std::nullopt;
  if (text.find(text.front(), 1) != text.size() - 1) return std::nullopt;
  return std::string(text.substr(1, text.size() - 2));
}

/// The module of names/libraries.cpp that stands in for a header. No user's module has its name.
std::optional<std::string_view> module_for_header(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> headers{
      {{"mpif.h", "mpi$"},
       {"omp_lib.h", "omp_lib$"},
       {"netcdf.inc", "netcdf$"},
       {"pnetcdf.inc", "pnetcdf$"}}};
  for (const auto& [header, module] : headers) {
    if (header == name) return module;
  }
  return std::nullopt;
}

class IncludeExpander {
 public:
  IncludeExpander(const IncludeSearch& search, FileStore& store, const ScanIncluded& scan,
                  ScannedFile& result)
      : search_(search), store_(store), scan_(scan), result_(result), open_{search.main} {}

  void expand(std::vector<StatementText> statements) {
    for (StatementText& statement : statements) {
      const auto name = included_name(statement.text);
      if (!name || !include(*name, statement)) result_.statements.push_back(std::move(statement));
    }
  }

 private:
  /// Gives false if `line` must stay, and then changes it to say why.
  bool include(const std::string& name, StatementText& line) {
    const Position where = line.positions.front();
    if (line.label != 0) throw Error(Fault::invalid, where, "an INCLUDE line cannot have a label");
    const std::optional<std::string> path = search_.anywhere(name, where.file->path);
    if (!path) {
      note_absence(name, line);
      return false;
    }
    const SourceFile& file = store_.load(*path);
    if (has_directives(file)) {
      // Skipping them, as gfortran does, would run both branches of an #if.
      line.unread = std::make_shared<const Diagnostic>(
          diagnose(Fault::unsupported, where,
                   fmt::format("'{}' has directives, which INCLUDE does not preprocess", name),
                   "Write #include."));
      return false;
    }
    check_limits(file, where);
    open_.push_back(file.path);
    expand(scan_(file));
    open_.pop_back();
    return true;
  }

  void note_absence(const std::string& name, StatementText& line) {
    const Position where = line.positions.front();
    if (const auto module = module_for_header(name)) {
      line.text = fmt::format("use {}", *module);
      line.positions.assign(line.text.size(), where);
      line.after_blank.assign(line.text.size(), false);
      return;
    }
    Diagnostic reason = diagnose(Fault::unsupported, where,
                                 fmt::format("the included file '{}' was not found", name),
                                 "Name the folder that holds it with -I DIR.");
    reason.absence = true;
    line.unread = std::make_shared<const Diagnostic>(std::move(reason));
    result_.missing.push_back({"include " + name, "-I DIR", where.file->path, where.line});
  }

  void check_limits(const SourceFile& file, Position where) {
    if (open_.size() > deepest_includes) {
      const bool cyclic = std::ranges::any_of(open_, [&](const std::string& path) {
        std::error_code error;
        return std::filesystem::equivalent(path, file.path, error);
      });
      throw Error(Fault::limit, where,
                  fmt::format("INCLUDE lines are nested beyond the depth limit of {}{}",
                              deepest_includes, cyclic ? ": this file includes itself" : ""));
    }
    for (const std::string& line : file.lines) bytes_ += line.size() + 1;
    if (++count_ > most_includes || bytes_ > most_included_mebibytes << 20U) {
      throw Error(Fault::limit, where,
                  fmt::format("the included text exceeds the limit of {} files or {} MiB",
                              most_includes, most_included_mebibytes));
    }
  }

  const IncludeSearch& search_;
  FileStore& store_;
  const ScanIncluded& scan_;
  ScannedFile& result_;
  std::vector<std::string> open_;  ///< The files being expanded, outermost first.
  std::size_t count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

std::optional<std::string> IncludeSearch::nearby(const std::string& name,
                                                 const std::string& user) const {
  std::vector places{std::filesystem::path(user).parent_path(),
                     std::filesystem::path(main).parent_path()};
  places.insert(places.end(), folders.begin(), folders.end());
  for (const auto& folder : places) {
    std::error_code error;
    if (std::filesystem::is_regular_file(folder / name, error)) {
      return folder.empty() && name == "-" ? "./-" : (folder / name).string();
    }
  }
  return std::nullopt;
}

std::optional<std::string> IncludeSearch::anywhere(const std::string& name,
                                                   const std::string& user) const {
  std::optional<std::string> path = nearby(name, user);
  return path || !find_elsewhere ? path : find_elsewhere(name, user);
}

void expand_includes(std::vector<StatementText> statements, const IncludeSearch& search,
                     FileStore& store, const ScanIncluded& scan, ScannedFile& result) {
  result.statements.reserve(statements.size());
  IncludeExpander(search, store, scan, result).expand(std::move(statements));
}

}  // namespace pmsc::parser
