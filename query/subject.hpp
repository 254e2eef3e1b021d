#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/inline/inline.hpp"
#include "core/routine.hpp"
#include "parser/text/read_options.hpp"
#include "pm/file/model_file.hpp"
#include "pm/program.hpp"

namespace pmsc::query {

/// One routine that the user asks about. It came from Fortran, or from a model file.
class Subject {
 public:
  explicit Subject(core::Routine routine);
  explicit Subject(pm::StoredModel stored);

  /// Replaces calls by their callees' statements. Returns the names of all the callees that it met.
  std::set<std::string> inline_calls(const core::Inlining& wanted);
  /// The routine as it was before; null if no call was inlined.
  [[nodiscard]] const core::Routine* original() const { return original_.get(); }
  /// Sentences on the calls that were not inlined.
  [[nodiscard]] const std::vector<std::string>& remarks() const { return remarks_; }

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] core::Position position() const;
  /// Null for Fortran. Unlike `model`, this does not prove the stored graph sound.
  [[nodiscard]] pm::StoredModel* stored() const { return stored_.get(); }
  [[nodiscard]] bool is_refused() const { return routine_ && routine_->refusal; }
  [[nodiscard]] std::span<const core::Variable> variables() const;

  /// Throws the routine's refusal, or says that a model file has no Fortran in it.
  [[nodiscard]] const core::Routine& routine() const;

  /// A fresh, lazy model of the Fortran; or the stored one, once it is proved sound. That has
  /// `Input::options` in it, and is read again if `options` sets more.
  [[nodiscard]] std::shared_ptr<pm::Graph> model(const pm::Options& options) const;
  /// Likewise, but it is never shared, so the caller may change it.
  [[nodiscard]] std::shared_ptr<pm::Graph> own_model(const pm::Options& options) const;
  /// Likewise, with the statements and the probe.
  [[nodiscard]] std::shared_ptr<pm::Program> program(const pm::Options& options) const;

 private:
  std::shared_ptr<const core::Routine> routine_;
  std::shared_ptr<pm::StoredModel> stored_;
  std::shared_ptr<const core::Routine> original_;
  std::vector<std::string> remarks_;
};

struct Input {
  std::string path = "-";
  std::optional<std::string> bytes;  ///< If given, the file is not read.
  parser::ReadOptions reading;
  std::vector<std::string> libraries;
  std::string routine;  ///< Empty for all.
  pm::Options options;
  std::optional<core::Inlining> inlining;
};

/// The routines of a Fortran or model file, in source order. There is at least one. It also
/// does `check_names`.
std::vector<Subject> load(const Input& input);

/// The names that `--set` may have, each with its types in the routines at hand.
using Settables = std::set<std::pair<std::string, core::Category>>;
void add_settables(Settables& known, std::span<const core::Variable> variables);

/// Throws if `--set` or `--assume` has a name, or a value, that suits none of the routines.
void check_names(std::span<const Subject> subjects, const pm::Options& options);

/// The same, given the names that are settable. `where` ends the message: "in these files".
void check_names(const Settables& known, const pm::Options& options, const std::string& where);

/// A query means nothing in this routine. That is an error only if it means nothing in any.
class NoMatch : public core::Error {
 public:
  using core::Error::Error;
};

}  // namespace pmsc::query
