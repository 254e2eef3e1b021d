#!/usr/bin/env bash
# LaTeX under pdflatex, Markdown under GitHub's renderer, and the manual under groff and the shells.
set -euo pipefail
pmsc=${PMSC:-$PWD/build/pmsc}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "$1" >&2
  exit 1
}

# Compiles $work/NAME.tex, which must fit its pages and show the text $2.
compile() {
  pdflatex -halt-on-error -interaction=batchmode -no-shell-escape -output-directory "$work" \
    "$work/$1.tex" >/dev/null || fail "$1: $(grep -A4 '^!' "$work/$1.log")"
  ! grep Overfull "$work/$1.log" || fail "$1 has overfull lines"
  pdftotext "$work/$1.pdf"
  grep -qF -- "$2" "$work/$1.txt" || fail "$1 does not show '$2'"
}

for file in examples/*.f90 tests/inputs/*.f90 tests/full/support/awkward.f90; do
  name=$(basename "$file" .f90)
  "$pmsc" report "$file" -o "$work/$name.tex"
  compile "$name" 'end subroutine'

  "$pmsc" report "$file" -o "$work/$name.md"
  cmark-gfm --extension table --unsafe "$work/$name.md" >"$work/$name.html"
  grep -q '<h3><code>R1' "$work/$name.html" || fail "$name.md has no answer"
  ! grep -E '<p>\||<img|<script' "$work/$name.html" || fail "$name.md does not render as meant"
done
grep -qF '<code>tag == '"'"'&quot;\N&amp;lt;|%_}'"'"'</code></td>' "$work/awkward.html" ||
  fail 'a bar in the code broke a table'

# A fragment compiles by itself, and inside a paper.
for file in examples/bubble.f90 tests/full/support/awkward.f90; do
  "$pmsc" sre "$file" --format latex -o "$work/equations.tex"
  compile equations 'recurrence equations'
done
"$pmsc" source examples/bubble.f90 --form folded --format latex -o "$work/answer.tex"
grep -q 'begin{cases}' "$work/answer.tex" || fail 'an answer has no cases'
compile answer 'on entry'
printf '%s\n' '\documentclass{article}\usepackage{amsmath}\begin{document}' \
  "\\input{$work/answer} Afterwards." '\end{document}' >"$work/paper.tex"
compile paper 'Afterwards.'

warnings=$("$pmsc" manual man | groff -man -ww -z 2>&1)
[[ -z $warnings ]] || fail "$warnings"
"$pmsc" manual zsh | zsh -n
# shellcheck disable=SC1090 # The program prints it.
source <("$pmsc" manual bash)
COMP_WORDS=(pmsc source --form f) COMP_CWORD=3
_pmsc
[[ ${COMPREPLY[*]} == folded ]] || fail "bash completes --form f as: ${COMPREPLY[*]}"
