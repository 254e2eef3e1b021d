#include "parser/link/files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/gaps.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser {
namespace {

bool has_module(const names::Program& program) {
  return std::ranges::any_of(program.units(),
                             [](const auto& unit) { return unit->procedure == nullptr; });
}

void add_routine_scopes(const names::Scope& scope, std::vector<const names::Scope*>& scopes) {
  if (scope.procedure != nullptr && scope.unit->kind != syntax::Unit::Kind::block_data) {
    scopes.push_back(&scope);
  }
  for (const auto& inner : scope.contained) add_routine_scopes(*inner, scopes);
}

std::vector<std::string> form_options(const ScannedFile& file) {
  constexpr int last_column = 72;
  if (std::ranges::none_of(file.statements, &StatementText::fixed_form)) return {"-ffree-form"};
  const auto is_long = [](const StatementText& statement) {
    return std::ranges::any_of(statement.positions,
                               [](Position at) { return at.column > last_column; });
  };
  if (std::ranges::none_of(file.statements, is_long)) return {"-ffixed-form"};
  return {"-ffixed-form", "-ffixed-line-length-none"};
}

/// Tells gfortran to read the file as pmsc has.
std::vector<std::string> compiler_flags(const ScannedFile& file, const ReadOptions& options) {
  std::vector<std::string> flags = form_options(file);
  if (file.preprocessed) flags.emplace_back("-cpp");
  for (const std::string& definition : options.defines) flags.push_back("-D" + definition);
  for (const std::string& folder : options.include_dirs) {
    flags.push_back("-I" + std::filesystem::absolute(folder).string());
  }
  return flags;
}

}  // namespace

LibraryFiles::LibraryFiles(const std::vector<std::string>& paths, ReadOptions options)
    : build_(std::move(options)),
      index_(paths),
      summaries_(mutex_, [this](const std::string& name) { return external(name); }) {}

std::unique_ptr<const names::Program> LibraryFiles::resolve(
    const std::string& path, const std::optional<std::string>& bytes) {
  std::unique_lock lock(mutex_);
  ReadOptions options = build_.options_for(path);
  lock.unlock();
  std::vector<std::string> folders;
  ScannedFile scanned =
      scan_file(path, bytes, options, [&](const std::string& name, const std::string& user) {
        const std::lock_guard guard(mutex_);
        std::optional<std::string> found = index_.included(name, user);
        if (found) folders.push_back(found->substr(0, found->size() - name.size()));
        return found;
      });
  options.include_dirs.insert(options.include_dirs.end(), folders.begin(), folders.end());
  lock.lock();
  needs_[path].options = compiler_flags(scanned, options);
  note(scanned.missing);
  lock.unlock();
  auto program = std::make_unique<names::Program>(
      syntax::parse_file(std::move(scanned)),
      [&](const syntax::Node& name) { return module(name, path); });
  for (const names::Scope* scope : routine_scopes(*program)) scope->procedure->file = path;
  lock.lock();
  note(program->missing());
  return program;
}

void LibraryFiles::note(const std::vector<Missing>& missing) {
  for (const Missing& each : missing) {
    Missing& first =
        missing_.try_emplace(each.what.substr(0, each.what.find(';')), each).first->second;
    if (std::tie(each.path, each.line) < std::tie(first.path, first.line)) first = each;
  }
}

std::vector<Missing> LibraryFiles::missing() {
  const std::lock_guard lock(mutex_);
  std::vector<Missing> all;
  for (const auto& entry : missing_) all.push_back(entry.second);
  return all;
}

bool LibraryFiles::is_included(const std::string& path) {
  const std::lock_guard lock(mutex_);
  return index_.is_included(path);
}

void LibraryFiles::remember(const std::string& path, const names::Program& program) {
  const std::lock_guard lock(mutex_);
  if (!has_module(program)) files_.try_emplace(path, File{program.procedures()});
}

LibraryFiles::Needs LibraryFiles::needs_of(const std::string& path) {
  const std::lock_guard lock(mutex_);
  return needs_[path];
}

const Routine& LibraryFiles::definition(const Target& target) {
  const std::lock_guard lock(mutex_);
  File& file = load(target.file);
  auto known = file.callees.find(target.name);
  if (known == file.callees.end()) {
    const auto again = file.program ? nullptr : resolve(target.file, std::nullopt);
    Routine callee = callee_in(again ? *again : *file.program, target.name, summaries_);
    known = file.callees.emplace(target.name, std::move(callee)).first;
  }
  return known->second;
}

