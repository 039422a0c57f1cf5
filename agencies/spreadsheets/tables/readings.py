"""How each table was read, for the person to check."""

from collections.abc import Iterator

from msgspec import Struct

from agencies.matrix.checks.finding import some
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import column_letters, shown
from agencies.spreadsheets.reading.delimited import SEPARATORS
from agencies.spreadsheets.tables.table import Table

ABOUT = "About"
_EXAMPLES = 3


class ColumnReading(Struct, frozen=True):
    """`use` is what it was read as, in words. It is empty for a column that was ignored."""

    index: int
    letter: str
    header: str
    role: Role
    use: str
    examples: tuple[str, ...]


class Reading(Struct, frozen=True):
    """`layout` is empty for a table that was not read, and then `doubt` says why.

    `above` is the text over its headers.
    """

    key: str
    file: str
    sheet: str
    format: str
    layout: str = ""
    doubt: str = ""
    header_row: int = 0
    rows: int = 0
    repeated_headers: int = 0
    columns: tuple[ColumnReading, ...] = ()
    mappable: bool = False
    hidden: bool = False
    above: tuple[str, ...] = ()
    retired: int = 0

    @property
    def name(self) -> str:
        return f"{self.file}, {self.sheet}" if self.sheet else self.file

    @property
    def used(self) -> list[ColumnReading]:
        return [column for column in self.columns if column.use]

    @property
    def ignored(self) -> list[ColumnReading]:
        return [column for column in self.columns if not column.use]

    @property
    def choosable(self) -> list[ColumnReading]:
        """The columns worth asking a person about."""
        return [c for c in self.columns if c.use or c.examples][:60] if self.mappable else []

    @property
    def ignored_words(self) -> str:
        return some([column.header or f"column {column.letter}" for column in self.ignored], 20)

    @property
    def summary(self) -> str:
        if not self.layout:
            return f"Not read. {self.doubt}"
        if self.format == ABOUT:
            return "Read for the revision that the workbook came from, and its settings."
        words = f"{self.rows:,} row{'s' * (self.rows != 1)}, as {self.layout} ({self.format})."
        if self.header_row:
            words += f" Headers in row {self.header_row}"
            words += f", repeated {self.repeated_headers}×." if self.repeated_headers else "."
        return words + f" Left out as inactive: {self.retired:,}." * bool(self.retired)


def reading_of(table: Table) -> Reading:
    sheet = table.grid.sheet
    kind = sheet.format
    if sheet.separator:
        kind += f", {sheet.encoding.upper()}, {SEPARATORS[sheet.separator]}"
    columns = []
    for column in table.samples:
        role = table.roles.get(column, Role.IGNORE)
        use = "" if role is Role.IGNORE or not table.layout else role.label
        if table.resource and column in table.fields:
            use = table.resource.fields[table.fields[column]].column_name
        examples = list(dict.fromkeys(table.samples.get(column, ())))[:_EXAMPLES]
        header = " ".join("".join(table.headers[column : column + 1])[:200].split())
        cut = tuple(str(text[:60]) for text in examples)
        columns.append(ColumnReading(column, column_letters(column), header, role, use, cut))
    layout = table.layout or ""
    if table.resource and layout:
        layout = f"a list of {table.resource.noun}s"
    return Reading(
        table.key,
        sheet.place.file,
        sheet.place.sheet,
        kind,
        str(layout),
        table.doubt,
        table.header_row,
        table.rows_read,
        table.repeated_headers,
        tuple(columns),
        mappable=not table.resource and table.is_tabular,
        hidden=sheet.hidden,
        above=tuple(_titles(table)) if table.layout else (),
        retired=len(table.retired),
    )


def _titles(table: Table) -> Iterator[str]:
    for number, cells in table.above:
        yield f"{shown(' '.join(cells), 100)} ({table.place(number).cell})"
