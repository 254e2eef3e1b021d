# shellcheck shell=bash
# What the scripts need from the system, and its installation.

# Each entry is a Debian package and a way to detect it on any system: a program, or <a header>.
build_needs=(
  'g++ c++' 'cpp cpp' 'cmake cmake' 'ninja-build ninja' 'util-linux flock'
  'libboost-dev <boost/version.hpp>' 'libisl-dev <isl/ctx.h>' 'libgmp-dev <gmp.h>'
  'libfmt-dev <fmt/core.h>' 'nlohmann-json3-dev <nlohmann/json.hpp>' 'libcli11-dev <CLI/CLI.hpp>'
  'libtbb-dev <oneapi/tbb.h>' 'librapidcheck-dev <rapidcheck.h>'
)
test_needs=(
  "${build_needs[@]}"
  'libgtest-dev <gtest/gtest.h>' 'libbenchmark-dev <benchmark/benchmark.h>'
  'gfortran gfortran' 'graphviz dot' 'python3 python3'
)
full_test_needs=(
  "${test_needs[@]}"
  'chromium chromium' 'texlive-latex-base pdflatex' 'texlive-latex-recommended pdflatex'
  'poppler-utils pdftotext' 'cmark-gfm cmark-gfm' 'git git' 'dpkg-dev dpkg-shlibdeps' 'file file'
  'groff-base groff' 'zsh zsh'
)
clang_needs=('clang-19 clang++-19' 'libclang-rt-19-dev clang++-19')
# shellcheck disable=SC2034 # Used by .ci/run.
ci_needs=(
  "${full_test_needs[@]}"
  "${clang_needs[@]}"
  'clang-format-19 clang-format-19' 'clang-tidy-19 clang-tidy-19' 'shellcheck shellcheck'
  'flake8 flake8'
)

is_debian() {
  grep -qsE '^ID(_LIKE)?=.*(debian|ubuntu)' /etc/os-release && command -v apt-get >/dev/null
}

is_detected() {
  if [[ $1 == '<'* ]]; then
    printf '#if !__has_include(%s)\n#error\n#endif\n' "$1" | "${CXX:-c++}" -x c++ -E - &>/dev/null
  else
    command -v "$1" >/dev/null
  fi
}

# Prints the packages of those entries that are missing.
missing_packages() {
  local entry installed
  if is_debian; then
    installed=$(dpkg-query -W -f '[${db:Status-Status} ${Package}]' "${@%% *}" 2>/dev/null) || true
    for entry; do [[ $installed == *"[installed ${entry%% *}]"* ]] || echo "${entry%% *}"; done
  else
    for entry; do is_detected "${entry#* }" || echo "${entry%% *}"; done
  fi
}

# Installs the missing ones of those entries, or lists them and fails.
install_missing() {
  local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  if ! is_debian; then
    echo "Please install your system's equivalents of these Debian packages: ${missing[*]}" >&2
    return 1
  fi
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Please run as root: apt-get install ${missing[*]}" >&2
      return 1
    fi
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing with apt-get: ${missing[*]}" >&2
  # One unreachable repository fails the update, but need not stop the installation.
  "${apt[@]}" update </dev/null >&2 || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2
}