LibraryFiles::File& LibraryFiles::load(const std::string& path) {
  if (const auto found = files_.find(path); found != files_.end()) return found->second;
  File file;
  loading_.insert(path);
  try {
    file.program = resolve(path, std::nullopt);
    file.procedures = file.program->procedures();
    if (!has_module(*file.program)) file.program.reset();
  } catch (const Error& error) {
    file.fault = error.diagnostic();
  }
  loading_.erase(path);
  if (file.fault) check_budget_now();  // This thread's lack of time must not be remembered.
  return files_.emplace(path, std::move(file)).first->second;
}

/// Of several definitions, one that the build compiles wins, then the nearest, and then one in a
/// file of its own name.
const names::Scope* LibraryFiles::module(const syntax::Node& name, const std::string& user) {
  const std::lock_guard lock(mutex_);
  const std::string key = squeezed(name);
  const std::vector<std::string>& namesakes = index_.named(key);
  std::set<std::pair<std::tuple<bool, calls::FileIndex::Distance, bool>, std::string>> candidates;
  for (const auto* paths : {&namesakes, &index_.mentioning(key)}) {
    for (const std::string& path : *paths) {
      if (loading_.contains(path)) continue;
      const bool namesake = std::ranges::count(namesakes, path) > 0;
      candidates.insert({{!build_.compiles(path), index_.distance(path, user), !namesake}, path});
    }
  }
  const names::Scope* found = nullptr;
  std::optional<Diagnostic> fault;
  auto chosen = candidates.end();
  for (auto next = candidates.begin(); next != candidates.end(); ++next) {
    const auto& [rank, path] = *next;
    if (found != nullptr && rank != chosen->first) break;
    const File& file = load(path);
    const names::Scope* module = file.program ? file.program->module(key) : nullptr;
    if (!fault) fault = file.fault;
    if (module == nullptr) continue;
    if (found != nullptr) {
      note({{fmt::format("a choice of module {}; {} was taken", key, chosen->second),
             "--compile-commands FILE", position(name).file->path, position(name).line}});
      break;
    }
    found = module;
    chosen = next;
    needs_[user].modules.insert(path);
  }
  if (found != nullptr || !fault) return found;
  fault->fault = Fault::unsupported;  // It is not the user of the module that is at fault.
  throw Error(*fault);
}

/// A file of the procedure's own name wins, and then the one in the fewest folders. If that leaves
/// several definitions, the procedure is unknown.
const names::Procedure* LibraryFiles::external(const std::string& name) {
  if (const auto known = externals_.find(name); known != externals_.end()) return known->second;
  std::multimap<std::ptrdiff_t, const names::Procedure*> by_depth;
  for (const auto lookup : {&calls::FileIndex::named, &calls::FileIndex::mentioning}) {
    if (!by_depth.empty()) break;
    for (const std::string& path : (index_.*lookup)(name)) {
      const auto& procedures = load(path).procedures;
      if (procedures && procedures->externals.contains(name)) {
        by_depth.emplace(std::ranges::count(path, '/'), procedures->externals.at(name));
      }
    }
  }
  const bool unique = !by_depth.empty() && by_depth.count(by_depth.begin()->first) == 1;
  return externals_[name] = unique ? by_depth.begin()->second : nullptr;
}

std::vector<const names::Scope*> routine_scopes(const names::Program& program) {
  std::vector<const names::Scope*> scopes;
  for (const auto& unit : program.units()) add_routine_scopes(*unit, scopes);
  return scopes;
}

const names::Scope& routine_scope(const names::Program& program, const std::string& path) {
  for (const names::Scope* scope : routine_scopes(program)) {
    if (scope->path == path) return *scope;
  }
  throw Error(Diagnostic{.path = program.sources().front()->path,
                         .message = "the file changed while pmsc was reading it"});
}

Routine rewritten(const names::Scope& scope, calls::Summaries& summaries) {
  Routine refused = rewrite::heading_of(scope);
  refused.refusal = scope.refusal;
  if (refused.refusal) return refused;
  try {
    return rewrite::routine_of(scope, summaries);
  } catch (const Error& error) {
    refused.refusal = names::reason_for(error, scope);
  }
  return refused;
}

Routine callee_in(const names::Program& program, const std::string& path,
                  calls::Summaries& summaries) {
  Routine callee = rewritten(routine_scope(program, path), summaries);
  callee.sources = program.sources();
  return callee;
}

}  // namespace pmsc::parser
