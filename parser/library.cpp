#include <algorithm>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "core/budget.hpp"
#include "parser/calls/file_index.hpp"
#include "parser/calls/summaries.hpp"
#include "parser/names/program.hpp"
#include "parser/parser.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser {

/// The files that other files need. One mutex guards it all; the file asked for is parsed and
/// rewritten apart from these, without the mutex.
struct Library::State {
  struct File {
    std::shared_ptr<const names::Procedures> procedures;
    std::unique_ptr<const names::Program> program;  ///< Kept only if it has a module.
    std::optional<Diagnostic> fault;
  };

  State(const std::vector<std::string>& paths, ReadOptions read_options)
      : options(std::move(read_options)),
        index(paths),
        summaries(mutex, [this](const std::string& name) { return external(name); }) {}

  std::unique_ptr<const names::Program> resolve(const std::string& path,
                                                const std::optional<std::string>& bytes) {
    return std::make_unique<names::Program>(
        syntax::parse_file(scan_file(path, bytes, options)),
        [this](const syntax::Node& name) { return module(name); });
  }

  static bool has_module(const names::Program& program) {
    return std::any_of(program.units().begin(), program.units().end(),
                       [](const auto& unit) { return unit->procedure == nullptr; });
  }

  /// Spares a second parse if a later file calls into this one.
  void remember(const std::string& path, const names::Program& program) {
    const std::lock_guard lock(mutex);
    if (!has_module(program)) files.try_emplace(path, File{program.procedures(), nullptr, {}});
  }

  const File& load(const std::string& path) {
    if (const auto found = files.find(path); found != files.end()) return found->second;
    File file;
    loading.insert(path);
    try {
      file.program = resolve(path, std::nullopt);
      file.procedures = file.program->procedures();
      if (!has_module(*file.program)) file.program.reset();
    } catch (const Error& error) {
      file.fault = error.diagnostic();
    }
    loading.erase(path);
    if (file.fault) check_budget_now();  // This thread's lack of time must not be remembered.
    return files.emplace(path, std::move(file)).first->second;
  }

  const names::Scope* module(const syntax::Node& name) {
    const std::lock_guard lock(mutex);
    std::optional<Diagnostic> fault;
    for (const auto lookup : {&calls::FileIndex::named, &calls::FileIndex::mentioning}) {
      for (const std::string& path : (index.*lookup)(std::string(name.text))) {
        if (loading.contains(path)) continue;
        const File& file = load(path);
        if (const names::Scope* found = file.program ? file.program->module(name.text) : nullptr) {
          return found;
        }
        if (!fault) fault = file.fault;
      }
    }
    if (fault) throw Error(*fault);
    return nullptr;
  }

  /// A file of the procedure's own name wins, and then the one in the fewest folders. If that
  /// leaves several definitions, the procedure is unknown.
  const names::Procedure* external(const std::string& name) {
    if (const auto known = externals.find(name); known != externals.end()) return known->second;
    std::multimap<std::ptrdiff_t, const names::Procedure*> by_depth;
    for (const auto lookup : {&calls::FileIndex::named, &calls::FileIndex::mentioning}) {
      if (!by_depth.empty()) break;
      for (const std::string& path : (index.*lookup)(name)) {
        const auto& procedures = load(path).procedures;
        if (procedures && procedures->externals.contains(name)) {
          by_depth.emplace(std::count(path.begin(), path.end(), '/'),
                           procedures->externals.at(name));
        }
      }
    }
    const bool unique = !by_depth.empty() && by_depth.count(by_depth.begin()->first) == 1;
    return externals[name] = unique ? by_depth.begin()->second : nullptr;
  }

  void add_routines(const names::Scope& scope, const Sources& own, std::vector<Routine>& routines) {
    if (scope.procedure != nullptr && scope.unit->kind != syntax::Unit::Kind::block_data) {
      routines.push_back(rewrite::routine_of(scope, summaries));
      routines.back().sources = own;
    }
    for (const auto& inner : scope.contained) add_routines(*inner, own, routines);
  }

  const ReadOptions options;
  std::recursive_mutex mutex;
  calls::FileIndex index;
  calls::Summaries summaries;
  std::map<std::string, File> files;
  std::set<std::string> loading;
  names::Externals externals;
};

Library::Library(const std::vector<std::string>& paths, ReadOptions options)
    : state_(std::make_unique<State>(paths, std::move(options))) {}

Library::~Library() = default;

std::vector<Routine> Library::routines(const std::string& path,
                                       const std::optional<std::string>& bytes) const {
  const std::unique_ptr<const names::Program> program = state_->resolve(path, bytes);
  if (program->units().empty()) {
    throw Error(Diagnostic{Fault::invalid, program->sources().front()->path, 1, 1,
                           "the file is empty: it holds no Fortran statement",
                           "Expected a subroutine, a function, a program or a module."});
  }
  if (!bytes) state_->remember(path, *program);
  std::vector<Routine> routines;
  for (const auto& unit : program->units())
    state_->add_routines(*unit, program->sources(), routines);
  return routines;
}

}  // namespace pmsc::parser
