#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/console.hpp"
#include "pm/program.hpp"

namespace pmsc::cli {

enum class Status : std::uint8_t {
  done = 0,
  finding = 1,  ///< A mismatch or a finding.
  invalid = 2,  ///< Wrong usage, or input that is invalid or unsupported.
  limit = 3,
  bug = 70,           ///< An internal error.
  closed_pipe = 141,  ///< What a shell reports for any program that its reader has left.
};

struct Option {
  std::string name;   ///< `--depth`, `-I`.
  std::string value;  ///< What the help calls its value: `N`, `FILE`, `DIR`. Empty for a flag.
  std::string help;
  std::vector<std::string> choices;  ///< If not empty, all its values; the first is the default.
  bool repeatable = false;
  std::string alias;  ///< `-o` for `--output`.
  /// If not empty, the option is a flag with this value, and another may follow an `=`.
  std::string implied;
};

struct QueryForm {
  std::string example;
  std::string meaning;
};

/// What a command takes besides options.
enum class Operands : std::uint8_t { none, word, file, query_and_file, paths };

/// A parsed command line. Options go by their `Option::name`.
class Arguments {
 public:
  using Values = std::map<std::string, std::vector<std::string>>;
  Arguments(std::optional<std::string> query, std::vector<std::string> operands, Values given,
            Values defaults);

  /// Of a command with `Operands::query_and_file`. It is not among the `operands`.
  [[nodiscard]] const std::optional<std::string>& query() const { return query_; }
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  /// The one file of a command; "-" is standard input.
  [[nodiscard]] std::string file() const { return operands_.empty() ? "-" : operands_.front(); }
  /// Did the user give it?
  [[nodiscard]] bool has(const std::string& option) const { return given_.contains(option); }
  [[nodiscard]] std::vector<std::string> all(const std::string& option) const;
  /// `--assume`, parsed.
  [[nodiscard]] const std::vector<pm::OpenExpr>& assumptions() const { return assumptions_; }
  /// Its value; else its first choice; else empty.
  [[nodiscard]] std::string text(const std::string& option) const;
  /// These throw a usage `Error` for a value that is no such number.
  [[nodiscard]] std::int64_t integer(const std::string& option, std::int64_t otherwise,
                                     std::int64_t least = 0, std::int64_t most = INT32_MAX) const;
  [[nodiscard]] double seconds(const std::string& option, double otherwise) const;
  [[nodiscard]] std::size_t bytes(const std::string& option, std::size_t otherwise) const;

 private:
  std::optional<std::string> query_;
  std::vector<std::string> operands_;
  Values given_;
  Values defaults_;
  std::vector<pm::OpenExpr> assumptions_;
};

/// A command, as data: the parser, the help, the man page and the completions are made from it.
struct Command {
  std::string name;
  std::string summary;  ///< One line, without a full stop.
  Operands operands = Operands::file;
  std::string example;                          ///< A whole command line.
  std::vector<std::string> formats = {"text"};  ///< The first is the default.
  std::vector<Option> options;                  ///< Its own; see `common_options`.
  std::vector<QueryForm> queries;
  /// May throw `core::Error`. It runs on a deep stack.
  Status (*run)(const Arguments& arguments, Console& console) = nullptr;
};

/// Parses what follows the command's name. Throws a usage `Error`. Without `--format`, `-o a.json`
/// gives that option too, if the command has such a format.
Arguments parse_arguments(const Command& command, std::span<const std::string> words);

/// The options that a command has because of its formats and operands.
std::vector<Option> common_options(const Command& command);

/// Its own options, then the common ones.
std::vector<Option> all_options(const Command& command);

Option inline_option();

/// `--data` and `--seed`, after `own`. See `sample`.
std::vector<Option> with_data_options(std::vector<Option> own);

/// Throws the `Error` for wrong usage.
[[noreturn]] void usage_error(std::string message, std::string advice = {});

}  // namespace pmsc::cli
