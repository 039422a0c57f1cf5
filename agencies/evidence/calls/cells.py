"""Read each kind of cell once for each distinct text, and keep nothing that could name a person."""

import re
from collections.abc import Callable
from enum import Enum
from typing import Any

from agencies.evidence.policies import Policies
from agencies.evidence.totals import NO_CODE, NOT_KEPT
from agencies.matrix.document import Fact, FactKind
from agencies.matrix.document.conditions import spell_value
from agencies.matrix.document.plan_text import PlanError, PlanSpelling
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.facts import YES_NO, read_value
from agencies.matrix.engine.resolve import find_target
from agencies.spreadsheets.spelling.cells import without_prefix
from agencies.spreadsheets.spelling.echo_numbers import echo_codes_behind
from protocols.codes import find_codes, parse_code
from protocols.text import fold, plain, tidy

MOST_TEXTS = 10_000
_LONGEST_TEXT = 60
_MEMO_LIMIT = 50_000
_UNKNOWN = frozenset({"", "-", "?", "n/a", "na", "null", "none", "nan", "unknown", "unk", "#n/a"})
_FLAGS = YES_NO | {"x": True, "t": True, "f": False}
_FLAGS |= {f"{n}{mark}{zeros}": bool(n) for n in (0, 1) for mark in ".," for zeros in ("0", "00")}
_COUNT = re.compile(r"([0-9]{1,9})(?:[.,]0{1,2})?|([0-9]{1,3}(?:[,' ][0-9]{3}){1,2})")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]{1,15})?[Ee]\+?0?[0-8]")


class Odd(Enum):
    """Cells that hold no value."""

    BLANK = "blank"
    UNKNOWN = "unknown"
    UNREADABLE = "unreadable"
    AMBIGUOUS = "ambiguous"


class Memo(dict[str, Any]):
    """A function's results by text, in bounded memory."""

    def __init__(self, read: Callable[[str], Any]) -> None:
        self.read = read

    def __missing__(self, text: str) -> Any:
        if len(self) >= _MEMO_LIMIT:
            self.clear()
        value = self.read(text)
        if len(text) <= 300:
            self[text] = value
        return value


class CodeReader:
    """Gives a cell's code or call type alone, without any text pasted around it."""

    def __init__(self, policies: Policies) -> None:
        self.matrices = list(policies.matrices())
        # Text that is neither a code nor anything in a matrix, by its folded form.
        self.texts: dict[str, str] = {}

    def read(self, cell: str) -> str:
        text = tidy(without_prefix(cell))
        if not text:
            return NO_CODE
        if code := parse_code(text):
            return str(code)
        for matrix in self.matrices:
            if target := find_target(matrix, text):
                return target.code
        found = find_codes(text[:200])
        if found.certain and len(text) <= 200:
            return str(found.codes[0])
        if echo_codes_behind(text) and ("E" in text.upper() or text.endswith("00")):
            return text
        key = fold(text)
        if len(text) > _LONGEST_TEXT or (key not in self.texts and len(self.texts) >= MOST_TEXTS):
            return NOT_KEPT
        return self.texts.setdefault(key, text)


def may_keep(text: str, calls: int) -> bool:
    """Whether unmatched text looks like a call type, and not like an address, name or narrative."""
    if re.search(r"[0-9]{4}|@", text) or (" " in text and re.search(r"[0-9]", text)):
        return False
    return calls >= 5 or (" " not in text and len(text) <= 20 and text == text.upper())


def is_blank(cell: str) -> bool:
    """Whether it is empty, or holds only a word for that, such as NULL."""
    return fold(cell) in _UNKNOWN


def read_count(cell: str) -> int | Odd:
    text = plain(cell)
    if _SCIENTIFIC.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    found = _COUNT.fullmatch(text)
    return int(found[1] or re.sub(r"\D", "", found[2])) if found else Odd.UNREADABLE


def read_flag(cell: str) -> bool | Odd:
    word = fold(cell)
    if word in _FLAGS:
        return _FLAGS[word]
    if word in _UNKNOWN:
        return Odd.UNKNOWN if word else Odd.BLANK
    return Odd.UNREADABLE


def read_fact(fact: Fact, cell: str) -> str | Odd:
    word = fold(cell)
    if word == "unknown":
        return word
    if fact.kind is FactKind.YES_NO and word in _FLAGS:
        return spell_value(_FLAGS[word])
    try:
        return spell_value(read_value(fact, tidy(cell), False))
    except BadQuery:
        return Odd.BLANK if word in _UNKNOWN else Odd.UNREADABLE


class SentReader:
    """Gives a response as a dispatch code's name, or as counts of apparatus types."""

    def __init__(self, policies: Policies) -> None:
        self.matrices = list(policies.matrices())
        self.spellings = [PlanSpelling(matrix.apparatus.values()) for matrix in self.matrices]

    def read(self, cell: str) -> str | tuple[str, ...] | Odd:
        """Units are a sorted tuple of slugs, with one for each unit."""
        text = tidy(without_prefix(cell))
        for matrix in self.matrices:
            if len(names := matrix.plan_names.find(text)) == 1:
                return next(iter(names))
        if fold(text) in ("none", "no response", "no ems", "no ems response"):
            return ()
        for spelling in self.spellings if 0 < len(text) < 500 else ():
            try:
                lines = spelling.read(re.sub(r"[,;&]", "+", text))
            except PlanError:
                continue
            return tuple(sorted(line.apparatus for line in lines for _ in range(line.count)))
        return Odd.BLANK if fold(text) in _UNKNOWN else Odd.UNREADABLE
