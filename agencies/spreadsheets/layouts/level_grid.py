"""A grid with a row for each protocol and a column for each level."""

import itertools

from agencies.spreadsheets.layouts.beside_plans import BesidePlans
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.leftovers import levels_in
from agencies.spreadsheets.layouts.responses import ResponseReader
from agencies.spreadsheets.layouts.scopes import CodeReader
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS
from agencies.spreadsheets.tables.table import Table
from protocols.codes import Scope

_NO_SUCH_LEVEL = frozenset({"", "n/a", *DASHES})


def read_level_grid(table: Table, entries: Entries) -> None:
    levels = {}
    for column in table.columns(Role.LEVEL_RESPONSE):
        place = table.place(table.header_row, column)
        try:
            levels[column] = levels_in(entries, place, table.header(column))
        except ValueError as error:
            entries.notices.refuse_cell(place, error)
    body, scopes = list(table.body()), CodeReader(table, entries)
    texts = {cells[column] for _, cells in body for column in levels}
    responses = ResponseReader(entries, texts, ours=False, spelt_out=False)
    beside = BesidePlans(table, entries)
    above: dict[int, str] = {}
    for number, cells in body:
        above = {n: above.get(n, "") if cells[n] in DITTOS else cells[n] for n in levels}
        filled = [column for column in levels if above[column].lower() not in _NO_SUCH_LEVEL]
        if scopes.is_aside(number, cells, bool(filled)):
            continue
        place = table.place(number, scopes.column)
        try:
            protocols = scopes.split.protocols(number, cells)
            for column in filled if number not in table.retired else ():
                place = table.place(number, column)
                name, extra = responses.read(above[column], place)
                entry = Entry(place, {"dispatch_code": name, "units": ()})
                if extra:
                    entry.add_units(extra)
                for more in beside.units(number, cells):
                    entry.add_units(more)
                entry.run = beside.run(number, cells)
                table.rows_read += 1
                entry.ranged = len(protocols) * len(levels[column]) > 1
                for protocol, level in itertools.product(protocols, levels[column]):
                    entries.add_row(entry.about(str(Scope(protocol, level))), len(name))
        except ValueError as error:
            if number not in table.retired:
                entries.notices.refuse_cell(place, error)
