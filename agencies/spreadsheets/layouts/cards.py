"""The sheets of units and of run cards, whose cells name apparatus types and each other."""

import re
from collections.abc import Iterator

from agencies.matrix.document import MAX_NAME
from agencies.matrix.document.names import Names
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.leftovers import unmarked
from agencies.spreadsheets.layouts.parts import FieldReader
from agencies.spreadsheets.problems import CellError, Place, shown
from agencies.spreadsheets.spelling.card_resources import CARDS, UNITS, split_types
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS, is_exact, read_exactly
from agencies.spreadsheets.spelling.vocabulary import could_be_new
from agencies.spreadsheets.tables.card_sheets import Due, due_in
from agencies.spreadsheets.tables.table import Table
from protocols.text import tidy

_EVERY_TYPE = frozenset({"", "all", "any", "*", "default", *DASHES})
_SLUG = re.compile(r"\[([a-z0-9]+(?:-[a-z0-9]+)*)\]")
_SEVERAL = re.compile(r" ?(?:[,;/&]|\band\b) ?")


def _rows(table: Table, carried: int) -> Iterator[tuple[int, list[str]]]:
    """A ditto mark is the cell above, and so is an empty cell in the column that is `carried`."""
    above: list[str] = []
    for number, cells in table.body():
        if not any(cells[column] for column in table.fields):
            continue
        for column in table.fields if above else ():
            if cells[column] in DITTOS or (column == carried and not cells[column]):
                cells[column] = above[column]
        above = cells
        if number not in table.retired:
            table.rows_read += 1
            yield number, cells


def _column(table: Table, field: str) -> int | None:
    return next((column for column, name in table.fields.items() if name == field), None)


def _slug(entries: Entries, name: str, place: Place) -> str:
    if found := _SLUG.fullmatch(name):
        return found[1]
    if len(name) > 1 and name[0] == name[-1] == '"':
        name = name[1:-1].replace('""', '"')
    vocabulary = entries.vocabulary
    if slug := vocabulary.known(name) or vocabulary.resolve(
        unmarked(entries, place, name), place, likely=True
    ):
        return slug
    remedy, options = "Correct it", vocabulary.options
    if options.on_screen:
        remedy += ", or say what it means under “How it was read”"
    elif could_be_new(name) and not options.new_apparatus and "--new-apparatus" in options.flags:
        remedy += ", or import with --new-apparatus"
    raise CellError(f"{shown(name)} is no apparatus type.", f"{remedy}.")


def read_units(table: Table, entries: Entries) -> Iterator[Entry]:
    column, sign = _column(table, "apparatus"), _column(table, "call_sign")
    assert column is not None
    plain = {n: field for n, field in table.fields.items() if n != column}
    reader = FieldReader(table, UNITS, plain, entries.notices)
    for number, cells in _rows(table, -1):
        fields, place = reader.read(number, cells, entries.names), table.place(number, column)
        text = tidy(cells[column])
        try:
            found = ([text], False) if entries.vocabulary.known(text) else split_types(text)
            if found is None or len(found[0]) > 8:
                message = f"{shown(text)} does not say plainly what it serves as."
                raise CellError(
                    message,
                    "Write up to 8 types, as “Engine, Truck” for either "
                    "or “Medic + Ambulance” for both at once.",
                )
            slugs = tuple(_slug(entries, name, place) for name in found[0])
        except ValueError as error:
            entries.notices.refuse_cell(place, error)
            continue
        if fields is not None:
            yield Entry(
                table.place(number, sign), fields | {"apparatus": slugs, "at_once": found[1]}
            )


class CardReader:
    """`names` are the stations and call signs. Any other name is kept, for the checks to report."""

    def __init__(self, table: Table, entries: Entries, names: list[str]) -> None:
        self.table, self.entries = table, entries
        self.exact, self.names = set(names), Names((name, name) for name in names)
        self.zone, self.apparatus = _column(table, "zone") or 0, _column(table, "apparatus")
        self.reader = FieldReader(table, CARDS, {self.zone: "zone"}, entries.notices)
        columns = (n for n, field in table.fields.items() if field == "due")
        self.due = sorted((due_in(table.header(n)) or Due(0), n) for n in columns)
        self.read_before: dict[str, tuple[str, ...]] = {}
        for (one, _), (other, column) in zip(self.due, self.due[1:], strict=False):
            if one == other:
                message = f"{shown(table.header(column))} has two columns."
                entries.notices.refuse(
                    table.place(table.header_row, column), message, "Number them in order."
                )

    def read(self) -> Iterator[Entry]:
        # Only beside an apparatus type does an empty zone plainly go on from the row above.
        for number, cells in _rows(self.table, -1 if self.apparatus is None else self.zone):
            fields = self.reader.read(number, cells, self.entries.names)
            place = self.table.place(number, self.apparatus)
            try:
                own = "" if self.apparatus is None else self.read_type(cells[self.apparatus], place)
                orders: dict[str, list[str]] = {}
                for due, column in (pair for pair in self.due if cells[pair[1]]):
                    place = self.table.place(number, column)
                    slug = self.read_type(due.apparatus, place)
                    if own and slug not in ("", own):
                        raise CellError(
                            "Its row and its column name two apparatus types.", "Clear one."
                        )
                    orders.setdefault(slug or own, []).extend(self.read_names(cells[column], place))
            except ValueError as error:
                self.entries.notices.refuse_cell(place, error)
                continue
            for slug, order in (orders or {own: []}).items() if fields is not None else ():
                card = {**(fields or {}), "apparatus": slug, "due": tuple(order)}
                yield Entry(self.table.place(number, self.zone), card)

    def read_type(self, text: str, place: Place) -> str:
        if is_exact(text):
            return read_exactly(text, str)
        if text.lower() in _EVERY_TYPE and not self.entries.vocabulary.known(text):
            return ""
        return _slug(self.entries, tidy(text), place)

    def read_names(self, text: str, place: Place) -> tuple[str, ...]:
        if (names := self.read_before.get(text)) is None:
            flagged = self.entries.notices.flagged
            lines = [line.strip().replace("¶", "\n") for line in text.split("\n") if line.strip()]
            names = (
                read_exactly(text, tuple[str, ...]) if is_exact(text) else self.found(lines, place)
            )
            if not all(0 < len(name) <= MAX_NAME for name in names):
                raise CellError(f"A name has at most {MAX_NAME} characters.", "Shorten it.")
            if flagged == self.entries.notices.flagged:
                self.read_before[text] = names
        return names

    def found(self, lines: list[str], place: Place) -> tuple[str, ...]:
        if self.table.ours:
            return tuple(name for line in lines if line not in DASHES for name in self.listed(line))
        # A name may be wrapped over lines, or have a footnote mark.
        lines = [whole] if self.find(whole := " ".join(lines)) else lines
        bare = (line if self.find(line) else unmarked(self.entries, place, line) for line in lines)
        return tuple(
            self.find(name) or name
            for line in bare
            if line not in DASHES
            for name in self.listed(line)
        )

    def listed(self, text: str) -> list[str]:
        several = _SEVERAL.split(text)
        return several if not self.find(text) and all(map(self.find, several)) else [tidy(text)]

    def find(self, text: str) -> str:
        return self.names.only(text, self.exact) or ""
