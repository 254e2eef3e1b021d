#pragma once

#include <cstddef>
#include <filesystem>

namespace pmsc::core {

constexpr std::size_t mebibyte = std::size_t{1} << 20U;

/// The tightest limit on the memory of this process's control groups, of version 1 or 2, and of
/// the groups above them; `SIZE_MAX` if there is none. /proc and /sys are looked for under `root`.
std::size_t container_memory(const std::filesystem::path& root = "/");

/// A share of what the machine, the container and the process's resource limits allow.
std::size_t default_memory_limit();

/// Bounds the resident memory of the whole process, in place of the default.
void set_memory_limit(std::size_t bytes);

/// How many jobs have room for their stacks under the limits on address space. At least 1.
std::size_t most_jobs();

/// The part of `check_budget` that throws a limit `Error` if the memory is used up.
void check_memory();

}  // namespace pmsc::core
