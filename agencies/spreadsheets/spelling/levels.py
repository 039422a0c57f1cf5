"""Text that names levels: `Delta`, `Delta/Echo`, `A-C`, `Charlie and above`."""

import re
from typing import NamedTuple

from agencies.spreadsheets.spelling.cells import split_footnote
from protocols.codes import parse_level
from protocols.levels import LEVEL_NAMES
from protocols.text import tidy

_ORDER = "".join(LEVEL_NAMES)
_WORD = r"([^\W\d_]+)(?!\w)"
_FIRST = re.compile(rf"(?:levels? )?{_WORD}", re.IGNORECASE)
_NEXT = re.compile(
    rf"(?:( ?[-–—] ?| (?:to|through|thru) )|,? (?:and|or|and/or) | ?[,;/&+] ?| ){_WORD}",
    re.IGNORECASE,
)
_UPWARD = re.compile(r" ?\+$| (?:and|or|&) (?:above|higher|up)$", re.IGNORECASE)
_IDLE = re.compile(r"(?: (?:levels?|calls?|determinants?|codes?))?[:.]?", re.IGNORECASE)
_LONGEST = 200


class Levels(NamedTuple):
    """`rest` is the text after them. `spanned` says that some are meant, and not named."""

    letters: tuple[str, ...] = ()
    rest: str = ""
    footnote: str = ""
    spanned: bool = False


def read_levels(text: str) -> Levels:
    text, footnote = split_footnote(tidy(text[:_LONGEST]))
    first = _FIRST.match(text)
    if not first or not (letter := _letter(first[1])):
        return _in_brackets(text)._replace(footnote=footnote)
    letters, end, spanned = [letter], first.end(), False
    while (more := _NEXT.match(text, end)) and (letter := _letter(more[2])):
        # In "Delta - a medic" and "Alpha E", the lone letter is a word of the rest.
        if len(more[2]) == 1 < len(first[1]) and (more[1] or more[0][1:] == more[2]):
            break
        low, high = sorted(map(_ORDER.index, (letters[-1], letter)))
        between = _ORDER[low + 1 : high] if more[1] else ""
        letters += [*between, letter]
        end, spanned = more.end(), spanned or bool(between)
    rest = text[end:]
    if _UPWARD.match(rest):
        letters += _ORDER[: _ORDER.index(letters[-1])]
        rest, spanned = "", True
    if _IDLE.fullmatch(rest):
        rest = ""
    # "A new plan" and "E-mail" name no level.
    if rest and len(first[1]) == 1 and not rest.lstrip().startswith("("):
        return Levels()
    return Levels(tuple(dict.fromkeys(letters)), rest.strip(" :,-–—/"), footnote, spanned)


def _in_brackets(text: str) -> Levels:
    """As in `Priority 1 (Delta/Echo)`."""
    found = re.fullmatch(r"([^()]+) \(([^\W\d]{4}[^()]*)\)", text)
    levels = read_levels(found[2]) if found else Levels()
    return (
        levels._replace(rest=found[1]) if found and levels.letters and not levels.rest else Levels()
    )


def _letter(word: str) -> str | None:
    return parse_level(word) or (parse_level(word[:-1]) if word[4:].endswith("s") else None)
