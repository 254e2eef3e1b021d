#include "core/files.hpp"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <iterator>

#include "core/text/encoding.hpp"
#include "tests/support/errors.hpp"

namespace pmsc::core {
namespace {

TEST(WriteFile, FollowsLinksAndKeepsPermissions) {
  const TemporaryFolder folder;
  const auto file = folder.path() / "file";
  const auto link = folder.path() / "link";
  std::filesystem::create_symlink("file", link);
  write_file(link, "old");
  std::filesystem::permissions(file, std::filesystem::perms::owner_all);
  write_file(link, "new");
  EXPECT_TRUE(std::filesystem::is_symlink(link));
  EXPECT_EQ(read_bytes(file), "new");
  EXPECT_EQ(std::filesystem::status(file).permissions(), std::filesystem::perms::owner_all);
}

TEST(WriteFile, LeavesTheOldFileAndNothingElseAfterAFailure) {
  const TemporaryFolder folder;
  const auto file = folder.path() / "file";
  write_file(file, "old");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{4, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const auto error = support::diagnostic_of([&] { write_file(file, "too long"); });
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  EXPECT_TRUE(support::says(error, "File too large"));
  EXPECT_EQ(read_bytes(file), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

TEST(WriteFile, NamesTheCause) {
  const TemporaryFolder folder;
  const auto failure = [](const std::string& path) {
    return support::diagnostic_of([&] { write_file(path, "text"); });
  };
  EXPECT_TRUE(support::says(failure("/dev/full"), "The disk is full"));
  EXPECT_TRUE(support::says(failure(folder.path()), "Is a directory"));
  EXPECT_TRUE(support::says(failure(folder.path() / "absent/file"), "Its folder must exist"));
}

TEST(WriteFile, AppendsToStandardOutput) {
  ::testing::internal::CaptureStdout();
  write_file("-", "one ");
  write_file("/dev/stdout", "two");
  EXPECT_EQ(::testing::internal::GetCapturedStdout(), "one two");
}

}  // namespace
}  // namespace pmsc::core
