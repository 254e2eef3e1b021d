#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pm/graph.hpp"
#include "validate/direct/survey.hpp"
#include "validate/direct/trace.hpp"
#include "validate/search/dice.hpp"
#include "validate/search/influence.hpp"

namespace pmsc::validate {

/// Makes and changes the hashed data of a routine. It leaves alone what `--set` fixes.
class Mutator {
 public:
  /// Of `graph`, only the settings and the assumptions are used.
  Mutator(const core::Routine& routine, const Survey& survey, const pm::Graph& graph, Dice& dice);

  /// Random data, with large leading dimensions and workspaces. If `size` is given, all other
  /// integer arguments have that value, which passes most checks that compare two of them.
  /// `arithmetic` is that of the runs that the data will stand for.
  core::Data fresh(std::optional<std::int64_t> size, core::Arithmetic arithmetic);

  /// Changes one input.
  void shake(core::Data& data);

  /// Changes an input in the hope of giving a test the other outcome.
  void flip(core::Data& data, const Decision& decision);

  /// The same for a test that the changes since `before` have tripped, without undoing them.
  void repair(core::Data& data, const Decision& decision, const core::Data& before);

  /// Changes parameters until `--assume` holds. False if that did not succeed.
  bool satisfy_assumptions(core::Data& data);

  [[nodiscard]] const core::Settings& settings() const { return graph_.settings; }

 private:
  /// Follows influences back at random from one of `causes`, to something that can be changed.
  std::optional<Cause> trace_back(const Causes& causes);
  void change(core::Data& data, Cause cause);
  std::int64_t other_integer(const core::Data& data, std::int64_t value);
  bool close_gap(core::Data& data, const Decision& decision, const core::Data& before);
  void set_integer(core::Data& data, core::VariableId variable, std::int64_t value) const;
  void move_toward(core::Data& data, const pm::Test& test, const pm::Integer& value);

  const core::Routine& routine_;
  const Survey& survey_;
  const pm::Graph& graph_;
  Dice& dice_;
  std::vector<Causes> influences_;
  std::vector<bool> is_free_;               ///< By variable: it is an input that may be changed.
  std::vector<core::VariableId> integers_;  ///< The free integer scalars.
  Causes inputs_;
};

}  // namespace pmsc::validate
