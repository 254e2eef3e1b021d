// Data files, for a routine with every type and kind of bounds.

#include <cstdint>
#include <string>

#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pmsc;
  static const auto subjects = query::load({.path = "fuzz.f90", .bytes = R"(
      subroutine s(n, x, y, z, p, c)
        real :: x(-n:n), y(n, *)
        complex(8) :: z(:, :)
        logical :: p(1)
        character(3) :: c
      end)"});
  fuzz::attempt([&] {
    core::data_from_json("fuzz.json", std::string(data, data + size), subjects.front().variables(),
                         {});
  });
  return 0;
}
