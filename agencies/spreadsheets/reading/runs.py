"""Text with raised parts, as plain text in which a footnote mark is still a mark."""

import itertools
import re
from collections.abc import Iterable
from enum import Enum

from protocols.text import RAISED_LETTERS

_PLAIN = "0123456789abcdefghijklmnoprstuvwxyz*†‡§"
_RAISED = str.maketrans(_PLAIN, f"⁰¹²³⁴⁵⁶⁷⁸⁹{RAISED_LETTERS}*†‡§")
_SHORT_MARK = re.compile(f"[{_PLAIN}]{{1,4}}(?:,[{_PLAIN}]{{1,2}}){{0,4}}")
_ORDINAL = re.compile("[0-9](?:st|nd|rd|th)", re.IGNORECASE)
# Anything but signs and characters that are raised already.
_LIKE_TEXT = re.compile(rf"[!-~]|[^\W⁰¹²³⁴-⁹ªº{RAISED_LETTERS}]")
_SIGNS = frozenset("®™°+-")


class Height(Enum):
    LEVEL = "level"
    RAISED = "raised"
    LOWERED = "lowered"


Run = tuple[str, Height]


def spell_runs(runs: Iterable[Run]) -> str:
    """26-A-1 with a raised 2 is 26-A-1². 3rd and CO2 stay as they are typed."""
    groups = itertools.groupby((run for run in runs if run[0]), lambda run: run[1])
    joined = [("".join(text for text, _ in group), height) for height, group in groups]
    # A whole cell that is set small and high marks nothing, unless it is no more than a mark.
    if len(joined) == 1 and len(joined[0][0]) > 2:
        return joined[0][0]
    pieces = [""]
    for text, height in joined:
        mark, before = text.strip(), pieces[-1][-1:]
        if (
            height is Height.LEVEL
            or not mark
            or mark in _SIGNS
            or (height is Height.LOWERED and before.isalpha())
            or _ORDINAL.fullmatch(before + mark)
        ):
            pieces.append(text)
        else:
            pieces.append(text.replace(mark, _as_mark(mark), 1))
    return "".join(pieces)


def _as_mark(text: str) -> str:
    if _SHORT_MARK.fullmatch(text):
        return text.translate(_RAISED)
    if _LIKE_TEXT.search(text):
        return f"⁽{text.strip('()') or text}⁾"
    return text
