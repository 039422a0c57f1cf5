"""The sheets that have one layout only, and the columns that need nothing but their widget."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import msgspec

from agencies.matrix.document import Part
from agencies.spreadsheets.layouts.entries import Entry
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.spelling.resources import PartResource
from agencies.spreadsheets.spelling.widgets import Names
from agencies.spreadsheets.tables.table import Table


@cache
def _types(struct: type[Part]) -> dict[str, Any]:
    return {field.name: field.type for field in msgspec.structs.fields(struct)}


class FieldReader:
    """Reads the given columns of a table with a resource's fields."""

    def __init__(
        self, table: Table, resource: PartResource, columns: Mapping[int, str], notices: Notices
    ) -> None:
        self.table, self.notices, self.types = table, notices, _types(resource.struct)
        self.columns = [(column, resource.fields[name]) for column, name in columns.items()]

    def read(self, number: int, cells: list[str], names: Names) -> dict[str, Any] | None:
        """None if any cell cannot be read. Every such cell is reported."""
        fields, sound = {}, True
        for column, field in self.columns:
            try:
                value = field.widget.clean(cells[column], names=names)
                if value != field.widget.empty:
                    _require_type(value, self.types[field.attribute], field.column_name)
                fields[field.attribute] = value
            except ValueError as error:
                self.notices.refuse_cell(self.table.place(number, column), error)
                sound = False
        return fields if sound else None


def _require_type(value: object, kind: Any, header: str) -> None:
    if kind is str:
        return
    try:
        msgspec.convert(msgspec.to_builtins(value), kind)
    except msgspec.ValidationError as error:
        if "regex" in str(error):
            sign = "hyphens" if header == "Slug" else "underscores"
            raise ValueError(f"It takes only letters from a to z, digits and {sign}.") from error
        raise ValueError(f"It is too long or out of range for {header}: {error}.") from error


def read_parts(table: Table, names: Names, notices: Notices) -> list[Entry]:
    assert table.resource
    reader = FieldReader(table, table.resource, table.fields, notices)
    entries = []
    for number, cells in table.body():
        if any(cells[column] for column in table.fields) and number not in table.retired:
            table.rows_read += 1
            if (fields := reader.read(number, cells, names)) is not None:
                entries.append(Entry(table.place(number, min(table.fields)), fields, exact=True))
    return entries
