"""A list's columns of care and rank. They describe the dispatch code of their row."""

from typing import Any

from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.layouts.leftovers import flag_unused
from agencies.spreadsheets.layouts.parts import FieldReader
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.resources import PLANS
from agencies.spreadsheets.tables.table import Table


class Rankings:
    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries = table, entries
        self.columns = {
            n: str(role) for role in (Role.CARE, Role.RANK) for n in table.columns(role)
        }
        self.reader = FieldReader(table, PLANS, self.columns, entries.notices)
        self.found: dict[int, dict[str, Any]] = {column: {} for column in self.columns}

    def read(self, number: int, cells: list[str], name: str) -> None:
        fields = self.reader.read(number, cells, self.entries.names) or {}
        for column, values in list(self.found.items()):
            if (value := fields.get(self.columns[column])) is None:
                continue
            place = self.table.place(number, column)
            if not name:
                flag_unused(
                    self.entries, place, cells[column], "the row has no dispatch code to rank"
                )
            elif values.setdefault(name, value) != value:
                reason = (
                    f"its rows differ for {shown(name)}, so it does not describe dispatch codes"
                )
                flag_unused(self.entries, place, self.table.header(column), reason)
                del self.found[column]

    def keep(self) -> None:
        for column, values in self.found.items():
            for name, value in values.items():
                self.entries.rankings.setdefault(name, {})[self.columns[column]] = value
