"""A code whose protocol, level, number and suffix stand in columns of their own."""

import itertools
import re

from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.layouts.leftovers import levels_in, unmarked
from agencies.spreadsheets.layouts.titles import note_title
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import CellError, shown
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS
from agencies.spreadsheets.spelling.codes import is_code, read_protocols
from agencies.spreadsheets.tables.table import Table
from protocols.codes import EVERYTHING, Scope, parse_code
from protocols.text import fold_loosely

_ALL = frozenset({"", "all", "any", "*", *DASHES})
_LIST = re.compile(r" ?(?:[,;/&]|\band\b|\bor\b) ?")
_NUMBERS = re.compile(r"[0-9]{1,2}(?: ?[-–] ?[0-9]{1,2})?")
_MOST_CODES = 1000


class SplitCodes:
    """Reads row after row, since an empty cell may stand for the one above."""

    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries = table, entries
        self.protocol, self.title = table.column(Role.PROTOCOL), table.column(Role.TITLE)
        self.level, self.number = table.column(Role.LEVEL), table.column(Role.NUMBER)
        self.suffix = table.column(Role.SUFFIX)
        self.protocols_above: tuple[int, ...] = ()
        self.levels_above: tuple[str, ...] = ()

    def part(self, row: int, cells: list[str], column: int | None) -> str:
        if column is None or cells[column].lower() in _ALL:
            return ""
        text = cells[column]
        return (
            text if text in DITTOS else unmarked(self.entries, self.table.place(row, column), text)
        )

    def read(self, row: int, cells: list[str]) -> list[str]:
        """The text of each code that the row names, or a ditto mark."""
        level, number, suffix = (
            self.part(row, cells, n) for n in (self.level, self.number, self.suffix)
        )
        levels: tuple[str, ...] = ()
        if level and level not in DITTOS:
            levels = levels_in(self.entries, self.table.place(row, self.level), level)
        if self.protocol is None:
            return [str(Scope(level=letter)) for letter in levels] or [
                level or self.everything(cells)
            ]
        if not (cells[self.protocol] or level or number or suffix):
            return [""]
        protocols = self.protocols(row, cells)
        given = levels
        if level in DITTOS or (number and not level):
            levels = self.levels_above
        self.levels_above = levels
        if number[:1].isdigit() and not levels:
            raise CellError("This row has a number, but no level.", "Give its level.")
        if number and not number[0].isdigit():
            own = parse_code(f"1-{number}")
            if own and given and given != (own.level,):
                raise CellError(
                    f"{shown(number)} is not of the level {shown(level)}.", "Correct one."
                )
            levels = ()
        numbers = _LIST.split(number)
        numbers = numbers if all(map(_NUMBERS.fullmatch, numbers)) else [number]
        parts = [[str(n) for n in protocols], levels or [""], numbers, _LIST.split(suffix)]
        codes = list(itertools.islice(itertools.product(*parts), _MOST_CODES + 1))
        if len(codes) > _MOST_CODES:
            raise CellError(f"A row has at most {_MOST_CODES:,} codes.", "Split it.")
        return ["-".join(filter(None, code)) for code in codes]

    def everything(self, cells: list[str]) -> str:
        return (
            EVERYTHING
            if self.level is not None and cells[self.level].lower() in ("all", "any", "*")
            else ""
        )

    def protocols(self, row: int, cells: list[str]) -> tuple[int, ...]:
        """The row's protocols, by their numbers, a title, or the row above."""
        assert self.protocol is not None
        text, place = cells[self.protocol], self.table.place(row, self.protocol)
        if text and text not in DITTOS:
            if is_code(text):
                raise CellError(
                    f"{shown(text)} is a code.", "Give only its protocol's number here."
                )
            protocols, title = read_protocols(unmarked(self.entries, place, text))
            if not protocols and (known := self.entries.known_protocols.get(fold_loosely(title))):
                protocols = (known,)
            if protocols != self.protocols_above:
                self.begin(protocols)
            self.note_titles(row, cells, title)
        elif self.protocols_above:
            self.note_titles(row, cells, "")
        if not self.protocols_above:
            what = f"{shown(text)} is not a protocol." if text else "This row has no protocol."
            raise CellError(what, "Give its number, as in: 10 Chest Pain")
        return self.protocols_above

    def begin(self, protocols: tuple[int, ...]) -> None:
        self.protocols_above, self.levels_above = protocols, ()

    def note_titles(
        self, row: int, cells: list[str], title: str, column: int | None = None
    ) -> None:
        """That of the column of titles, then the one that follows the number in `column`."""
        scopes = [Scope(protocol) for protocol in self.protocols_above]
        if self.title is not None and scopes:
            note_title(self.entries, self.table.place(row, self.title), scopes, cells[self.title])
        if scopes:
            place = self.table.place(row, self.protocol if column is None else column)
            note_title(self.entries, place, scopes, title)
