"""Tables with a row of the matrix on each line: lists, tables by level and apparatus grids."""

import contextlib

from agencies.spreadsheets.layouts.apparatus_grid import GridReader
from agencies.spreadsheets.layouts.beside_plans import BesidePlans, read_plan_cell
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.leftovers import flag_footnote
from agencies.spreadsheets.layouts.legend import add_plan
from agencies.spreadsheets.layouts.parts import FieldReader
from agencies.spreadsheets.layouts.rankings import Rankings
from agencies.spreadsheets.layouts.responses import ResponseReader
from agencies.spreadsheets.layouts.scopes import CodeReader
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.spelling.cells import DITTOS, is_exact, without_raised
from agencies.spreadsheets.spelling.resources import ROWS
from agencies.spreadsheets.tables.table import Layout, Table

_FIELDS = {
    Role.DESCRIPTION: "wording",
    Role.ALIASES: "aliases",
    Role.LABELS: "labels",
    Role.INSTRUCTIONS: "notes",
    Role.WARNINGS: "warnings",
}
_NAMING = (Role.CODE, Role.PROTOCOL, Role.LEVEL, Role.NUMBER, Role.SUFFIX, Role.TITLE)


def read_rows(table: Table, entries: Entries) -> None:
    _RowReader(table, entries).read()


class _RowReader:
    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries, self.ours = table, entries, table.ours
        self.body = list(table.body())
        self.scopes = CodeReader(table, entries)
        columns = {n: _FIELDS[role] for n, role in table.roles.items() if role in _FIELDS}
        self.details = FieldReader(table, ROWS, columns, entries.notices)
        self.grid = GridReader(table, entries) if table.layout is Layout.APPARATUS_GRID else None
        self.when, self.beside = table.column(Role.WHEN), BesidePlans(table, entries)
        self.rankings = Rankings(table, entries)
        self.response, self.plan = table.column(Role.DISPATCH_CODE), table.column(Role.PLAN)
        spelt_out = self.response is None
        if spelt_out:
            self.response, self.plan = self.plan, None
        texts = set() if self.response is None else {c[self.response] for _, c in self.body}
        self.responses = ResponseReader(entries, texts, self.ours, spelt_out)
        self.defined: set[tuple[str, str]] = set()

    def read(self) -> None:
        table, entries = self.table, self.entries
        content = [n for n, role in table.roles.items() if role not in (*_NAMING, Role.ACTIVE)]
        rows, names = entries.parts["rows"], entries.names
        first = len(rows)
        above: list[str] = []
        for number, cells in self.body:
            for column in content if above else ():
                if cells[column] in DITTOS:
                    cells[column] = above[column]
            above, size = cells, sum([len(cells[column]) for column in content])
            if self.scopes.is_aside(number, cells, size > 0):
                continue
            if number in table.retired:
                # The rows below may take their protocol or their code from it.
                with contextlib.suppress(ValueError):
                    self.scopes.read(number, cells)
                continue
            table.rows_read += 1
            place = table.place(number, self.scopes.column)
            entry = Entry(place, self.details.read(number, cells, names) or {}, self.ours)
            self.read_response(entry, number, cells)
            try:
                codes = self.scopes.read(number, cells)
            except ValueError as error:
                entries.notices.refuse_cell(place, error)
                continue
            if codes.rest and not entry.fields.get("wording"):
                entry.fields["wording"] = codes.rest
            entry.repeat, entry.ranged = is_exact(cells[self.scopes.column]), len(codes.scopes) > 1
            for scope in codes.scopes:
                entries.add_row(entry.about(str(scope)), size)
        self.rankings.keep()
        # Where some responses name extra units, the others are saying that they have none.
        if self.response is not None and any("units" in row.fields for row in rows[first:]):
            for row in rows[first:]:
                row.fields.setdefault("units", ())

    def read_response(self, entry: Entry, number: int, cells: list[str]) -> None:
        table, entries, fields = self.table, self.entries, entry.fields
        if self.when is not None:
            place = table.place(number, self.when)
            try:
                text = cells[self.when] if self.ours else without_raised(cells[self.when])
                if text != cells[self.when]:
                    flag_footnote(entries, place, cells[self.when])
                fields["when"] = text and entries.conditions.read(text, place)
            except ValueError as error:
                entries.notices.refuse_cell(place, error)
        if self.grid:
            self.grid.read(entry, number, cells)
        if self.response is not None:
            place = table.place(number, self.response)
            try:
                fields["dispatch_code"], extra = self.responses.read(cells[self.response], place)
                if extra:
                    entry.add_units(extra)
            except ValueError as error:
                entries.notices.refuse_cell(place, error)
        if self.plan is not None and (text := cells[self.plan]):
            name, place = fields.get("dispatch_code"), table.place(number, self.plan)
            if not name:
                entry.add_units(read_plan_cell(text, place, entries))
            elif (name, text) not in self.defined:
                self.defined.add((name, text))
                entries.inline_plans.append(plan := Entry(place, {"name": name}))
                add_plan(plan, text, place, entries)
        if self.beside.columns:
            for more in self.beside.units(number, cells):
                entry.add_units(more)
        entry.run = self.beside.run(number, cells)
        if self.rankings.columns:
            self.rankings.read(number, cells, fields.get("dispatch_code", ""))
