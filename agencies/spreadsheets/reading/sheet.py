"""What every reader gives: sheets of numbered rows of text, within limits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import NamedTuple

from agencies.spreadsheets.problems import Place, Unreadable

MEGABYTE = 1024 * 1024
SAVE_AGAIN = "Open it in your spreadsheet program, and save it again as .xlsx or CSV."

NumberedRow = tuple[int, list[str]]


class Limits(NamedTuple):
    """`rows` is for each sheet. Cells to the right of `columns` are noted and not read."""

    file_bytes: int = 20 * MEGABYTE
    unpacked_bytes: int = 200 * MEGABYTE
    # A matrix's 100,000, with room for titles and headers.
    rows: int = 110_000
    columns: int = 256
    cells: int = 3_000_000
    sheets: int = 200


class Number(str):
    """The text of a cell that the spreadsheet holds as a number."""

    __slots__ = ()


class Area(NamedTuple):
    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass
class Marks:
    """What a workbook shows about its cells beside their text. Complete once the rows are read."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    unsaved_formulas: set[tuple[int, int]] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    cells_beyond: int = 0
    first_beyond: tuple[int, int] | None = None

    def note_beyond(self, row: int, column: int) -> None:
        self.cells_beyond += 1
        self.first_beyond = self.first_beyond or (row, column)


@dataclass
class Sheet:
    """Read `rows` before asking for the next sheet. Rows differ in length, and may be empty."""

    place: Place
    format: str
    rows: Iterator[NumberedRow]
    marks: Marks = field(default_factory=Marks)
    hidden: bool = False
    encoding: str = ""
    separator: str = ""


def too_large(place: Place, what: str) -> Unreadable:
    return place.unreadable(
        f"It is over the limit of {what}.", "Delete what is not needed, or split it."
    )


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.0f} MB"


def within(rows: Iterator[NumberedRow], place: Place, limits: Limits) -> Iterator[NumberedRow]:
    """A workbook's rows, up to the limits."""
    cells = 0
    for count, row in enumerate(rows, 1):
        cells += len(row[1])
        if count > limits.rows:
            raise too_many_rows(place, limits)
        if cells > limits.cells:
            raise too_large(place, f"{limits.cells:,} cells")
        yield row


def too_many_rows(place: Place, limits: Limits) -> Unreadable:
    stated = 100_000 if limits.rows == Limits().rows else limits.rows
    return too_large(place, f"{stated:,} rows")


def number_text(value: float, scientific: bool = False) -> Number:
    """Excel shows what was typed as 9E01 in scientific form, which is worth keeping."""
    if scientific and float(text := f"{value:.2E}") == value:
        return Number(text)
    return Number(int(value) if value.is_integer() and abs(value) < 1e15 else f"{value:.15g}")


def moment_text(moment: datetime | time | timedelta) -> str:
    """ISO form. A date has no time if that is midnight."""
    if isinstance(moment, datetime):
        return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(moment)
