#pragma once

#include <gtest/gtest.h>

#include <string>

#include "parser/parser.hpp"
#include "tests/pm/lower/listing.hpp"
#include "validate/check/check.hpp"

namespace pmsc::pm::lowering {

/// A routine around some statements, which start on line 2.
inline std::string routine_of(const std::string& statements) {
  return "subroutine s(n, m, a, p, x, y, c); real a(*); integer p(*); logical c\n" + statements +
         "\nend\n";
}

/// The listing of the statements. The test fails unless their model agrees with their runs.
inline std::string shape(const std::string& statements, const Options& options = {}) {
  const std::string source = routine_of(statements);
  const validate::Verdict verdict =
      validate::check(parser::Library().routines("test.f90", source).at(0), {.model = options});
  EXPECT_TRUE(verdict.status == validate::Status::exact ||
              verdict.status == validate::Status::opaque)
      << (verdict.reason ? core::render(*verdict.reason) : "");
  return listing(*lowered(source, options));
}

}  // namespace pmsc::pm::lowering
