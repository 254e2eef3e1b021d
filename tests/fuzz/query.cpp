// A query, and after a line break an assumption, about one routine.

#include <cstdint>
#include <string>

#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pmsc;
  static const auto subjects = query::load({.path = PMSC_SOURCE_DIR "/examples/bubble.f90"});
  fuzz::attempt([&] {
    const std::string text(data, data + size);
    const std::size_t end = text.find('\n');
    query::Inquiry inquiry{.query = query::parse_query(text.substr(0, end))};
    if (end != std::string::npos)
      inquiry.options.assumptions = {query::parse_expression(text.substr(end + 1))};
    query::check_names(subjects, inquiry.options);
    fuzz::answer(subjects.front(), inquiry);
  });
  return 0;
}
