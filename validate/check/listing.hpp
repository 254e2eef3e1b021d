#pragma once

// Every read of one run with its source, as the interpreter or one form of the model gives it.
// All list a run in the same order, so that their listings can be compared line by line.

#include <functional>

#include "validate/check/model.hpp"

namespace pmsc::validate {

using ReadSink = std::function<void(int read, core::Cell at, const Producer& source)>;

/// Both pass each read on as it happens, and throw `core::Error` for a fault of the run.
void list_reads_directly(const core::Routine& routine, const core::Data& data, bool through_copies,
                         const ReadSink& sink);
void list_reads(Model& model, Form form, core::Data inputs, const ReadSink& sink);

/// Hashed data with the integer and logical scalars of `real`.
core::Data hashed_like(const core::Data& real, const core::Routine& routine,
                       const core::Settings& settings, std::uint64_t seed);

}  // namespace pmsc::validate
