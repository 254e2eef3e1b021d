#!/usr/bin/env bash
# A project can fetch pmsc from a git URL and build it as part of itself.
set -euo pipefail
trap 'echo "$0:$LINENO: failed: $BASH_COMMAND" >&2' ERR
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A repository of the files as they are now, committed or not.
git init --quiet --initial-branch=main "$work/pmsc"
git --git-dir="$work/pmsc/.git" --work-tree=. add .
git -C "$work/pmsc" -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
  commit --quiet --message=Snapshot

# With no build type nothing is optimised, which compiles several times faster.
cmake -S examples/consumer -B "$work/build" -G Ninja -DPMSC_GIT_URL="file://$work/pmsc"
cmake --build "$work/build" --parallel 2
[[ ! -e $work/build/_deps/pmsc-build/tests && ! -e $work/build/_deps/pmsc-build/pmsc ]]

cd examples
"$work/build/consumer" >"$work/output"
grep -Fx 'at i = 3 it sees S2(2)' "$work/output"
