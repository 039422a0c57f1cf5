"""The text of an .xlsx: plain or in runs, shared or in its cell."""

import re

from agencies.spreadsheets.reading.runs import Height, Run, spell_runs
from agencies.spreadsheets.reading.sheet import too_large
from agencies.spreadsheets.reading.workbooks.package import Attributes, LocalNames, Package

TRUE = ("1", "true")
HEIGHTS = {"superscript": Height.RAISED, "subscript": Height.LOWERED}
_ESCAPED = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class RichText:
    """Give it the tags inside a string, and `take` the string at its end."""

    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.height = Height.LEVEL
        self.struck = self.is_guide = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "strike":
            self.struck = self.struck or attributes.get("val", "1") in TRUE
        elif tag == "vertAlign":
            self.height = HEIGHTS.get(attributes.get("val", ""), Height.LEVEL)
        elif tag == "rPh":  # A guide to pronunciation, not part of the text.
            self.is_guide = True

    def add(self, text: str) -> None:
        if not self.is_guide:
            self.runs.append((text, self.height))
        self.height, self.is_guide = Height.LEVEL, False

    def take(self) -> tuple[str, bool]:
        """The text, and whether any of it is struck through."""
        runs, struck = self.runs, self.struck
        self.runs, self.struck, self.height = [], False, Height.LEVEL
        is_plain = len(runs) == 1 and runs[0][1] is Height.LEVEL
        return unescaped(runs[0][0] if is_plain else spell_runs(runs)), struck


def read_strings(package: Package, path: str) -> tuple[list[str], set[int]]:
    """The shared strings, and the places of those that are struck through."""
    strings: list[str] = []
    struck: set[int] = set()
    pieces: list[str] = []
    local, rich = LocalNames(), RichText()

    def start(tag: str, attributes: Attributes) -> None:
        pieces.clear()
        if tag != "t" and tag != "si":
            rich.start(local[tag], attributes)

    def end(tag: str) -> None:
        tag = local[tag]
        if tag == "t":
            rich.add("".join(pieces))
        elif tag == "si":
            text, is_struck = rich.take()
            if is_struck:
                struck.add(len(strings))
            strings.append(text)

    for _ in package.parse(path, start, end, pieces.append) if path in package else ():
        if len(strings) > package.limits.cells:
            raise too_large(package.place, f"{package.limits.cells:,} cells")
    return strings, struck
