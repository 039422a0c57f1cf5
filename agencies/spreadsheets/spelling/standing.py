"""Words that say whether a row is still in use."""

import re

from agencies.spreadsheets.spelling.cells import is_date
from protocols.text import fold_loosely

# Outside a column that is about it, only these count: a patient can be expired or disabled.
_RETIRED = (
    r"inactive|retired|obsolete|discontinued|deactivated|superseded|deprecated|inaktiv|do not use"
    r"|not in use|not used|no longer in use|no longer used|no longer active"
)
_GONE = rf"{_RETIRED}|not active|deleted|removed|disabled|withdrawn|expired|archived|void|suspended"
_SINCE = r"(?: (?:in|on|since|as of|from|with))?(?: v?[0-9][0-9 ]*)?"
_MARKED = re.compile(rf"(?:{_RETIRED}){_SINCE}")
_MENTION = re.compile(rf"\b(?:{_RETIRED})\b", re.IGNORECASE)
_BEGINS = re.compile(rf"(?:{_GONE})\b")
_AFTER_A_NAME = re.compile(
    rf"(?: [-–—] | ?[(\[])(?:{_RETIRED})[^()\[\]]{{0,24}}[)\]]?$", re.IGNORECASE
)
_IN_USE = re.compile(
    r"active|aktiv|current|live|enabled|in use|valid|approved|new|added|(?:un)?changed|revised"
)
_YES = frozenset({"yes", "y", "a", "true", "t", "1", "x", "✓", "✔", "☑", "on", "ja", "wahr"})
_NO = frozenset({"no", "n", "i", "✗", "✘", "false", "f", "0", "☐", "off", "nein", "falsch"})


def is_marked_retired(text: str) -> bool:
    """Whether a cell leads with just that: `Retired`, `Inactive since 2024 - see 26-A-3`."""
    return mentions_retired(text) and bool(
        _MARKED.fullmatch(fold_loosely(re.split(r" [-–—(]|[:;,]", text)[0]))
    )


def mentions_retired(text: str) -> bool:
    """Quick enough for the text of a whole sheet."""
    lower = text.lower()
    return any(word in lower for word in _RETIRED.split("|")) and bool(_MENTION.search(text))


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
