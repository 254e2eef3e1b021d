#include "core/memory.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <fstream>
#include <string>

#include "core/attempt.hpp"
#include "core/diagnostic.hpp"

namespace pmsc::core {
namespace {

std::atomic<std::size_t>& memory_limit() {
  static std::atomic<std::size_t> limit = default_memory_limit();
  return limit;
}

std::size_t bytes_of_pages(std::size_t pages) {
  return pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

/// Without the pages of the program's own files, which the system can drop.
std::size_t resident_bytes() {
  std::size_t mapped = 0;
  std::size_t resident = 0;
  std::size_t of_files = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident >> of_files;
  return bytes_of_pages(resident - of_files);
}

bool is_over_the_limit() {
  if (resident_bytes() <= memory_limit()) return false;
#ifdef __GLIBC__
  malloc_trim(0);  // What an earlier routine has freed must not count against this one.
#endif
  return resident_bytes() > memory_limit();
}

/// A container may see its own group at the top of `mount`, with nothing at the group's path.
std::size_t least_on_the_way_up(const std::filesystem::path& mount, std::filesystem::path group,
                                const char* file) {
  std::size_t least = SIZE_MAX;
  for (group = group.relative_path();; group = group.parent_path()) {
    std::size_t bytes = 0;
    if (std::ifstream(mount / group / file) >> bytes) least = std::min(least, bytes);
    if (group.empty()) return least;
  }
}

std::size_t address_space() {
  std::size_t least = SIZE_MAX;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) least = std::min<std::size_t>(least, limit.rlim_cur);
  }
  return least;
}

}  // namespace

std::size_t container_memory(const std::filesystem::path& root) {
  const std::filesystem::path mount = root / "sys/fs/cgroup";
  std::size_t least = SIZE_MAX;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is `number:controllers:path`. Version 2 names no controllers.
  for (std::string number, controllers, group; std::getline(groups, number, ':') &&
                                               std::getline(groups, controllers, ':') &&
                                               std::getline(groups, group);) {
    if (controllers.empty()) {
      least = std::min(least, least_on_the_way_up(mount, group, "memory.max"));
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      least =
          std::min(least, least_on_the_way_up(mount / "memory", group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

// The rest of the memory is for a table that doubles between two looks at it. The other half of
// the address space is for the jobs' stacks.
std::size_t default_memory_limit() {
  const std::size_t machine = bytes_of_pages(static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)));
  return std::min(std::min(machine, container_memory()) / 8 * 5, address_space() / 2);
}

void set_memory_limit(std::size_t bytes) { memory_limit() = bytes; }

std::size_t most_jobs() {
  constexpr std::size_t stack_and_heap = 512 * mebibyte;
  return std::max<std::size_t>(address_space() / 2 / stack_and_heap, 1);
}

void check_memory() {
  constexpr auto time_between_looks = std::chrono::milliseconds(10);
  const auto now = std::chrono::steady_clock::now();
  static std::atomic next_look{now + time_between_looks};
  // An attempt that will be made again stops at once, even if it has caught the first error.
  if (!Attempt::ran_out_of_memory()) {
    if (now < next_look.load(std::memory_order_relaxed)) return;
    next_look.store(now + time_between_looks, std::memory_order_relaxed);
    if (!is_over_the_limit()) return;
    next_look.store(now, std::memory_order_relaxed);
    Attempt::note_out_of_memory();
  }
  throw Error(Fault::limit, {},
              fmt::format("the memory limit of {} MiB was reached", memory_limit() / mebibyte),
              "Raise it with --memory SIZE, or try smaller sizes with --set.");
}

}  // namespace pmsc::core
