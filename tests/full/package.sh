#!/usr/bin/env bash
# The Debian package has all that the program and a user of the library need, outside the checkout.
set -euo pipefail
trap 'echo "$0:$LINENO: failed: $BASH_COMMAND" >&2' ERR
program=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cpack --config "$(dirname "$program")/CPackConfig.cmake" -B "$work/made"
dpkg-deb --extract made/pmsc_*.deb .
depends=$(dpkg-deb --field made/pmsc_*.deb Depends)
for package in cpp libc6 libfmt libgmp libisl libstdc++ libtbb; do
  [[ $depends == *"$package"* ]]
done
PATH=$work/usr/bin:$PATH
[[ $(pmsc --version) == "pmsc $(dpkg-deb --field made/pmsc_*.deb Version)" ]]

cd usr/share/doc/pmsc/examples
pmsc source 'R1(i)' max.f90 >"$work/answer"
grep -F 'the last k with 1 <= k < i' "$work/answer"
pmsc check ./*.f90 >/dev/null
pmsc report max.f90 -o "$work/max.html"
grep -qF '<script' "$work/max.html"

groff -man -Tascii -ww -P-cbou "$work/usr/share/man/man1/pmsc.1" >"$work/page" 2>"$work/warnings"
diff /dev/null "$work/warnings"
grep -qF -- '--through-copies' "$work/page"

zsh -n "$work/usr/share/zsh/vendor-completions/_pmsc"
# shellcheck source=/dev/null
source "$work/usr/share/bash-completion/completions/pmsc"
[[ $(complete -p pmsc) =~ -F\ ([a-z_]+) ]]
COMP_WORDS=(pmsc source --thr) COMP_CWORD=2
"${BASH_REMATCH[1]}" pmsc --thr source || true
[[ ${COMPREPLY[*]} == --through-copies ]]

cmake -S consumer -B "$work/consumer" -G Ninja -DCMAKE_PREFIX_PATH="$work/usr"
cmake --build "$work/consumer"
"$work/consumer/consumer" >"$work/output"
printf '%s\n' 'it depends on r < x(i)' 'at i = 3 it sees S2(2)' | cat "$work/answer" - |
  diff - "$work/output"
