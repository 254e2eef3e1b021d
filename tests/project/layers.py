"""Checks that includes point one way only, that isl and X3 stay in their folders, and that
report/ only formats."""

import pathlib
import re
import sys

# Each may include those before it. The library's API and the command line are both on top.
LAYERS = ["core", "parser", "pm", "sre", "supercompiler", "validate", "lint", "query", "report"]
ALLOWED = {folder: LAYERS[:index + 1] for index, folder in enumerate(LAYERS)}
for folder in ["pm", "sre", "supercompiler", "report"]:
    ALLOWED[folder].remove("parser")
ALLOWED["cli"] = [*LAYERS, "cli"]
ALLOWED["api"] = [*LAYERS, "api", "pmsc"]
ALLOWED["include"] = ["pmsc"]

CONFINED = {"isl/": "pm/isl/", "boost/spirit/": "parser/grammar/"}

# report/ sees the types of results, and those share headers with the functions that make them.
# So it is the work that is forbidden there, by name.
WORK = re.compile(
    r"\b(Subject|Supercompiler|Evaluator|Unfolder|PremiseFinder|possible_sources|read_bytes"
    r"|read_models|build_model|require_sound|sources_only|run_(?:dataflow|direct|routine|batch)"
    r"|pm::(?:lower|complete|invert|verify)|sre::\w+_of|validate::(?:check|record|covering_runs)"
    r"|lint::examine|query::(?:load|ask\w*|in_form|prove|sample_runs"
    r"|(?:overview|reach|readers)_of))\b")

INCLUDE = re.compile(r'^\s*#\s*include\s*([<"][^>"]+)', re.MULTILINE)


def reachable_headers(path, includes):
    """All that a file includes, directly or not."""
    seen = set()
    pending = [path]
    while pending:
        fresh = {header[1:] for header in includes.get(pending.pop(), [])} - seen
        seen |= fresh
        pending += fresh
    return seen


def faults(includes):
    """`includes` maps each file to its includes, each with its opening quote or bracket."""
    for path, headers in includes.items():
        folder = path.split("/")[0]
        for header in headers:
            top = header[1:].split("/")[0]
            if (header.startswith('"') or top in ALLOWED) and top not in ALLOWED[folder]:
                yield f"{path} must not include {header[1:]}"
            elif folder == "include" and top != "pmsc" and "." in header:
                yield f"{path} is installed, so it must not include {header[1:]}"
        reachable = reachable_headers(path, includes)
        if path in reachable:
            yield f"{path} includes itself in a cycle"
        for library, home in CONFINED.items():
            if not path.startswith(home) and any(h.startswith(library) for h in reachable):
                yield f"{path} sees {library}, which only {home} may"


def work_in(path, text):
    code = re.sub(r'//.*|"(?:[^"\\\n]|\\.)*"', "", text)
    return [f"{path} only formats, so it must not use {name}" for name in WORK.findall(code)]


def main():
    for wrong in [
        {"pm/a.cpp": ['"sre/b.hpp']},
        {"supercompiler/a.cpp": ['"parser/b.hpp']},
        {"include/pmsc/a.hpp": ["<fmt/format.h"]},
        {"sre/a.cpp": ['"pm/isl/b.hpp'], "pm/isl/b.hpp": ["<isl/set.h"]},
        {"pm/a.hpp": ['"pm/b.hpp'], "pm/b.hpp": ['"pm/a.hpp']},
    ]:
        assert any(faults(wrong)), f"this check would miss {wrong}"
    assert work_in("report/a.cpp", "auto uses = pm::invert(graph);"), "this check would miss work"

    includes = {
        path.as_posix(): INCLUDE.findall(path.read_text(encoding="utf-8"))
        for folder in ALLOWED
        for path in sorted(pathlib.Path(folder).rglob("*.[ch]pp"))
    }
    assert includes, "run this in the repository's root"
    found = list(faults(includes))
    for path in includes:
        if path.startswith("report/"):
            found += work_in(path, pathlib.Path(path).read_text(encoding="utf-8"))
    return "\n".join(found) or None


if __name__ == "__main__":
    sys.exit(main())
