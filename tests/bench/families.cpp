#include "tests/bench/families.hpp"

#include <fmt/format.h>

#include <charconv>
#include <functional>
#include <map>
#include <string_view>

namespace pmsc::bench {
namespace {

std::string nests(int count) {
  std::string text =
      "subroutine nests(n, a, b, c)\n  integer :: n, i, j\n"
      "  real(8) :: a(-1:n+2, -1:n+2), b(-1:n+2, -1:n+2), c(-1:n+2, -1:n+2)\n";
  const auto array = [](int k) { return std::string_view("abc")[static_cast<std::size_t>(k % 3)]; };
  for (int k = 0; k < count; ++k) {
    // The periods share no factor, so that each array meets every combination of shifts.
    text += fmt::format(
        "  do i = 1, n\n    do j = 1, n\n      {}(i{:+}, j) = {}(i{:+}, j) + {}(i, j{:+})\n"
        "    end do\n  end do\n",
        array(k), k % 2, array(k + 1), (k % 5) - 2, array(k + 2), (k % 7 % 3) - 1);
  }
  return text + "end subroutine\n";
}

std::string one_loop(int count, const std::function<std::string(int)>& step,
                     std::string_view close) {
  std::string text =
      "subroutine guarded(n, x, y, a, b)\n  integer :: n, i\n"
      "  real(8) :: x(n), y(n), a(0:*), b(n)\n  do i = 1, n\n";
  for (int k = 1; k <= count; ++k) text += step(k);
  for (int k = 1; k <= count; ++k) text += close;
  return text + "    b(i) = a(i)\n  end do\nend subroutine\n";
}

std::string guarded(int count) {
  const auto step = [](int k) {
    return fmt::format("    if (x(i) > {}d0) a(i+{}) = {}d0\n", k, k % 3, k);
  };
  return one_loop(count, step, "");
}

std::string offsets(int count) {
  const auto step = [](int k) {
    return fmt::format("    if (x(i) > {0}d0) a(i+{0}) = {0}d0\n", k);
  };
  return one_loop(count, step, "");
}

std::string nested(int count) {
  const auto step = [](int k) {
    return fmt::format(
        "    if (x(i) > {0}d0) then\n      if (y(i) < {0}d0) a(i) = {0}d0\n    end if\n", k);
  };
  return one_loop(count, step, "");
}

std::string deep(int count) {
  const auto step = [](int k) {
    return fmt::format("    if (x(i) > {0}d0) then\n    a(i) = {0}d0\n", k);
  };
  return one_loop(count, step, "    end if\n");
}

}  // namespace

std::optional<std::string> generated_program(const std::string& name) {
  const std::map<std::string, std::string (*)(int)> families{{"nests", nests},
                                                             {"guarded", guarded},
                                                             {"offsets", offsets},
                                                             {"nested", nested},
                                                             {"deep", deep}};
  const std::size_t colon = name.find(':');
  const auto family = families.find(name.substr(0, colon));
  if (colon == std::string::npos || family == families.end()) return std::nullopt;
  int count = 0;
  const char* const end = name.data() + name.size();
  if (std::from_chars(name.data() + colon + 1, end, count).ptr != end) return std::nullopt;
  return family->second(count);
}

}  // namespace pmsc::bench
