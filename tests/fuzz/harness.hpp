#pragma once

#include <cstddef>
#include <functional>

#include "core/budget.hpp"
#include "core/diagnostic.hpp"
#include "core/memory.hpp"
#include "query/reply.hpp"
#include "report/format/formats.hpp"

namespace pmsc::fuzz {

/// Any input may be refused with a short `Error`. A crash, a hang or any other exception is a bug.
inline void attempt(const std::function<void()>& work) {
  try {
    core::set_memory_limit(1280 * core::mebibyte);  // libFuzzer takes 2 GB for a leak.
    const core::TimeLimit limit(2);
    work();
  } catch (const core::Error& error) {
    constexpr std::size_t longest_message = 4000;
    if (core::render(error.diagnostic()).size() > longest_message) throw;
  }
}

/// What a parser lets through must not upset the later stages.
inline void answer(const query::Subject& subject, const query::Inquiry& inquiry = {}) {
  report::show(query::ask(subject, inquiry), report::Format::text);
}

}  // namespace pmsc::fuzz
