"""Words that say whether a row is still in use."""

import re

from agencies.spreadsheets.spelling.cells import is_date
from protocols.text import fold_loosely

_GONE = (
    r"inactive|not active|retired|obsolete|discontinued|deleted|removed|disabled|deactivated"
    r"|withdrawn|expired|superseded|deprecated|archived|void|inaktiv|do not use|not (?:in use|used)"
    r"|no longer (?:in use|used|active)"
)
_SINCE = r"(?: (?:in|on|since|as of|from|with))?(?: v?[0-9][0-9 ]*)?"
_MARKED = re.compile(rf"(?:{_GONE}){_SINCE}")
_BEGINS = re.compile(rf"(?:{_GONE})\b")
_AFTER_A_NAME = re.compile(
    rf"(?: [-–—] | ?[(\[])(?:{_GONE})[^()\[\]]{{0,24}}[)\]]?$", re.IGNORECASE
)
_IN_USE = re.compile(
    r"active|aktiv|current|live|enabled|in use|valid|approved|new|added|(?:un)?changed|revised"
)
_YES = frozenset({"yes", "y", "true", "t", "1", "x", "✓", "✔", "☑", "on", "ja", "wahr"})
_NO = frozenset({"no", "n", "false", "f", "0", "☐", "off", "nein", "falsch"})


def is_marked_retired(text: str) -> bool:
    """Whether a cell says that and no more: `Retired`, `Inactive since 2024`."""
    return 3 < len(text) < 50 and bool(_MARKED.fullmatch(fold_loosely(text)))


def ends_in_retired(text: str) -> bool:
    """Whether a code or a name is followed by it: `26-A-2 (retired)`."""
    return bool(_AFTER_A_NAME.search(text, max(len(text) - 60, 1)))


def asks_the_opposite(header: str) -> bool:
    """Under `Retired?`, a yes takes the row out of use."""
    return bool(re.search(rf"\b(?:{_GONE})\b", fold_loosely(header)))


def read_standing(text: str, *, opposite: bool = False) -> bool | None:
    """Whether the cell says that its row is in use. None if it says neither."""
    word = fold_loosely(text[:200])
    if word in _YES or word in _NO:
        return (word in _YES) != opposite
    if _BEGINS.match(word) or (opposite and is_date(text)):
        return False
    return True if _IN_USE.fullmatch(word) else None
