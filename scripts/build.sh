# shellcheck shell=bash
# Building, for ./run, ./run-tests and .ci/run. All output goes to standard error.

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

# One job for each processor, as far as there are 1.5 GB of memory for each.
job_count() {
  local processors kilobytes fitting
  processors=$(nproc)
  read -r _ kilobytes _ </proc/meminfo
  fitting=$((kilobytes / 1500000))
  echo $((fitting < 1 ? 1 : fitting < processors ? fitting : processors))
}

is_configured() { [[ -f $1/build.ninja || -f $1/Makefile ]]; }

# configure FOLDER [CMAKE OPTIONS...]. An existing build keeps its generator and other settings.
configure() {
  local folder=$1
  shift
  CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja} \
    cmake -S "$root" -B "$folder" --log-level=WARNING "$@" </dev/null >&2
}

# build FOLDER [CMAKE --build OPTIONS...]. Silent if there is nothing to do.
build() {
  local folder=$1
  shift
  flock "$folder" cmake --build "$folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}" \
    "$@" </dev/null 2>&1 | sed -uE '/Re-checking globbed|no work to do|Built target/d' >&2
}
