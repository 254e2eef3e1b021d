#pragma once

#include <cstddef>
#include <functional>

#include "parser/budget.hpp"
#include "parser/diagnostic.hpp"
#include "report/format/formats.hpp"
#include "report/query/reply.hpp"

namespace pmsc::fuzz {

/// Any input may be refused with a short `Error`. A crash, a hang or any other exception is a bug.
inline void attempt(const std::function<void()>& work) {
  try {
    const parser::TimeLimit limit(2);
    work();
  } catch (const parser::Error& error) {
    constexpr std::size_t longest_message = 4000;
    if (parser::render(error.diagnostic()).size() > longest_message) throw;
  }
}

/// What a parser lets through must not upset the later stages.
inline void answer(const report::Subject& subject, const report::Inquiry& inquiry = {}) {
  report::show(report::ask(subject, inquiry), report::Format::text);
}

}  // namespace pmsc::fuzz
