// The routines of the file that the user asked for, linked to their callees.

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "parser/link/files.hpp"
#include "parser/parser.hpp"
#include "parser/text/lines.hpp"

namespace pmsc::parser {
namespace {

class FileLinker : public Linker {
 public:
  FileLinker(std::shared_ptr<LibraryFiles> files, std::string path,
             std::optional<std::string> bytes)
      : files_(std::move(files)),
        path_(std::move(path)),
        bytes_(std::move(bytes)),
        program_(files_->resolve(path_, bytes_)) {}

  [[nodiscard]] const names::Program& program() const { return *program_; }

  [[nodiscard]] const Routine& definition(const Target& target) const override {
    if (target.file != path_) return files_->definition(target);
    const std::lock_guard lock(mutex_);
    auto known = callees_.find(target.name);
    if (known == callees_.end()) {
      Routine callee = callee_in(*program_, target.name, files_->summaries());
      known = callees_.emplace(target.name, std::move(callee)).first;
    }
    return known->second;
  }

  [[nodiscard]] std::vector<CompilationUnit> units(const Routine& routine) const override {
    std::vector<CompilationUnit> found;
    std::vector<const names::Procedure*> pending{routine_scope(*program_, routine.path).procedure};
    std::set<const names::Procedure*> seen{pending.front()};
    while (!pending.empty()) {
      const names::Procedure& caller = *pending.back();
      pending.pop_back();
      add_unit(caller.file, found);
      for (const names::CallSite& site : caller.calls) {
        const names::Procedure* callee =
            files_->summaries().knowledge_of(site.callee, caller).procedure;
        if (callee == nullptr || callee->file.empty()) continue;
        if (seen.insert(callee).second) pending.push_back(callee);
      }
    }
    return found;
  }

 private:
  /// Appends a file after those that it uses, unless it is there. Returns all that it uses.
  std::vector<std::string> add_unit(const std::string& path,
                                    std::vector<CompilationUnit>& found) const {
    check_budget();
    const auto known = std::ranges::find(found, path, &CompilationUnit::path);
    if (known != found.end()) return known->uses;
    std::set<std::string> uses;
    const LibraryFiles::Needs needs = files_->needs_of(path);
    for (const std::string& used : needs.modules) {
      if (used == path) continue;
      uses.insert(used);
      for (std::string& further : add_unit(used, found)) uses.insert(std::move(further));
    }
    found.push_back(
        {path, path == path_ ? bytes_ : std::nullopt, {uses.begin(), uses.end()}, needs.options});
    return found.back().uses;
  }

  std::shared_ptr<LibraryFiles> files_;
  std::string path_;
  std::optional<std::string> bytes_;
  std::unique_ptr<const names::Program> program_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, Routine> callees_;  ///< By `Routine::path`.
};

}  // namespace

Library::Library(const std::vector<std::string>& paths, ReadOptions options)
    : files_(std::make_shared<LibraryFiles>(paths, std::move(options))) {}

FileContents Library::contents(const std::string& path,
                               const std::optional<std::string>& bytes) const {
  const auto linker = std::make_shared<const FileLinker>(files_, path, bytes);
  const names::Program& program = linker->program();
  FileContents found{.fault = program.fault()};
  if (program.units().empty() && !has_directives(*program.sources().front())) {
    found.empty = true;
    found.fault = Diagnostic{Fault::invalid,
                             program.sources().front()->path,
                             1,
                             1,
                             "the file is empty: it holds no Fortran statement",
                             "Expected a subroutine, a function, a program or a module."};
  }
  if (!bytes) files_->remember(path, program);
  for (const names::Scope* scope : routine_scopes(program)) {
    Routine routine = rewritten(*scope, files_->summaries());
    if (const auto& reason = routine.refusal) {
      if (!found.fault && reason->fault == Fault::invalid) found.fault = reason;
      if (found.fault && render(*found.fault) == render(*reason) &&
          reason->fault == found.fault->fault) {
        continue;
      }
    }
    routine.sources = program.sources();
    routine.linker = linker;
    found.routines.push_back(std::move(routine));
  }
  return found;
}

std::vector<Routine> Library::routines(const std::string& path,
                                       const std::optional<std::string>& bytes) const {
  FileContents found = contents(path, bytes);
  if (found.fault) throw Error(*found.fault);
  return std::move(found.routines);
}

bool Library::is_included(const std::string& path) const { return files_->is_included(path); }

std::vector<Missing> Library::missing() const { return files_->missing(); }

}  // namespace pmsc::parser
