#pragma once

// How a callee comes by its variables: from the call, from its host, from COMMON and modules, or
// new. This follows the declarations alone, and never the summary that the call is judged by.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>

#include "validate/direct/frame.hpp"

namespace pmsc::validate {

/// What a call gives for one dummy.
struct Given {
  Binding binding{.absent = true};  ///< With the shape of the actual argument.
  core::Type type;
  /// Of a part: the subscripts of each element of the object, if that has any.
  std::optional<std::vector<Coordinates>> elements;
};

/// By the place of the dummy, or `Actual::result`, and by `Part::key`.
using GivenParts = std::map<std::pair<int, std::string>, Given>;

/// The variables that last from one call to the next: saved ones, and those of COMMON and modules.
class LastingVariables {
 public:
  explicit LastingVariables(const Frame& root) : root_(root) {}

  /// The storage of a variable that is not in COMMON, if it has any yet.
  const Binding* find(const core::Variable& variable);
  const Binding& add(const core::Variable& variable, const std::optional<Extents>& shape);
  /// Shares the cells that earlier declarations of the block have at the same offsets.
  const Binding& in_common(const core::Variable& variable, const Extents& shape);

 private:
  void adopt_root();

  const Frame& root_;
  bool adopted_ = false;
  CellStore storage_;
  std::unordered_map<std::string, Binding> by_identity_;
  /// By the name of the block, then by the offset in bytes.
  std::map<std::string, std::map<std::int64_t, std::pair<Slot*, core::Type>>> commons_;
  std::unordered_map<const core::Variable*, Binding> members_;
};

/// Evaluates a bound or a length in the frame that is being set up.
using EntryValue = std::function<std::int64_t(const core::Expr&)>;

/// Binds all the variables of a new frame. `given` is by place in `Routine::dummies`.
void associate(Frame& frame, std::vector<Given> given, GivenParts parts, LastingVariables& lasting,
               const EntryValue& evaluate);

}  // namespace pmsc::validate
