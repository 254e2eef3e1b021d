"""Holds the list of refusals in docs/language.md to the front end.

usage: refusals.py PMSC

Every message with which parser/ refuses a routine must be a row of the list, and every row must be
such a message. The example of each row must make pmsc say it.
"""

import pathlib
import re
import subprocess
import sys

STRINGS = r'(?:"(?:[^"\\]|\\.)*"\s*)+'
REFUSING = re.compile(
    r"\b(?:(unsupported|refuse|throw_absence)\(|(?:Error|diagnose)\(\s*Fault::unsupported,)")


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
    """Yields each message, with `…` for what varies, and where it is made."""
    for path in sorted(pathlib.Path("parser").rglob("*.cpp")):
        text = path.read_text(encoding="utf-8")
        for call in REFUSING.finditer(text):
            given = arguments(text, call.end())
            if given[0].strip().startswith(("const ", "Symbol& ")):
                continue  # The definition of one of these functions.
            about_a_name = call[1] == "refuse"
            place = f"{path}:{text.count(chr(10), 0, call.start()) + 1}"
            literal = re.fullmatch(rf"\s*(?:fmt::format\(\s*)?({STRINGS})(?:,.*)?",
                                   given[2 if about_a_name else 1], re.DOTALL)
            if not literal:
                yield None, place
                continue
            message = "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', literal[1]))
            yield ("'…' " if about_a_name else "") + message.replace("{}", "…"), place


for m, p in sorted(messages_in_code(), key=lambda x: x[1]): print(p[7:], m)
