"""Reruns the ```console blocks of README.md and docs/, and compares what they print.

usage: docs.py PMSC [PAGE...]

A line `$ command` is run by bash, and the lines up to the next one are its standard output and
error together. A line `...` stands for any lines. A command goes on after a final backslash.
The commands of a page share a scratch copy of the examples, so they may write files.
"""

import difflib
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile

COPIED = ["examples", "tests", "docs"]


def examples(page):
    """Yields the line number, the command and the expected lines of each."""
    text = page.read_text(encoding="utf-8")
    for block in re.finditer(r"^( *)```console\n(.*?)^\1```", text, re.MULTILINE | re.DOTALL):
        body = re.sub(f"(?m)^{block[1]}", "", block[2])
        first_line = text.count("\n", 0, block.start(2)) + 1
        if not body.startswith("$ "):
            raise ValueError(f"{page}:{first_line}: a console block must start with '$ '")
        for example in re.finditer(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
            line = first_line + body.count("\n", 0, example.start())
            yield line, example[1], plain_lines(example[2])


def plain_lines(text):
    return [line.rstrip() for line in text.rstrip().splitlines()]


def matches(expected, actual):
    reached = {0}  # How many lines of `actual` the lines so far can stand for.
    for line in expected:
        if line.strip() == "..." and reached:
            reached = set(range(min(reached), len(actual) + 1))
        else:
            reached = {count + 1 for count in reached if actual[count:count + 1] == [line]}
    return len(actual) in reached


def prepare(folder, program):
    """Lays out a checkout in which `pmsc`, `build/pmsc` and `./run` are the program."""
    for name in COPIED:
        if pathlib.Path(name).is_dir():
            shutil.copytree(name, folder / name)
    (folder / "build").mkdir()
    for name in ["run", "build/pmsc"]:
        (folder / name).write_text(f'#!/bin/sh\nexec {shlex.quote(str(program))} "$@"\n')
        (folder / name).chmod(0o755)


def run(command, folder):
    result = subprocess.run(
        ["bash", "-c", command], cwd=folder, timeout=600, check=False, encoding="utf-8",
        env={**os.environ, "PATH": f"{folder / 'build'}:{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return plain_lines(result.stdout)


def check_page(page, program):
    """Yields for each example whether it is right, and shows those that are not."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        prepare(folder, program)
        for line, command, expected in examples(page):
            actual = run(command, folder)
            right = matches(expected, actual)
            if not right:
                print(f"{page}:{line}: $ {command}")
                difference = difflib.unified_diff(expected, actual, "shown", "real", lineterm="")
                print("\n".join(difference), end="\n\n")
            yield right


def main():
    assert matches(["a", "...", "d"], list("abcd")) and not matches(["a", "...", "c"], list("abcd"))
    program = pathlib.Path(sys.argv[1]).resolve()
    pages = sys.argv[2:] or ["README.md", *sorted(pathlib.Path("docs").rglob("*.md"))]
    results = [right for page in pages for right in check_page(pathlib.Path(page), program)]
    print(f"{sum(results)} of {len(results)} examples are right")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
