#include "core/memory.hpp"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>

#include "core/files.hpp"

namespace pmsc::core {
namespace {

std::size_t container_with(const std::string& groups,
                           const std::map<std::string, std::string>& limits) {
  const TemporaryFolder root;
  const auto put = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root.path() / name).parent_path());
    write_file(root.path() / name, text);
  };
  put("proc/self/cgroup", groups);
  for (const auto& [name, text] : limits) put("sys/fs/cgroup/" + name, text);
  return container_memory(root.path());
}

TEST(Memory, AContainerHasTheTightestLimitAboveIt) {
  EXPECT_EQ(container_with("0::/a/b\n", {{"a/b/memory.max", "max\n"}}), SIZE_MAX);
  EXPECT_EQ(container_with(
                "0::/a/b\n",
                {{"a/b/memory.max", "900\n"}, {"a/memory.max", "700\n"}, {"c/memory.max", "1\n"}}),
            700U);
  EXPECT_EQ(container_with("0::/\n", {{"memory.max", "500\n"}}), 500U);
  EXPECT_EQ(
      container_with("5:cpu:/x\n4:memory:/a\n0::/\n", {{"memory/a/memory.limit_in_bytes", "300\n"},
                                                       {"memory/x/memory.limit_in_bytes", "1\n"}}),
      300U);
  EXPECT_EQ(container_with("4:memory:/docker/1f\n", {{"memory/memory.limit_in_bytes", "200\n"}}),
            200U);
  EXPECT_EQ(container_with("", {}), SIZE_MAX);
}

TEST(Memory, AResourceLimitBoundsTheJobs) {
  rlimit earlier{};
  ASSERT_EQ(getrlimit(RLIMIT_DATA, &earlier), 0);
  const rlimit lower{std::min<rlim_t>(earlier.rlim_cur, 3072 * mebibyte), earlier.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_DATA, &lower), 0);
  const std::size_t jobs = most_jobs();
  setrlimit(RLIMIT_DATA, &earlier);
  EXPECT_LE(jobs, 3U);
}

}  // namespace
}  // namespace pmsc::core
