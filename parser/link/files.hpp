#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "parser/calls/file_index.hpp"
#include "parser/calls/summaries.hpp"
#include "parser/link/build.hpp"
#include "parser/names/program.hpp"
#include "parser/text/read_options.hpp"

namespace pmsc::parser {

/// The files that other files need, each read when it is first needed. One mutex guards it all;
/// the file that the user asked for is parsed and rewritten apart from these, without the mutex.
class LibraryFiles {
 public:
  LibraryFiles(const std::vector<std::string>& paths, ReadOptions options);

  /// Parses a file and resolves its names.
  std::unique_ptr<const names::Program> resolve(const std::string& path,
                                                const std::optional<std::string>& bytes);
  /// Spares a second parse if a later file calls into this one.
  void remember(const std::string& path, const names::Program& program);

  bool is_included(const std::string& path);
  /// What the files that have been resolved lack, each thing once.
  std::vector<Missing> missing();

  calls::Summaries& summaries() { return summaries_; }

  /// What a compiler must be told of a file that has been resolved.
  struct Needs {
    std::set<std::string> modules;  ///< The files of those in its own USE statements.
    std::vector<std::string> options;
  };
  Needs needs_of(const std::string& path);

  /// A callee in one of the files, rewritten. It is kept for later runs.
  const Routine& definition(const Target& target);

 private:
  struct File {
    std::shared_ptr<const names::Procedures> procedures;
    std::unique_ptr<const names::Program> program;  ///< Kept only if it has a module.
    std::optional<Diagnostic> fault;
    std::map<std::string, Routine> callees;  ///< By `Routine::path`.
  };

  File& load(const std::string& path);
  const names::Scope* module(const syntax::Node& name, const std::string& user);
  const names::Procedure* external(const std::string& name);

  void note(const std::vector<Missing>& missing);

  std::recursive_mutex mutex_;
  BuildCommands build_;
  std::map<std::string, Missing> missing_;
  calls::FileIndex index_;
  calls::Summaries summaries_;
  std::map<std::string, File> files_;
  std::map<std::string, Needs> needs_;
  std::set<std::string> loading_;
  names::Externals externals_;
};

/// The scopes of a file's subroutines, functions and main program, in source order.
std::vector<const names::Scope*> routine_scopes(const names::Program& program);

/// The scope of the routine with this `Routine::path`.
const names::Scope& routine_scope(const names::Program& program, const std::string& path);

/// What is unsupported, too large or invalid becomes the routine's `refusal`.
Routine rewritten(const names::Scope& scope, calls::Summaries& summaries);

/// The routine with this path. One that is not valid is refused, since it was not asked about.
Routine callee_in(const names::Program& program, const std::string& path,
                  calls::Summaries& summaries);

}  // namespace pmsc::parser
