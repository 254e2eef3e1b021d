// An analyser for `pmsc fuzz --against`. It prints what isl's own dataflow analysis takes to be the
// possible sources in the first routine of a file:
//
//   pmsc fuzz --against build/isl_flow
//
// pmsc supplies only the front end: the access relations and the schedule tree.

#include <exception>
#include <iostream>

#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "tests/support/isl_flow.hpp"

int main(int count, char** words) {
  if (count != 2) {
    std::cerr << "usage: isl_flow FILE\n";
    return 2;
  }
  try {
    const auto routines = pmsc::parser::Library().routines(words[1]);
    const auto program = pmsc::pm::build_model(routines.at(0));
    pmsc::pm::IslFlow flow(*program);
    flow.compute();
    std::cout << flow.relation() << '\n';
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
