#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "parser/parser.hpp"
#include "tests/parser/front/core_text.hpp"
#include "tests/support/errors.hpp"

namespace pmsc::parser {

inline std::vector<Routine> routines_in(const std::string& text,
                                        const std::string& path = "t.f90") {
  std::vector<Routine> routines = Library().routines(path, text);
  for (const Routine& routine : routines) EXPECT_EQ(broken_promise(routine), "") << routine.name;
  return routines;
}

inline std::string located(const Diagnostic& diagnostic) {
  return fmt::format("{}:{}: {}", diagnostic.line, diagnostic.column, diagnostic.message);
}

inline std::string core_or_refusal(const Routine& routine) {
  return routine.refusal ? "refused at " + located(*routine.refusal) : core_text(routine);
}

/// Puts `body` on line 2 and on, in a subroutine with the usual arguments.
inline std::string in_subroutine(const std::string& body) {
  return "subroutine t(n, m, a, b, c, x); real a(n), b(0:n), c(n,m)\n" + body + "\nend\n";
}

/// The core of `body`, which may call the routines in `others`.
inline std::string core_of(const std::string& body, const std::string& others = "") {
  return core_or_refusal(routines_in(in_subroutine(body) + others).front());
}

inline std::string fault_in(const std::string& text, Fault fault = Fault::invalid) {
  const Diagnostic diagnostic = support::diagnostic_of([&] { routines_in(text); });
  EXPECT_EQ(diagnostic.fault, fault) << diagnostic.message;
  return located(diagnostic);
}

inline const Variable& variable_named(const Routine& routine, const std::string& name) {
  for (const Variable& variable : routine.variables) {
    if (variable.name == name) return variable;
  }
  throw std::out_of_range("no variable " + name);
}

}  // namespace pmsc::parser
