#include "parser/text/includes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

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

class IncludeExpander {
 public:
  IncludeExpander(const std::vector<std::string>& folders, FileStore& store,
                  const ScanIncluded& scan)
      : folders_(folders), store_(store), scan_(scan), open_{store.sources().front()->path} {}

  void expand(std::vector<StatementText> statements, std::vector<StatementText>& result) {
    for (StatementText& statement : statements) {
      if (const auto name = included_name(statement.text)) {
        const Position where = statement.positions.front();
        if (statement.label != 0)
          throw Error(Fault::invalid, where, "an INCLUDE line cannot have a label");
        const SourceFile& file = store_.load(find(*name, where));
        check_limits(file, where);
        open_.push_back(file.path);
        expand(scan_(file), result);
        open_.pop_back();
      } else {
        result.push_back(std::move(statement));
      }
    }
  }

 private:
  [[nodiscard]] std::string find(const std::string& name, Position where) const {
    std::vector folders{std::filesystem::path(where.file->path).parent_path(),
                        std::filesystem::path(open_.front()).parent_path()};
    folders.insert(folders.end(), folders_.begin(), folders_.end());
    for (const auto& folder : folders) {
      std::error_code error;
      if (std::filesystem::is_regular_file(folder / name, error)) {
        return folder.empty() && name == "-" ? "./-" : (folder / name).string();
      }
    }
    throw Error(Fault::invalid, where, fmt::format("cannot find the included file '{}'", name),
                "Name the folder that holds it with -I DIR.");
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

  const std::vector<std::string>& folders_;
  FileStore& store_;
  const ScanIncluded& scan_;
  std::vector<std::string> open_;  ///< The files being expanded, outermost first.
  std::size_t count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

std::vector<StatementText> expand_includes(std::vector<StatementText> statements,
                                           const std::vector<std::string>& folders,
                                           FileStore& store, const ScanIncluded& scan) {
  std::vector<StatementText> result;
  result.reserve(statements.size());
  IncludeExpander(folders, store, scan).expand(std::move(statements), result);
  return result;
}

}  // namespace pmsc::parser
