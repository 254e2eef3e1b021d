#pragma once

#include <functional>
#include <optional>
#include <string>

#include "validate/check/form.hpp"
#include "validate/check/model.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// The first point at which a model and a run disagree.
struct Mismatch {
  std::string form;
  /// The instance of a read, such as `R3(2,1)`, or what else they disagree on.
  std::string subject;
  core::Diagnostic place;  ///< Only says where the subject is.
  std::string expected;    ///< What the run did.
  std::string found;       ///< What the model says.
  std::string data;        ///< In JSON, for `read_replay`.
};

/// One line: `folded: R3(2,1): the run gives S1(2), but the model gives input a(2)`.
std::string summary(const Mismatch& mismatch);

/// Sees each evaluation of a folded graph.
using FoldedHook = std::function<void(const supercompiler::Answer&, const pm::Valuation&)>;

/// Holds the forms of a model to the trace of the run on `data`, which may be a prefix. Throws
/// `core::Error` only at a limit; any other failure of the model is a mismatch, and so is a breach
/// of a summary. It adds to `counts`.
std::optional<Mismatch> compare(Model& model, const core::Data& data, const Trace& trace,
                                const Forms& forms, ComparedForms& counts,
                                const FoldedHook& hook = {});

/// Why two engines' outputs differ, as (cell, expected, found); nothing if they are identical.
struct OutputDifference {
  std::string subject;
  std::string expected;
  std::string found;
};
std::optional<OutputDifference> difference(const core::Outputs& expected,
                                           const core::Outputs& found,
                                           const core::Routine& routine);

}  // namespace pmsc::validate
