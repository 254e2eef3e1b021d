"""Holds the list of refusals in docs/language.md to the front end.

usage: refusals.py

Every message with which parser/ refuses a routine must be in the list, and the list must have no
other. It must also name each intrinsic that is refused by name.
"""

import pathlib
import re
import sys

STRINGS = r'(?:"(?:[^"\\]|\\.)*"\s*)+'
REFUSING = re.compile(
    r"(?<!void )\b(?:(unsupported|refuse|throw_absence)\("
    r"|(?:Error|diagnose)\(\s*Fault::unsupported,)")
DEFINITION = re.compile(
    r"^void (?:unsupported|refuse|throw_absence)\(.*?^}", re.DOTALL | re.MULTILINE)


def arguments(text, start):
    """The texts of the arguments of the call that is open at `start`."""
    found, depth = [""], 0
    for token in re.finditer(STRINGS + r"|'(?:[^'\\]|\\.)'|.", text[start:], re.DOTALL):
        piece = token[0]
        depth += (piece in ("(", "{", "[")) - (piece in (")", "}", "]"))
        if depth < 0:
            break
        if piece == "," and depth == 0:
            found.append("")
        else:
            found[-1] += piece
    return found


def messages_in_code():
    """Yields each message, with `…` for what varies, or None if not spelled out, and its place."""
    for path in sorted(pathlib.Path("parser").rglob("*.cpp")):
        text = DEFINITION.sub(lambda found: "\n" * found[0].count("\n"), path.read_text("utf-8"))
        for call in REFUSING.finditer(text):
            given = arguments(text, call.end())
            about_a_name = call[1] == "refuse"
            place = f"{path}:{text.count(chr(10), 0, call.start()) + 1}"
            literal = re.fullmatch(rf"\s*(?:fmt::format\(\s*)?({STRINGS})(?:,.*)?",
                                   given[2 if about_a_name else 1], re.DOTALL)
            if not literal:
                yield None, place
                continue
            message = "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', literal[1]))
            yield ("'…' " if about_a_name else "") + message.replace("{}", "…"), place


def refused_intrinsics():
    text = pathlib.Path("parser/names/intrinsics.cpp").read_text("utf-8")
    return re.findall(r"\w+", re.search(rf"string_view refused =\s*({STRINGS})", text)[1])


def main():
    page = pathlib.Path("docs/language.md").read_text("utf-8")
    section = page[page.index("## What is refused"):]
    listed = set(re.findall(r"^- `([^`]+)`", section, re.MULTILINE))
    made = list(messages_in_code())
    faults = [f"{place}: spell the message out here" if message is None else
              f"{place}: not in the list: {message}"
              for message, place in made if message not in listed]
    faults += [f"docs/language.md: no code says: {message}"
               for message in sorted(listed - {message for message, _ in made})]
    faults += [f"docs/language.md: the intrinsic {name.upper()} is refused, but not named"
               for name in refused_intrinsics() if f"`{name.upper()}`" not in section]
    print("\n".join(faults) or f"all {len(listed)} refusals are listed")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
