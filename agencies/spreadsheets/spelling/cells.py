"""A cell's text without what typing, pasting and footnotes leave in it."""

import json
import re
from typing import Any

import msgspec

from protocols.text import RAISED_LETTERS, shapes_its_neighbours

EXACTLY = "exactly: "
DITTOS = frozenset({'"', "''", "〃", "”", "“", "ditto", "Ditto"})
EXCEL_ERRORS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!", "#CALC!"}
)
DASHES = frozenset({"-", "--", "–", "—"})

_BREAKS = re.compile("\r\n|[\r\v\f\x85\u2028\u2029]")
_SPACES = re.compile("[\t\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile(
    "[\0-\x08\x0e-\x1f\x7f-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\ufffe\uffff"
    "\ud800-\udfff]"
)
# What a spreadsheet would take for a formula or a number, after any apostrophes.
_NEEDS_PREFIX = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r]|[0-9][0-9.,' ]*(?:[Ee][+-]?[0-9]+)?\Z)")
_SIGN = rf"[*†‡§¹²³⁰⁴-⁹{RAISED_LETTERS}]"
_MARK = rf"{_SIGN}{{1,4}}(?:,{_SIGN}{{1,2}}){{0,4}}|⁽[^⁾]{{1,60}}⁾"
_RAISED = re.compile(rf"(?<=\S) ?(?:[¹²³⁰⁴-⁹{RAISED_LETTERS}]+(?:,[¹²³⁰⁴-⁹]+)*|⁽[^⁾]{{1,60}}⁾)")
_LAST_OF_A_MARK = frozenset(f"*†‡§¹²³⁰⁴⁵⁶⁷⁸⁹⁾)]{RAISED_LETTERS}")
# As Excel writes them in any language, as LibreOffice does, and a column too narrow for its number.
_ERROR = re.compile(
    r"#(?:[¡¿]?[^\W\d_][\w/ ]{1,15}[!?]|N/[ABD]|NV|#{2,})|(?:Err|Fehler) ?:[57]\d\d"
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: [ap]m)?"
_DATE = re.compile(
    rf"(?:[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|[0-9]{{1,2}}([/.])[0-9]{{1,2}}\1[0-9]{{4}})"
    rf"(?: {_CLOCK})?|[0-9]{{1,2}}-{_MONTH}(?:-[0-9]{{2}})?|{_MONTH}-[0-9]{{2}}|{_CLOCK}",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(
    rf" ?(?:{_MARK}|\((?:{_MARK})\)|\[(?:[0-9]{{1,2}}|[a-z])\]"
    r"|[(\[](?:see )?(?:foot)?note ?\w{0,2}[)\]])$",
    re.IGNORECASE,
)


class Literal(str):
    """Text that its file marks as text, so that it cannot be a number that Excel made."""

    __slots__ = ()


def clean(text: str) -> str:
    """Line breaks stay. Other odd spaces become plain ones, and invisible characters go."""
    if not text.isprintable():
        text = _INVISIBLE.sub(_if_needed, _SPACES.sub(" ", _BREAKS.sub("\n", text)))
    stripped = text.strip()
    return text if len(stripped) == len(text) else stripped


def _if_needed(found: re.Match[str]) -> str:
    return found[0] if shapes_its_neighbours(found.string, found.start()) else ""


def is_error(text: str) -> bool:
    """Whether this is what a spreadsheet shows in place of a formula's value."""
    return text in EXCEL_ERRORS or bool(_ERROR.fullmatch(text))


def is_date(text: str) -> bool:
    """Whether this is how a spreadsheet writes a date or a time."""
    return bool(_DATE.fullmatch(text))


def split_footnote(text: str) -> tuple[str, str]:
    """The text, and the footnote mark that ends it, if any."""
    if text[-1:] not in _LAST_OF_A_MARK:
        return text, ""
    found = _FOOTNOTE.search(text, max(len(text) - 64, 1))
    return (text[: found.start()], found[0].strip()) if found else (text, "")


def without_raised(text: str) -> str:
    """Without raised footnote marks, wherever they stand."""
    return text if text.isascii() else _RAISED.sub("", text)


def with_prefix(text: str) -> str:
    """CSV has no text cells, so an apostrophe stands in. `without_prefix` undoes it."""
    return f"'{text}" if _NEEDS_PREFIX.match(text) else text


def without_prefix(text: str) -> str:
    return text[1:] if text[:1] == "'" and _NEEDS_PREFIX.match(text) else text


def spell_exactly(value: object) -> str:
    """The last resort, for a value that no readable spelling would bring back unchanged."""
    text = json.dumps(msgspec.to_builtins(value), ensure_ascii=False)
    return EXACTLY + "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)


def is_exact(text: str) -> bool:
    return text.startswith(EXACTLY) and text[len(EXACTLY) :][:1] in ('"', "[", "{")


def read_exactly(text: str, kind: Any) -> Any:
    try:
        return msgspec.json.decode(text.removeprefix(EXACTLY), type=kind)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ValueError(f"What follows “exactly:” is damaged ({error}).") from error
