"""A cell is used whole, or what is left of it is reported with its address."""

from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.problems import CellError, Place, shown
from agencies.spreadsheets.spelling.cells import split_footnote
from agencies.spreadsheets.spelling.levels import read_levels
from protocols.levels import LEVEL_NAMES


def flag_footnote(entries: Entries, place: Place, text: str) -> None:
    message = f"{shown(text)} has a footnote mark. The footnote itself is not imported."
    entries.notices.flag("footnote", place, message)


def flag_unused(entries: Entries, place: Place, text: str, reason: str) -> None:
    entries.notices.flag("unused_text", place, f"{shown(text)} is not imported: {reason}.")


def unmarked(entries: Entries, place: Place, text: str) -> str:
    """The text without the footnote mark that ends it."""
    bare, mark = split_footnote(text)
    if mark:
        flag_footnote(entries, place, text)
    return bare


def levels_in(entries: Entries, place: Place, text: str) -> tuple[str, ...]:
    """The letters of the levels that a cell or a header names. Raises `CellError` for none."""
    levels = read_levels(text)
    if not levels.letters:
        raise CellError(f"{shown(text)} is not a level.", "Write Echo to Alpha, or Omega.")
    read_as = (
        f"{shown(text)} is read as {', '.join(LEVEL_NAMES[n].title() for n in levels.letters)}"
    )
    if levels.footnote:
        flag_footnote(entries, place, text)
    if levels.rest:
        flag_unused(entries, place, levels.rest, read_as)
    elif levels.spanned:
        entries.notices.flag("level_range", place, f"{read_as}.")
    return levels.letters
