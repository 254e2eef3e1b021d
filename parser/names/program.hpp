#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "parser/names/scope.hpp"

namespace pmsc::parser::names {

/// Finds the module that a USE names in some other file, or gives null.
using ModuleFinder = std::function<const Scope*(const Node& name)>;

/// The procedures of a file. Nothing in them points into its syntax tree or its scopes.
struct Procedures {
  std::deque<Procedure> all;
  Externals externals;
};

/// A file whose names are resolved.
class Program {
 public:
  /// An invalid declaration refuses what it bears on, and the first becomes the `fault`.
  Program(std::unique_ptr<const syntax::ParsedFile> file, const ModuleFinder& find_elsewhere);

  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] const std::optional<Diagnostic>& fault() const { return fault_; }
  [[nodiscard]] const std::vector<Missing>& missing() const { return missing_; }
  /// The scopes of the file's outermost units, in order.
  [[nodiscard]] const std::vector<std::unique_ptr<Scope>>& units() const { return units_; }
  [[nodiscard]] std::shared_ptr<const Procedures> procedures() const { return procedures_; }
  /// A submodule is named as in `module:submodule`.
  [[nodiscard]] const Scope* module(std::string_view name) const;

 private:
  std::unique_ptr<const syntax::ParsedFile> file_;
  std::vector<std::unique_ptr<Scope>> units_;
  std::shared_ptr<Procedures> procedures_ = std::make_shared<Procedures>();
  Sources sources_;
  std::optional<Diagnostic> fault_;
  std::vector<Missing> missing_;
};

/// What the declarations of a unit need from the file around them.
struct Surroundings {
  Procedures& procedures;
  ModuleFinder find_module;
  std::optional<Diagnostic> fault;  ///< The first thing that was invalid.
};

/// A scope for `unit`, holding nothing yet. If it is a procedure, its name and kind are set.
std::unique_ptr<Scope> open_unit(const syntax::Unit& unit, const Scope* host, Surroundings& around);

/// Fills the scope of a unit or an interface body, and those of the units that it contains.
void resolve_unit(Scope& scope, Surroundings& around, bool has_body);

/// Enters the declarations among `items` into the scope of a unit or of a BLOCK.
void read_declarations(const std::vector<syntax::Item>& items, Scope& scope, Surroundings& around);

void use_module(const Node& statement, Scope& scope, const ModuleFinder& find_module);
/// Makes the scope of a submodule see that of its parent.
void enter_parent(Scope& submodule, const ModuleFinder& find_module);
/// Gives a MODULE PROCEDURE of `host` the heading and the declarations of its interface, if that
/// is found. Null for any other unit.
const syntax::Unit* with_interface(const syntax::Unit& unit, Scope& host);

/// Gives the variables in a unit's EQUIVALENCE statements their `aliases`, then runs the reading of
/// its other statements, and then lets them share the values that DATA has given.
void with_equivalences(Scope& scope, const std::function<void()>& read_statements);
void declare_namelists(const std::vector<syntax::Item>& items, Scope& scope);
/// The NAMELIST group that a control of an I/O statement names, or null.
const Symbol* namelist_in(const Node& control, const Scope& scope);

/// Gives a constant its value, or a variable its initial one.
void set_value(Symbol& symbol, const Node& value, bool constant);
void read_data(std::span<const Node> objects, const Node& values, Scope& scope);
/// The initial values of a variable, also if it has a `fill`.
std::vector<std::optional<Value>> initial_values(const Symbol& symbol);
std::vector<Symbol*> data_objects(std::span<const Node> objects, Scope& scope);

/// Declares the names that a unit uses without declaring them, resolves its BLOCKs, and notes in
/// its `Procedure` what its statements may read, write and call.
void scan_statements(Scope& scope, Surroundings& around);

/// Is it a statement that does nothing at run time?
bool is_specification(const Node& statement, const Scope& scope);

/// The keyword of an I/O statement's `index`-th control, also if it is left out.
std::string_view io_keyword(const Node& statement, std::size_t index);

/// Is it the ERR=, END= or EOR= of an I/O statement?
bool is_io_branch(const Node& control);

/// Is this control of an I/O statement, which is its `index`-th, one that the statement sets?
bool io_sets(const Node& statement, std::size_t index, const Scope& scope);

/// Is it about valid text: something unsupported, or too large? A lack of time has no position.
inline bool is_refusal(const Diagnostic& reason) {
  return reason.fault == Fault::unsupported || (reason.fault == Fault::limit && reason.line > 0);
}

/// Runs `work`. If that ends in a refusal, only the routines that use `symbol` are refused.
void or_refuse(Symbol& symbol, const std::function<void()>& work);
void refuse(Symbol& symbol, const Node& where, const std::string& reason);

}  // namespace pmsc::parser::names
