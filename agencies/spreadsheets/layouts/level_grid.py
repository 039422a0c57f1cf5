"""A grid with a row for each protocol and a column for each level."""

from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.responses import ResponseReader
from agencies.spreadsheets.layouts.scopes import ScopeReader
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS
from agencies.spreadsheets.tables.headers import level_of
from agencies.spreadsheets.tables.table import Table
from protocols.codes import Scope

_NO_SUCH_LEVEL = frozenset({"", "n/a", *DASHES})


def read_level_grid(table: Table, entries: Entries) -> None:
    levels = {}
    for column in table.columns(Role.LEVEL_RESPONSE):
        if level := level_of(table.header(column)):
            levels[column] = level
        else:
            message = f"{shown(table.header(column))} is not a level."
            place = table.place(table.header_row, column)
            entries.notices.refuse(place, message, "Write Echo to Alpha, or Omega.")
    body, scopes = list(table.body()), ScopeReader(table, entries)
    texts = {cells[column] for _, cells in body for column in levels}
    responses = ResponseReader(entries, texts, ours=False, spelt_out=False)
    above: dict[int, str] = {}
    for number, cells in body:
        above = {n: above.get(n, "") if cells[n] in DITTOS else cells[n] for n in levels}
        filled = [column for column in levels if above[column].lower() not in _NO_SUCH_LEVEL]
        if scopes.is_aside(number, cells, bool(filled)):
            continue
        place = table.place(number, scopes.column)
        try:
            protocol = scopes.read_protocol(cells)
            for column in filled:
                place = table.place(number, column)
                name, extra = responses.read(above[column], place)
                entry = Entry(place, {"dispatch_code": name, "units": ()})
                if extra:
                    entry.add_units(extra)
                table.rows_read += 1
                entries.add_row(entry.about(str(Scope(protocol, levels[column]))), len(name))
        except ValueError as error:
            entries.notices.refuse_cell(place, error)
