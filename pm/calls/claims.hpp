#pragma once

#include <map>
#include <vector>

#include "pm/calls/summary.hpp"

namespace pmsc::pm::calls {

/// The footprints of one call, in a form that needs no run-time integer. In its trees the indices
/// are the iteration and then the cell, and `local(k)` is the value of `operands[k]`. The graph has
/// the same trees with the values of the operands put in.
struct SiteClaims {
  std::vector<const core::Expr*> operands;
  std::map<int, ByAccess<Tree>> arguments;  ///< By position. A Boolean tree for each access.
  bool has_results = false;                 ///< The next two have been looked for.
  /// Value trees for a function's least and greatest result. Null or ⊥ where that is not known.
  Tree least = nullptr;
  Tree greatest = nullptr;
};

/// What the model claims of the calls of a routine, for a run to check or to keep to.
class Claims : public core::Footprints {
 public:
  SiteClaims& of(int site) { return sites_[site]; }

  [[nodiscard]] std::span<const core::Expr* const> operands(int site) const override;
  [[nodiscard]] std::shared_ptr<const core::CallFootprint> at(const core::Data& data,
                                                              core::CallInstance call,
                                                              core::Cell operands) const override;

 private:
  std::map<int, SiteClaims> sites_;
};

}  // namespace pmsc::pm::calls
