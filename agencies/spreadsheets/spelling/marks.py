"""A cell of an apparatus grid: a count, a mark such as X, or nothing."""

import re
from typing import NamedTuple

from agencies.matrix.document import Line
from agencies.spreadsheets.spelling.cells import DASHES, split_footnote
from agencies.spreadsheets.spelling.modes import NO_MODE, Run, read_mode
from protocols.text import plain

_ONE = frozenset({"x", "х", "×", "✓", "✔", "✔️", "✗", "✘", "√", "•", "●", "■", "☑", "☒", "y", "yes"})
_NONE = frozenset({"n", "no", "none", "n/a", "na", "☐", *DASHES})
_OPTIONAL = frozenset({"+/-", "±", "opt", "optional"})
BOOLEANS = {"true": 1, "false": 0}
_YES = re.compile(r"^(?:yes|y|x|1)\b[ ,–-]*", re.IGNORECASE)
_COUNT = re.compile(r"([0-9]{1,4})(?:[.,]0+)?( ?x| units?)?")


class Mark(NamedTuple):
    """`insisted` is a count written as `3 units`, which is how a large one is confirmed."""

    units: int
    optional: bool = False
    insisted: bool = False
    footnote: str = ""
    run: Run = NO_MODE

    def line(self, slug: str) -> Line:
        mode, word = self.run
        return Line(slug, self.units, optional=self.optional, mode=mode, mode_word=word)

    def in_words(self, name: str) -> str:
        remarks = filter(None, ("optional" * self.optional, str(self.run)))
        return f"{self.units} {name}" + "".join(f" ({remark})" for remark in remarks)


def read_mark(text: str) -> Mark | None:
    written, footnote = split_footnote(text)
    text = written.lower()
    if found := _COUNT.fullmatch(plain(text)):
        return Mark(int(found[1]), insisted=bool(found[2]), footnote=footnote)
    if text in _ONE or text in _OPTIONAL:
        return Mark(1, text in _OPTIONAL, footnote=footnote)
    if text in _NONE or text in BOOLEANS:
        return Mark(BOOLEANS.get(text, 0), footnote=footnote)
    run = read_mode(
        _YES.sub("", written).strip("()") if _YES.match(written) else written, named_only=True
    )
    return Mark(1, footnote=footnote, run=run) if run else None
