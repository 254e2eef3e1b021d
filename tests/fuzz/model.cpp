// Model files, through the commands that take them.

#include <cstdint>
#include <string>

#include "pm/file/model_file.hpp"
#include "query/run.hpp"
#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pmsc;
  fuzz::attempt([&] {
    for (auto& model : pm::read_models("fuzz.pm", std::string(data, data + size))) {
      const query::Subject subject(std::move(model));
      fuzz::answer(subject);
      for (const auto engine : {query::Engine::sre, query::Engine::dataflow}) {
        query::run_routine(subject, {}, {}, engine, 1);
      }
    }
  });
  return 0;
}
