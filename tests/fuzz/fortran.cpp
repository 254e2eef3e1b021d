// Fortran in both source forms. These file names keep the C preprocessor out of it.

#include <cstdint>
#include <string>

#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pmsc;
  for (const char* name : {"fuzz.f90", "fuzz.f"}) {
    fuzz::attempt([&] {
      for (const auto& subject :
           query::load({.path = name, .bytes = std::string(data, data + size)})) {
        fuzz::answer(subject);
      }
    });
  }
  return 0;
}
