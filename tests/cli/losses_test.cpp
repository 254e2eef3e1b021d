// No input is overwritten, and no result is lost to a pipe or to other jobs.

#include <fcntl.h>
#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include "cli/commands/commands.hpp"
#include "cli/parallel.hpp"
#include "core/budget.hpp"
#include "core/descriptor.hpp"
#include "core/files.hpp"
#include "core/memory.hpp"
#include "core/text/encoding.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

class Inputs : public ::testing::Test {
 protected:
  std::string file(const std::string& name, const std::string& text) {
    const auto path = folder.path() / name;
    std::filesystem::create_directories(path.parent_path());
    core::write_file(path, text);
    return path;
  }

  static void expect_kept(std::vector<std::string> words, const std::string& output) {
    const std::string before = core::read_bytes(output);
    words.insert(words.end(), {"-o", output});
    EXPECT_TRUE(refuses(words, "is also the input")) << words.front();
    EXPECT_EQ(core::read_bytes(output), before) << words.front();
  }

  core::TemporaryFolder folder;
  std::string program = file("a.f90", "subroutine s(x, y)\ny = x\nend\n");
};

TEST_F(Inputs, NoCommandWritesOverItsProgram) {
  for (const Command& command : commands()) {
    if (command.operands == Operands::none || command.operands == Operands::word) continue;
    expect_kept({command.name, program, "--format", command.formats.front()}, program);
  }
  expect_kept({"lint", folder.path()}, program);
  expect_kept({"fuzz", "--count=1", "--against", "cat " + program}, program);
}

TEST_F(Inputs, ALinkIsTheSameFile) {
  const std::string soft = folder.path() / "soft";
  const std::string hard = folder.path() / "hard";
  std::filesystem::create_symlink(program, soft);
  std::filesystem::create_hard_link(program, hard);
  expect_kept({"source", program}, soft);
  expect_kept({"source", program}, hard);
  expect_kept({"source", soft}, program);
}

TEST_F(Inputs, IncludedFilesLibrariesAndDataAreKeptToo) {
  const std::string part = file("part.inc", "y = x\n");
  const std::string macros = file("macros.h", "#define N 1\n");
  const std::string data = file("data.json", R"({"x": 1, "y": 2})");
  const std::string unused = file("library/unused.f90", "subroutine t\nend\n");
  const std::string user =
      file("b.F90", "#include \"macros.h\"\nsubroutine s(x, y)\ninclude 'part.inc'\nend\n");
  for (const char* command : {"source", "lint"}) {
    expect_kept({command, user}, part);
    expect_kept({command, user}, macros);
  }
  expect_kept({"run", program, "--data", data}, data);
  expect_kept({"source", program, "--library", folder.path() / "library"}, unused);

  EXPECT_EQ(invoke({"source", program, "-o", part}).status, 0);
  EXPECT_TRUE(contains(core::read_bytes(part), "x on entry"));
}

TEST(Pipes, AClosedOneEndsTheProgramQuietly) {
  const std::string bubble = PMSC_SOURCE_DIR "/examples/bubble.f90";
  for (const auto& words : std::vector<std::vector<std::string>>{
           {"--help"}, {"source", bubble}, {"trace", bubble, "--set", "n=100"}}) {
    std::string errors;
    const Streams streams{
        .write_output =
            [](std::string_view) { throw core::ClosedPipe(core::Fault::invalid, {}, "closed"); },
        .write_error = [&](std::string_view text) { errors += text; }};
    EXPECT_EQ(run_pmsc(words, streams), 141);
    EXPECT_EQ(errors, "");
  }
}

TEST(Pipes, ANonBlockingOneLosesNothing) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe2(ends.data(), O_NONBLOCK), 0);
  const core::Descriptor reader(ends[0]);
  const std::string sent(1'000'000, 'x');
  const std::jthread writer([&] { EXPECT_TRUE(core::Descriptor(ends[1]).write(sent)); });
  std::string received;
  std::array<char, 512> piece{};
  for (ssize_t count = -1; count != 0;) {
    count = read(reader.number(), piece.data(), piece.size());
    if (count > 0) received.append(piece.data(), static_cast<std::size_t>(count));
    ASSERT_TRUE(count >= 0 || reader.may_try_again(POLLIN));
  }
  EXPECT_EQ(received.size(), sent.size());
}

/// Which of four jobs fail. The first two start together, and `meet_limit` is called by any job
/// that has company, and always by the last. Like `check`, a job makes a result of its error.
std::string outcomes_with(const std::function<void()>& meet_limit) {
  std::atomic<int> running = 0;
  std::atomic<int> started = 0;
  std::string outcomes;
  run_in_order(4, 2, [&](std::size_t index) -> Delivery {
    const bool crowded = ++running > 1;
    for (++started; started < 2;) std::this_thread::yield();
    char outcome = '+';
    try {
      if (crowded || index == 3) meet_limit();
    } catch (const core::Error&) {
      outcome = '-';
    }
    --running;
    return [&outcomes, outcome] { outcomes += outcome; };
  });
  return outcomes;
}

TEST(Jobs, OnlyOneThatFailsAloneIsLost) {
  const auto exhaust = [] {
    while (true) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      core::check_budget_now();
    }
  };
  core::set_memory_limit(1);
  EXPECT_EQ(outcomes_with(exhaust), "+++-");
  core::set_memory_limit(core::default_memory_limit());
  EXPECT_EQ(outcomes_with([&] {
              const core::TimeLimit limit(0.005);
              exhaust();
            }),
            "+++-");
}

TEST(Jobs, TheMemoryLimitIsAnOption) {
  const Session small = invoke({"run", "examples/bubble.f90", "--set", "n=3000", "--memory", "1M"});
  EXPECT_EQ(small.status, 3);
  EXPECT_TRUE(contains(small.err, "the memory limit of 1 MiB was reached"));
  for (const char* size : {"64G", "65536m", "0.5TiB"}) {
    EXPECT_EQ(invoke({"run", "examples/max.f90", "--memory", size}).status, 0) << size;
  }
  for (const char* size : {"4", "G", "-1G", "1K", "nanG", "1e30G", "4X"}) {
    EXPECT_TRUE(
        refuses({"run", "examples/max.f90", std::string("--memory=") + size}, "takes a size"))
        << size;
  }
}

}  // namespace
}  // namespace pmsc::cli
