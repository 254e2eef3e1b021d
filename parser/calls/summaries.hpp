#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "parser/names/procedure.hpp"

namespace pmsc::parser::calls {

/// The best that is known of a callee.
struct Knowledge {
  const names::Procedure* procedure = nullptr;  ///< Its definition, else its interface, else null.
  const names::Effects* effects = nullptr;      ///< Null without a definition.
  bool function = false;
  bool dummy = false;             ///< The caller's own caller chooses it.
  bool unseen_interface = false;  ///< As in `names::Callee`.
  /// It is passed a function that writes its arguments. Its summary took that function for pure,
  /// so it may write whatever it reads.
  bool given_writer = false;

  /// Notes a procedure among the actual arguments.
  void give(const Knowledge& passed);
  /// Null if the callee is unknown or has no such dummy.
  [[nodiscard]] const names::Dummy* dummy_at(int index) const;
  [[nodiscard]] names::Access access(int index) const;
  /// What it does to components of a dummy beyond `access`, by path.
  [[nodiscard]] std::vector<std::pair<std::string, names::Access>> parts(int index) const;
  /// Does every call give this scalar dummy a value, or else leave it undefined?
  [[nodiscard]] bool always_sets(int index) const;
  [[nodiscard]] bool never_returns() const { return effects != nullptr && effects->never_returns; }
  /// Adds what it may do to anything but its arguments.
  void add_side_effects(names::Effects& total) const;
};

/// The dummy subroutine of an internal procedure may be another internal procedure of its host.
bool reaches_host(const Knowledge& callee, const names::Procedure& caller);

/// Works out what procedures may read and write through all that they call. The result is the
/// least fixed point, so it does not depend on the order of the questions.
class Summaries {
 public:
  using Finder = std::function<const names::Procedure*(const std::string& name)>;

  /// `find` looks for an external procedure in other files. It is called with `mutex` held.
  Summaries(std::recursive_mutex& mutex, Finder find);

  Knowledge knowledge_of(const names::Callee& callee, const names::Procedure& caller);
  const names::Effects& effects_of(const names::Procedure& procedure);

 private:
  [[nodiscard]] const names::Procedure* definition(const names::Callee& callee,
                                                   const names::Procedure& caller) const;
  void summarise(const names::Procedure& root);

  std::recursive_mutex& mutex_;
  Finder find_;
};

}  // namespace pmsc::parser::calls
